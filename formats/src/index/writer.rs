//! Writes an index in one pass.

use std::io::{self, Seek, Write};

use encoding_rs::UTF_8;
use rustc_hash::FxHashMap;

use super::bytes::{Cursor, Put, shared_len};
use super::tokens::{self, Token};
use super::{Metadata, Origin, Unit};
use crate::Error;
use crate::container::{self, FileKind, SectionKind};
use crate::section::ArrayWriter;

/// A segment ends with the piece that takes it beyond this many bytes, or its table beyond a quarter of that.
const SEGMENT_LEN: usize = 8 << 20;

/// A piece on its way to a [`Writer`], with a table of its own.
pub struct Draft {
    /// The name of the document, if this is its first piece.
    pub name: Option<String>,
    pub last: bool,
    pub origin: Origin,
    pub table: Vec<u8>,
    pub tokens: Vec<Token>,
    /// See [`super::source`].
    pub script: Vec<u8>,
    /// What dictionary graphs found in the document.
    pub findings: Vec<u8>,
}

/// Gathers pieces into segments, and holds one segment at a time.
pub struct Writer<W> {
    out: container::Writer<W>,
    name: String,
    ids: FxHashMap<Box<[u8]>, u32>,
    table: Vec<u8>,
    codes: Vec<u16>,
    directory: Vec<u8>,
    annexes: Vec<u8>,
    /// Where the annex of each piece ends.
    annex_ends: Vec<u64>,
}

impl<W: Write + Seek> Writer<W> {
    pub fn new(out: W) -> io::Result<Self> {
        Ok(Self {
            out: container::Writer::new(out, FileKind::Index)?,
            name: String::new(),
            ids: FxHashMap::default(),
            table: Vec::new(),
            codes: Vec::new(),
            directory: Vec::new(),
            annexes: Vec::new(),
            annex_ends: Vec::new(),
        })
    }

    /// Appends to the annex of the next piece: data that few pieces have, and that older programs do not read.
    pub fn annex(&mut self, data: &[u8]) {
        self.annexes.extend_from_slice(data);
    }

    pub fn add(&mut self, draft: Draft) -> Result<(), Error> {
        let (ids, start) = (self.merge(&draft.table)?, self.codes.len());
        if self.ids.len() > tokens::MAX_UNITS {
            return Err(io::Error::other("a document has too many different words; split it into several files").into());
        }
        for token in draft.tokens {
            Token { unit: ids[token.unit as usize], ..token }.write(&mut self.codes);
        }
        let (out, origin) = (&mut self.directory, draft.origin);
        let flags = [draft.name.is_some(), draft.last, origin.guessed, origin.at_start, origin.encoding != UTF_8];
        out.push(flags.iter().rev().fold(0, |flags, &flag| flags << 1 | u8::from(flag)));
        if let Some(name) = draft.name {
            let shared = shared_len(&self.name, &name);
            out.put_len(shared);
            out.put_bytes(&name.as_bytes()[shared..]);
            self.name = name;
        }
        if origin.encoding != UTF_8 {
            out.put_bytes(origin.encoding.name().as_bytes());
        }
        out.put_number(origin.byte);
        out.put_number(origin.char);
        out.put_number(origin.len.into());
        out.put_len(self.ids.len());
        out.put_len(self.codes.len() - start);
        out.put_bytes(&draft.script);
        out.put_bytes(&draft.findings);
        self.annex_ends.push(self.annexes.len() as u64);
        let len = 2 * self.codes.len() + self.directory.len() + self.annexes.len();
        if len > SEGMENT_LEN || self.table.len() > SEGMENT_LEN / 4 {
            self.flush()?;
        }
        Ok(())
    }

    /// Adds the new units of a piece's table to the segment's, and returns the number that each has there.
    fn merge(&mut self, table: &[u8]) -> Result<Vec<u32>, Error> {
        let (mut table, mut ids, mut parts, mut record) = (Cursor(table), Vec::new(), Vec::new(), Vec::new());
        while !table.is_empty() {
            record.clear();
            Unit::read(&mut table, &ids, &mut parts)?.write(&mut record);
            ids.push(self.ids.get(&record[..]).copied().unwrap_or_else(|| {
                let id = self.ids.len() as u32;
                self.table.extend(&record);
                self.ids.insert(record[..].into(), id);
                id
            }));
        }
        Ok(ids)
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.directory.is_empty() {
            let mut arrays = ArrayWriter::default();
            arrays.array(&std::mem::take(&mut self.table));
            arrays.array(&std::mem::take(&mut self.codes));
            arrays.array(&std::mem::take(&mut self.directory));
            if !self.annexes.is_empty() {
                arrays.array(&self.annex_ends);
                arrays.array(&std::mem::take(&mut self.annexes));
            }
            self.annex_ends.clear();
            self.ids.clear();
            self.out.add(SectionKind::Segment, &arrays.finish())?;
        }
        Ok(())
    }

    pub fn finish(mut self, metadata: &Metadata) -> io::Result<W> {
        self.flush()?;
        self.out.finish(metadata)
    }
}
