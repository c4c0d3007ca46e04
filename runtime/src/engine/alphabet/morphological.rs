//! What a class knows of morphological mode.
//!
//! A *morphological span* is the part of a graph between `$<` and `$>`, which reads characters and not tokens. The
//! compiler makes a graph of each. Most spans read one token, or fail within it. Then the class of that token and the
//! first character of the next say all that matters, and the parser need not read the letters again.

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

    /// Whether the two sets have an initial in common.
    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// Whether a span ends with the token at which it starts. Of two paths, the greater value holds.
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

/// What becomes of a span in the token at which it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SpanOutcome {
    /// The graph of the span.
    pub span: GraphId,
    pub ending: Ending,
    /// The next tokens into which the span may go on.
    pub next_initials: Initials,
    /// Those into which it may go on from any later token.
    pub later_initials: Initials,
}

impl SpanOutcome {
    pub fn unknown(span: GraphId) -> Self {
        Self { span, ending: Ending::Unknown, next_initials: Initials::NONE, later_initials: Initials::NONE }
    }
}
