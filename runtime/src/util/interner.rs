//! Gives each distinct slice a small number.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Slices are numbered from 0 in the order in which they are first seen, and stored end to end.
pub struct Interner<T> {
    items: Vec<T>,
    /// Slice `n` is `items[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    /// The numbers, by the hashes of their slices.
    table: HashTable<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: vec![0], table: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    /// An interner in which the empty slice is number 0.
    pub fn with_empty() -> Self {
        let mut interner = Self::default();
        interner.intern(&[]);
        interner
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        &self.items[self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize]
    }

    /// The number of `slice`, if it has one.
    #[inline]
    pub fn find(&self, slice: &[T]) -> Option<u32> {
        self.table.find(FxBuildHasher.hash_one(slice), |&id| self.get(id) == slice).copied()
    }

    /// The number of `slice`. A new one gets the next.
    pub fn intern(&mut self, slice: &[T]) -> u32 {
        if let Some(id) = self.find(slice) {
            return id;
        }
        let id = self.len() as u32;
        self.items.extend_from_slice(slice);
        self.starts.push(self.items.len() as u32);
        let Self { items, starts, table } = self;
        let hash =
            |&id: &u32| FxBuildHasher.hash_one(&items[starts[id as usize] as usize..starts[id as usize + 1] as usize]);
        table.insert_unique(hash(&id), id, hash);
        id
    }

    /// The items of all slices, end to end.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Roughly the memory in use, in bytes.
    pub fn memory_usage(&self) -> usize {
        // A slice has its start, and about two slots of the table.
        size_of_val(&self.items[..]) + self.len() * 12
    }

    /// Roughly the bytes that it holds on to, used or not.
    pub fn allocated(&self) -> usize {
        self.items.capacity() * size_of::<T>() + self.starts.capacity() * size_of::<u32>()
    }

    /// Forgets all slices but the first `len`.
    pub fn truncate(&mut self, len: usize) {
        if len < self.len() {
            self.items.truncate(self.starts[len] as usize);
            self.starts.truncate(len + 1);
            self.table.retain(|id| (*id as usize) < len);
        }
    }

    /// Forgets all slices but the empty one, which becomes number 0.
    pub fn reset(&mut self) {
        if self.len() != 1 || !self.items.is_empty() {
            self.items.clear();
            self.starts.truncate(1);
            self.table.clear();
            // Clearing costs the size of the table, so one large use must not slow all later ones. The table is empty,
            // so the hash function is never called.
            self.table.shrink_to(64, |_| 0);
            self.intern(&[]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn truncation_keeps_the_earliest_slices_and_reuses_the_other_numbers() {
        let mut interner = Interner::with_empty();
        assert_eq!([&b"a"[..], b"bc", b"a", b"d"].map(|slice| interner.intern(slice)), [1, 2, 1, 3]);
        interner.truncate(2);
        assert_eq!([&b"a"[..], b"bc", b"d"].map(|slice| interner.find(slice)), [Some(1), None, None]);
        assert_eq!(interner.intern(b"d"), 2);
        assert_eq!(interner.get(2), b"d");
    }
}
