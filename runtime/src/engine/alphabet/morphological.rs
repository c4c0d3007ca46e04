//! What a class knows of morphological mode.
//!
//! A *morphological span* is the part of a graph between `$<` and `$>`, which reads characters and not tokens. The
//! compiler makes a graph of each. Most spans read one token, or fail within it. Then the class of that token and the
//! first character of the next say all that matters, and the parser need not read the letters again.
//!
//! A span that loops over digits or signs may go on over any number of tokens. If it is small, reads no space and has no
//! effect, it is *resumable*: a class also tells what becomes of it from each of its [`Places`], so classes follow it to
//! its end.

use grammarc_formats::network::GraphId;

/// A set of first characters of tokens: a bit for each of [`SIGNS`], one for separators, and one for all others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Initials(u32);

/// The characters that often follow a word with no space between.
const SIGNS: &str = ",.;:!?'’\"«»“”()[]{-–—…/_*&@%+=";

impl Initials {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u32::MAX);
    pub const SEPARATOR: Self = Self(1 << 30);
    const OTHER: Self = Self(1 << 31);

    /// The initial of a token that is no separator.
    pub fn of(token: &str) -> Self {
        let Some(first) = token.chars().next() else { return Self::OTHER };
        // Most tokens start with a letter or a digit, and no sign lies in these ranges.
        if first.is_ascii_alphanumeric() || ('À'..'\u{2000}').contains(&first) {
            return Self::OTHER;
        }
        SIGNS.chars().position(|sign| sign == first).map_or(Self::OTHER, |bit| Self(1 << bit))
    }

    /// Adds the initials that `reads` may accept. The other characters are too many to try, so they are always added.
    pub fn add_accepted(&mut self, reads: impl Fn(char) -> bool) {
        let signs = SIGNS.chars().enumerate().map(|(bit, c)| (1 << bit, c));
        let separators = [' ', '\n'].map(|c| (Self::SEPARATOR.0, c));
        for (bit, c) in signs.chain(separators) {
            if self.0 & bit == 0 && reads(c) {
                self.0 |= bit;
            }
        }
        self.0 |= Self::OTHER.0;
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether it has one of [`SIGNS`].
    pub fn has_sign(self) -> bool {
        self.0 & !(Self::SEPARATOR.0 | Self::OTHER.0) != 0
    }

    /// Whether the two sets have an initial in common.
    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A set of the places at which a resumable span may stand between two characters, with a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Places(u32);

impl Places {
    pub const NONE: Self = Self(0);
    /// The most places that a resumable span may have.
    pub const MAX: usize = u32::BITS as usize;

    pub fn only(place: usize) -> Self {
        Self(1 << place)
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// Whether a span ends with a token. Of two paths, the greater value holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Ending {
    No,
    /// It does, and no path there has an *effect*: an output or a condition.
    WithoutEffects,
    /// Some path gets there, with an effect that the parser must look at.
    WithEffects,
    /// The span may end anywhere, even before the token.
    Unknown,
}

/// What becomes of a span in one token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SpanOutcome {
    /// The graph of the span.
    pub span: GraphId,
    /// The place at which it enters the token; none if it starts there.
    pub from: Places,
    /// The places at which it leaves the token; none unless it is resumable.
    pub to: Places,
    pub ending: Ending,
    /// The next tokens into which the span may go on.
    pub next_initials: Initials,
    /// Those into which it may go on from any later token.
    pub later_initials: Initials,
}

impl SpanOutcome {
    /// That of a span that fails within the token at which it starts.
    pub fn failed(span: GraphId) -> Self {
        Self {
            span,
            from: Places::NONE,
            to: Places::NONE,
            ending: Ending::No,
            next_initials: Initials::NONE,
            later_initials: Initials::NONE,
        }
    }

    pub fn unknown(span: GraphId) -> Self {
        Self { ending: Ending::Unknown, ..Self::failed(span) }
    }

    /// What the outcomes of a token are sorted by.
    pub fn key(&self) -> (GraphId, Places) {
        (self.span, self.from)
    }
}
