//! Cuts text into tokens: runs of letters, runs of separators, lexical tags, and single other characters.

use grammarc_formats::alphabet::Alphabet;
use wide::i8x16;

use super::normalize::{Brace, Normalized, read_brace};
use super::vocabulary::{Key, Kind, NEWLINE, SHORT, SPACE, UnitId, Vocabulary};
use super::{Span, Text};
use crate::Error;
use crate::error::Halt;

/// How many of the bytes, from the first, are ASCII letters or no ASCII at all.
#[inline]
fn leading_letters(bytes: &[u8; 16]) -> usize {
    let bytes: i8x16 = wide::bytemuck::cast(*bytes);
    let small = bytes | i8x16::splat(0x20);
    let letters = small.simd_gt(i8x16::splat(b'a' as i8 - 1)) & small.simd_lt(i8x16::splat(b'z' as i8 + 1));
    (letters | bytes).to_bitmask().trailing_ones() as usize
}

#[inline]
fn is_separator(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

const BATCH: usize = 256;

/// A token must be held whole, by each thread whose chunk it crosses.
const MAX_TOKEN: usize = 4 << 20;

struct Batch {
    units: [UnitId; BATCH],
    spans: [Span; BATCH],
}

#[derive(Clone, Copy)]
pub struct Tokenizer<'m> {
    alphabet: &'m Alphabet,
    /// Whether letters make words, and no ASCII character outside `A-Za-z` is one. Then a run of those letters and of
    /// characters beyond ASCII ends where a token ends, and is one token if the vocabulary has it.
    latin: bool,
}

impl<'m> Tokenizer<'m> {
    pub fn new(alphabet: &'m Alphabet) -> Self {
        let latin = ('\0'..='\x7f').all(|c| !alphabet.is_letter(c) || c.is_ascii_alphabetic());
        Self { alphabet, latin: latin && !alphabet.char_by_char() }
    }

    /// Whether two tokens of these kinds would have been one, had they been read together.
    #[inline]
    pub fn joins(&self, left: Kind, right: Kind) -> bool {
        (left.is_separator() && right.is_separator())
            || (left == Kind::Word && right == Kind::Word && !self.alphabet.char_by_char())
    }

    /// The token at `at`, and its end. Separators are kept as they are spelled.
    pub fn token(&self, text: &str, at: usize, vocabulary: &mut Vocabulary) -> (UnitId, usize) {
        let (unit, end) = self.normal_token(text, at, vocabulary);
        match unit {
            SPACE | NEWLINE if end - at == 1 => (text.as_bytes()[at].into(), end),
            SPACE | NEWLINE => (vocabulary.separator(&text[at..end]), end),
            _ => (unit, end),
        }
    }

    /// The token at `at`, and its end. A run of separators is one line end if it holds any, else one space.
    #[inline]
    fn normal_token(&self, text: &str, at: usize, vocabulary: &mut Vocabulary) -> (UnitId, usize) {
        let rest = &text[at..];
        let first = rest.chars().next().unwrap_or(' ');
        let (len, kind) = match first {
            ' ' | '\t' | '\n' | '\r' => {
                let run = rest.bytes().take_while(|&byte| is_separator(byte));
                let (len, plain) =
                    run.fold((0, true), |(len, plain), byte| (len + 1, plain & matches!(byte, b' ' | b'\t')));
                return (if plain { SPACE } else { NEWLINE }, at + len);
            }
            '{' => match read_brace(rest) {
                Brace::Tag(len) => (len, Kind::Tag),
                _ => return (first.into(), at + 1),
            },
            _ if self.alphabet.is_letter(first) && self.alphabet.char_by_char() => (first.len_utf8(), Kind::Word),
            _ if self.alphabet.is_letter(first) => {
                (rest.find(|c| !self.alphabet.is_letter(c)).unwrap_or(rest.len()), Kind::Word)
            }
            '\0'..='\x7f' => return (first.into(), at + 1),
            _ => (first.len_utf8(), Kind::Symbol),
        };
        (vocabulary.intern(&rest[..len], kind), at + len)
    }

    /// The length of what is probably the token at the start of `bytes`: a guess, which the vocabulary confirms.
    #[inline]
    fn probable_len(&self, bytes: &[u8; 16]) -> usize {
        if self.latin { leading_letters(bytes).max(1) } else { (bytes[0].leading_ones() as usize).max(1) }
    }

