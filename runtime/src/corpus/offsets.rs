//! From places in decoded text back to places in the user's file.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::text::Span;

/// A place in a file. Bytes count a byte-order mark; characters, which are code points, do not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Offset {
    pub byte: u64,
    pub char: u64,
}

impl std::ops::Add for Offset {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { byte: self.byte + other.byte, char: self.char + other.char }
    }
}

/// How much of a file in `encoding` was decoded to `text`.
#[inline]
pub fn source_len(text: &str, encoding: &'static Encoding) -> Offset {
    let chars = text.chars().count();
    let bytes = if encoding == UTF_8 {
        text.len()
    } else if encoding == UTF_16LE || encoding == UTF_16BE {
        2 * (chars + text.bytes().filter(|&byte| byte >= 0xf0).count())
    } else if encoding.is_single_byte() {
        chars
    } else {
        encoding.encode(text).0.len()
    };
    Offset { byte: bytes as u64, char: chars as u64 }
}

/// The text of a chunk, and how it was read.
#[derive(Clone, Copy)]
pub struct Source<'w> {
    /// From an index, it is only there for a verb that needs spans.
    pub text: &'w str,
    pub start: Offset,
    pub encoding: &'static Encoding,
    /// Whether the encoding was guessed in this chunk.
    pub guessed: bool,
}

/// Converts places in a window. Each costs its distance from the one before.
pub struct Locator<'w> {
    text: &'w str,
    encoding: &'static Encoding,
    at: usize,
    offset: Offset,
}

impl<'w> Locator<'w> {
    pub fn new(text: &'w str, start: Offset, encoding: &'static Encoding) -> Self {
        Self { text, encoding, at: 0, offset: start }
    }

    /// Whether the source has `token` itself at `span`.
    pub fn holds(&self, span: Span, token: &str) -> bool {
        self.text.get(span.start as usize..span.end as usize) == Some(token)
    }

    #[inline]
    pub fn offset(&mut self, place: u32) -> Offset {
        let place = place as usize;
        let between = source_len(&self.text[place.min(self.at)..place.max(self.at)], self.encoding);
        self.offset = if place >= self.at {
            self.offset + between
        } else {
            Offset { byte: self.offset.byte - between.byte, char: self.offset.char - between.char }
        };
        self.at = place;
        self.offset
    }
}
