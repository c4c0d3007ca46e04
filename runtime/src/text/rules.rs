//! The rules of `Norm.txt` and those for separators, and a fast search for the places where they may apply.

use std::cmp::Reverse;

use grammarc_formats::alphabet::Conventions;
use grammarc_formats::image::FullLanguage;
use wide::u8x16;

use super::spacing::is_separator;

const NO_BREAK_SPACE: char = '\u{a0}';

/// Replaces one string by another.
pub struct Rule {
    pub input: String,
    pub output: String,
    /// Whether the input is a separator like any other, and so merges with those around it.
    pub is_separator: bool,
    /// The first character of `input`.
    first: char,
}

impl Rule {
    /// `None` if the input is empty.
    fn new(input: String, output: String, is_separator: bool) -> Option<Self> {
        Some(Self { first: input.chars().next()?, input, output, is_separator })
    }
}

/// A set of bytes, with one bit for each.
#[derive(Clone, Copy, PartialEq, Eq)]
struct ByteSet([u64; 4]);

impl ByteSet {
    const EMPTY: Self = Self([0; 4]);
    const ALL: Self = Self([u64::MAX; 4]);

    fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    #[inline]
    fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] & (1 << (byte % 64)) != 0
    }
}

/// The normalization rules of a language.
pub struct Rules {
    pub conventions: Conventions,
    /// The length of the longest input.
    pub longest: usize,
    /// By first character, then longest first. Of two with one input, that of `Norm.txt` comes first.
    rules: Vec<Rule>,
    /// Whether a rule or a tag starts with each byte.
    is_first_byte: [bool; 256],
    /// For each first byte, the second bytes that may follow it.
    second_bytes: Box<[ByteSet; 256]>,
    /// `None` if there are too many first bytes.
    scanner: Option<Scanner>,
    /// The same for a text that is all ASCII, to which fewer rules can apply.
    ascii_scanner: Option<Scanner>,
}

impl Rules {
    pub fn new(language: &FullLanguage) -> Self {
        // The compiler lists a default rule that turns a no-break space into a space. It is taken out here, and added
        // below as a separator. If `Norm.txt` has that same rule, the compiler lists it twice, so one copy stays.
        let mut norm = language.norm_rules();
        let default = norm.iter().position(|(input, output)| input.chars().eq([NO_BREAK_SPACE]) && output == " ");
        if let Some(default) = default {
            norm.remove(default);
        }
        let conventions = language.optional.conventions;
        let mut separators = conventions.separators();
        // Every language has default rules, so the list is empty only in an image of rules that has no language.
        if !language.norm.is_empty() {
            separators.push((NO_BREAK_SPACE, " "));
        }
        let own = norm.into_iter().filter_map(|(input, output)| Rule::new(input, output, false));
        let separators =
            separators.into_iter().filter_map(|(c, output)| Rule::new(c.into(), output.into(), !output.is_empty()));
        let mut rules: Vec<Rule> = own.chain(separators).collect();
        rules.sort_by_key(|rule| (rule.first, Reverse(rule.input.len())));

        // The search also stops at each brace, since no rule applies inside a tag.
        let inputs = || rules.iter().map(|rule| rule.input.as_bytes()).chain([&b"{"[..]]);
        let mut second_bytes = Box::new([ByteSet::EMPTY; 256]);
        for input in inputs() {
            let seconds = &mut second_bytes[usize::from(input[0])];
            match input.get(1) {
                Some(&second) => seconds.insert(second),
                None => *seconds = ByteSet::ALL,
            }
        }
        Self {
            conventions,
            longest: inputs().map(<[u8]>::len).max().unwrap_or(0),
            is_first_byte: std::array::from_fn(|byte| second_bytes[byte] != ByteSet::EMPTY),
            second_bytes,
            scanner: Scanner::new(inputs()),
            ascii_scanner: Scanner::new(inputs().filter(|input| input.is_ascii())),
            rules,
        }
    }

    /// The rule that applies at the start of `rest`. No rule of `Norm.txt` starts inside a run of separators.
    pub fn find(&self, rest: &str, follows_separator: bool) -> Option<&Rule> {
        let first = rest.chars().next()?;
        let from_first = &self.rules[self.rules.partition_point(|rule| rule.first < first)..];
        let mut candidates = from_first.iter().take_while(|rule| rule.first == first);
        if follows_separator {
            if u8::try_from(first).is_ok_and(is_separator) {
                return None;
            }
            if let Some(separator) = candidates.clone().find(|rule| rule.is_separator) {
                return Some(separator);
            }
        }
        candidates.find(|rule| rest.starts_with(&rule.input))
    }

    /// Whether a `{` that opens no tag always becomes something else.
    pub fn replaces_braces(&self) -> bool {
        self.find("{", false).is_some_and(|rule| !rule.output.contains('{'))
    }

