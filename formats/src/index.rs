//! A corpus as tokens with readings: a series of segments, each with a table of units and the pieces that use it.
//!
//! A piece is a chunk of one document. Its source is kept as the little by which it differs from its tokens.

pub mod bytes;
pub mod source;
pub mod tokens;

use std::io::{self, Seek, Write};
use std::ops::Range;

use bincode::{Decode, Encode};
use encoding_rs::{Encoding, UTF_8};
use rustc_hash::FxHashMap;

use self::bytes::{Cursor, Put, invalid, shared_len};
use self::tokens::Token;
use crate::Error;
use crate::container::{self, Container, FileKind, SectionId, SectionKind};
use crate::section::{ArrayReader, ArrayWriter};

/// A segment ends with the piece that takes it beyond this many bytes, or its table beyond a quarter of that.
const SEGMENT_LEN: usize = 8 << 20;

#[derive(Encode, Decode)]
pub struct Metadata {
    /// The name and the fingerprint of the language that prepared the corpus.
    pub language: String,
    pub fingerprint: u64,
}

/// What a unit is. The numbers are part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitKind {
    Separator = 0,
    Word = 1,
    /// Any other character, `{S}` or `{STOP}`.
    Symbol = 2,
    Tag = 3,
    Compound = 4,
    Twin = 5,
    Fork = 6,
}

impl UnitKind {
    const ALL: [Self; 7] =
        [Self::Separator, Self::Word, Self::Symbol, Self::Tag, Self::Compound, Self::Twin, Self::Fork];

    /// Whether it has a text, and not parts.
    pub fn is_spelled(self) -> bool {
        self as u8 <= Self::Tag as u8
    }
}

/// One record of a table.
pub struct Unit<'a, 'p> {
    pub kind: UnitKind,
    pub text: &'a str,
    /// Earlier units of the table: the tokens of a compound word, the original of a twin, or the edges of a fork.
    pub parts: &'p [u32],
    /// The readings of a token or a compound word, how a twin differs, or the lengths of a fork's edges.
    pub data: &'a [u8],
}

impl<'a, 'p> Unit<'a, 'p> {
    pub fn write(&self, out: &mut Vec<u8>) {
        out.push(self.kind as u8);
        if self.kind.is_spelled() {
            out.put_bytes(self.text.as_bytes());
        } else {
            out.put_len(self.parts.len());
            self.parts.iter().for_each(|&part| out.put_number(part.into()));
        }
        out.put_bytes(self.data);
    }

    /// Reads the next unit. `known` has what stands for each earlier one, and the parts are given in those terms.
    #[inline]
    pub fn read(table: &mut Cursor<'a>, known: &[u32], parts: &'p mut Vec<u32>) -> Result<Self, Error> {
        let kind = *UnitKind::ALL.get(table.number::<usize>()?).ok_or_else(invalid)?;
        parts.clear();
        let mut text = "";
        if kind.is_spelled() {
            text = table.text()?;
        } else {
            for _ in 0..table.number::<u32>()? {
                parts.push(*known.get(table.number::<usize>()?).ok_or_else(invalid)?);
            }
        }
        if text.is_empty() && parts.is_empty() {
            return Err(invalid());
        }
        Ok(Self { kind, text, parts, data: table.bytes()? })
    }
}

/// Where a piece stands in its document.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// Where its source starts in the file.
    pub byte: u64,
    pub char: u64,
    /// The length of its source as UTF-8.
    pub len: u32,
    pub encoding: &'static Encoding,
    /// Whether the encoding was guessed in this piece.
    pub guessed: bool,
    /// Whether the document has no token before it but a space.
    pub at_start: bool,
}

/// A piece on its way to a [`Writer`], with a table of its own.
pub struct Draft {
    /// The name of the document, if this is its first piece.
    pub name: Option<String>,
    pub last: bool,
    pub origin: Origin,
    pub table: Vec<u8>,
    pub tokens: Vec<Token>,
    /// See [`source`].
    pub script: Vec<u8>,
    /// What dictionary graphs found in the document.
    pub findings: Vec<u8>,
}

/// A piece in a [`Segment`].
pub struct Piece {
    /// In a first piece: how many bytes the document's name shares with the one before, and the rest of it.
    pub name: Option<(usize, String)>,
    pub last: bool,
    pub origin: Origin,
    /// How many units of the table the pieces up to this one use.
    pub units: usize,
    /// Its place in [`Segment::codes`].
    pub codes: Range<usize>,
    /// Their places in [`Segment::directory`].
    pub script: Range<usize>,
    pub findings: Range<usize>,
}

/// The arrays of a segment, read in place.
#[derive(Clone, Copy)]
pub struct Segment<'a> {
    pub table: &'a [u8],
    /// See [`tokens`].
    pub codes: &'a [u16],
    pub directory: &'a [u8],
}

impl<'a> Segment<'a> {
    /// `None` after the last one.
    pub fn read(container: &'a Container, rank: u32) -> Result<Option<Self>, Error> {
        if rank as usize + 1 >= container.table().len() {
            return Ok(None);
        }
        let mut arrays = ArrayReader(container.section(SectionId(rank), SectionKind::Segment)?);
        Ok(Some(Self { table: arrays.array()?, codes: arrays.array()?, directory: arrays.array()? }))
    }

    /// At least one piece, with ranges that lie inside the arrays.
    pub fn pieces(&self) -> Result<Vec<Piece>, Error> {
        let (mut cursor, mut pieces, mut start) = (Cursor(self.directory), Vec::new(), 0);
        while pieces.is_empty() || !cursor.is_empty() {
            let flags: u8 = cursor.number()?;
            let [first, last, guessed, at_start, encoded] = [0, 1, 2, 3, 4].map(|bit| flags >> bit & 1 != 0);
            let name = if first { Some((cursor.number()?, cursor.text()?.to_owned())) } else { None };
            let encoding = if encoded { Encoding::for_label(cursor.bytes()?).ok_or_else(invalid)? } else { UTF_8 };
            let (byte, char): (u64, u64) = (cursor.number()?, cursor.number()?);
            let (len, units) = (cursor.number()?, cursor.number()?);
            let end = cursor.number::<usize>()?.saturating_add(start);
            if end > self.codes.len() || byte.max(char) >= 1 << 62 {
                return Err(invalid());
            }
            let mut range = || -> Result<_, Error> {
                let len = cursor.bytes()?.len();
                let end = self.directory.len() - cursor.0.len();
                Ok(end - len..end)
            };
            let (script, findings) = (range()?, range()?);
            let origin = Origin { byte, char, len, encoding, guessed, at_start };
            pieces.push(Piece { name, last, origin, units, codes: start..end, script, findings });
            start = end;
        }
        Ok(pieces)
    }
}

/// Gathers pieces into segments, and holds one segment at a time.
pub struct Writer<W> {
    out: container::Writer<W>,
    name: String,
    ids: FxHashMap<Box<[u8]>, u32>,
    table: Vec<u8>,
    codes: Vec<u16>,
    directory: Vec<u8>,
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
        })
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
        if 2 * self.codes.len() + self.directory.len() > SEGMENT_LEN || self.table.len() > SEGMENT_LEN / 4 {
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
