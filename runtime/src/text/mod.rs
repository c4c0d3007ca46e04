//! From characters to tokens with readings.

pub mod advice;
pub mod braces;
pub mod edits;
pub mod guesses;
pub mod normalize;
pub mod offsets;
pub mod position;
pub mod rules;
pub mod slots;
pub mod spacing;
pub mod splice;
pub mod starts;
pub mod tokenize;
pub mod vocabulary;

use bincode::{Decode, Encode};

use self::vocabulary::TokenTypeId;

/// A range of bytes in the decoded source of a window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Encode, Decode)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The same in a window that starts `bytes` earlier.
    pub fn shifted(self, bytes: u32) -> Self {
        Self { start: self.start + bytes, end: self.end + bytes }
    }
}

/// A part of a document as tokens, spaces included, as Unitex numbers them.
#[derive(Clone, Debug, Default)]
pub struct Text {
    pub types: Vec<TokenTypeId>,
    /// Where each token comes from, if `tracked`.
    pub spans: Vec<Span>,
    pub tracked: bool,
    pub starts_document: bool,
    /// If not, more tokens follow, and nothing may be concluded from reaching the end.
    pub ends_document: bool,
    /// Whether no chunk of the document follows.
    pub last: bool,
    /// How many tokens belong to the chunk at hand. The rest is look-ahead, and belongs to the next.
    pub own: usize,
    /// Whether separators may stand side by side, as [`spacing::split`] leaves them. Else each run is one token.
    pub has_split_separators: bool,
}

impl Text {
    /// Whether the document has nothing but a space before `token`.
    #[inline]
    pub fn is_at_start(&self, token: usize, vocabulary: &vocabulary::Vocabulary) -> bool {
        self.starts_document
            && self.types.iter().take(token).all(|&token_type| vocabulary.kind(token_type).is_separator())
    }

    /// The same for a preprocessing graph, to which a line end or a second space is no space.
    #[inline]
    pub fn is_at_start_for_preprocessing(&self, token: usize) -> bool {
        self.starts_document && matches!(self.types.get(..token), Some([] | [vocabulary::SPACE]))
    }

    pub fn clear(&mut self, tracked: bool) {
        self.types.clear();
        self.spans.clear();
        self.tracked = tracked;
        self.own = 0;
        self.has_split_separators = false;
    }

    /// Makes this a copy of `other` with no spans, and without the tokens before `start`.
    pub fn copy_tokens_of(&mut self, other: &Self, start: usize, vocabulary: &vocabulary::Vocabulary) {
        self.clear(false);
        self.types.extend_from_slice(&other.types[start..]);
        self.own = other.own.saturating_sub(start);
        self.starts_document = other.is_at_start(start, vocabulary);
        self.ends_document = other.ends_document;
        self.last = other.last;
        self.has_split_separators = other.has_split_separators;
    }

    pub fn len(&self) -> usize {
        self.types.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.types.truncate(len);
        self.spans.truncate(len);
    }

    /// The source of tokens `start..end`. An empty range gives an empty span at its place.
    pub fn span(&self, start: usize, end: usize) -> Span {
        match self.spans.get(start..end) {
            Some([first, .., last]) => Span { start: first.start, end: last.end.max(first.start) },
            Some([only]) => *only,
            _ => {
                let before = start.checked_sub(1).and_then(|before| self.spans.get(before)).map(|span| span.end);
                let at = before.or(self.spans.first().map(|span| span.start)).unwrap_or(0);
                Span { start: at, end: at }
            }
        }
    }
}

/// Lists the places, among `N` from `first` on, of the token types whose mark is 1 and not 0. Returns their number.
#[inline]
pub fn marked_places<const N: usize>(
    types: &[TokenTypeId],
    first: usize,
    marks: &[u8],
    places: &mut [u32; N],
) -> usize {
    let (groups, rest) = types[first..types.len().min(first + N)].as_chunks::<8>();
    let (mut count, mut place) = (0, first as u32);
    let mut visit = |&token_type: &TokenTypeId| {
        places[count % N] = place;
        count += usize::from(marks[token_type]);
        place += 1;
    };
    groups.iter().for_each(|group| group.iter().for_each(&mut visit));
    rest.iter().for_each(visit);
    count
}