    /// The first offset at or after `at` where a rule or a tag may start. `is_ascii` tells whether all `bytes` are.
    pub fn next_possible_start(&self, bytes: &[u8], mut at: usize, is_ascii: bool) -> Option<usize> {
        let scanner = if is_ascii { &self.ascii_scanner } else { &self.scanner };
        loop {
            // Three loops skip text in which nothing starts: 16 bytes at a time, then 8, then 1.
            if let Some(scanner) = scanner {
                at = scanner.skip(bytes, at);
            }
            while let Some(block) = bytes[at..].first_chunk::<8>()
                && !block.iter().fold(false, |any, &byte| any | self.is_first_byte[usize::from(byte)])
            {
                at += 8;
            }
            at += bytes[at..].iter().position(|&byte| self.is_first_byte[usize::from(byte)])?;
            let second = bytes.get(at + 1).copied().unwrap_or(0);
            if self.second_bytes[usize::from(bytes[at])].contains(second) {
                return Some(at);
            }
            at += 1;
        }
    }
}

/// The scanner is compiled for two numbers of first bytes, so that its loop over them is unrolled.
const FEW_FIRST_BYTES: usize = 5;
const MAX_FIRST_BYTES: usize = 8;

/// The first byte of Unicode's spaces is also that of the dashes, quotation marks and apostrophes of ordinary text,
/// U+2010 to U+2026. Their third bytes tell them apart.
const PUNCTUATION_FIRST_BYTE: u8 = 0xe2;
const PUNCTUATION_THIRD_BYTES: std::ops::RangeInclusive<u8> = 0x90..=0xa6;

/// Compares the first bytes of the rules with 16 bytes of text at once.
struct Scanner {
    /// Repeated to fill the array.
    first_bytes: [u8x16; MAX_FIRST_BYTES],
    count: usize,
    /// Whether some rule starts as Unicode's spaces do: with [`PUNCTUATION_FIRST_BYTE`], and a third byte not in
    /// [`PUNCTUATION_THIRD_BYTES`]. `first_bytes` leaves such rules out, so that ordinary punctuation stops no scan.
    has_spaces: bool,
}

impl Scanner {
    /// There is at least one input.
    fn new<'r>(inputs: impl Iterator<Item = &'r [u8]>) -> Option<Self> {
        let is_like_space =
            |input: &&[u8]| input[0] == PUNCTUATION_FIRST_BYTE && !PUNCTUATION_THIRD_BYTES.contains(&input[2]);
        let (spaces, others): (Vec<_>, Vec<_>) = inputs.partition(is_like_space);
        let mut first_bytes: Vec<u8> = others.iter().map(|input| input[0]).collect();
        first_bytes.sort_unstable();
        first_bytes.dedup();
        if first_bytes.len() > MAX_FIRST_BYTES {
            return None;
        }
        Some(Self {
            first_bytes: std::array::from_fn(|index| u8x16::splat(first_bytes[index % first_bytes.len()])),
            count: first_bytes.len(),
            has_spaces: !spaces.is_empty(),
        })
    }

    /// Passes over the blocks from `at` on in which no rule starts.
    fn skip(&self, bytes: &[u8], at: usize) -> usize {
        match (self.count <= FEW_FIRST_BYTES, self.has_spaces) {
            (true, false) => self.skip_with::<FEW_FIRST_BYTES, false>(bytes, at),
            (true, true) => self.skip_with::<FEW_FIRST_BYTES, true>(bytes, at),
            (false, false) => self.skip_with::<MAX_FIRST_BYTES, false>(bytes, at),
            (false, true) => self.skip_with::<MAX_FIRST_BYTES, true>(bytes, at),
        }
    }

    fn skip_with<const FIRST_BYTES: usize, const SPACES: bool>(&self, bytes: &[u8], mut at: usize) -> usize {
        // A block of 16 bytes, and two more for the third byte of a character that starts at its end.
        while let Some(ahead) = bytes[at..].first_chunk::<18>() {
            let block = |shift: usize| -> u8x16 { wide::bytemuck::pod_read_unaligned(&ahead[shift..shift + 16]) };
            let mut hits =
                self.first_bytes[..FIRST_BYTES].iter().fold(u8x16::ZERO, |any, first| any | first.simd_eq(block(0)));
            if SPACES {
                let third_bytes = block(2);
                let clamped = third_bytes
                    .max(u8x16::splat(*PUNCTUATION_THIRD_BYTES.start()))
                    .min(u8x16::splat(*PUNCTUATION_THIRD_BYTES.end()));
                // Clamping to a range leaves the bytes in it as they are.
                let is_punctuation = clamped.simd_eq(third_bytes);
                hits |= block(0).simd_eq(u8x16::splat(PUNCTUATION_FIRST_BYTE)) & !is_punctuation;
            }
            if !hits.none() {
                break;
            }
            at += 16;
        }
        at
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scanner_passes_over_punctuation_but_never_over_a_rule() {
        let scanner = Scanner::new(["{", "\u{2003}"].into_iter().map(str::as_bytes)).unwrap();
        for input in ["{", "\u{2003}"] {
            for offset in 3..70 {
                let text = format!("—{}{input}{}", "a".repeat(offset - 3), "a".repeat(40));
                assert_eq!(scanner.skip(text.as_bytes(), 0), offset / 16 * 16, "{text}");
            }
        }
    }
}
