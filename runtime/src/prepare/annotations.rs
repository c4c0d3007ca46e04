//! What earlier passes know of single places in a window, beyond their tokens.

use bincode::{Decode, Encode};
use rustc_hash::FxHashMap;

use crate::text::Span;
use crate::text::vocabulary::TokenTypeId;

/// A sequence of tags that a morphological dictionary graph adds to the text automaton, over tokens `start..end`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct TagPath {
    pub start: u32,
    pub end: u32,
    pub tags: String,
}

impl TagPath {
    /// The same in a window that starts `tokens` earlier.
    pub fn shifted(&self, tokens: u32) -> Self {
        Self { start: self.start.saturating_add(tokens), end: self.end.saturating_add(tokens), tags: self.tags.clone() }
    }
}

#[derive(Default)]
pub struct Annotations {
    /// One may end beyond the window.
    pub paths: Vec<TagPath>,
    /// The places, in order, of the tags and sentence marks that were in the document before a cascade, and that no
    /// match has covered since.
    pub input_tags: Vec<usize>,
    /// For a tag that a cascade wrote, by its plain token type and its span: the spans of itself and of each tag in it.
    pub nested_spans: FxHashMap<(TokenTypeId, Span), Box<[Span]>>,
}

impl Annotations {
    pub fn clear(&mut self) {
        self.paths.clear();
        self.input_tags.clear();
        self.nested_spans.clear();
    }
}
