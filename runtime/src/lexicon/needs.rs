//! What an operation needs of a text. Nothing else is computed.

use super::lookup::Lookup;
use super::text_dictionary;
use crate::model::language::Language;

/// What an operation needs of a text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    pub spans: bool,
    pub readings: bool,
    /// Whether readings must follow the rules of [`census`], and whether that for `<!DIC>` is among them.
    pub census: bool,
    pub unknown_words: bool,
    pub whole_documents: bool,
    /// Whether the operation writes new words into the text, and marks them under the text dictionary of the old.
    pub rewrites: bool,
    /// Whether the operation works on text automata, and so can take a `.tfst`.
    pub automata: bool,
    /// Whether lines are sentences, so that the sentence graph must not be applied.
    pub lines: bool,
}

impl Needs {
    /// Whether the lattice nodes and variants of an index serve. An operation that rewrites needs the text dictionary
    /// itself, and so takes it.
    pub fn takes_stored_marks(self) -> bool {
        self.readings && !self.rewrites
    }

    /// Whether the text goes through all the preprocessing graphs of the language.
    pub fn is_preprocessed_in_full(self, language: &Language) -> bool {
        !self.lines || language.image.metadata().language.sentence.is_none()
    }

    pub fn rules(self, lookup: &Lookup) -> text_dictionary::Rules {
        let rules =
            text_dictionary::Rules { closed: self.rewrites, ..text_dictionary::Rules::new(self.unknown_words, lookup) };
        if self.census { rules } else { text_dictionary::Rules::default() }
    }
}
