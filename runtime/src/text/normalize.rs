//! Composes accents, applies the rules of `Norm.txt` outside lexical tags, and remembers where they changed the text.
//!
//! Runs of separators are left to the tokenizer, which passes over them anyway, but see [`spacing`].

use std::ops::Range;

use grammarc_formats::accents;
use grammarc_formats::dela::{self, Codes, Entry};
use wide::u8x16;

use super::edits::{Edit, Edits};
use super::spacing::{self, Spacing, is_separator};

const FEW: usize = 8;
const NO_BREAK_SPACE: &str = "\u{a0}";

/// A brace followed by this many bytes with no closing one is plain text.
pub const MAX_TAG_LEN: usize = 1 << 20;

/// What a text that starts with `{` starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Brace {
    /// `{S}`, `{STOP}` or a lexical tag of this many bytes.
    Tag(usize),
    Plain,
    /// The text ends before it is decided.
    Undecided,
}

pub fn read_brace(text: &str) -> Brace {
    let bytes = text.as_bytes();
    let mut at = 1;
    while at < MAX_TAG_LEN {
        match bytes.get(at) {
            None => return Brace::Undecided,
            Some(b'{' | b'\n' | b'\r') => break,
            Some(b'\\') => at += 2,
            Some(b'}') if is_tag(&text[1..at]) => return Brace::Tag(at + 1),
            Some(b'}') => break,
            Some(_) => at += 1,
        }
    }
    Brace::Plain
}

/// As in Unitex, a tag may have neither a comment nor the same code twice.
fn is_tag(content: &str) -> bool {
    fn repeats<T: PartialEq>(items: impl Iterator<Item = T>) -> bool {
        let items: Vec<T> = items.collect();
        (1..items.len().min(256)).any(|index| items[..index].contains(&items[index]))
    }
    matches!(content, "S" | "STOP")
        || Entry::parse(content).is_ok_and(|entry| {
            let codes = Codes::new(&entry.codes);
            dela::split_once(&entry.codes, b'/').is_none()
                && !repeats(codes.semantic())
                && !repeats(codes.inflections())
        })
}

pub struct Rules {
    /// Longest first.
    rules: Vec<(String, String)>,
    /// For each first byte, the second bytes that may follow it in a rule or a tag: a set of 256 bits.
    triggers: Box<[[u64; 4]; 256]>,
    starts: [bool; 256],
    /// The first bytes, if they are few enough to be compared with 16 bytes of text at once.
    few: Option<[u8x16; FEW]>,
    /// Whether a no-break space is a separator like any other, because `Norm.txt` has no rule of its own for it.
    no_break_space_separates: bool,
}

impl Rules {
    pub fn new(norm: &[(String, String)]) -> Self {
        let mut rules: Vec<_> = norm.iter().filter(|(from, _)| !from.is_empty()).cloned().collect();
        rules.push(("\0".into(), String::new()));
        rules.sort_by_key(|(from, _)| std::cmp::Reverse(from.len()));
        let mut triggers = Box::new([[0; 4]; 256]);
        for from in rules.iter().map(|(from, _)| from.as_bytes()).chain([&b"{"[..]]) {
            let seconds = &mut triggers[usize::from(from[0])];
            match from.get(1) {
                Some(&second) => seconds[usize::from(second >> 6)] |= 1 << (second & 63),
                None => *seconds = [u64::MAX; 4],
            }
        }
        let starts = std::array::from_fn(|byte| triggers[byte] != [0; 4]);
        let firsts: Vec<u8> = (0..=255).filter(|&byte| starts[usize::from(byte)]).collect();
        let few =
            (firsts.len() <= FEW).then(|| std::array::from_fn(|index| u8x16::splat(firsts[index % firsts.len()])));
        // An image lists the default rule a second time if the file has it too.
        let is_default = |(from, to): &&(String, String)| from == NO_BREAK_SPACE && to == " ";
        let no_break_space_separates = norm.iter().filter(is_default).count() == 1;
        Self { rules, triggers, starts, few, no_break_space_separates }
    }

