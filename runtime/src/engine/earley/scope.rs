//! The text that one attempt reads, and a record of what its outcome depends on.

use crate::engine::alphabet::classes;
use crate::error::Halt;
use crate::lexicon::lookup::Lookup;
use crate::text::position::{Pos, write_text_between};
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

/// The text from where an attempt begins, and a record of what the attempt depended on.
pub struct Scope<'s, 'm> {
    types: &'s [TokenTypeId],
    pub starts_document: bool,
    ends_document: bool,
    pub vocabulary: &'s Vocabulary,
    pub lookup: &'s mut Lookup<'m>,
    /// How many tokens were looked at, the end of the text counting as one.
    pub seen: u32,
    /// Whether more than their classes mattered.
    pub literal: bool,
    /// The class to give the first token, if the attempt begins inside it.
    pub first: Option<classes::ClassId>,
}

impl<'s, 'm> Scope<'s, 'm> {
    pub fn new(
        types: &'s [TokenTypeId],
        ends: (bool, bool),
        vocabulary: &'s Vocabulary,
        lookup: &'s mut Lookup<'m>,
    ) -> Self {
        Self {
            types,
            starts_document: ends.0,
            ends_document: ends.1,
            vocabulary,
            lookup,
            seen: 0,
            literal: false,
            first: None,
        }
    }

    /// The token type at `token`, or `None` at the end of the document.
    #[inline]
    pub fn token_type(&mut self, token: u32) -> Result<Option<TokenTypeId>, Halt> {
        self.seen = self.seen.max(token + 1);
        match self.types.get(token as usize) {
            None if !self.ends_document => Err(Halt::NeedMore),
            token_type => Ok(token_type.copied()),
        }
    }

    /// The text between two places that the attempt has reached, as grammars see it.
    pub fn text(&mut self, from: Pos, to: Pos, out: &mut String) {
        self.literal = true;
        write_text_between(self.types, from, to, self.vocabulary, out);
    }
}
