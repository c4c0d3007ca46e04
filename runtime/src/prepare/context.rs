//! Where a chunk stands in its document and in its file.

use std::collections::BTreeMap;

use super::boundary::Totals;
use crate::text::offsets::{Locator, Offset, Source};
use crate::text::position::Pos;
use crate::text::vocabulary::Vocabulary;
use crate::text::{Span, Text};

/// The characters of a chunk, and some of those after it.
pub struct TextWindow<'w> {
    pub text: &'w str,
    /// The length of the chunk.
    pub own: usize,
    pub ends_document: bool,
    /// Whether no chunk follows.
    pub last: bool,
}

/// Where a chunk stands.
pub struct Context<'w> {
    pub document: &'w str,
    /// Whether it is the first of its document.
    pub first: bool,
    pub totals: Totals,
    pub source: Source<'w>,
    pub locator: Locator<'w>,
    /// Warnings for the user.
    pub notes: Vec<String>,
    /// Warnings that are shown only for the first chunk of the document that has one with the same key.
    pub first_notes: BTreeMap<usize, String>,
}

impl Context<'_> {
    /// Where the text between two places of the chunk's tokens lies in the original file.
    pub fn offsets(&mut self, from: Pos, to: Pos, text: &Text, vocabulary: &Vocabulary) -> (Offset, Offset) {
        let mut span = text.span(from.token as usize, to.token as usize + usize::from(to.byte != 0));
        // A place inside a token that preprocessing changed has no source of its own.
        let inside = |pos: Pos| {
            let (token, span) = (vocabulary.text(*text.types.get(pos.token as usize)?), text.spans[pos.token as usize]);
            (pos.byte != 0 && self.locator.holds(span, token)).then_some(span.start + pos.byte)
        };
        span = Span { start: inside(from).unwrap_or(span.start), end: inside(to).unwrap_or(span.end) };
        (self.locator.offset(span.start), self.locator.offset(span.end))
    }
}
