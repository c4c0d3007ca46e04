//! The text that one attempt reads, and a record of what its outcome depends on.
//!
//! The memo is sound only if that record is complete. So the engine reads tokens through [`Scope::token_type`] alone,
//! and sets [`Scope::depends_on_text`] wherever it asks more of a token than its class.

use crate::engine::alphabet::classes::{ClassId, Classes};
use crate::error::Halt;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::words::Words;
use crate::text::position::{Pos, write_text_between};
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

/// Which ends of a series of tokens are ends of its document.
#[derive(Clone, Copy)]
pub struct DocumentEnds {
    pub at_start: bool,
    pub at_end: bool,
}

impl DocumentEnds {
    pub const BOTH: Self = Self { at_start: true, at_end: true };
}

pub struct Scope<'s, 'm> {
    /// The tokens from where the attempt begins.
    types: &'s [TokenTypeId],
    pub ends: DocumentEnds,
    pub vocabulary: &'s Vocabulary,
    pub lookup: &'s mut Lookup<'m>,
    /// The class to give the first token, if the attempt begins inside it.
    pub first_class: Option<ClassId>,
    /// Where in its text the attempt begins, if it may share dead ends with the other attempts there.
    pub origin: Option<u32>,
    /// How many tokens were looked at, the end of the text counting as one.
    pub tokens_seen: u32,
    /// Whether more than their classes mattered.
    pub depends_on_text: bool,
}

impl<'s, 'm> Scope<'s, 'm> {
    pub fn new(types: &'s [TokenTypeId], ends: DocumentEnds, words: &'s mut Words<'m>) -> Self {
        let Words { vocabulary, lookup, .. } = words;
        Self {
            types,
            ends,
            vocabulary,
            lookup,
            first_class: None,
            origin: None,
            tokens_seen: 0,
            depends_on_text: false,
        }
    }

    /// The token type at `token`, or `None` at the end of the document.
    #[inline]
    pub fn token_type(&mut self, token: u32) -> Result<Option<TokenTypeId>, Halt> {
        self.tokens_seen = self.tokens_seen.max(token + 1);
        match self.types.get(token as usize) {
            None if !self.ends.at_end => Err(Halt::NeedMore),
            token_type => Ok(token_type.copied()),
        }
    }

    /// Notes that the outcome rests on what another attempt saw, which may be any of the later tokens.
    pub fn depend_on_all_tokens(&mut self) {
        self.tokens_seen = u32::MAX;
    }

    #[inline]
    pub fn class(&mut self, token: u32, classes: &mut Classes) -> Result<ClassId, Halt> {
        let Some(token_type) = self.token_type(token)? else { return Ok(ClassId::END) };
        match self.first_class {
            Some(class) if token == 0 => Ok(class),
            _ => Ok(classes.of(token_type, self.vocabulary, self.lookup)?),
        }
    }

    /// Appends the text between two places that the attempt has reached, as grammars see it.
    pub fn write_text(&mut self, from: Pos, to: Pos, out: &mut String) {
        self.depends_on_text = true;
        write_text_between(self.types, from, to, self.vocabulary, out);
    }
}
