//! Finds where tokens probably start, 64 bytes at a time and with no branch on the text. SIMD comparisons classify
//! the bytes, and give one bit for each.
//!
//! A start may be wrong or missing, since the vocabulary confirms each candidate token. But no start may be put inside
//! a token whose first part is a token too: that part would be confirmed. A single space before a token is no start,
//! and goes with the token before it, which halves the number of candidates.

use grammarc_formats::alphabet::Alphabet;
use wide::i8x16;

/// How many bytes are classified at once: one for each bit of the result.
pub const BLOCK: usize = 64;
/// How many bytes before and after a block decide its starts. The longest character that matters has three bytes.
pub const BEFORE: usize = 3;
const AFTER: usize = 2;
/// The bytes in one SIMD vector.
const LANES: usize = 16;

/// The kinds of alphabet for which starts can be found without decoding characters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Script {
    /// No ASCII character outside `A-Za-z` is a letter, nor is any of [`is_common_sign`]. So a run of those letters
    /// and of other characters beyond ASCII ends where a token ends.
    Words,
    /// Each character is a token.
    Characters,
}

/// The quotation marks and dashes that stand next to words in most books.
fn is_common_sign(c: char) -> bool {
    matches!(c, '«' | '»' | '\u{2010}'..='\u{203f}')
}

impl Script {
    /// `None` if the alphabet has letters that would be taken for signs.
    pub fn of(alphabet: &Alphabet) -> Option<Self> {
        if alphabet.char_by_char() {
            return Some(Self::Characters);
        }
        let is_sign = |c: char| is_common_sign(c) || (c.is_ascii() && !c.is_ascii_alphabetic());
        let mut signs = ('\0'..='»').chain('\u{2010}'..='\u{203f}').filter(|&c| is_sign(c));
        if signs.any(|sign| alphabet.is_letter(sign)) { None } else { Some(Self::Words) }
    }

    /// A bit for each byte of a block that starts a token. `bytes` has the block, and the bytes around it.
    #[inline]
    pub fn starts(self, bytes: &[u8; BEFORE + BLOCK + AFTER]) -> u64 {
        let mut starts = 0;
        for first in (0..BLOCK / LANES).map(|vector| vector * LANES) {
            let load = |shift: usize| -> i8x16 { wide::bytemuck::pod_read_unaligned(&bytes[first + shift..][..LANES]) };
            // Each lane has one byte of the block in `here`, and its neighbours in the other vectors.
            let (back3, back2, back1) = (load(BEFORE - 3), load(BEFORE - 2), load(BEFORE - 1));
            let (here, next) = (load(BEFORE), load(BEFORE + 1));
            let continues_token = match self {
                Self::Characters => is_continuation(here),
                Self::Words => {
                    let starts_sign = is_guillemet(here, next) | is_punctuation(here, next, load(BEFORE + 2));
                    let follows_sign = is_guillemet(back2, back1) | is_punctuation(back3, back2, back1);
                    is_in_word(here) & is_in_word(back1) & !(starts_sign | follows_sign)
                }
            };
            let is_single_space = equals(here, b' ') & (exceeds(next, b' ') | is_beyond_ascii(next));
            let is_start = !(continues_token | is_single_space);
            starts |= u64::from(is_start.to_bitmask() as u16) << first;
        }
        starts
    }
}

// Each of the following tests gives its answer in the top bit of each lane, which is all that `to_bitmask` reads.

#[inline(always)]
fn equals(bytes: i8x16, byte: u8) -> i8x16 {
    bytes.simd_eq(i8x16::splat(byte as i8))
}

/// Compares signed bytes, as SSE2 does: the order is 0x80 to 0xff, then 0x00 to 0x7f.
#[inline(always)]
fn exceeds(bytes: i8x16, byte: u8) -> i8x16 {
    bytes.simd_gt(i8x16::splat(byte as i8))
}

/// Such a byte has its top bit set already.
#[inline(always)]
fn is_beyond_ascii(bytes: i8x16) -> i8x16 {
    bytes
}

/// The bytes 0x80 to 0xbf, which start no character in UTF-8.
#[inline(always)]
fn is_continuation(bytes: i8x16) -> i8x16 {
    !exceeds(bytes, 0xbf)
}

/// An ASCII letter, or any byte beyond ASCII.
#[inline(always)]
fn is_in_word(bytes: i8x16) -> i8x16 {
    let lowercase = bytes | i8x16::splat(0x20);
    (exceeds(lowercase, b'a' - 1) & !exceeds(lowercase, b'z')) | is_beyond_ascii(bytes)
}

/// `«` is C2 AB and `»` is C2 BB, so they differ in one bit.
#[inline(always)]
fn is_guillemet(first: i8x16, second: i8x16) -> i8x16 {
    equals(first, 0xc2) & equals(second | i8x16::splat(0x10), 0xbb)
}

/// U+2010 to U+203F, which are E2 80 90 to E2 80 BF.
#[inline(always)]
fn is_punctuation(first: i8x16, second: i8x16, third: i8x16) -> i8x16 {
    equals(first, 0xe2) & equals(second, 0x80) & exceeds(third, 0x8f)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `text` with a bar before each start.
    fn cut(script: Script, text: &str) -> String {
        let mut bytes = [0; BEFORE + BLOCK + AFTER];
        bytes[BEFORE..][..text.len()].copy_from_slice(text.as_bytes());
        let starts = script.starts(&bytes);
        let mut marked = Vec::new();
        for (index, byte) in text.bytes().enumerate() {
            if starts & (1 << index) != 0 {
                marked.push(b'|');
            }
            marked.push(byte);
        }
        String::from_utf8(marked).expect("no start lies inside a character")
    }

    #[test]
    fn words_end_at_signs_and_digits() {
        assert_eq!(cut(Script::Words, "l’été «dernier», 12 Zoos"), "|l|’|été |«|dernier|»|, |1|2 |Zoos");
    }

    #[test]
    fn each_character_may_be_a_token() {
        assert_eq!(cut(Script::Characters, "ab 中文"), "|a|b |中|文");
    }
}
