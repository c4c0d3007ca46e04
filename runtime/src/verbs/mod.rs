//! What can be done with a prepared text, one module a verb.

pub mod locate;
pub mod preprocess;
pub mod rewrite;
pub mod words;

use crate::Error;
use crate::corpus::offsets::Locator;
use crate::error::Halt;
use crate::prepare::{Needs, Preparer};

/// What a verb tells itself from one chunk to the next. Places are in tokens from the start of the next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Handover {
    /// What starts before this is dealt with.
    pub from: u32,
    /// Where the furthest of the longest matches ends.
    pub covered: u32,
    /// Where the rewritten text goes on.
    pub resume: u32,
    /// The text just before, for a concordance.
    pub tail: String,
}

/// How much of a document came before a chunk, after preprocessing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub tokens: u64,
    pub chars: u64,
    pub sentences: u64,
}

impl std::ops::Add for Totals {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            tokens: self.tokens + other.tokens,
            chars: self.chars + other.chars,
            sentences: self.sentences + other.sentences,
        }
    }
}

/// Where a chunk stands.
pub struct Place<'w> {
    pub document: &'w str,
    /// Whether it is the first of its document.
    pub first: bool,
    pub totals: Totals,
    pub locator: Locator<'w>,
    /// Warnings for the user.
    pub notes: Vec<String>,
}

/// One thread's part in a verb.
pub trait Verb<'m> {
    type Output: Send;

    fn needs(&self) -> Needs;

    /// Roughly the memory that only a new worker would give back, in bytes.
    fn weight(&self) -> usize {
        0
    }

    /// Works on the prepared text, and keeps the outcome. It may be called again, and then starts afresh.
    fn scan(&mut self, _prepared: &mut Preparer<'m>, _entry: &Handover) -> Result<Handover, Halt> {
        Ok(Handover::default())
    }

    /// The characters and sentences of the last scan, for verbs that number them.
    fn counted(&self) -> Totals {
        Totals::default()
    }

    /// Turns the outcome of the last scan into a result.
    fn finish(&mut self, prepared: &mut Preparer<'m>, place: &mut Place) -> Result<Self::Output, Error>;
}
