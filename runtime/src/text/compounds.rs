//! Finds the compound words of a text, and turns the tokens at which they start into forks.

use grammarc_formats::lexicon::Prefix;

use super::Text;
use super::lookup::Lookup;
use super::vocabulary::{Edge, Kind, UnitId, Vocabulary};
use crate::error::Halt;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Separator,
    /// A tag or a mark, which no compound word contains.
    Barrier,
    Inner,
    /// Some compound word may start with it.
    Opener,
}

#[derive(Clone, Copy)]
struct Token {
    /// Of a compound word that starts with this token.
    prefix: Prefix,
    key: u32,
    role: Role,
}

#[derive(Default)]
pub struct Compounds {
    tokens: Vec<Token>,
    generation: u32,
    candidates: Vec<u32>,
    edges: Vec<Edge>,
}

impl Compounds {
    /// `text` must hold no fork yet. Its end is cut off if a compound word might run past it.
    pub fn mark(&mut self, text: &mut Text, vocabulary: &mut Vocabulary, lookup: &mut Lookup) -> Result<(), Halt> {
        if lookup.language.dictionaries.is_empty() {
            return Ok(());
        }
        self.learn(vocabulary, lookup);
        for index in 0..self.sift(&text.units, lookup) {
            let start = self.candidates[index] as usize;
            let mut prefix = self.tokens[text.units[start] as usize].prefix;
            let mut end = start + 1;
            let decided = loop {
                let Some(&unit) = text.units.get(end) else { break text.ends_document };
                end += 1;
                let token = self.tokens[unit as usize];
                match token.role {
                    Role::Separator => continue,
                    Role::Barrier => break true,
                    _ => prefix = prefix.then(token.key),
                }
                let outlook = lookup.outlook(prefix);
                if outlook.complete {
                    self.try_compound(&text.units[start..end], vocabulary, lookup);
                }
                if !outlook.continues {
                    break true;
                }
            };
            if !decided {
                self.edges.clear();
                text.truncate(start);
                return if start < text.own { Err(Halt::NeedMore) } else { Ok(()) };
            }
            if !self.edges.is_empty() {
                text.units[start] = vocabulary.fork(&self.edges);
                self.edges.clear();
            }
        }
        Ok(())
    }

    /// Leaves in `candidates` the places whose first two tokens may start a compound word, and returns their number.
    ///
    /// Most words can start one, and few pairs do; the loops have no branch for the processor to mispredict.
    fn sift(&mut self, units: &[UnitId], lookup: &Lookup) -> usize {
        if self.candidates.len() < units.len() {
            self.candidates.resize(units.len(), 0);
        }
        let (tokens, places) = (&self.tokens[..], &mut self.candidates[..]);
        let mut count = 0;
        for (place, &unit) in (0..).zip(units) {
            places[count] = place;
            count += usize::from(tokens[unit as usize].role != Role::Separator);
        }
        let mut kept = 0;
        let Some(&first) = places[..count].first() else { return 0 };
        let (mut place, mut token) = (first, tokens[units[first as usize] as usize]);
        for index in 1..count {
            let next = tokens[units[places[index] as usize] as usize];
            let outlook = lookup.outlook(token.prefix.then(next.key));
            (places[kept], place) = (place, places[index]);
            kept += usize::from((token.role == Role::Opener) & (outlook.complete | outlook.continues));
            token = next;
        }
        places[kept] = place;
        kept + usize::from(token.role == Role::Opener)
    }

    #[inline(never)]
    fn try_compound(&mut self, units: &[UnitId], vocabulary: &mut Vocabulary, lookup: &mut Lookup) {
        let unit = vocabulary.compound(units);
        if !lookup.look_up(unit, vocabulary).is_empty() {
            if self.edges.is_empty() {
                self.edges.push(Edge { len: 1, unit: units[0] });
            }
            self.edges.push(Edge { len: units.len() as u32, unit });
        }
    }

    fn learn(&mut self, vocabulary: &Vocabulary, lookup: &Lookup) {
        if std::mem::replace(&mut self.generation, lookup.generation) != lookup.generation {
            self.tokens.clear();
        }
        for unit in self.tokens.len() as UnitId..vocabulary.len() as UnitId {
            let key = Prefix::key(vocabulary.text(unit), lookup.language.alphabet);
            let prefix = Prefix::default().then(key);
            let role = match vocabulary.kind(unit) {
                Kind::Space | Kind::Newline => Role::Separator,
                Kind::Word | Kind::Digit | Kind::Symbol if lookup.outlook(prefix).continues => Role::Opener,
                Kind::Word | Kind::Digit | Kind::Symbol => Role::Inner,
                _ => Role::Barrier,
            };
            self.tokens.push(Token { prefix, key, role });
        }
    }
}