    /// Reads tokens that the vocabulary knows, each with the single space that may follow it, with no loop over
    /// characters and no branch on the kind of token. Returns how many were written, and where it stopped.
    #[inline]
    fn known<const TRACKED: bool>(
        &self,
        bytes: &[u8],
        mut at: usize,
        until: usize,
        vocabulary: &Vocabulary,
        batch: &mut Batch,
    ) -> (usize, usize) {
        let mut count = 0;
        while at < until
            && count < BATCH - 1
            && let Some(window) = bytes[at..].first_chunk::<34>()
            && let Some(head) = window.first_chunk()
        {
            let mut len = self.probable_len(head);
            let found = if len <= SHORT {
                vocabulary.find_short(Key::short(head, len))
            } else {
                len += window[16..].first_chunk().filter(|_| len == 16).map_or(0, leading_letters);
                (len < 32).then(|| vocabulary.find_long(&window[..len])).flatten()
            };
            let Some(unit) = found else { break };
            let spaced = usize::from((window[len % 32] == b' ') & (window[len % 32 + 1] > b' '));
            (batch.units[count], batch.units[count + 1]) = (unit, SPACE);
            if TRACKED {
                let (start, end) = (at as u32, (at + len) as u32);
                (batch.spans[count], batch.spans[count + 1]) = (Span { start, end }, Span { start: end, end: end + 1 });
            }
            count += 1 + spaced;
            at += len + spaced;
        }
        (count, at)
    }

    /// Appends the tokens that start in `at..until`, and returns where the last one ends.
    fn run<const TRACKED: bool>(
        &self,
        text: &str,
        mut at: usize,
        until: usize,
        vocabulary: &mut Vocabulary,
        out: &mut Text,
    ) -> Result<usize, Error> {
        let mut batch = Batch { units: [0; BATCH], spans: [Span::default(); BATCH] };
        while at < until {
            let mut count = 0;
            if self.latin || self.alphabet.char_by_char() {
                (count, at) = self.known::<TRACKED>(text.as_bytes(), at, until, vocabulary, &mut batch);
            }
            out.units.extend_from_slice(&batch.units[..count]);
            if TRACKED {
                out.spans.extend_from_slice(&batch.spans[..count]);
            }
            if at < until && count < BATCH - 1 {
                let (unit, end) = self.normal_token(text, at, vocabulary);
                if end - at > MAX_TOKEN {
                    return Err(Error::limit("a word, a tag or a run of white space is longer than 4 MB"));
                }
                out.units.push(unit);
                if TRACKED {
                    out.spans.push(Span { start: at as u32, end: end as u32 });
                }
                at = end;
            }
        }
        Ok(at)
    }

    /// Fills `out` with the tokens of a normalized window, whose source starts `base` bytes into the window.
    ///
    /// The chunk at hand owns the tokens up to the first seam at or after byte `own` of the source; its place in the
    /// source is returned.
    pub fn fill(
        &self,
        normalized: &Normalized,
        base: usize,
        own: usize,
        vocabulary: &mut Vocabulary,
        out: &mut Text,
    ) -> Result<usize, Halt> {
        let text = normalized.text.as_str();
        let run = if out.tracked { Self::run::<true> } else { Self::run::<false> };
        out.units.reserve(text.len() / 2);
        let mut seam = run(self, text, 0, normalized.to_result(own).min(text.len()), vocabulary, out)?;
        while seam < text.len() && !normalized.is_seam(seam) {
            seam = run(self, text, seam, seam + 1, vocabulary, out)?;
        }
        out.own = out.len();
        run(self, text, seam, text.len(), vocabulary, out)?;
        if !out.ends_document {
            if out.own == out.len() {
                return Err(Halt::NeedMore);
            }
            out.truncate(out.len() - 1);
        }
        if base != 0 || !normalized.is_unchanged() {
            for span in &mut out.spans {
                span.start = (base + normalized.start_in_source(span.start as usize)) as u32;
                span.end = (base + normalized.end_in_source(span.end as usize)) as u32;
            }
        }
        Ok(normalized.start_in_source(seam))
    }
}
