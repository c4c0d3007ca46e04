//! Finds the matches of a grammar: Unitex's Locate.

use grammarc_formats::image::Language;
use grammarc_formats::network::Network;

use super::Operation;
use super::searcher::Searcher;
use crate::engine::search::render::{Renderer, first_char, last_char};
use crate::engine::search::{Hit, Matcher};
use crate::engine::{Dialect, Settings};
use crate::error::{Error, Halt};
use crate::lattice::layout::Layout;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::options::Search;
use crate::prepare::Prepared;
use crate::prepare::automata::Automata;
use crate::prepare::boundary::{SearchBoundary, Totals};
use crate::prepare::context::Context;
use crate::text::Text;
use crate::text::offsets::Offset;
use crate::text::position::{Pos, write_between};
use crate::text::vocabulary::Vocabulary;

impl Search {
    pub(crate) fn is_on_automata(self, language: &Language) -> bool {
        self.lattice || self.lines || language.shapes_automata()
    }

    pub(super) fn settings(self) -> Settings {
        let Self { outputs, on_variable_error, .. } = self;
        Settings { dialect: Dialect::Tokens, outputs, on_variable_error, variables: false, one_output: false }
    }

    /// A matcher that gives each match the one output that rewriting applies.
    pub(crate) fn rewriter<'m>(self, network: Network<'m>, lookup: &Lookup<'m>) -> Result<Matcher<'m>, Error> {
        Matcher::new(network, Settings { one_output: true, ..self.settings() }, self.matches.selection(), lookup)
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
pub trait Report: Send {
    type Output: Send + Default;

    fn wants(&self) -> Wants;

    /// Comes before the matches of each document.
    fn begin_document(&mut self, _out: &mut Self::Output) {}

    fn add(&mut self, found: &mut MatchView, out: &mut Self::Output);

    /// Completes the result of a chunk, given how many tokens of its document came before.
    fn number(_out: &mut Self::Output, _before: u64) {}
}

/// A match, as a report sees it. Each part is computed when it is asked for.
pub struct MatchView<'a, 'm, 'w> {
    hit: Hit,
    from: Pos,
    to: Pos,
    renderer: &'a Renderer<'a, 'm>,
    tail: &'a str,
    pub context: &'a mut Context<'w>,
}

impl<'m> MatchView<'_, 'm, '_> {
    /// The first and the last character, each as the number of its token in the chunk and its place in that.
    #[inline]
    pub fn tokens(&self) -> [(u32, u32); 2] {
        let Renderer { text, vocabulary, .. } = self.renderer;
        let number = |(token, char)| (token as u32, char as u32);
        [number(first_char(self.from, text, vocabulary)), number(last_char(self.to, text, vocabulary))]
    }

    pub fn offsets(&mut self) -> (Offset, Offset) {
        self.context.offsets(self.from, self.to, self.renderer.text, self.renderer.vocabulary)
    }

    /// Appends the matched text, as preprocessing left it.
    pub fn write_text(&self, out: &mut String) {
        write_between(&self.renderer.text.types, self.from, self.to, self.renderer.vocabulary, out);
    }

    /// Appends the output; if outputs are ignored, the text.
    #[inline]
    pub fn write_output(&self, out: &mut String) {
        self.renderer.write(self.hit, out);
    }

    pub fn variables(&self) -> Vec<(&'m str, String)> {
        self.renderer.variables(self.hit)
    }

    /// Appends up to `width` characters that come before the match.
    pub fn write_left(&self, width: usize, out: &mut String) {
        write_tail(self.tail, self.renderer.text, self.from, width, self.renderer.vocabulary, out);
    }

