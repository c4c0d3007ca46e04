//! Cuts text into tokens: runs of letters, runs of separators, lexical tags, and single other characters.

use grammarc_formats::alphabet::Alphabet;

use super::normalize::{Brace, Normalized, read_brace};
use super::vocabulary::{Kind, NEWLINE, SPACE, UnitId, Vocabulary};
use super::{Span, Text};
use crate::error::Halt;

const ONES: u64 = u64::MAX / 255;

/// How many of the eight bytes, from the lowest, are ASCII letters.
#[inline]
fn leading_letters(bytes: u64) -> usize {
    let small = (bytes | (0x20 * ONES)) & (0x7f * ONES);
    let letters = (small + (0x80 - u64::from(b'a')) * ONES) & !(small + (0x7f - u64::from(b'z')) * ONES) & !bytes;
    (!letters & (0x80 * ONES)).trailing_zeros() as usize / 8
}

#[inline]
fn is_separator(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

#[derive(Clone, Copy)]
pub struct Tokenizer<'m> {
    alphabet: &'m Alphabet,
    /// Whether the ASCII letters are just `A-Za-z`, and make words, so that eight bytes can be tested at once.
    latin: bool,
}

impl<'m> Tokenizer<'m> {
    pub fn new(alphabet: &'m Alphabet) -> Self {
        let latin = ('\0'..='\x7f').all(|c| alphabet.is_letter(c) == c.is_ascii_alphabetic());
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

    /// Appends the tokens that start in `at..until`, and returns where the last one ends.
    fn run<const TRACKED: bool>(
        &self,
        text: &str,
        mut at: usize,
        until: usize,
        vocabulary: &mut Vocabulary,
        out: &mut Text,
    ) -> usize {
        let bytes = text.as_bytes();
        let mut push = |unit: UnitId, start: usize, end: usize| {
            out.units.push(unit);
            if TRACKED {
                out.spans.push(Span { start: start as u32, end: end as u32 });
            }
        };
        while at < until {
            // The usual case, with no loop over characters: a short word of ASCII letters, and one space.
            if self.latin
                && let Some(window) = bytes[at..].first_chunk::<18>()
            {
                let eight = |from: usize| u64::from_le_bytes(*window[from..].first_chunk().unwrap_or(&[0; 8]));
                let mut len = leading_letters(eight(0));
                if len == 8 {
                    len += leading_letters(eight(8));
                }
                if len != 0 && len < 16 && window[len] < 0x80 {
                    let short = (len <= 8).then(|| vocabulary.find_short(eight(0) & (u64::MAX >> (64 - 8 * len)), len));
                    let unit = short.flatten().unwrap_or_else(|| vocabulary.intern(&text[at..at + len], Kind::Word));
                    push(unit, at, at + len);
                    at += len;
                    if window[len] == b' ' && window[len + 1] > b' ' {
                        push(SPACE, at, at + 1);
                        at += 1;
                    }
                    continue;
                }
            }
            let (unit, end) = self.normal_token(text, at, vocabulary);
            push(unit, at, end);
            at = end;
            if let Some([b' ', b'!'..=u8::MAX]) = bytes[at..].first_chunk() {
                push(SPACE, at, at + 1);
                at += 1;
            }
        }
        at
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
        let mut seam = run(self, text, 0, normalized.to_result(own).min(text.len()), vocabulary, out);
        while seam < text.len() && !normalized.is_seam(seam) {
            seam = run(self, text, seam, seam + 1, vocabulary, out);
        }
        out.own = out.len();
        run(self, text, seam, text.len(), vocabulary, out);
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
