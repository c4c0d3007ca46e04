//! Finds the compound words of a text, and turns the tokens at which they start into forks.

use grammarc_formats::lexicon::Prefix;

use super::lookup::Lookup;
use super::vocabulary::{Edge, Kind, SPACE, UnitId, Vocabulary};
use super::{Text, marked_places};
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

/// Positions are sifted this many at a time, which keeps the list in the nearest cache.
const BATCH: usize = 1024;

#[derive(Default)]
pub struct Compounds {
    /// For each unit, its [`Prefix::key`]. Two arrays are denser than one of pairs, and memory is what the search waits for.
    keys: Vec<u32>,
    roles: Vec<Role>,
    /// For each unit, 1 if it is an opener, else 0.
    openers: Vec<u8>,
    generation: u32,
    edges: Vec<Edge>,
}

impl Compounds {
    /// `text` must hold no fork yet. Its end is cut off if a compound word might run past it.
    pub fn mark(&mut self, text: &mut Text, vocabulary: &mut Vocabulary, lookup: &mut Lookup) -> Result<(), Halt> {
        if lookup.language.dictionaries.is_empty() {
            return Ok(());
        }
        self.learn(vocabulary, lookup);
        let mut places = [0; BATCH];
        for first in (0..text.len()).step_by(BATCH) {
            let count = self.sift(&text.units, first, lookup, &mut places);
            for start in places[..count].iter().map(|&place| place as usize) {
                if !self.follow(text, start, vocabulary, lookup) {
                    text.truncate(start);
                    return if start < text.own { Err(Halt::NeedMore) } else { Ok(()) };
                }
            }
        }
        Ok(())
    }

    /// Lists the places of a batch whose first two tokens may start a compound word, and returns their number.
    ///
    /// Most words can start one, and few pairs do; the loops have no branch for the processor to mispredict.
    #[inline(never)]
    fn sift(&self, units: &[UnitId], first: usize, lookup: &Lookup, places: &mut [u32; BATCH]) -> usize {
        let count = marked_places(units, first, &self.openers, places);
        let Some(pairs) = lookup.pairs() else { return count };
        let (mut kept, separator) = (0, self.keys[SPACE as usize]);
        for index in 0..count {
            let place = places[index % BATCH];
            places[kept % BATCH] = place;
            kept += usize::from(units[place as usize..].first_chunk().is_none_or(|&[unit, after, later]| {
                let next = std::hint::select_unpredictable(after == SPACE, later, after);
                pairs.may_hold(self.keys[unit as usize], self.keys[next as usize])
                    | (self.keys[next as usize] == separator)
            }));
        }
        kept
    }

    /// Makes a fork of the token at `start` if compound words start there. False if the text ends too soon to tell.
    fn follow(&mut self, text: &mut Text, start: usize, vocabulary: &mut Vocabulary, lookup: &mut Lookup) -> bool {
        let mut prefix = Prefix::default().then(self.keys[text.units[start] as usize]);
        self.edges.clear();
        for end in start + 2.. {
            let Some(&unit) = text.units.get(end - 1) else {
                if text.ends_document {
                    break;
                }
                return false;
            };
            match self.roles[unit as usize] {
                Role::Separator => continue,
                Role::Barrier => break,
                _ => prefix = prefix.then(self.keys[unit as usize]),
            }
            let outlook = lookup.outlook(prefix);
            if outlook.complete {
                self.try_compound(&text.units[start..end], vocabulary, lookup);
            }
            if !outlook.continues {
                break;
            }
        }
        if !self.edges.is_empty() {
            text.units[start] = vocabulary.fork(&self.edges);
        }
        true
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
            self.keys.clear();
            self.roles.clear();
            self.openers.clear();
        }
        let new = self.keys.len() as UnitId..vocabulary.len() as UnitId;
        if let Some(lexicon) = &lookup.language.lexicon {
            lexicon.warm(new.clone().map(|unit| vocabulary.text(unit)));
        }
        for unit in new {
            let key = Prefix::key(vocabulary.text(unit), lookup.language.alphabet);
            let prefix = Prefix::default().then(key);
            let role = match vocabulary.kind(unit) {
                Kind::Space | Kind::Newline => Role::Separator,
                Kind::Word | Kind::Digit | Kind::Symbol if lookup.outlook(prefix).continues => Role::Opener,
                Kind::Word | Kind::Digit | Kind::Symbol => Role::Inner,
                _ => Role::Barrier,
            };
            self.keys.push(key);
            self.roles.push(role);
            self.openers.push((role == Role::Opener).into());
        }
    }
}
