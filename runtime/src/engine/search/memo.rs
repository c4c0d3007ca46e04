//! Remembers what the exact engine found for a phrase, so that it runs once for all those of that shape.
//!
//! The engine is deterministic: its outcome depends only on the tokens that it looked at. A key starts as what the
//! automaton saw in each of them. Where the engine looked further, or at the words themselves, the key's entry says
//! so, and leads to a longer key, or to one made of token types.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::util::interner::Interner;

/// Attempts that look at more tokens than this are not remembered.
pub const MAX_KEY: usize = 64;

#[derive(Clone, Debug)]
pub enum Known {
    /// The templates of the matches.
    Matches(Range<u32>),
    /// The key must have this many tokens.
    Longer(u32),
    /// The key must be made of token types.
    ByTypes,
}

#[derive(Default)]
pub struct Table {
    /// Most keys are a few small numbers; packed into one, they are found with fewer memory accesses.
    packed: FxHashMap<[u64; 2], Known>,
    keys: Interner<u32>,
    values: Vec<Known>,
}

/// A sequence of small numbers.
#[derive(Default)]
pub struct Key {
    items: Vec<u32>,
    /// The last of them at ten bits each, and all their bits together. Keeping these saves a loop at each look-up.
    rolled: u128,
    bits: u32,
}

impl Key {
    #[inline]
    pub fn clear(&mut self) {
        self.items.clear();
        (self.rolled, self.bits) = (0, 0);
    }

    #[inline]
    pub fn push(&mut self, item: u32) {
        self.items.push(item);
        (self.rolled, self.bits) = (self.rolled << 10 | u128::from(item), self.bits | item);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Up to twelve numbers of ten bits, and their count.
    #[inline]
    fn packed(&self) -> Option<[u64; 2]> {
        let (low, high) = (self.rolled as u64, (self.rolled >> 64) as u64);
        (self.len() <= 12 && self.bits < 1 << 10).then_some([low, high | (self.len() as u64) << 60])
    }
}

impl Table {
    #[inline]
    pub fn get(&self, key: &Key) -> Option<Known> {
        match key.packed() {
            Some(packed) => self.packed.get(&packed).cloned(),
            None => self.keys.find(&key.items).map(|id| self.values[id as usize].clone()),
        }
    }

    pub fn set(&mut self, key: &Key, known: Known) {
        if let Some(packed) = key.packed() {
            self.packed.insert(packed, known);
            return;
        }
        let id = self.keys.intern(&key.items) as usize;
        self.values.resize(self.keys.len(), Known::ByTypes);
        self.values[id] = known;
    }

    pub fn memory_usage(&self) -> usize {
        self.packed.len() * 48 + self.keys.memory_usage() + size_of_val(&self.values[..])
    }
}
