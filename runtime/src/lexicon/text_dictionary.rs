//! Two rules of Unitex that make the readings of a token depend on the rest of its document.
//!
//! Unitex first gathers the entries that a text uses into a *text dictionary*, and then matches tokens against that. So:
//!
//! - A word is not unknown if it is part of a compound word anywhere: "Chian", given "Chian wine".
//! - An entry that priority hides from "Anglais" still applies to it if "anglais" brought that entry in.
//!
//! CasSys keeps that dictionary, and the list of unknown words, for all its steps. So a word that a step writes has
//! only those of its entries that the original document used, and is unknown only if it was so there.

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_128;

use super::lookup::{Lookup, Reading};

/// Which of the rules can change a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    /// The first, if a grammar has `<!DIC>`.
    pub unknown: bool,
    /// The second, if dictionaries differ in priority.
    pub hidden: bool,
    /// That of CasSys.
    pub closed: bool,
}

impl Rules {
    pub fn any(self) -> bool {
        self.unknown || self.hidden || self.closed
    }
}

/// One fact about a document, as a 128-bit hash. Among a billion facts, two have the same key with odds below 2^-68.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(u128);

impl Key {
    /// `word` is a token of a compound word.
    pub fn in_compound(word: &str) -> Self {
        Self::new(word, 0)
    }

    /// `word` has no reading.
    pub fn unknown(word: &str) -> Self {
        Self::new(word, 1)
    }

    /// Some token has the form of `reading`, at its priority.
    pub fn used(reading: &Reading, lookup: &Lookup) -> Self {
        Self::new(lookup.form(reading), 2 + reading.priority as u128)
    }

    /// The kind is added after hashing: as a seed, it would only change the low bits of a short text.
    fn new(text: &str, kind: u128) -> Self {
        Self(xxh3_128(text.as_bytes()).wrapping_add(kind))
    }
}

/// It cannot outgrow the dictionaries, unless it is [closed](Rules::closed): then it also has the unknown words.
pub type TextDictionary = FxHashSet<Key>;
