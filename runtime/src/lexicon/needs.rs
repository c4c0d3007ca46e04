//! What an operation needs of a text. Nothing else is computed.

use super::text_dictionary::Rules;
use crate::model::language::Language;

#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    /// Where each token lies in the source.
    pub spans: bool,
    /// Compound words, and the entries that dictionary graphs find.
    pub readings: bool,
    /// Whether readings must follow the rules of the [text dictionary](super::text_dictionary).
    pub text_dictionary: bool,
    /// Whether a grammar has `<!DIC>`.
    pub unknown_words: bool,
    /// Whether a document must come as one chunk.
    pub whole_documents: bool,
    /// Whether the operation writes new words into the text, and reads them under the text dictionary of the old.
    pub rewrites: bool,
    /// Whether the operation works on text automata, and so can take a `.tfst`.
    pub automata: bool,
    /// The paths that dictionary graphs add to text automata.
    pub tag_paths: bool,
    /// Whether lines are sentences, so that the sentence graph must not be applied.
    pub lines: bool,
}

impl Needs {
    /// Whether the lattice nodes and variants of an index serve. They cannot where readings depend on more than the
    /// table of the index tells: on dictionary graphs, or on a text dictionary that must outlive rewriting.
    pub fn takes_stored_readings(self, language: &Language) -> bool {
        self.readings && !self.rewrites && !language.has_dictionary_graphs()
    }

    /// Whether the text goes through all the preprocessing graphs of the language.
    pub fn is_preprocessed_in_full(self, language: &Language) -> bool {
        !self.lines || language.image.metadata().language.sentence.is_none()
    }

    pub fn rules(self, language: &Language) -> Rules {
        let Some(first) = language.dictionaries.first().filter(|_| self.text_dictionary) else {
            return Rules { closed: self.text_dictionary && self.rewrites, ..Rules::default() };
        };
        // Dictionaries are sorted by priority.
        let hidden = language.dictionaries.last().is_some_and(|last| last.priority != first.priority);
        Rules { unknown: self.unknown_words, hidden, closed: self.rewrites }
    }
}
