//! Gives each distinct slice a small number.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Slices are numbered from 0 in the order in which they are first seen, and stored end to end.
pub struct Interner<T> {
    items: Vec<T>,
    /// One more than there are slices.
    starts: Vec<u32>,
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

    #[inline]
    pub fn find(&self, slice: &[T]) -> Option<u32> {
        self.table.find(FxBuildHasher.hash_one(slice), |&id| self.get(id) == slice).copied()
    }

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

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Roughly the memory in use, in bytes.
    pub fn memory_usage(&self) -> usize {
        size_of_val(&self.items[..]) + self.len() * 12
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
            self.table.shrink_to(64, |_| 0);
            self.intern(&[]);
        }
    }
}
