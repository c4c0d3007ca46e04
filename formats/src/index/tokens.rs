//! Tokens as 16-bit codes, each of which also tells whether a single space follows.
//!
//! Units are numbered as they first occur, so the frequent ones have small numbers. A large number takes a prefix,
//! which looks like no other code: a stream can be entered anywhere.

use std::hint::select_unpredictable;

const SPACED: u16 = 0x8000;
/// Codes from here to [`SPACED`] are prefixes.
const PREFIX: u16 = 0x7000;
/// How many bits of a large number are in the code after its prefix.
const LOW_BITS: u32 = 14;
pub(super) const MAX_UNITS: usize = ((SPACED - PREFIX) as usize) << LOW_BITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub unit: u32,
    /// Whether a space, which is a token too, comes next.
    pub spaced: bool,
}

impl Token {
    #[inline]
    pub fn write(self, out: &mut Vec<u16>) {
        let mut unit = self.unit;
        if unit >= PREFIX.into() {
            out.push(PREFIX | (unit >> LOW_BITS) as u16);
            unit &= (1 << LOW_BITS) - 1;
        }
        out.push(unit as u16 | if self.spaced { SPACED } else { 0 });
    }
}

#[inline]
fn is_prefix(code: u16) -> bool {
    (PREFIX..SPACED).contains(&code)
}

/// The last place up to `at` at which a token starts, or the end.
pub fn boundary(codes: &[u16], at: usize) -> usize {
    let at = at.min(codes.len());
    at - usize::from(at < codes.len() && codes[..at].last().is_some_and(|&code| is_prefix(code)))
}

#[inline]
pub fn read(codes: &[u16]) -> impl Iterator<Item = Token> {
    steps(codes).filter_map(|(token, count)| (count > 0).then_some(token))
}

/// For each code, a token and how many tokens it stands for: 2 with its space, and 0 for a prefix, whose unit is 0.
/// Prefixes come at random, and this has no branch on them.
#[inline]
pub fn steps(codes: &[u16]) -> impl Iterator<Item = (Token, usize)> {
    let mut high = 0;
    codes.iter().map(move |&code| {
        let (prefix, spaced) = (is_prefix(code), code >= SPACED);
        let unit = select_unpredictable(prefix, 0, high | u32::from(code & !SPACED));
        high = select_unpredictable(prefix, u32::from(code.wrapping_sub(PREFIX)) << LOW_BITS, 0);
        (Token { unit, spaced }, usize::from(!prefix) + usize::from(spaced))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_is_read_from_any_boundary() {
        let units = [0, 0x6fff, 0x7000, 0x7fff, 0x8000, 5, MAX_UNITS as u32 - 1];
        let tokens: Vec<_> =
            units.iter().flat_map(|&unit| [false, true].map(|spaced| Token { unit, spaced })).collect();
        let mut codes = Vec::new();
        tokens.iter().for_each(|token| token.write(&mut codes));
        for at in 0..=codes.len() + 1 {
            let (head, tail) = codes.split_at(boundary(&codes, at));
            assert_eq!(read(head).chain(read(tail)).collect::<Vec<_>>(), tokens);
        }
    }
}
