//! Remembers what the exact engine found for a sequence of classes, so that it runs once for each.
//!
//! The engine is deterministic: its outcome depends only on the tokens that it looked at. A key starts as what the
//! automaton saw in each of them. Where the engine looked further, or at the words themselves, the key's entry says
//! so, and leads to a longer key, or to one made of units.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::interner::Interner;

/// Attempts that look at more tokens than this are not remembered.
pub const MAX_KEY: usize = 64;

#[derive(Clone, Debug)]
pub enum Known {
    /// The templates of the matches.
    Matches(Range<u32>),
    /// The key must have this many tokens.
    Longer(u32),
    /// The key must be made of units.
    ByUnits,
}

#[derive(Default)]
pub struct Table {
    /// Most keys are a few small numbers; packed into one, they are found with fewer memory accesses.
    packed: FxHashMap<[u64; 2], Known>,
    keys: Interner<u32>,
    values: Vec<Known>,
}

/// Up to twelve numbers of ten bits, and their count.
#[inline]
fn pack(key: &[u32]) -> Option<[u64; 2]> {
    let (packed, all) = key.iter().fold((0, 0), |(packed, all), &item| (packed << 10 | u128::from(item), all | item));
    (key.len() <= 12 && all < 1 << 10).then_some([packed as u64, (packed >> 64) as u64 | (key.len() as u64) << 60])
}

impl Table {
    #[inline]
    pub fn get(&self, key: &[u32]) -> Option<Known> {
        match pack(key) {
            Some(packed) => self.packed.get(&packed).cloned(),
            None => self.keys.find(key).map(|id| self.values[id as usize].clone()),
        }
    }

    pub fn set(&mut self, key: &[u32], known: Known) {
        if let Some(packed) = pack(key) {
            self.packed.insert(packed, known);
            return;
        }
        let id = self.keys.intern(key) as usize;
        self.values.resize(self.keys.len(), Known::ByUnits);
        self.values[id] = known;
    }

    pub fn weight(&self) -> usize {
        self.packed.len() * 48 + self.keys.weight() + size_of_val(&self.values[..])
    }
}
