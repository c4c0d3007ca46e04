//! The bound on the work that the look-up of one text can cause.

use crate::Error;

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
