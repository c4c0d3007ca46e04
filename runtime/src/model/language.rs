//! The language of an image, as workers use it.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::image::{Dictionary, Image, Priority};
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
            dictionaries: &language.dictionaries,
            lexicon: language.lexicon.map(|id| image.lexicon(id)).transpose()?,
            morphological: language.morphological.map(|id| image.lexicon(id)).transpose()?,
        })
    }

    /// The priority of the dictionary of this rank. Only a damaged image has a rank with no dictionary.
    pub fn priority(&self, rank: u16) -> Priority {
        self.dictionaries.get(usize::from(rank)).map_or(Priority::Normal, |dictionary| dictionary.priority)
    }

    /// Whether a dictionary uses `name` as a grammatical or semantic code.
    pub fn has_code(&self, name: &str) -> bool {
        [&self.lexicon, &self.morphological].into_iter().flatten().any(|lexicon| lexicon.has_code(name))
    }

    /// What such a graph finds anywhere in a document holds for all of it, so each takes a pass over the document.
    pub fn has_dictionary_graphs(&self) -> bool {
        self.dictionaries.iter().any(|dictionary| dictionary.graph.is_some())
    }
}
