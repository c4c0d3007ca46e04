//! What can be done with a prepared text, one module a verb.

pub mod cascade;
#[cfg(feature = "cli")]
pub mod explain;
#[cfg(feature = "cli")]
pub mod lattice;
pub mod locate;
pub mod lookup;
pub mod parse;
pub mod preprocess;
pub mod rewrite;
mod searcher;
pub mod words;

use crate::Error;
use crate::corpus::offsets::{Locator, Offset, Source};
use crate::engine::Pos;
use crate::error::Halt;
use crate::prepare::{Needs, Preparer};
use crate::text::vocabulary::Vocabulary;
use crate::text::{Span, Text};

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
    /// Sentences in which constraints leave no path.
    pub emptied: u64,
}

impl std::ops::Add for Totals {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            tokens: self.tokens + other.tokens,
            chars: self.chars + other.chars,
            sentences: self.sentences + other.sentences,
            emptied: self.emptied + other.emptied,
        }
    }
}

/// Where a chunk stands.
pub struct Place<'w> {
    pub document: &'w str,
    /// Whether it is the first of its document.
    pub first: bool,
    pub totals: Totals,
    pub source: Source<'w>,
    pub locator: Locator<'w>,
    /// Warnings for the user.
    pub notes: Vec<String>,
}

impl Place<'_> {
    /// Where the text between two places of the chunk's tokens lies in the original file.
    pub fn offsets(&mut self, from: Pos, to: Pos, text: &Text, vocabulary: &Vocabulary) -> (Offset, Offset) {
        let mut span = text.span(from.token as usize, to.token as usize + usize::from(to.byte != 0));
        // A place inside a token that preprocessing changed has no source of its own.
        let inside = |pos: Pos| {
            let (token, span) = (vocabulary.text(*text.units.get(pos.token as usize)?), text.spans[pos.token as usize]);
            (pos.byte != 0 && self.locator.holds(span, token)).then_some(span.start + pos.byte)
        };
        span = Span { start: inside(from).unwrap_or(span.start), end: inside(to).unwrap_or(span.end) };
        (self.locator.offset(span.start), self.locator.offset(span.end))
    }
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

    /// Whether a result may be made from a guess, and thrown away. If so, [`Self::finish`] must change nothing that
    /// later results depend on, and must leave [`Place::totals`] to [`Self::number`].
    fn makes_drafts(&self) -> bool {
        false
    }

    /// Completes a result, given how much of its document came before.
    fn number(_output: &mut Self::Output, _before: Totals) {}
}
