//! Normalization: composes characters, then applies the rules of `Norm.txt` outside lexical tags. It records what
//! both steps change, so that offsets can be mapped back to the source.
//!
//! Runs of separators are not reduced here, since the tokenizer passes over them anyway. [`spacing`] has the exception.

use std::ops::Range;

use grammarc_formats::alphabet::Conventions;
use grammarc_formats::{accents, unicode};

use super::Span;
use super::braces::Tags;
pub use super::braces::{Brace, read_brace};
use super::edits::Edits;
use super::rules::Rules;
use super::spacing;
use super::spacing::{Spacing, is_separator};

/// A normalized text, and the way back to its source.
#[derive(Default)]
pub struct Normalized {
    pub text: String,
    /// The runs of separators that must keep their spelling, in order.
    pub spacings: Vec<Spacing>,
    /// The bytes of `text` that rules wrote.
    written: Vec<Range<usize>>,
    /// The tags that `text` may have.
    pub tags: Tags,
    conventions: Conventions,
    /// The source with its characters composed, if that changed it.
    composed: String,
    /// From the source to `composed`.
    compositions: Edits,
    /// From `composed` to `text`.
    rule_edits: Edits,
}

impl Normalized {
    /// Normalizes `source`. Unless it is `complete`, the end that more text could change is left out.
    pub fn fill(&mut self, source: &str, complete: bool, rules: &Rules, tags: Tags) {
        self.conventions = rules.conventions;
        // If rules replace the braces that open no tag, then each brace that is left opens one. A rule may have written
        // it, so it need not be plausible.
        self.tags = if rules.replaces_braces() { Tags::WellFormed } else { tags };
        let is_ascii = source.is_ascii();
        match rules.conventions {
            _ if is_ascii => self.compose(source, std::iter::empty()),
            Conventions::Unicode => self.compose(source, unicode::changes(source)),
            Conventions::Original | Conventions::Unitex => self.compose(source, accents::compositions(source)),
        }
        let source = if self.compositions.is_empty() { source } else { &self.composed };
        self.text.clear();
        self.rule_edits.clear();
        self.written.clear();
        self.spacings.clear();

        // No rule or tag that starts at `end` or later is read: with more text, a longer rule might apply there.
        let mut end = source.len();
        if !complete {
            end = source.floor_char_boundary(end.saturating_sub(rules.longest));
        }
        // `self.text` has the result of `source[..copied]`, and the search goes on from `at`.
        let mut copied = 0;
        let mut at = 0;
        let mut copied_ends_in_separator = false;
        while let Some(found) = rules.next_possible_start(source.as_bytes(), at, is_ascii)
            && found < end
        {
            at = found + 1;
            let rest = &source[found..];
            if rest.starts_with('{') {
                match tags.read(rest) {
                    Brace::Tag(len) => {
                        at = found + len;
                        // A tag is never cut.
                        end = end.max(at);
                        continue;
                    }
                    Brace::Undecided if !complete => {
                        end = found;
                        break;
                    }
                    Brace::Undecided | Brace::Plain => {}
                }
            }
            let follows_separator =
                if found > copied { is_separator(source.as_bytes()[found - 1]) } else { copied_ends_in_separator };
            let Some(rule) = rules.find(rest, follows_separator) else { continue };
            self.text.push_str(&source[copied..found]);
            let output = self.text.len()..self.text.len() + rule.output.len();
            self.text.push_str(&rule.output);
            at = found + rule.input.len();
            self.rule_edits.push(found..at, output.clone());
            if !rule.is_separator {
                self.written.push(output);
            }
            copied_ends_in_separator = rule.is_separator;
            copied = at;
        }
        self.text.push_str(&source[copied..end.max(copied)]);
        spacing::find(&self.text, &self.written, &mut self.spacings);
    }

    /// Applies `changes` to `source`. If there is none, nothing is copied and `self.composed` stays empty.
    fn compose(&mut self, source: &str, changes: impl Iterator<Item = (Range<usize>, String)>) {
        self.composed.clear();
        self.compositions.clear();
        let mut copied = 0;
        for (range, composed) in changes {
            self.composed.push_str(&source[copied..range.start]);
            let result = self.composed.len()..self.composed.len() + composed.len();
            self.compositions.push(range.clone(), result);
            self.composed.push_str(&composed);
            copied = range.end;
        }
        if copied != 0 {
            self.composed.push_str(&source[copied..]);
        }
    }

    /// The offset in `text` of an offset in the source, or the first one after it.
    pub fn to_result(&self, source: usize) -> usize {
        self.rule_edits.to_result(self.compositions.to_result(source))
    }

    /// The offset in the source of something that starts at `result` in `text`.
    pub fn start_in_source(&self, result: usize) -> usize {
        self.compositions.start_in_source(self.rule_edits.start_in_source(result))
    }

    /// The offset in the source of something that ends at `result` in `text`.
    pub fn end_in_source(&self, result: usize) -> usize {
        self.compositions.end_in_source(self.rule_edits.end_in_source(result))
    }

    /// Whether normalizing could start again at `result`, which must then be inside no replacement.
    pub fn is_boundary(&self, result: usize) -> bool {
        let would_be_dropped =
            self.conventions == Conventions::Unicode && self.text[result..].starts_with(unicode::is_invisible);
        self.end_in_source(result) <= self.start_in_source(result) && !would_be_dropped
    }

    /// Turns the spans of consecutive tokens of `text` into those of their source.
    pub fn spans_to_source(&self, spans: &mut [Span]) {
        self.rule_edits.spans_to_source(spans);
        if !self.compositions.is_empty() {
            // Tokens that one rule wrote now have the same span, so a walk will not do.
            for span in spans {
                span.start = self.compositions.start_in_source(span.start as usize) as u32;
                span.end = self.compositions.end_in_source(span.end as usize) as u32;
            }
        }
    }
}
