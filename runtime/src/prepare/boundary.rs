//! What one chunk hands to the next.

/// All that a chunk must know of those before it: how far each stage had gone past its start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Boundary {
    /// Bytes, for the tokenizer.
    pub(super) bytes: usize,
    /// Tokens, for each preprocessing graph.
    pub(super) tokens: [usize; 2],
    /// Whether the tokenizer, and each graph, has produced nothing yet but a space.
    pub(super) pristine: [bool; 3],
    /// In a `.tfst`, the number of the next token.
    pub(super) imported: Option<u64>,
    pub operation: SearchBoundary,
}

impl Boundary {
    /// The boundary state at the start of a document.
    pub fn start() -> Self {
        Self { pristine: [true; 3], ..Self::default() }
    }

    /// Whether both give a chunk the same tokens.
    pub fn prepares_as(&self, other: &Self) -> bool {
        *self == Self { operation: self.operation.clone(), ..other.clone() }
    }

    pub fn overhang(&self) -> usize {
        self.bytes
    }
}

/// What an operation tells itself from one chunk to the next. Places are in tokens from the start of the next.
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
