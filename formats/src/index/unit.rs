//! The records of a segment's table.

use super::bytes::{Cursor, Put, invalid};
use crate::Error;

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
