//! The language of an image, as workers use it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::image::{Dictionary, Image};
use grammarc_formats::lexicon::Lexicon;

use crate::error::Error;
use crate::text::braces::Tags;
use crate::text::rules::Rules;

/// The small tables that are built when an image is opened; none grows with its dictionaries or grammar.
pub struct Tables {
    alphabet: Alphabet,
    rules: Rules,
}

impl Tables {
    pub fn new(image: &Image) -> Self {
        let language = image.language();
        Self { alphabet: language.alphabet(), rules: Rules::new(language) }
    }
}

/// Views of an image's language.
#[derive(Clone)]
pub struct Language<'m> {
    pub image: &'m Image,
    pub alphabet: &'m Alphabet,
    pub rules: &'m Rules,
    /// The tags that texts may have.
    pub tags: Tags,
    /// Whether the run has yet to meet a character that only Unicode's conventions would read right. Workers share it.
    pub seeks_misread: Arc<AtomicBool>,
    pub dictionaries: &'m [Dictionary],
    pub lexicon: Option<Lexicon<'m>>,
    pub morphological: Option<Lexicon<'m>>,
}

impl<'m> Language<'m> {
    pub fn new(image: &'m Image, tables: &'m Tables, tags: bool) -> Result<Self, Error> {
        let language = image.language();
        Ok(Self {
            image,
            alphabet: &tables.alphabet,
            rules: &tables.rules,
            tags: if tags { Tags::of(language.optional.conventions) } else { Tags::None },
            seeks_misread: Arc::new(tables.alphabet.is_unitex().into()),
            dictionaries: &language.dictionaries,
            lexicon: language.lexicon.map(|id| image.lexicon(id)).transpose()?,
            morphological: language.morphological.map(|id| image.lexicon(id)).transpose()?,
        })
    }

    /// Whether a dictionary uses `name` as a grammatical or semantic code.
    pub fn has_code(&self, name: &str) -> bool {
        [&self.lexicon, &self.morphological].into_iter().flatten().any(|lexicon| lexicon.has_code(name))
    }

    /// Dictionary graphs must see a whole document before any word of it is looked up.
    pub fn has_dictionary_graphs(&self) -> bool {
        self.dictionaries.iter().any(|dictionary| dictionary.graph.is_some())
    }
}
