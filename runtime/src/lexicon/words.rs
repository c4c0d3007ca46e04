//! The token types that a worker has met, with their readings.

use super::lookup::Lookup;
use crate::text::vocabulary::Vocabulary;

/// The words that a worker has met, and their readings.
pub struct Words<'m> {
    pub vocabulary: Vocabulary,
    pub lookup: Lookup<'m>,
}
