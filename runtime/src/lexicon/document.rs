//! What one document adds to the dictionaries of its language, and hides of them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::image::{Export, Priority};

use super::entries::{Entries, FoundEntry};
use super::lookup::{LexiconId, Lookup};
use super::text_dictionary::{Key, TextDictionary};
use crate::error::Error;
use crate::model::language::Language;

/// The horizon at which every dictionary applies.
pub const ALL_DICTIONARIES: u16 = u16::MAX;

/// It changes only between two passes over its document, and all threads share it.
#[derive(Clone)]
pub struct DocumentLexicon {
    id: LexiconId,
    /// Only dictionaries of a lower rank apply, since a dictionary graph sees those before it.
    horizon: u16,
    found: Entries,
    /// What morphological mode may read of `found`, if anything.
    exported: Option<Arc<Entries>>,
    text_dictionary: TextDictionary,
}

/// An id that no other state of any lexicon has had. Lower ones stand for the lexicon that has only this horizon.
fn fresh_id() -> LexiconId {
    static COUNT: AtomicU64 = AtomicU64::new(ALL_DICTIONARIES as u64 + 1);
    LexiconId(COUNT.fetch_add(1, Ordering::Relaxed))
}

impl Default for DocumentLexicon {
    fn default() -> Self {
        Self {
            id: LexiconId(ALL_DICTIONARIES.into()),
            horizon: ALL_DICTIONARIES,
            found: Entries::default(),
            exported: None,
            text_dictionary: TextDictionary::default(),
        }
    }
}

impl DocumentLexicon {
    /// Lexicons with the same id are equal.
    pub fn id(&self) -> LexiconId {
        self.id
    }

    pub fn horizon(&self) -> u16 {
        self.horizon
    }

    pub fn found(&self) -> &Entries {
        &self.found
    }

    pub fn exported(&self) -> Option<&Entries> {
        self.exported.as_deref()
    }

    pub fn has(&self, key: Key) -> bool {
        self.text_dictionary.contains(&key)
    }

    /// Lets morphological mode read the exported entries.
    pub fn lend_exports(&self, lookup: &mut Lookup) {
        lookup.exported.clone_from(&self.exported);
        lookup.exports_id = self.exported.is_some().then_some(self.id);
    }

    /// Adds an entry. Morphological mode sees it from the next [`Self::set_horizon`] on.
    pub fn add(&mut self, found: FoundEntry, alphabet: &Alphabet) {
        self.found.add(found, alphabet);
        self.id = fresh_id();
    }

    pub fn set_horizon(&mut self, horizon: u16, language: &Language) {
        if self.found.is_empty() && self.text_dictionary.is_empty() {
            // Such lexicons differ only in their horizons, so documents can share what is known of each.
            self.horizon = horizon;
            self.id = LexiconId(horizon.into());
            return;
        }
        let mut exported = Entries::default();
        for found in self.found.iter() {
            let is_exported = match language.dictionaries[usize::from(found.dictionary)].graph.map(|graph| graph.export)
            {
                Some(Export::AtOnce) => true,
                Some(Export::Afterwards) => horizon == ALL_DICTIONARIES,
                Some(Export::Never) | None => false,
            };
            if is_exported {
                exported.add(found.clone(), language.alphabet);
            }
        }
        self.exported = (!exported.is_empty()).then(|| Arc::new(exported));
        self.horizon = horizon;
        self.id = fresh_id();
    }

    /// `keys` are those of the document's tokens. The compound words that graphs found count as they were written.
    pub fn set_text_dictionary(&mut self, mut keys: TextDictionary, alphabet: &Alphabet) {
        for found in self.found.iter() {
            keys.extend(alphabet.tokens(&found.entry.form).map(Key::in_compound));
        }
        self.text_dictionary = keys;
        self.id = fresh_id();
    }

    /// The best priority of the found entries that hide other dictionaries from `text`.
    ///
    /// What a graph finds also holds for the capitals of its form, but hides others for that form only.
    pub fn hiding_priority(&self, text: &str, language: &Language) -> Option<Priority> {
        let exact = self.found.get(text, language.alphabet).filter(|found| found.entry.form == text);
        exact.map(|found| language.priority(found.dictionary)).min().filter(|_| !is_sign(text, language.alphabet))
    }

    /// The best priority among the dictionaries that know `text`. A graph of a worse priority adds no entry for it.
    pub fn priority_of(&self, text: &str, language: &Language) -> Result<Option<Priority>, Error> {
        if is_sign(text, language.alphabet) {
            return Ok(self.found.get(text, language.alphabet).map(|found| language.priority(found.dictionary)).min());
        }
        let mut priorities = Vec::from_iter(self.hiding_priority(text, language));
        if let Some(lexicon) = &language.lexicon {
            lexicon.try_matches(text, language.alphabet, &mut String::new(), |hit| {
                let ranks = hit.readings.iter().map(|reading| reading.dictionary);
                priorities.extend(ranks.filter(|&rank| rank < self.horizon).map(|rank| language.priority(rank)));
            })?;
        }
        Ok(priorities.into_iter().min())
    }
}

/// Whether `text` is one digit or symbol. Unitex files it as a compound word if a graph finds it, and as a simple word
/// if a list has it, so that neither entry hides the other.
fn is_sign(text: &str, alphabet: &Alphabet) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(|first| !alphabet.is_letter(first)) && chars.next().is_none()
}
