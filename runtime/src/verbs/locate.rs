//! Finds the matches of a grammar: Unitex's Locate.

use grammarc_formats::image::Selection;
use grammarc_formats::network::Network;

use super::{Handover, Place, Verb};
use crate::Error;
use crate::corpus::offsets::Offset;
use crate::engine::search::{Hit, Matcher};
use crate::engine::select::Selected;
use crate::engine::{Dialect, OnVariableError, Outputs, Settings};
use crate::error::Halt;
use crate::prepare::{Needs, Preparer};
use crate::text::Text;
use crate::text::lookup::Lookup;
use crate::text::vocabulary::Vocabulary;

/// Which of the matches that contain each other are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Matches {
    /// Those that no other contains.
    #[default]
    Longest,
    /// Those that contain no other.
    Shortest,
    All,
}

/// How a grammar is applied.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Search {
    pub matches: Matches,
    pub outputs: Outputs,
    pub on_variable_error: OnVariableError,
}

impl Search {
    pub(crate) fn matcher<'m>(
        self,
        network: Network<'m>,
        variables: bool,
        one_output: bool,
        lookup: &Lookup<'m>,
    ) -> Result<Matcher<'m>, Error> {
        let Self { matches, outputs, on_variable_error } = self;
        let selection = match matches {
            Matches::Longest => Selection::Longest,
            Matches::Shortest => Selection::Shortest,
            Matches::All => Selection::All,
        };
        Matcher::new(
            network,
            Settings { dialect: Dialect::Tokens, outputs, on_variable_error, variables, one_output },
            selection,
            lookup,
        )
    }
}

/// What a report wants to know of each match, beyond its tokens.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wants {
    pub offsets: bool,
    pub variables: bool,
    /// How many characters on each side.
    pub context: usize,
}

/// Turns the matches of a chunk into a result.
pub trait Report {
    type Output: Send + Default;

    fn wants(&self) -> Wants;

    /// Comes before the matches of each document.
    fn begin_document(&mut self, _out: &mut Self::Output) {}

    fn add(&mut self, found: &mut Found, out: &mut Self::Output);
}

/// A match, as a report sees it. Each part is computed when it is asked for.
pub struct Found<'a, 'm, 'w> {
    hit: Hit,
    matcher: &'a Matcher<'m>,
    text: &'a Text,
    vocabulary: &'a Vocabulary,
    tail: &'a str,
    pub place: &'a mut Place<'w>,
}

impl<'m> Found<'_, 'm, '_> {
    /// The first and last tokens in the document, and the place of the last character in the last token.
    #[inline]
    pub fn tokens(&self) -> (u64, u64, usize) {
        let (Hit { start, end, .. }, before) = (self.hit, self.place.totals.tokens);
        let last = end.saturating_sub(1);
        let chars = self.text.units.get(last as usize).map_or(0, |&unit| self.vocabulary.chars(unit));
        (before + u64::from(start), before + u64::from(last), chars.saturating_sub(1))
    }

    pub fn offsets(&mut self) -> (Offset, Offset) {
        let span = self.text.span(self.hit.start as usize, self.hit.end as usize);
        (self.place.locator.offset(span.start), self.place.locator.offset(span.end))
    }

    /// Appends the matched text, as preprocessing left it.
    pub fn write_text(&self, out: &mut String) {
        self.vocabulary.write(&self.text.units[self.hit.start as usize..self.hit.end as usize], out);
    }

    /// Appends the output; if outputs are ignored, the text.
    #[inline]
    pub fn write_output(&self, out: &mut String) {
        self.matcher.renderer(self.text, self.vocabulary).write(self.hit, out);
    }

    pub fn variables(&self) -> Vec<(&'m str, String)> {
        self.matcher.renderer(self.text, self.vocabulary).variables(self.hit)
    }

    /// Appends up to `width` characters that come before the match.
    pub fn write_left(&self, width: usize, out: &mut String) {
        write_tail(self.tail, self.text, self.hit.start as usize, width, self.vocabulary, out);
    }

