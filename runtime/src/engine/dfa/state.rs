//! The id of a state of the lazy DFA, tagged with all that a search asks about it.

use crate::util::id::define_id;

define_id! {
    /// A set of configurations, and its row in the transition table.
    pub struct Row;
}

/// A state of the DFA, as a transition leads to it.
///
/// The search loop must know, after each token, whether a match may end and whether to go on. Those answers are tags in
/// the low bits of the id, so that they cost no second look-up, as in the `LazyStateID` of `regex-automata`. The other
/// bits are the row of the state in the transition table.
///
/// | state | row | tags |
/// |---|---|---|
/// | [`UNKNOWN`](Self::UNKNOWN) | 0 | none |
/// | [`DEAD`](Self::DEAD) | 0 | stops |
/// | a match ends, and no longer one can | 0 | stops, accepts |
/// | [`GAVE_UP`](Self::GAVE_UP) | 0 | stops, accepts, gave up |
/// | [`START`](Self::START) | 1 | none |
/// | any other | 1 or more | none, or accepts |
///
/// Every transition of row 0 leads to `DEAD`, so a caller may step from any of these without a test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct DfaState(u32);

const ACCEPTS: u32 = 1;
const STOPS: u32 = 2;
const GAVE_UP: u32 = 4;
const TAG_BITS: u32 = 3;

impl DfaState {
    /// Stands for the target of a transition that has not been built.
    pub const UNKNOWN: Self = Self(0);
    /// No match ends here or later.
    pub const DEAD: Self = Self(STOPS);
    /// A match may end anywhere from here on: only the parser can tell.
    pub const GAVE_UP: Self = Self(ACCEPTS | STOPS | GAVE_UP);
    pub const START: Self = Self(1 << TAG_BITS);

    /// A state from which more can be read.
    #[inline]
    pub(super) fn live(row: Row, accepts: bool) -> Self {
        debug_assert!(row.0 != 0 && row.0.leading_zeros() >= TAG_BITS);
        Self(row.0 << TAG_BITS | if accepts { ACCEPTS } else { 0 })
    }

    /// A state from which nothing can be read.
    #[inline]
    pub(super) fn last(accepts: bool) -> Self {
        Self(STOPS | if accepts { ACCEPTS } else { 0 })
    }

    #[inline]
    pub(super) fn row(self) -> Row {
        Row(self.0 >> TAG_BITS)
    }

    /// Whether a match may end after the token just read.
    #[inline]
    pub fn accepts(self) -> bool {
        self.0 & ACCEPTS != 0
    }

    /// Whether the DFA has no use for more tokens.
    #[inline]
    pub fn stops(self) -> bool {
        self.0 & STOPS != 0
    }

    #[inline]
    pub fn gave_up(self) -> bool {
        self.0 & GAVE_UP != 0
    }

    /// Whether any of `states` accepts, with one test for all.
    #[inline]
    pub fn any_accepts<const N: usize>(states: [Self; N]) -> bool {
        Self(states.iter().fold(0, |tags, state| tags | state.0)).accepts()
    }
}