    /// Appends up to `width` characters that come after the match.
    pub fn write_right(&self, width: usize, out: &mut String) {
        let Renderer { text, vocabulary, .. } = self.renderer;
        let Some((&first, rest)) = text.types[self.to.token as usize..].split_first() else { return };
        let first = vocabulary.shown_part(first, self.to.byte as usize..vocabulary.text_len(first));
        let (mut chars, mut count) = (first.chars().count(), 0);
        while chars < width && count < rest.len() {
            chars += vocabulary.shown_chars(rest[count]);
            count += 1;
        }
        out.push_str(first);
        vocabulary.write(&rest[..count], out);
        // The last token may be too long.
        let surplus: usize = out.chars().rev().take(chars.saturating_sub(width)).map(char::len_utf8).sum();
        out.truncate(out.len() - surplus);
    }
}

/// Appends the last `width` characters of `before` followed by `text` up to `end`.
fn write_tail(before: &str, text: &Text, end: Pos, width: usize, vocabulary: &Vocabulary, out: &mut String) {
    let last =
        if end.byte == 0 { "" } else { vocabulary.shown_part(text.types[end.token as usize], 0..end.byte as usize) };
    let (mut start, mut chars) = (end.token as usize, last.chars().count());
    while start > 0 && chars < width {
        start -= 1;
        chars += vocabulary.shown_chars(text.types[start]);
    }
    if chars < width {
        out.extend(before.chars().skip(before.chars().count().saturating_sub(width - chars)));
    }
    let begin = out.len();
    vocabulary.write(&text.types[start..end.token as usize], out);
    out.push_str(last);
    // The first token may be too long.
    let surplus: usize = out[begin..].chars().take(chars.saturating_sub(width)).map(char::len_utf8).sum();
    out.drain(begin..begin + surplus);
}

pub struct Locate<'m, R> {
    searcher: Searcher<'m>,
    report: R,
    tail: String,
}

impl<'m, R: Report> Locate<'m, R> {
    pub fn new(network: Network<'m>, search: Search, report: R, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let settings = Settings { variables: report.wants().variables, ..search.settings() };
        Ok(Self { searcher: Searcher::new(network, search, settings, lookup)?, report, tail: String::new() })
    }

    /// What the last scan found, and the automata in which it did, if any.
    pub fn outcome(&self) -> (&Matcher<'m>, &[Hit], Option<&(Automata<'m>, Layout)>) {
        (&self.searcher.matcher, self.searcher.hits(), self.searcher.lattice.as_ref())
    }
}

impl<'m, R: Report> Operation<'m> for Locate<'m, R> {
    type Output = R::Output;

    fn needs(&self) -> Needs {
        Needs { spans: self.report.wants().offsets, ..self.searcher.needs() }
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        let mut exit = self.searcher.scan(prepared, entry)?;
        let (text, width) = (&prepared.text, self.report.wants().context);
        if !text.ends_document && prepared.imported.is_none() && self.searcher.furthest() + width > text.len() {
            return Err(Halt::NeedMore);
        }
        self.tail.clone_from(&entry.tail);
        write_tail(&entry.tail, text, Pos::before(text.own as u32), width, &prepared.words.vocabulary, &mut exit.tail);
        Ok(exit)
    }

    fn counted(&self) -> Totals {
        self.searcher.counted()
    }

    fn allows_speculation(&self) -> bool {
        self.searcher.allows_speculation()
    }

    fn number(output: &mut R::Output, before: Totals) {
        R::number(output, before.tokens);
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<R::Output, Error> {
        self.searcher.report(prepared, context);
        let renderer = self.searcher.renderer(prepared);
        let mut out = R::Output::default();
        if context.first {
            self.report.begin_document(&mut out);
        }
        let mut outputs: Vec<(String, Hit)> = Vec::new();
        for span in self.searcher.hits().chunk_by(|&a, &b| renderer.bounds(a) == renderer.bounds(b)) {
            let (from, to) = renderer.bounds(span[0]);
            let mut add = |hit| {
                self.report
                    .add(&mut MatchView { hit, from, to, renderer: &renderer, tail: &self.tail, context }, &mut out)
            };
            if let &[hit] = span {
                add(hit);
                continue;
            }
            outputs.extend(span.iter().map(|&hit| (String::new(), hit)));
            outputs.iter_mut().for_each(|(output, hit)| renderer.write(*hit, output));
            outputs.sort_by(|a, b| a.0.cmp(&b.0));
            outputs.dedup_by(|a, b| a.0 == b.0);
            outputs.drain(..).for_each(|(_, hit)| add(hit));
        }
        Ok(out)
    }
}
