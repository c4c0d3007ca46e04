//! The inside of a section: a series of flat arrays, each preceded by its length in bytes and padded to eight.

use bincode::{Decode, Encode};
use bytemuck::Pod;

use crate::Error;

/// No record or metadata may ask for more memory than this, whatever its length fields claim.
const DECODE_LIMIT: usize = 64 << 20;

pub(crate) fn encode(value: &impl Encode) -> Vec<u8> {
    bincode::encode_to_vec(value, bincode::config::standard()).expect("encoding to memory cannot fail")
}

pub(crate) fn decode<T: Decode<()>>(bytes: &[u8]) -> Result<T, Error> {
    match bincode::decode_from_slice(bytes, bincode::config::standard().with_limit::<DECODE_LIMIT>()) {
        Ok((value, _)) => Ok(value),
        Err(cause) => Err(Error::damaged(format!("a record cannot be read ({cause})"))),
    }
}

/// Builds a section.
#[derive(Default)]
pub(crate) struct ArrayWriter(Vec<u8>);

impl ArrayWriter {
    pub fn array<T: Pod>(&mut self, items: &[T]) {
        let bytes: &[u8] = bytemuck::cast_slice(items);
        self.0.extend((bytes.len() as u64).to_le_bytes());
        self.0.extend(bytes);
        self.0.resize(self.0.len().next_multiple_of(8), 0);
    }

    /// Writes rows of varying length, as two arrays: their ends, and their items.
    pub fn rows<T: Pod>(&mut self, rows: impl IntoIterator<Item = impl AsRef<[T]>>) {
        let (mut ends, mut items) = (Vec::new(), Vec::new());
        for row in rows {
            items.extend_from_slice(row.as_ref());
            ends.push(items.len() as u32);
        }
        self.array(&ends);
        self.array(&items);
    }

    pub fn finish(self) -> Vec<u8> {
        self.0
    }
}

/// Borrows the arrays of a section, in the order in which they were written.
pub(crate) struct ArrayReader<'a>(pub &'a [u8]);

impl<'a> ArrayReader<'a> {
    pub fn array<T: Pod>(&mut self) -> Result<&'a [T], Error> {
        let broken = || Error::damaged("an array overruns its section");
        let (len, rest) = self.0.split_first_chunk().ok_or_else(broken)?;
        let bytes =
            usize::try_from(u64::from_le_bytes(*len)).ok().and_then(|len| rest.get(..len)).ok_or_else(broken)?;
        self.0 = rest.get(bytes.len().next_multiple_of(8)..).ok_or_else(broken)?;
        bytemuck::try_cast_slice(bytes).map_err(|_| broken())
    }

    pub fn rows<T: Pod>(&mut self) -> Result<Rows<'a, T>, Error> {
        Ok(Rows { ends: self.array()?, items: self.array()? })
    }
}

/// Rows of varying length, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a, T> {
    ends: &'a [u32],
    items: &'a [T],
}

impl<'a, T> Rows<'a, T> {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The items of all rows.
    pub fn items(&self) -> &'a [T] {
        self.items
    }

    /// Row `index`; empty if the section has no such row.
    #[inline]
    pub fn get(&self, index: u32) -> &'a [T] {
        let index = index as usize;
        let Some(&end) = self.ends.get(index) else { return &[] };
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        self.items.get(start as usize..end as usize).unwrap_or(&[])
    }
}

impl<'a> Rows<'a, u8> {
    /// Row `index` as text; empty if it is not UTF-8.
    pub fn text(&self, index: u32) -> &'a str {
        std::str::from_utf8(self.get(index)).unwrap_or("")
    }
}