    /// The length of the input of the rule that applies at the start of `rest`, and its output; or no output for a
    /// no-break space that is just a separator. No rule starts inside a run of separators.
    fn find(&self, rest: &str, follows_separator: bool) -> Option<(usize, Option<&str>)> {
        let no_break_space = (NO_BREAK_SPACE.len(), None);
        if follows_separator && rest.starts_with(NO_BREAK_SPACE) {
            return Some(no_break_space);
        }
        if follows_separator && rest.bytes().next().is_some_and(is_separator) {
            return None;
        }
        let (from, to) = self.rules.iter().find(|(from, _)| rest.starts_with(from.as_str()))?;
        let separates = self.no_break_space_separates && from == NO_BREAK_SPACE;
        Some(if separates { no_break_space } else { (from.len(), Some(to)) })
    }

    /// The first place at or after `at` where a rule or a tag may start.
    fn next_trigger(&self, bytes: &[u8], mut at: usize) -> Option<usize> {
        loop {
            while let (Some(few), Some(&block)) = (&self.few, bytes[at..].first_chunk())
                && few.iter().fold(u8x16::ZERO, |any, first| any | first.simd_eq(u8x16::from_array(block))).none()
            {
                at += 16;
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

/// A normalized text, and the way back to its source.
#[derive(Default)]
pub struct Normalized {
    pub text: String,
    pub spacings: Vec<Spacing>,
    /// The bytes of `text` that rules wrote.
    written: Vec<Range<usize>>,
    /// The source with its accents composed, if that changed it.
    composed: String,
    accents: Edits,
    rules: Edits,
}

impl Normalized {
    /// Normalizes `source`. Unless it is `complete`, the end that more text could change is left out.
    pub fn fill(&mut self, source: &str, complete: bool, rules: &Rules) {
        self.composed.clear();
        self.accents.0.clear();
        let mut copied = 0;
        for (range, letter) in accents::compositions(source) {
            self.composed.push_str(&source[copied..range.start]);
            let result = (self.composed.len(), self.composed.len() + letter.len());
            self.accents.0.push(Edit { source: (range.start, range.end), result });
            self.composed.push_str(&letter);
            copied = range.end;
        }
        if copied != 0 {
            self.composed.push_str(&source[copied..]);
        }
        let source = if copied == 0 { source } else { &self.composed };
        self.text.clear();
        self.rules.0.clear();
        self.written.clear();
        self.spacings.clear();
        let longest = rules.rules.first().map_or(0, |(from, _)| from.len());
        let mut end =
            if complete { source.len() } else { source.floor_char_boundary(source.len().saturating_sub(longest)) };
        let (mut copied, mut at) = (0, 0);
        let mut copied_ends_in_separator = false;
        while let Some(found) = rules.next_trigger(source.as_bytes(), at).filter(|&found| found < end) {
            at = found + 1;
            let rest = &source[found..];
            if rest.starts_with('{') {
                match read_brace(rest) {
                    Brace::Tag(len) => {
                        at = found + len;
                        end = end.max(at);
                        continue;
                    }
                    Brace::Undecided if !complete => {
                        end = found;
                        break;
                    }
                    _ => {}
                }
            }
            let follows_separator =
                if found > copied { is_separator(source.as_bytes()[found - 1]) } else { copied_ends_in_separator };
            if let Some((len, output)) = rules.find(rest, follows_separator) {
                self.text.push_str(&source[copied..found]);
                at = found + len;
                let start = self.text.len();
                self.text.push_str(output.unwrap_or(" "));
                self.rules.0.push(Edit { source: (found, at), result: (start, self.text.len()) });
                self.written.extend(output.map(|_| start..self.text.len()));
                copied_ends_in_separator = output.is_none();
                copied = at;
            }
        }
        self.text.push_str(&source[copied..end.max(copied)]);
        spacing::find(&self.text, &self.written, &mut self.spacings);
    }

    /// The place in the result of a place in the source, or the first one after it.
    pub fn to_result(&self, source: usize) -> usize {
        self.rules.to_result(self.accents.to_result(source))
    }

    /// Where what starts at `result` starts in the source.
    pub fn start_in_source(&self, result: usize) -> usize {
        self.accents.start_in_source(self.rules.start_in_source(result))
    }

    /// Where what ends at `result` ends in the source.
    pub fn end_in_source(&self, result: usize) -> usize {
        self.accents.end_in_source(self.rules.end_in_source(result))
    }

    /// Whether `result` is inside no replacement, so that normalizing could start again there.
    pub fn is_seam(&self, result: usize) -> bool {
        self.end_in_source(result) <= self.start_in_source(result)
    }

    pub fn is_unchanged(&self) -> bool {
        self.accents.0.is_empty() && self.rules.0.is_empty()
    }
}
