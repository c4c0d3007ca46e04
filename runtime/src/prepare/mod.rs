//! From a window of a document to tokens with readings, ready for an operation.
//!
//! [`preprocess`] makes the tokens. What they mean may depend on the rest of the document, which [`passes`] find out.
//! A chunk learns of those before it from its [`boundary`] state. [`Prepared`] is the product of all this.

pub mod annotations;
pub mod automata;
pub mod boundary;
pub mod context;
pub mod dictionary_graphs;
pub mod import;
pub mod passes;
pub mod preprocess;

use std::sync::Arc;

use bincode::{Decode, Encode};

use self::annotations::Annotations;
use self::passes::facts::Facts;
use crate::error::Halt;
use crate::lattice::sentence::Sentence;
use crate::lexicon::marker::Marker;
use crate::lexicon::text_dictionary::{Rules, TextDictionary};
use crate::lexicon::words::Words;
use crate::model::language::Language;
use crate::text::Text;

/// What the tokens of a text show of the dictionaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub enum Marks {
    Plain,
    /// The compound words of the image.
    Compounds,
    /// Those, and the lexicon of the document.
    Readings,
}

/// The window at hand, and the caches that give its token types their meaning.
pub struct Prepared<'m> {
    pub words: Words<'m>,
    pub marker: Marker,
    pub text: Text,
    pub marks: Marks,
    pub annotations: Annotations,
    /// The automata of a `.tfst`.
    pub imported: Option<Vec<Sentence>>,
    /// What earlier passes have found in the whole document.
    pub facts: Arc<Facts>,
}

impl<'m> Prepared<'m> {
    pub fn new(language: Language<'m>) -> Self {
        Self {
            words: Words::new(language),
            marker: Marker::default(),
            text: Text::default(),
            marks: Marks::Plain,
            annotations: Annotations::default(),
            imported: None,
            facts: Arc::default(),
        }
    }

    /// Makes room for another window. With `tracked`, its tokens will have spans.
    pub fn clear(&mut self, tracked: bool) {
        self.text.clear(tracked);
        self.marks = Marks::Plain;
        self.annotations.clear();
        self.imported = None;
    }

    pub fn mark_compounds(&mut self) -> Result<(), Halt> {
        if self.marks == Marks::Plain {
            self.marker.mark_compounds(&mut self.text, &mut self.words)?;
            self.marks = Marks::Compounds;
        }
        Ok(())
    }

    /// Gives the tokens the readings that they have in this document. The automata of a `.tfst` have their own.
    pub fn mark_readings(&mut self, rules: Rules) -> Result<(), Halt> {
        if self.marks < Marks::Readings && self.imported.is_none() {
            self.mark_compounds()?;
            self.marker.apply(&mut self.text, &self.facts.lexicon, rules, &mut self.words)?;
            self.marks = Marks::Readings;
        }
        Ok(())
    }

    /// The same on a copy, for a dictionary graph: what it finds will change the readings.
    pub fn copy_with_readings(&mut self, rules: Rules, copy: &mut Text) -> Result<(), Halt> {
        debug_assert!(self.marks < Marks::Readings);
        self.mark_compounds()?;
        copy.copy_tokens_of(&self.text, 0, &self.words.vocabulary);
        self.marker.apply(copy, &self.facts.lexicon, rules, &mut self.words)
    }

    /// Gives their readings to plain tokens that an operation has written.
    pub fn mark_other(&mut self, rules: Rules, other: &mut Text) -> Result<(), Halt> {
        self.marker.mark_compounds(other, &mut self.words)?;
        self.marker.apply(other, &self.facts.lexicon, rules, &mut self.words)
    }

    /// What the chunk adds to the text dictionary of its document.
    pub fn count(&mut self, rules: Rules) -> TextDictionary {
        debug_assert_eq!(self.marks, Marks::Compounds);
        self.marker.count(&self.text, self.facts.pass_id, &self.facts.lexicon, rules, &mut self.words)
    }
}
