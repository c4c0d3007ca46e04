//! Remembers what the exact engine found for a sequence of classes, so that it runs once for each.
//!
//! The engine is deterministic: its outcome depends only on the tokens that it looked at. A key starts as the classes
//! that the automaton read. Where the engine looked further, or at the words themselves, the key's entry says so, and
//! leads to a longer key, or to one made of units.

use std::ops::Range;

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
    keys: Interner<u32>,
    values: Vec<Known>,
}

impl Table {
    #[inline]
    pub fn get(&self, key: &[u32]) -> Option<Known> {
        self.keys.find(key).map(|id| self.values[id as usize].clone())
    }

    pub fn set(&mut self, key: &[u32], known: Known) {
        let id = self.keys.intern(key) as usize;
        self.values.resize(self.keys.len(), Known::ByUnits);
        self.values[id] = known;
    }

    pub fn weight(&self) -> usize {
        self.keys.weight() + size_of_val(&self.values[..])
    }
}
