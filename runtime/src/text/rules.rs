//! The rules of `Norm.txt` and those for separators, and a fast search for the places where they may apply.

use std::cmp::Reverse;

use grammarc_formats::alphabet::Conventions;
use grammarc_formats::image::FullLanguage;
use wide::u8x16;

use super::spacing::is_separator;

const NO_BREAK_SPACE: char = '\u{a0}';

pub struct Rule {
    pub input: String,
    pub output: String,
    /// Whether the input is a separator like any other, and so merges with those around it.
    pub is_separator: bool,
    first: char,
}

impl Rule {
    fn new(input: String, output: String, is_separator: bool) -> Option<Self> {
        Some(Self { first: input.chars().next()?, input, output, is_separator })
    }
}

pub struct Rules {
    pub conventions: Conventions,
    /// The length of the longest input.
    pub longest: usize,
    /// By first character, then longest first. Of two with one input, that of `Norm.txt` comes first.
    rules: Vec<Rule>,
    /// For each first byte, the second bytes that may follow it in a rule or a tag: a set of 256 bits.
    triggers: Box<[[u64; 4]; 256]>,
    starts: [bool; 256],
    /// `None` if there are too many first bytes.
    prefilter: Option<Prefilter>,
    ascii_prefilter: Option<Prefilter>,
}

impl Rules {
    pub fn new(language: &FullLanguage) -> Self {
        // The default rule for a no-break space is in the list. It is there a second time if `Norm.txt` has it too.
        let mut norm = language.norm_rules();
        let default = norm.iter().position(|(input, output)| input.chars().eq([NO_BREAK_SPACE]) && output == " ");
        if let Some(default) = default {
            norm.remove(default);
        }
        let conventions = language.optional.conventions;
        let mut separators = conventions.separators();
        // Only rules built with no language have no defaults.
        if !language.norm.is_empty() {
            separators.push((NO_BREAK_SPACE, " "));
        }
        let own = norm.into_iter().filter_map(|(input, output)| Rule::new(input, output, false));
        let separators =
            separators.into_iter().filter_map(|(c, output)| Rule::new(c.into(), output.into(), !output.is_empty()));
        let mut rules: Vec<Rule> = own.chain(separators).collect();
        rules.sort_by_key(|rule| (rule.first, Reverse(rule.input.len())));

        let inputs = || rules.iter().map(|rule| rule.input.as_bytes()).chain([&b"{"[..]]);
        let mut triggers = Box::new([[0; 4]; 256]);
        for input in inputs() {
            let seconds = &mut triggers[usize::from(input[0])];
            match input.get(1) {
                Some(&second) => seconds[usize::from(second >> 6)] |= 1 << (second & 63),
                None => *seconds = [u64::MAX; 4],
            }
        }
        Self {
            conventions,
            longest: inputs().map(<[u8]>::len).max().unwrap_or(0),
            starts: std::array::from_fn(|byte| triggers[byte] != [0; 4]),
            triggers,
            prefilter: Prefilter::new(inputs()),
            ascii_prefilter: Prefilter::new(inputs().filter(|input| input.is_ascii())),
            rules,
        }
    }

    /// The rule that applies at the start of `rest`. Inside a run of separators none of `Norm.txt` starts.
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

    /// The first place at or after `at` where a rule or a tag may start. `is_ascii` tells whether all `bytes` are.
    pub fn next_trigger(&self, bytes: &[u8], mut at: usize, is_ascii: bool) -> Option<usize> {
        let prefilter = if is_ascii { &self.ascii_prefilter } else { &self.prefilter };
        loop {
            if let Some(prefilter) = prefilter {
                at = prefilter.skip(bytes, at);
            }
            while let Some(block) = bytes[at..].first_chunk::<8>()
                && !block.iter().fold(false, |any, &byte| any | self.starts[usize::from(byte)])
            {
                at += 8;
            }
            at += bytes[at..].iter().position(|&byte| self.starts[usize::from(byte)])?;
            let second = bytes.get(at + 1).copied().unwrap_or(0);
            if self.triggers[usize::from(bytes[at])][usize::from(second >> 6)] >> (second & 63) & 1 != 0 {
                return Some(at);
            }
            at += 1;
        }
    }
}

const FEW: usize = 5;
const MOST: usize = 8;

/// The first byte of Unicode's spaces is also that of the dashes, quotation marks and apostrophes of ordinary text,
/// U+2010 to U+2026. Their third bytes tell them apart.
const PUNCTUATION_FIRST: u8 = 0xe2;
const PUNCTUATION_THIRDS: std::ops::RangeInclusive<u8> = 0x90..=0xa6;

/// Compares the first bytes of the rules with 16 bytes of text at once.
struct Prefilter {
    /// Repeated to fill the array.
    firsts: [u8x16; MOST],
    count: usize,
    /// Whether some rule starts with [`PUNCTUATION_FIRST`], and has none of [`PUNCTUATION_THIRDS`].
    has_spaces: bool,
}

impl Prefilter {
    /// There is at least one input.
    fn new<'r>(inputs: impl Iterator<Item = &'r [u8]>) -> Option<Self> {
        let is_like_space = |input: &&[u8]| input[0] == PUNCTUATION_FIRST && !PUNCTUATION_THIRDS.contains(&input[2]);
        let (spaces, others): (Vec<_>, Vec<_>) = inputs.partition(is_like_space);
        let mut firsts: Vec<u8> = others.iter().map(|input| input[0]).collect();
        firsts.sort_unstable();
        firsts.dedup();
        (firsts.len() <= MOST).then(|| Self {
            firsts: std::array::from_fn(|index| u8x16::splat(firsts[index % firsts.len()])),
            count: firsts.len(),
            has_spaces: !spaces.is_empty(),
        })
    }

    /// Passes over the blocks from `at` on in which no rule starts.
    fn skip(&self, bytes: &[u8], at: usize) -> usize {
        match (self.count <= FEW, self.has_spaces) {
            (true, false) => self.skip_with::<FEW, false>(bytes, at),
            (true, true) => self.skip_with::<FEW, true>(bytes, at),
            (false, false) => self.skip_with::<MOST, false>(bytes, at),
            (false, true) => self.skip_with::<MOST, true>(bytes, at),
        }
    }

    fn skip_with<const FIRSTS: usize, const SPACES: bool>(&self, bytes: &[u8], mut at: usize) -> usize {
        while let Some(window) = bytes[at..].first_chunk::<18>() {
            let block = |shift: usize| -> u8x16 { wide::bytemuck::pod_read_unaligned(&window[shift..shift + 16]) };
            let mut hits = self.firsts[..FIRSTS].iter().fold(u8x16::ZERO, |any, first| any | first.simd_eq(block(0)));
            if SPACES {
                let thirds = block(2);
                let clamped =
                    thirds.max(u8x16::splat(*PUNCTUATION_THIRDS.start())).min(u8x16::splat(*PUNCTUATION_THIRDS.end()));
                hits |= block(0).simd_eq(u8x16::splat(PUNCTUATION_FIRST)) & !clamped.simd_eq(thirds);
            }
            if !hits.none() {
                break;
            }
            at += 16;
        }
        at
    }
}