    /// Appends up to `width` characters that come after the match.
    pub fn write_right(&self, width: usize, out: &mut String) {
        let after = self.text.units[self.hit.end as usize..].iter();
        out.extend(after.flat_map(|&unit| self.vocabulary.text(unit).chars()).take(width));
    }
}

/// Appends the last `width` characters of `before` followed by the first `end` tokens of `text`.
fn write_tail(before: &str, text: &Text, end: usize, width: usize, vocabulary: &Vocabulary, out: &mut String) {
    let (mut start, mut chars) = (end, 0);
    while start > 0 && chars < width {
        start -= 1;
        chars += vocabulary.chars(text.units[start]);
    }
    if chars < width {
        out.extend(before.chars().skip(before.chars().count().saturating_sub(width - chars)));
    }
    let tokens = text.units[start..end].iter().flat_map(|&unit| vocabulary.text(unit).chars());
    out.extend(tokens.skip(chars.saturating_sub(width)));
}

pub struct Locate<'m, R> {
    matcher: Matcher<'m>,
    selected: Selected,
    report: R,
    tail: String,
}

impl<'m, R: Report> Locate<'m, R> {
    pub fn new(network: Network<'m>, search: Search, report: R, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let matcher = search.matcher(network, report.wants().variables, false, lookup)?;
        Ok(Self { matcher, selected: Selected::default(), report, tail: String::new() })
    }
}

impl<'m, R: Report> Verb<'m> for Locate<'m, R> {
    type Output = R::Output;

    fn needs(&self) -> Needs {
        Needs { spans: self.report.wants().offsets, ..self.matcher.needs() }
    }

    fn weight(&self) -> usize {
        self.matcher.weight()
    }

    fn scan(&mut self, prepared: &mut Preparer<'m>, entry: &Handover) -> Result<Handover, Halt> {
        let Preparer { text, words, .. } = prepared;
        self.selected.find(&mut self.matcher, text, words, entry.from, entry.covered)?;
        let width = self.report.wants().context;
        if !text.ends_document && self.selected.hits.iter().any(|hit| hit.end as usize + width > text.len()) {
            return Err(Halt::NeedMore);
        }
        self.tail.clone_from(&entry.tail);
        let mut exit = Handover::after(&self.selected, text);
        write_tail(&entry.tail, text, text.own, width, &words.vocabulary, &mut exit.tail);
        Ok(exit)
    }

    fn finish(&mut self, prepared: &mut Preparer<'m>, place: &mut Place) -> Result<R::Output, Error> {
        let (text, vocabulary) = (&prepared.text, &prepared.words.vocabulary);
        let mut out = R::Output::default();
        if place.first {
            self.report.begin_document(&mut out);
        }
        let mut outputs: Vec<(String, Hit)> = Vec::new();
        for span in self.selected.hits.chunk_by(|a, b| (a.start, a.end) == (b.start, b.end)) {
            let mut add = |hit| {
                let mut found = Found { hit, matcher: &self.matcher, text, vocabulary, tail: &self.tail, place };
                self.report.add(&mut found, &mut out);
            };
            if let &[hit] = span {
                add(hit);
                continue;
            }
            outputs.extend(span.iter().map(|&hit| (String::new(), hit)));
            outputs.iter_mut().for_each(|(output, hit)| self.matcher.renderer(text, vocabulary).write(*hit, output));
            outputs.sort_by(|a, b| a.0.cmp(&b.0));
            outputs.dedup_by(|a, b| a.0 == b.0);
            outputs.drain(..).for_each(|(_, hit)| add(hit));
        }
        Ok(out)
    }
}

impl Handover {
    pub fn after(selected: &Selected, text: &Text) -> Self {
        let own = text.own as u32;
        Self { from: selected.until - own, covered: selected.covered.saturating_sub(own), ..Self::default() }
    }
}
