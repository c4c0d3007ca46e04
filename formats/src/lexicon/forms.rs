//! What look-up needs of the automaton of forms, whatever the version of its layout.

use crate::Error;

/// An automaton refers to something that it does not hold.
#[derive(Debug)]
pub(super) struct Damaged;

impl From<Damaged> for Error {
    #[cold]
    fn from(_: Damaged) -> Self {
        Self::damaged("a dictionary cannot be read")
    }
}

/// A deterministic automaton that maps each form to a row of readings.
pub(super) trait Forms {
    type State: Copy;

    fn start(&self) -> Self::State;

    fn step(&self, state: Self::State, letter: char) -> Result<Option<Self::State>, Damaged>;

    /// The row of the form that ends at `state`.
    fn row(&self, state: Self::State) -> Result<Option<u32>, Damaged>;

    fn has_arcs(&self, state: Self::State) -> Result<bool, Damaged>;

    /// Whether `test` accepts some form that starts with `prefix`, and its row. Forms come in order.
    ///
    /// `None` if `steps` are too few to tell: a small automaton can have more paths than can be listed.
    fn any(&self, prefix: &str, steps: usize, test: impl FnMut(&str, u32) -> bool) -> Result<Option<bool>, Damaged>;

    #[inline]
    fn state_after(&self, text: &str) -> Result<Option<Self::State>, Damaged> {
        let mut state = self.start();
        for letter in text.chars() {
            let Some(next) = self.step(state, letter)? else { return Ok(None) };
            state = next;
        }
        Ok(Some(state))
    }

    #[inline]
    fn row_of(&self, form: &str) -> Result<Option<u32>, Damaged> {
        self.state_after(form)?.map_or(Ok(None), |state| self.row(state))
    }
}
