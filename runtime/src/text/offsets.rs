//! From places in decoded text back to places in the user's file.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Span;
use crate::util::escape::number;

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

/// A U+FFFD that stands for invalid bytes.
#[derive(Clone, Copy, Debug)]
pub struct Replacement {
    /// Its place in the decoded text.
    pub at: usize,
    /// How many bytes of the file it stands for.
    pub len: u8,
    /// For the first of a document, of which the user is told: where it lies in the file.
    pub first_byte: Option<u64>,
}

impl Replacement {
    /// What must be added to the bytes that [`source_len`] counts for it, which are those of a true U+FFFD.
    pub fn correction(&self, encoding: &'static Encoding) -> i64 {
        i64::from(self.len) - source_len("\u{fffd}", encoding).byte as i64
    }
}

/// The text of a chunk, and how it was read.
#[derive(Clone, Copy)]
pub struct Source<'w> {
    /// From an index, it is only there for an operation that needs spans.
    pub text: &'w str,
    pub start: Offset,
    pub encoding: &'static Encoding,
    /// Whether the encoding was guessed in this chunk.
    pub guessed: bool,
    pub replacements: &'w [Replacement],
}

/// Converts places in a window. Each costs its distance from the one before.
pub struct Locator<'w> {
    text: &'w str,
    encoding: &'static Encoding,
    at: usize,
    /// Before corrections.
    offset: Offset,
    /// The place of each replacement, and the sum of the corrections up to and including its own.
    corrections: Vec<(usize, i64)>,
}

impl<'w> Locator<'w> {
    pub fn new(text: &'w str, start: Offset, encoding: &'static Encoding, replacements: &[Replacement]) -> Self {
        let corrections = replacements.iter().scan(0, |sum, replacement| {
            *sum += replacement.correction(encoding);
            Some((replacement.at, *sum))
        });
        Self { text, encoding, at: 0, offset: start, corrections: corrections.collect() }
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
        let before = self.corrections.partition_point(|&(at, _)| at < place);
        let correction = before.checked_sub(1).map_or(0, |last| self.corrections[last].1);
        Offset { byte: self.offset.byte.saturating_add_signed(correction), char: self.offset.char }
    }
}

/// Appends the four offsets of a JSON object, with the commas before them.
pub fn json_offsets(start: Offset, end: Offset, out: &mut String) {
    out.push_str(if out.ends_with('{') { "" } else { "," });
    let keys = ["\"start\":", ",\"end\":", ",\"byte_start\":", ",\"byte_end\":"];
    for (key, value) in keys.into_iter().zip([start.char, end.char, start.byte, end.byte]) {
        out.push_str(key);
        number(value, out);
    }
}
