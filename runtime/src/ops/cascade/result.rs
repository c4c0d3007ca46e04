//! The text that a cascade leaves, as a report sees it.

use super::origins;
use super::tags::Tree;
use crate::prepare::Prepared;
use crate::prepare::annotations::Annotations;
use crate::prepare::context::Context;
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};
use crate::text::{Span, Text};

/// Turns the rewritten text of a chunk into a result.
pub trait Report: Send {
    type Output: Send;

    /// Whether it calls [`Rewritten::span`].
    fn wants_spans(&self) -> bool {
        false
    }

    /// Whether it calls [`Rewritten::is_from_input`].
    fn wants_input_tags(&self) -> bool {
        false
    }

    fn write(&self, rewritten: &Rewritten, context: &mut Context) -> Self::Output;
}

pub struct Rewritten<'a> {
    text: &'a Text,
    annotations: &'a Annotations,
    pub vocabulary: &'a Vocabulary,
}

impl<'a> Rewritten<'a> {
    pub(super) fn new(prepared: &'a Prepared) -> Self {
        Self { text: &prepared.text, annotations: &prepared.annotations, vocabulary: &prepared.words.vocabulary }
    }

    pub fn tokens(&self) -> &'a [TokenTypeId] {
        &self.text.types[..self.text.own]
    }

    /// Whether no chunk of the document follows.
    pub fn is_last(&self) -> bool {
        self.text.last
    }

    /// Each lexical tag, after its place among the tokens.
    pub fn tags(&self) -> impl Iterator<Item = (usize, Tree)> {
        let tags = self.tokens().iter().enumerate().filter(|&(_, &token)| self.vocabulary.kind(token) == Kind::Tag);
        tags.map(|(place, &tag)| (place, Tree::new(self.vocabulary.text(tag))))
    }

    /// The source of a node of the tag at `place`.
    pub fn span(&self, place: usize, node: usize) -> Span {
        origins::span_of(place, node, self.text, self.annotations, self.vocabulary)
    }

    /// Whether the token at `place` is a tag or a sentence mark of the input, which no match has covered.
    pub fn is_from_input(&self, place: usize) -> bool {
        self.annotations.input_tags.binary_search(&place).is_ok()
    }
}

/// The text with its lexical tags in braces, as in CasSys's raw file.
pub struct Raw;

impl Report for Raw {
    type Output = String;

    fn write(&self, rewritten: &Rewritten, _: &mut Context) -> String {
        let mut out = String::with_capacity(3 * rewritten.tokens().len());
        rewritten.vocabulary.spell(rewritten.tokens(), &mut out);
        out
    }
}
