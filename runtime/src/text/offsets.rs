//! Converts offsets in decoded text, which is UTF-8, to offsets in the user's file, whatever its encoding.

use bincode::{Decode, Encode};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Span;
use crate::util::escape::number;

/// An offset in a file. Bytes count a byte-order mark; characters, which are code points, do not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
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

impl std::ops::Sub for Offset {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { byte: self.byte - other.byte, char: self.char - other.char }
    }
}

/// How much of a file in `encoding` was decoded to `text`.
#[inline]
pub fn source_len(text: &str, encoding: &'static Encoding) -> Offset {
    let chars = text.chars().count();
    let bytes = if encoding == UTF_8 {
        text.len()
    } else if encoding == UTF_16LE || encoding == UTF_16BE {
        // A character that has four bytes in UTF-8 is a surrogate pair in UTF-16.
        let pairs = text.bytes().filter(|&byte| byte >= 0xf0).count();
        2 * (chars + pairs)
    } else if encoding.is_single_byte() {
        chars
    } else {
        encoding.encode(text).0.len()
    };
    Offset { byte: bytes as u64, char: chars as u64 }
}

/// A U+FFFD that stands for invalid bytes.
#[derive(Clone, Copy, Debug, Encode, Decode)]
pub struct Replacement {
    /// Its offset in the decoded text.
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

/// Converts offsets in a window to offsets in the file. Each costs its distance from the one before.
pub struct Locator<'w> {
    text: &'w str,
    encoding: &'static Encoding,
    /// The offset in `text` that was last converted.
    at: usize,
    /// The same in the file, if the file had no invalid bytes.
    uncorrected: Offset,
    /// One for each U+FFFD that stands for invalid bytes, in order.
    corrections: Vec<Correction>,
}

/// What must be added to the byte offsets in the file of all that lies after `at` in the text.
struct Correction {
    at: usize,
    /// It includes the corrections before.
    bytes: i64,
}

impl<'w> Locator<'w> {
    pub fn new(text: &'w str, start: Offset, encoding: &'static Encoding, replacements: &[Replacement]) -> Self {
        let mut corrections = Vec::with_capacity(replacements.len());
        let mut bytes = 0;
        for replacement in replacements {
            bytes += replacement.correction(encoding);
            corrections.push(Correction { at: replacement.at, bytes });
        }
        Self { text, encoding, at: 0, uncorrected: start, corrections }
    }

    /// Whether the source has `token` itself at `span`.
    pub fn holds(&self, span: Span, token: &str) -> bool {
        self.text.get(span.start as usize..span.end as usize) == Some(token)
    }

    /// The offset in the file of byte `at` of the window.
    #[inline]
    pub fn offset(&mut self, at: u32) -> Offset {
        let at = at as usize;
        let between = source_len(&self.text[at.min(self.at)..at.max(self.at)], self.encoding);
        self.uncorrected = if at >= self.at { self.uncorrected + between } else { self.uncorrected - between };
        self.at = at;
        let before = &self.corrections[..self.corrections.partition_point(|correction| correction.at < at)];
        let correction = before.last().map_or(0, |last| last.bytes);
        Offset { byte: self.uncorrected.byte.saturating_add_signed(correction), char: self.uncorrected.char }
    }
}

/// Appends the four offsets of a JSON object, with the commas before them.
pub fn json_offsets(start: Offset, end: Offset, out: &mut String) {
    if !out.ends_with('{') {
        out.push(',');
    }
    let keys = ["\"start\":", ",\"end\":", ",\"byte_start\":", ",\"byte_end\":"];
    for (key, value) in keys.into_iter().zip([start.char, end.char, start.byte, end.byte]) {
        out.push_str(key);
        number(value, out);
    }
}
