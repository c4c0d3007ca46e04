//! What every dictionary says of a word.

use grammarc_formats::dela::Entry;
use grammarc_formats::lexicon::Lexicon;

use super::Operation;
use super::words::line;
use crate::error::Error;
use crate::input::documents::Input;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::prepare::Prepared;
use crate::prepare::context::Context;

const MORPHOLOGICAL: &str = "morphological mode";

pub struct LookUp;

impl LookUp {
    /// A word is a document, for dictionary graphs to read. It is also its name, which preprocessing cannot change.
    pub fn input(word: &str) -> Input {
        let word = word.split_whitespace().collect::<Vec<_>>().join(" ");
        Input::Text { name: word.clone(), text: word }
    }
}

/// The entries of `word`, each with the rank of its dictionary.
fn entries(lexicon: Option<&Lexicon>, word: &str, lookup: &Lookup) -> Result<Vec<(u16, String)>, Error> {
    let mut entries = Vec::new();
    let Some(lexicon) = lexicon else { return Ok(entries) };
    lexicon.try_matches(word, lookup.language.alphabet, &mut String::new(), |hit| {
        for reading in hit.readings {
            let mut lemma = String::new();
            lexicon.write_lemma(hit.form, reading, &mut lemma);
            let entry =
                Entry { form: hit.form.into(), lemma: lemma.into(), codes: lexicon.codes(reading.codes).into() };
            entries.push((reading.dictionary, line(&entry)));
        }
    })?;
    Ok(entries)
}

impl<'m> Operation<'m> for LookUp {
    type Output = String;

    fn needs(&self) -> Needs {
        Needs { readings: true, whole_documents: true, ..Needs::default() }
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<String, Error> {
        let (word, lookup) = (context.document, &mut prepared.words.lookup);
        let form = &*lookup.language.alphabet.plain(word);
        let best = lookup.priority_of(form);
        let language = &lookup.language;
        let mut ranked = entries(language.lexicon.as_ref(), form, lookup)?;
        ranked.extend(lookup.found().get(form, language.alphabet).map(|found| (found.dictionary, found.line.clone())));
        ranked.sort();
        let mut rows = Vec::new();
        for (rank, entry) in ranked {
            let Some(dictionary) = language.dictionaries.get(usize::from(rank)) else { continue };
            let remark = match dictionary.graph {
                Some(_) => " (graph)",
                None if Some(dictionary.priority) != best => " (hidden by priority)",
                None => "",
            };
            rows.push(format!("{word}\t{entry}\t{}{remark}\n", dictionary.name));
        }
        let stored = entries(language.morphological.as_ref(), form, lookup)?.into_iter().map(|(_, entry)| entry);
        let exported = lookup.exported.get(form, language.alphabet).map(|found| found.line.clone());
        rows.extend(stored.chain(exported).map(|entry| format!("{word}\t{entry}\t{MORPHOLOGICAL}\n")));
        Ok(if rows.is_empty() { format!("{word}\t\tin no dictionary\n") } else { rows.concat() })
    }
}
