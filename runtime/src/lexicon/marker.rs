//! Adds what the dictionaries know to plain tokens: compound words, and the rules of the [text
//! dictionary](crate::lexicon::text_dictionary).

use super::compounds::Compounds;
use super::needs::Needs;
use super::text_dictionary::{CensusId, Key, Surveyor, TextDictionary};
use super::words::Words;
use crate::error::Halt;
use crate::text::Text;

/// Where the [`TextDictionary`] of a document comes from.
#[derive(Clone, Copy)]
pub enum Survey<'c> {
    /// The window is the whole document.
    Whole,
    /// This is a first pass, which only takes the text dictionary.
    Taking(CensusId),
    Taken(&'c TextDictionary),
}

#[derive(Default)]
pub struct Marker {
    compounds: Compounds,
    surveyor: Surveyor,
    /// The text dictionary of the last whole document.
    pub census: TextDictionary,
}

impl Marker {
    pub fn mark(&mut self, text: &mut Text, needs: Needs, survey: Survey, words: &mut Words) -> Result<(), Halt> {
        if needs.readings {
            self.compounds.mark(text, &mut words.vocabulary, &mut words.lookup)?;
        }
        self.apply_census(text, needs, survey, words);
        Ok(())
    }

    /// The second half of [`Self::mark`].
    pub fn apply_census(&mut self, text: &mut Text, needs: Needs, survey: Survey, words: &mut Words) {
        let Words { vocabulary, lookup } = words;
        let rules = needs.rules(lookup);
        match survey {
            Survey::Whole if rules.any() => {
                self.census = TextDictionary::default();
                self.census.absorb(self.surveyor.take(text, self.census.id, rules, vocabulary, lookup));
                self.surveyor.apply(text, &self.census, rules, vocabulary, lookup);
            }
            Survey::Taken(census) => self.surveyor.apply(text, census, rules, vocabulary, lookup),
            Survey::Whole | Survey::Taking(_) => {}
        }
    }

    /// What a marked chunk adds to a text dictionary, which must then absorb it.
    pub fn count(&mut self, text: &Text, needs: Needs, census: CensusId, words: &mut Words) -> &[Key] {
        self.surveyor.take(text, census, needs.rules(&words.lookup), &words.vocabulary, &mut words.lookup)
    }
}
