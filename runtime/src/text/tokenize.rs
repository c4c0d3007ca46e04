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

/// A token must be held whole, by each thread whose chunk it crosses.
const MAX_TOKEN: usize = 4 << 20;
/// How many tokens are guessed before the first of them is looked up.
const BATCH: usize = 64;

/// What is probably a token. The vocabulary confirms it, or else it is read character by character.
#[derive(Clone, Copy, Default)]
struct Guess {
    key: Key,
    start: u32,
    len: u8,
    /// Whether a single space follows.
    spaced: bool,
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
            // Where only white space separates words, a brace is a letter like any other.
            '{' if !self.alphabet.is_letter('{') => match read_brace(rest) {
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

    /// Guesses the next tokens, with no loop over characters and no branch on the kind of token, and has the memory
    /// in which they will be looked up fetched meanwhile. Returns their number.
    #[inline]
    fn guess(
        &self,
        bytes: &[u8],
        mut at: usize,
        until: usize,
        vocabulary: &Vocabulary,
        guesses: &mut [Guess; BATCH],
    ) -> usize {
        for (count, guess) in guesses.iter_mut().enumerate() {
            let window = bytes[at..].first_chunk::<34>().filter(|_| at < until);
            let Some((window, head)) = window.and_then(|window| Some((window, window.first_chunk()?))) else {
                return count;
            };
            let mut len = self.probable_len(head);
            if len == 16 {
                len += window[16..].first_chunk().map_or(0, leading_letters);
            }
            let spaced = (window[len.min(32)] == b' ') & (window[len.min(32) + 1] > b' ');
            *guess = Guess { key: Key::short(head, len), start: at as u32, len: len as u8, spaced };
            vocabulary.prefetch(guess.key);
            at += len + usize::from(spaced);
        }
        BATCH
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
        let mut guesses = [Guess::default(); BATCH];
        let slowly = |mut at: usize, end: usize, vocabulary: &mut Vocabulary, out: &mut Text| {
            while at < end {
                let (unit, after) = self.normal_token(text, at, vocabulary);
                if after - at > MAX_TOKEN {
                    return Err(Error::limit("a word, a tag or a run of white space is longer than 4 MB"));
                }
                out.units.push(unit);
                out.spans.extend(TRACKED.then_some(Span { start: at as u32, end: after as u32 }));
                at = after;
            }
            Ok(at)
        };
        while at < until {
            let first = at;
            let guessable = self.latin || self.alphabet.char_by_char();
            let count = if guessable { self.guess(text.as_bytes(), at, until, vocabulary, &mut guesses) } else { 0 };
            for &Guess { key, start, len, spaced } in &guesses[..count] {
                let (start, len, spaced) = (start as usize, usize::from(len), usize::from(spaced));
                if at != start {
                    at = slowly(at, start, vocabulary, out)?;
                    if at != start {
                        continue;
                    }
                }
                let found = match len {
                    ..=SHORT => vocabulary.find_short(key),
                    _ => (len < 32).then(|| vocabulary.find_long(&text.as_bytes()[start..start + len])).flatten(),
                };
                let Some(unit) = found else { continue };
                out.units.extend_from_slice(&[unit, SPACE]);
                out.units.truncate(out.units.len() - 1 + spaced);
                if TRACKED {
                    let (start, end) = (start as u32, (start + len) as u32);
                    out.spans.extend_from_slice(&[Span { start, end }, Span { start: end, end: end + 1 }]);
                    out.spans.truncate(out.units.len());
                }
                at += len + spaced;
            }
            at = slowly(at, first + 1, vocabulary, out)?;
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
