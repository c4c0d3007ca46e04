//! Reads the segments of an index, and lists their pieces.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};

use super::Origin;
use super::bytes::{Cursor, invalid};
use crate::Error;
use crate::container::{Container, SectionId, SectionKind};
use crate::section::ArrayReader;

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
    /// See [`super::tokens`].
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

    /// What [`super::Writer::annex`] was given for a piece of the segment `rank`. For most, it is nothing.
    pub fn annex(container: &'a Container, rank: u32, piece: usize) -> Result<&'a [u8], Error> {
        let mut arrays = ArrayReader(container.section(SectionId(rank), SectionKind::Segment)?);
        // The table, the codes and the directory come first.
        for _ in 0..3 {
            arrays.array::<u8>()?;
        }
        if arrays.0.is_empty() {
            return Ok(&[]);
        }
        let (ends, annexes): (&[u64], &[u8]) = (arrays.array()?, arrays.array()?);
        let end = *ends.get(piece).ok_or_else(invalid)?;
        let start = piece.checked_sub(1).map_or(0, |before| ends[before]);
        annexes.get(start as usize..end as usize).ok_or_else(invalid)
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
