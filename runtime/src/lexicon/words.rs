//! The token types that a worker has met, with their readings.

use super::lookup::{self, Lookup};
use crate::model::language::Language;
use crate::text::vocabulary::{self, Vocabulary};

pub struct Words<'m> {
    pub vocabulary: Vocabulary,
    pub lookup: Lookup<'m>,
    /// What is kept when the cache is full.
    checkpoint: (vocabulary::Checkpoint, lookup::Checkpoint),
}

impl<'m> Words<'m> {
    pub fn new(language: Language<'m>) -> Self {
        let vocabulary = Vocabulary::new(language.alphabet);
        let lookup = Lookup::new(language);
        Self { checkpoint: (vocabulary.checkpoint(), lookup.checkpoint()), vocabulary, lookup }
    }

    /// Keeps the cache within `limit` bytes, of which others take `per_type` for each token type. No text may be in use.
    ///
    /// A full cache keeps the token types that filled its first half. A corpus brings its frequent words early, so these
    /// are most of the tokens still to come.
    pub fn shed(&mut self, limit: usize, per_type: usize) {
        let usage = self.vocabulary.memory_usage() + self.lookup.memory_usage() + per_type * self.vocabulary.len();
        if usage > limit {
            let (of_vocabulary, of_lookup) = self.checkpoint;
            self.vocabulary.roll_back(of_vocabulary);
            self.lookup.roll_back(of_lookup, of_vocabulary.types);
        } else if usage <= limit / 2 && self.lookup.generation == 0 {
            // It stays put after the first roll-back, so that a cache which has missed one can still trust `kept_types`.
            self.checkpoint = (self.vocabulary.checkpoint(), self.lookup.checkpoint());
        }
    }
}
