//! Numbers of seven bits a byte, and strings that follow their length: what the records of an index are made of.

use crate::Error;

/// The error for content that has its checksum and yet makes no sense.
#[cold]
pub fn invalid() -> Error {
    Error::damaged("a record of the index is not valid")
}

/// How many bytes two texts share at their start, in whole characters.
pub fn shared_len(a: &str, b: &str) -> usize {
    a.floor_char_boundary(a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count())
}

/// Writes what a [`Cursor`] reads.
pub trait Put {
    fn put_number(&mut self, number: u64);
    fn put_bytes(&mut self, bytes: &[u8]);

    fn put_len(&mut self, len: usize) {
        self.put_number(len as u64);
    }
}

impl Put for Vec<u8> {
    #[inline]
    fn put_number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.push(number as u8);
    }

    #[inline]
    fn put_bytes(&mut self, bytes: &[u8]) {
        self.put_len(bytes.len());
        self.extend_from_slice(bytes);
    }
}

/// What is left to read.
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn number<T: TryFrom<u64>>(&mut self) -> Result<T, Error> {
        let (mut number, mut shift) = (0, 0);
        while let Some((&byte, rest)) = self.0.split_first().filter(|_| shift < 64) {
            self.0 = rest;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return T::try_from(number).map_err(|_| invalid());
            }
            shift += 7;
        }
        Err(invalid())
    }

    #[inline]
    pub fn bytes(&mut self) -> Result<&'a [u8], Error> {
        let len: usize = self.number()?;
        self.0.split_off(..len).ok_or_else(invalid)
    }

    #[inline]
    pub fn text(&mut self) -> Result<&'a str, Error> {
        std::str::from_utf8(self.bytes()?).map_err(|_| invalid())
    }
}
