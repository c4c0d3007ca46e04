//! Bounds on the work that the automata of a lexicon can cause.

use std::cell::Cell;

use fst::Automaton;

use crate::Error;

/// Accepts every form, for a number of steps: a few altered bytes can give an automaton more paths than can be listed.
pub(super) struct Walk(Cell<usize>);

impl Walk {
    pub fn new(steps: usize) -> Self {
        Self(Cell::new(steps))
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}

impl Automaton for Walk {
    type State = ();

    fn start(&self) {}

    fn is_match(&self, _: &()) -> bool {
        true
    }

    fn can_match(&self, _: &()) -> bool {
        !self.is_spent()
    }

    fn accept(&self, _: &(), _: u8) {
        self.0.set(self.0.get().saturating_sub(1));
    }
}

/// The steps left to the look-up of one text. A small automaton can spell a word in capitals in billions of ways.
pub(super) struct Effort(usize);

impl Effort {
    pub fn new(text: &str) -> Self {
        Self((1 << 16) + 16 * text.len())
    }

    #[inline]
    pub fn spend(&mut self) -> Result<(), Error> {
        self.0 = self.0.checked_sub(1).ok_or(Error::Limit("a dictionary has too many ways to spell one word"))?;
        Ok(())
    }
}
