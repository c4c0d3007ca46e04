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

#[derive(Default)]
pub struct Compounds {
    roles: Vec<Role>,
    keys: Vec<u32>,
    generation: u32,
    edges: Vec<Edge>,
    spelled: String,
}

impl Compounds {
    /// `text` must hold no fork yet. Its end is cut off if a compound word might run past it.
    pub fn mark(&mut self, text: &mut Text, vocabulary: &mut Vocabulary, lookup: &mut Lookup) -> Result<(), Halt> {
        if lookup.language.dictionaries.is_empty() {
            return Ok(());
        }
        self.learn(vocabulary, lookup);
        for start in 0..text.len() {
            let first = text.units[start];
            if self.roles[first as usize] != Role::Opener {
                continue;
            }
            let mut prefix = Prefix::default().then(self.keys[first as usize]);
            let mut end = start + 1;
            let decided = loop {
                let Some(&unit) = text.units.get(end) else { break text.ends_document };
                end += 1;
                match self.roles[unit as usize] {
                    Role::Separator => continue,
                    Role::Barrier => break true,
                    _ => prefix = prefix.then(self.keys[unit as usize]),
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

    #[inline(never)]
    fn try_compound(&mut self, units: &[UnitId], vocabulary: &mut Vocabulary, lookup: &mut Lookup) {
        self.spelled.clear();
        vocabulary.write(units, &mut self.spelled);
        let unit = vocabulary.intern(&self.spelled, Kind::Compound);
        if !lookup.look_up(unit, vocabulary).is_empty() {
            if self.edges.is_empty() {
                self.edges.push(Edge { len: 1, unit: units[0] });
            }
            self.edges.push(Edge { len: units.len() as u32, unit });
        }
    }

    fn learn(&mut self, vocabulary: &Vocabulary, lookup: &Lookup) {
        if std::mem::replace(&mut self.generation, lookup.generation) != lookup.generation {
            self.roles.clear();
            self.keys.clear();
        }
        for unit in self.roles.len() as UnitId..vocabulary.len() as UnitId {
            let key = Prefix::key(vocabulary.text(unit), lookup.language.alphabet);
            self.keys.push(key);
            self.roles.push(match vocabulary.kind(unit) {
                Kind::Space | Kind::Newline => Role::Separator,
                Kind::Word | Kind::Digit | Kind::Symbol if lookup.outlook(Prefix::default().then(key)).continues => {
                    Role::Opener
                }
                Kind::Word | Kind::Digit | Kind::Symbol => Role::Inner,
                _ => Role::Barrier,
            });
        }
    }
}
