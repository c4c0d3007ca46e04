//! What dictionary graphs found in a document. Its first piece has the entries and the warnings, and each piece has
//! the paths for text automata that start in it.

use grammarc_formats::index::bytes::{Cursor, Put, invalid};

use crate::error::Error;
use crate::lexicon::entries::{Entries, FoundEntry};
use crate::model::language::Language;
use crate::prepare::Prepared;
use crate::prepare::annotations::TagPath;

pub fn write(prepared: &Prepared, is_first: bool) -> Vec<u8> {
    let mut out = Vec::new();
    if !prepared.words.lookup.language.has_dictionary_graphs() {
        return out;
    }
    let facts = &prepared.facts;
    for entries in [Some(facts.lexicon.found()), facts.lexicon.exported()] {
        let entries: Vec<&FoundEntry> = entries.filter(|_| is_first).into_iter().flat_map(Entries::iter).collect();
        out.put_len(entries.len());
        for entry in entries {
            out.put_number(entry.dictionary.into());
            out.put_bytes(entry.line.as_bytes());
        }
    }
    let is_own = |path: &&TagPath| (path.start as usize) < prepared.text.own;
    let paths: Vec<&TagPath> = prepared.annotations.paths.iter().filter(is_own).collect();
    out.put_len(paths.len());
    for path in paths {
        out.put_number(path.start.into());
        out.put_number(path.end.into());
        out.put_bytes(path.tags.as_bytes());
    }
    if is_first {
        facts.warnings.iter().for_each(|warning| out.put_bytes(warning.as_bytes()));
    }
    out
}

/// The findings of one piece.
pub struct StoredFindings<'i> {
    /// The rank of the dictionary and the line of each entry.
    entries: Vec<(u16, &'i str)>,
    pub paths: Vec<TagPath>,
    pub warnings: Vec<String>,
}

impl<'i> StoredFindings<'i> {
    pub fn read(data: &'i [u8]) -> Result<Self, Error> {
        let mut data = Cursor(data);
        let entries = read_entries(&mut data)?;
        // Which of them are exported follows from the language.
        read_entries(&mut data)?;
        let mut paths = Vec::new();
        for _ in 0..data.number::<usize>()? {
            let path = TagPath { start: data.number()?, end: data.number()?, tags: data.text()?.into() };
            if path.start > path.end {
                return Err(invalid().into());
            }
            paths.push(path);
        }
        let mut warnings = Vec::new();
        while !data.is_empty() {
            warnings.push(data.text()?.into());
        }
        Ok(Self { entries, paths, warnings })
    }

    pub fn entries(&self, language: &Language) -> Result<Vec<FoundEntry>, Error> {
        let parse = |&(rank, line): &(u16, &str)| {
            let is_known = usize::from(rank) < language.dictionaries.len();
            FoundEntry::parse(line, rank, language.alphabet).ok().filter(|_| is_known).ok_or_else(|| invalid().into())
        };
        self.entries.iter().map(parse).collect()
    }
}

fn read_entries<'i>(data: &mut Cursor<'i>) -> Result<Vec<(u16, &'i str)>, Error> {
    let mut entries = Vec::new();
    for _ in 0..data.number::<usize>()? {
        entries.push((data.number()?, data.text()?));
    }
    Ok(entries)
}
