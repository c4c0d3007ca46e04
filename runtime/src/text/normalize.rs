//! Composes characters, applies the rules of `Norm.txt` outside lexical tags, and remembers where they changed the
//! text.
//!
//! Runs of separators are left to the tokenizer, which passes over them anyway, but see [`spacing`].

use std::ops::Range;

use grammarc_formats::alphabet::Conventions;
use grammarc_formats::dela::{self, Codes, Entry};
use grammarc_formats::{accents, unicode};

use super::braces::Tags;
use super::edits::{Edit, Edits};
use super::rules::Rules;
use super::spacing;
use super::spacing::{Spacing, is_separator};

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

/// A normalized text, and the way back to its source.
#[derive(Default)]
pub struct Normalized {
    pub text: String,
    pub spacings: Vec<Spacing>,
    /// The bytes of `text` that rules wrote.
    written: Vec<Range<usize>>,
    /// The tags that `text` may have.
    pub tags: Tags,
    conventions: Conventions,
    /// The source with its characters composed, if that changed it.
    composed: String,
    compositions: Edits,
    rules: Edits,
}

impl Normalized {
    /// Normalizes `source`. Unless it is `complete`, the end that more text could change is left out.
    pub fn fill(&mut self, source: &str, complete: bool, rules: &Rules, tags: Tags) {
        self.conventions = rules.conventions;
        // If the braces that open no tag are replaced, then those that are left open a tag, maybe one that a rule
        // wrote.
        self.tags = if rules.replaces_braces() { Tags::WellFormed } else { tags };
        let is_ascii = source.is_ascii();
        match rules.conventions {
            _ if is_ascii => self.compose(source, std::iter::empty()),
            Conventions::Unicode => self.compose(source, unicode::changes(source)),
            Conventions::Original | Conventions::Unitex => self.compose(source, accents::compositions(source)),
        }
        let source = if self.compositions.0.is_empty() { source } else { &self.composed };
        self.text.clear();
        self.rules.0.clear();
        self.written.clear();
        self.spacings.clear();
        let mut end = if complete {
            source.len()
        } else {
            source.floor_char_boundary(source.len().saturating_sub(rules.longest))
        };
        let (mut copied, mut at) = (0, 0);
        let mut copied_ends_in_separator = false;
        while let Some(found) = rules.next_trigger(source.as_bytes(), at, is_ascii).filter(|&found| found < end) {
            at = found + 1;
            let rest = &source[found..];
            if rest.starts_with('{') {
                match tags.read(rest) {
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
            if let Some(rule) = rules.find(rest, follows_separator) {
                self.text.push_str(&source[copied..found]);
                at = found + rule.input.len();
                let start = self.text.len();
                self.text.push_str(&rule.output);
                self.rules.0.push(Edit { source: (found, at), result: (start, self.text.len()) });
                self.written.extend((!rule.is_separator).then_some(start..self.text.len()));
                copied_ends_in_separator = rule.is_separator;
                copied = at;
            }
        }
        self.text.push_str(&source[copied..end.max(copied)]);
        spacing::find(&self.text, &self.written, &mut self.spacings);
    }

    fn compose(&mut self, source: &str, changes: impl Iterator<Item = (Range<usize>, String)>) {
        self.composed.clear();
        self.compositions.0.clear();
        let mut copied = 0;
        for (range, composed) in changes {
            self.composed.push_str(&source[copied..range.start]);
            let result = (self.composed.len(), self.composed.len() + composed.len());
            self.compositions.0.push(Edit { source: (range.start, range.end), result });
            self.composed.push_str(&composed);
            copied = range.end;
        }
        if copied != 0 {
            self.composed.push_str(&source[copied..]);
        }
    }

    /// The place in the result of a place in the source, or the first one after it.
    pub fn to_result(&self, source: usize) -> usize {
        self.rules.to_result(self.compositions.to_result(source))
    }

    /// Where what starts at `result` starts in the source.
    pub fn start_in_source(&self, result: usize) -> usize {
        self.compositions.start_in_source(self.rules.start_in_source(result))
    }

    /// Where what ends at `result` ends in the source.
    pub fn end_in_source(&self, result: usize) -> usize {
        self.compositions.end_in_source(self.rules.end_in_source(result))
    }

    /// Whether normalizing could start again at `result`, which must then be inside no replacement.
    pub fn is_boundary(&self, result: usize) -> bool {
        let would_be_dropped =
            self.conventions == Conventions::Unicode && self.text[result..].starts_with(unicode::is_invisible);
        self.end_in_source(result) <= self.start_in_source(result) && !would_be_dropped
    }

    pub fn is_unchanged(&self) -> bool {
        self.compositions.0.is_empty() && self.rules.0.is_empty()
    }
}
