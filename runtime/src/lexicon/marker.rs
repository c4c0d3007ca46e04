//! Adds what the dictionaries know to plain tokens: first the compound words of the image, then a document's lexicon.

use super::compounds::Compounds;
use super::document::DocumentLexicon;
use super::overlay::{Application, Overlay, PassId};
use super::text_dictionary::{Rules, TextDictionary};
use super::words::Words;
use crate::error::Halt;
use crate::text::Text;

#[derive(Default)]
pub struct Marker {
    compounds: Compounds,
    overlay: Overlay,
}

impl Marker {
    /// The first step, which is the same for every document. See [`Compounds::mark`].
    pub fn mark_compounds(&mut self, text: &mut Text, words: &mut Words) -> Result<(), Halt> {
        self.compounds.mark(text, &mut words.vocabulary, &mut words.lookup)
    }

    /// The second step. See [`Overlay::apply`].
    pub fn apply(
        &mut self,
        text: &mut Text,
        lexicon: &DocumentLexicon,
        rules: Rules,
        words: &mut Words,
    ) -> Result<(), Halt> {
        // The compound words may have been marked in an earlier pass, by another worker.
        self.compounds.learn(&words.vocabulary, &mut words.lookup);
        self.overlay.apply(text, &mut Application { lexicon, rules, compounds: &self.compounds, words })
    }

    /// What a text adds to a text dictionary, after the first step. See [`Overlay::count`].
    pub fn count(
        &mut self,
        text: &Text,
        pass: Option<PassId>,
        lexicon: &DocumentLexicon,
        rules: Rules,
        words: &mut Words,
    ) -> TextDictionary {
        let mut keys = TextDictionary::default();
        let mut application = Application { lexicon, rules, compounds: &self.compounds, words };
        self.overlay.count(text, pass, &mut application, &mut keys);
        keys
    }
}
