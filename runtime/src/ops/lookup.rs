//! What every dictionary says of a word.

use grammarc_formats::dela::Entry;
use grammarc_formats::lexicon::Lexicon;

use super::Operation;
use super::words::line;
use crate::error::Error;
use crate::input::documents::Input;
use crate::lexicon::entries::FoundEntry;
use crate::lexicon::needs::Needs;
use crate::model::language::Language;
use crate::prepare::Prepared;
use crate::prepare::context::Context;

/// An entry that a dictionary has for a word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DictionaryEntry {
    /// As the dictionary spells it, which may be with fewer capitals than the word has.
    pub form: String,
    pub lemma: String,
    /// Such as `V+z1:P3s`.
    pub codes: String,
    /// All three, as a line of a DELAF.
    pub line: String,
    pub source: EntrySource,
}

/// Where a [`DictionaryEntry`] comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EntrySource {
    /// A list of words.
    Dictionary {
        name: String,
        /// Whether a dictionary of higher priority has the word too, so that grammars do not see this entry.
        is_hidden: bool,
    },
    /// A dictionary graph, applied to the word alone.
    Graph { name: String },
    /// The dictionaries that morphological mode reads.
    Morphological,
}

/// A word, and its entries.
pub struct LookedUp {
    pub word: String,
    pub entries: Vec<DictionaryEntry>,
}

pub struct LookUp;

impl LookUp {
    /// A word is a document, for dictionary graphs to read. It is also its name, which preprocessing cannot change.
    pub fn input(word: &str) -> Input {
        let word = word.split_whitespace().collect::<Vec<_>>().join(" ");
        Input::text(word.clone(), word)
    }
}

/// An entry with the rank of its dictionary and its line, which is what one that a graph found has.
type Ranked = FoundEntry;

fn stored_entries(lexicon: Option<&Lexicon>, word: &str, language: &Language) -> Result<Vec<Ranked>, Error> {
    let mut entries = Vec::new();
    let Some(lexicon) = lexicon else { return Ok(entries) };
    lexicon.try_matches(word, language.alphabet, &mut String::new(), |hit| {
        for reading in hit.readings {
            let mut lemma = String::new();
            lexicon.write_lemma(hit.form, reading, &mut lemma);
            let entry =
                Entry { form: hit.form.into(), lemma: lemma.into(), codes: lexicon.codes(reading.codes).into() };
            entries.push(Ranked { line: line(&entry), entry: entry.into_owned(), dictionary: reading.dictionary });
        }
    })?;
    Ok(entries)
}

fn with_source(Ranked { entry, line, .. }: Ranked, source: EntrySource) -> DictionaryEntry {
    DictionaryEntry { form: entry.form.into(), lemma: entry.lemma.into(), codes: entry.codes.into(), line, source }
}

impl<'m> Operation<'m> for LookUp {
    type Output = LookedUp;

    fn needs(&self) -> Needs {
        Needs { readings: true, whole_documents: true, ..Needs::default() }
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<LookedUp, Error> {
        let (language, lexicon) = (&prepared.words.lookup.language, &prepared.facts.lexicon);
        let form = &*language.alphabet.plain(context.document);
        let best = lexicon.priority_of(form, language)?;
        let mut ranked = stored_entries(language.lexicon.as_ref(), form, language)?;
        ranked.extend(lexicon.found().get(form, language.alphabet).cloned());
        ranked.sort_by(|a, b| (a.dictionary, &a.line).cmp(&(b.dictionary, &b.line)));
        let mut entries = Vec::new();
        for entry in ranked {
            let Some(dictionary) = language.dictionaries.get(usize::from(entry.dictionary)) else { continue };
            let name = dictionary.name.clone();
            let source = match dictionary.graph {
                Some(_) => EntrySource::Graph { name },
                None => EntrySource::Dictionary { name, is_hidden: Some(dictionary.priority) != best },
            };
            entries.push(with_source(entry, source));
        }
        let mut morphological = stored_entries(language.morphological.as_ref(), form, language)?;
        if let Some(exported) = lexicon.exported() {
            morphological.extend(exported.get(form, language.alphabet).cloned());
        }
        entries.extend(morphological.into_iter().map(|entry| with_source(entry, EntrySource::Morphological)));
        Ok(LookedUp { word: context.document.to_owned(), entries })
    }
}
