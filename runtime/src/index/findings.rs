//! What dictionary graphs found in a document: entries, paths for text automata, and warnings.

use grammarc_formats::index::bytes::{Cursor, Put, invalid};

use crate::error::Error;
use crate::lexicon::entries::{Found, FoundEntry};
use crate::prepare::Prepared;
use crate::prepare::dictionary_graphs::{TagPath, parse_output};

pub fn write(prepared: &Prepared, notes: &[String]) -> Vec<u8> {
    let (lookup, paths, mut out) = (&prepared.words.lookup, &prepared.dictionary_graphs.paths, Vec::new());
    if !lookup.language.has_dictionary_graphs() {
        return out;
    }
    for found in [lookup.found(), &lookup.exported] {
        out.put_len(found.iter().count());
        for entry in found.iter() {
            out.put_number(entry.dictionary.into());
            out.put_bytes(entry.line.as_bytes());
        }
    }
    out.put_len(paths.len());
    for path in paths {
        out.put_number(path.start.into());
        out.put_number(path.end.into());
        out.put_bytes(path.tags.as_bytes());
    }
    notes.iter().for_each(|note| out.put_bytes(note.as_bytes()));
    out
}

/// Leaves `prepared`, which has the tokens of the whole document, as its dictionary graphs would.
pub fn read(data: &[u8], prepared: &mut Prepared) -> Result<(), Error> {
    let Prepared { words, dictionary_graphs, text, .. } = prepared;
    let (mut data, language) = (Cursor(data), &words.lookup.language);
    let mut entries = [Found::default(), Found::default()];
    for found in &mut entries {
        for _ in 0..data.number::<usize>()? {
            let (dictionary, line): (u16, _) = (data.number()?, data.text()?);
            let entry = parse_output(line).ok().filter(|_| usize::from(dictionary) < language.dictionaries.len());
            let entry = entry.ok_or_else(invalid)?.into_owned();
            found.add(FoundEntry { entry, line: line.into(), dictionary }, language.alphabet);
        }
    }
    words.lookup.revise(u16::MAX, |found, exported| [*found, *exported] = entries);
    dictionary_graphs.paths.clear();
    for _ in 0..data.number::<usize>()? {
        let path = TagPath { start: data.number()?, end: data.number()?, tags: data.text()?.into() };
        if path.start > path.end || path.end as usize > text.len() {
            return Err(invalid().into());
        }
        dictionary_graphs.paths.push(path);
    }
    dictionary_graphs.notes.clear();
    while !data.is_empty() {
        dictionary_graphs.notes.push(data.text()?.into());
    }
    Ok(())
}
