//! Guesses where tokens start, 64 bytes at a time and with no branch on the text.
//!
//! A guess need not be right: the vocabulary confirms it. But no start may be put inside a token whose first part is
//! a token too. A single space before a token is no start, and goes with the token before it.

use grammarc_formats::alphabet::Alphabet;
use wide::i8x16;

pub const BLOCK: usize = 64;
/// A block, and the bytes around it that decide its starts.
const WINDOW: usize = BEFORE + BLOCK + 2;
pub const BEFORE: usize = 3;

/// The alphabets whose tokens can be guessed.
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
    pub fn of(alphabet: &Alphabet) -> Option<Self> {
        let mut signs = ('\0'..='»').chain('\u{2010}'..='\u{203f}');
        let is_odd =
            |c: char| alphabet.is_letter(c) && (is_common_sign(c) || (c.is_ascii() && !c.is_ascii_alphabetic()));
        if alphabet.char_by_char() { Some(Self::Characters) } else { (!signs.any(is_odd)).then_some(Self::Words) }
    }

    /// A bit for each byte of the block in `window` that starts a token.
    #[inline]
    pub fn starts(self, window: &[u8; WINDOW]) -> u64 {
        let is = |bytes: i8x16, byte: u8| bytes.simd_eq(i8x16::splat(byte as i8));
        let above = |bytes: i8x16, byte: u8| bytes.simd_gt(i8x16::splat(byte as i8));
        let in_word = |bytes: i8x16| {
            let small = bytes | i8x16::splat(0x20);
            (above(small, b'a' - 1) & !above(small, b'z')) | bytes
        };
        let guillemet = |first, second| is(first, 0xc2) & is(second | i8x16::splat(0x10), 0xbb);
        let general = |first, second, third| is(first, 0xe2) & is(second, 0x80) & above(third, 0x8f);
        let mut starts = 0;
        for part in 0..BLOCK / 16 {
            let at = |shift: usize| -> i8x16 { wide::bytemuck::pod_read_unaligned(&window[16 * part + shift..][..16]) };
            let (third, second, last, here, next) = (at(0), at(1), at(2), at(BEFORE), at(BEFORE + 1));
            let inside = match self {
                Self::Characters => !above(here, 0xbf),
                Self::Words => {
                    let opens = guillemet(here, next) | general(here, next, at(BEFORE + 2));
                    in_word(here) & in_word(last) & !(opens | guillemet(second, last) | general(third, second, last))
                }
            };
            let lone_space = is(here, b' ') & (above(next, b' ') | next);
            starts |= u64::from((!(inside | lone_space)).to_bitmask() as u16) << (16 * part);
        }
        starts
    }
}
