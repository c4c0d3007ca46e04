//! What one chunk hands to the next.

use super::annotations::TagPath;
use crate::text::vocabulary::Kind;

/// All that a chunk must know of those before it: how far each stage had gone past its start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Boundary {
    /// Bytes, for the tokenizer.
    pub(super) bytes: usize,
    /// Tokens, for each preprocessing graph.
    pub(super) tokens: [usize; 2],
    /// Whether the tokenizer, and each graph, has produced nothing yet but a space.
    pub(super) at_start: [bool; 3],
    /// In a `.tfst`, the number of the next token.
    pub(super) imported: Option<u64>,
    pub search: SearchBoundary,
}

impl Boundary {
    /// The boundary state at the start of a document.
    pub fn start() -> Self {
        Self { at_start: [true; 3], ..Self::default() }
    }

    /// How many bytes of the chunk those before it have dealt with.
    pub fn overhang(&self) -> usize {
        self.bytes
    }
}

/// What a search tells itself from one chunk to the next. Places are in tokens from the start of the next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SearchBoundary {
    /// What starts before this is dealt with.
    pub from: u32,
    /// Where the furthest of the longest matches ends.
    pub covered: u32,
    /// Where the rewritten text goes on.
    pub resume: u32,
    /// The text just before, for a concordance.
    pub tail: String,
    /// The paths that a dictionary graph found from a left context, and that start after the chunk of that context.
    pub paths: Vec<TagPath>,
    /// For each step of a cascade that the pass applies.
    pub steps: Vec<StepBoundary>,
}

/// The boundary state of one step of a cascade. Places are as in [`SearchBoundary`], in the text that the step reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StepBoundary {
    pub from: u32,
    pub covered: u32,
    pub resume: u32,
    /// Whether the step has written nothing yet but a space.
    pub at_start: bool,
    /// The kind of the last token that it wrote. A token that joins that one belongs to the earlier chunk.
    pub last_kind: Option<Kind>,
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
