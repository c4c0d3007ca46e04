//! Writes the path of each match, and the furthest attempt of a sentence that has none.

use std::collections::BTreeSet;
use std::ops::Range;

use grammarc_formats::boxes::Boxes;
use grammarc_formats::network::{Input, StateId};
use grammarc_formats::notation;

use super::search_result::SearchResult;
use super::trace;
use crate::engine::Settings;
use crate::engine::earley::chart::{Chart, ItemId};
use crate::engine::earley::scope::Scope;
use crate::engine::search::Hit;
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::words::Words;
use crate::options::Outputs;
use crate::text::Text;
use crate::text::position::Pos;
use crate::text::vocabulary::{Kind, Vocabulary};

/// How many of the labels that one box expects are listed.
const MAX_LABELS: usize = 12;

pub struct Explainer<'m> {
    writes: bool,
    boxes: Boxes<'m>,
    chart: Chart<'m>,
    report: String,
}

impl<'m> Explainer<'m> {
    pub fn new(boxes: Boxes<'m>, settings: Settings, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let mut chart = Chart::new(boxes.network.clone(), settings, lookup)?;
        chart.tries_all = true;
        Ok(Self { writes: settings.outputs != Outputs::Ignore, boxes, chart, report: String::new() })
    }

    pub fn memory_usage(&self) -> usize {
        self.chart.classes.memory_usage()
    }

    /// Each sentence with its matches. One that has none is told of only with `failures`.
    pub fn tell(
        &mut self,
        result: SearchResult<'_, 'm>,
        failures: bool,
        words: &mut Words<'m>,
    ) -> Result<String, Halt> {
        self.report.clear();
        self.chart.classes.begin(&words.vocabulary, &words.lookup);
        let renderer = result.renderer(&words.vocabulary);
        let spans: Vec<_> = result.hits.iter().map(|&hit| (renderer.bounds(hit), hit)).collect();
        let (mut rest, mut covered) = (&spans[..], Pos::default());
        for tokens in result.sentences(&words.vocabulary) {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|((from, _), _)| (from.token as usize) < tokens.end));
            let goes_on = covered > Pos::before(tokens.start as u32);
            let mut sentence = String::new();
            let types = &result.tokens.types[tokens.clone()];
            let is_marked = types.last().is_some_and(|&last| words.vocabulary.kind(last) == Kind::Sentence);
            words.vocabulary.write(&types[..types.len() - usize::from(is_marked)], &mut sentence);
            let sentence = sentence.trim();
            if own.is_empty() && (sentence.is_empty() || !(failures || goes_on)) {
                continue;
            }
            self.report.extend([sentence, "\n"]);
            if goes_on {
                self.report += "  an earlier match goes on here\n";
            } else if own.is_empty() {
                self.write_failure(tokens, result, words)?;
            }
            for span in own.chunk_by(|a, b| a.0 == b.0) {
                let ((_, to), first) = span[0];
                covered = covered.max(to);
                self.write_match(first, result, words)?;
                self.write_outputs(span.iter().map(|&(_, hit)| hit), result, &words.vocabulary);
            }
        }
        Ok(std::mem::take(&mut self.report))
    }

    fn fill(&mut self, origin: usize, text: &Text, words: &mut Words<'m>) -> Result<(), Halt> {
        let ends = (text.is_at_start(origin, &words.vocabulary), text.ends_document);
        self.chart.fill(&mut Scope::new(&text.types[origin..], ends, &words.vocabulary, &mut words.lookup))
    }

    /// The graph and the box of a state.
    fn site(&self, state: StateId) -> String {
        let graph = self.boxes.network.graph_name(self.boxes.network.graph_of(state));
        self.boxes.number(state).map_or_else(|| graph.to_owned(), |number| format!("{graph}, box {number}"))
    }

    fn write_path(
        &mut self,
        end: ItemId,
        origin: usize,
        result: SearchResult,
        vocabulary: &Vocabulary,
    ) -> Result<(), Error> {
        for step in trace::path(end, &self.chart)? {
            let (site, label) = (self.site(step.state), notation::input(step.input, &self.boxes.network)?);
            let read = result.quote(origin, step.from..step.to, vocabulary);
            self.report += &format!("    {}{site}: {label} reads {read}\n", "  ".repeat(step.depth));
        }
        Ok(())
    }

    fn write_match(&mut self, hit: Hit, result: SearchResult, words: &mut Words<'m>) -> Result<(), Halt> {
        let Hit { start, end, origin, .. } = hit;
        let text = result.quote(0, Pos::before(start)..Pos::before(end), &words.vocabulary);
        self.report += &format!("  match {text}\n");
        self.fill(origin as usize, result.text(), words)?;
        let item = |id: ItemId| self.chart.items[id as usize];
        let spans_match = |&id: &ItemId| {
            let from = self.chart.variables.match_start(item(id).env).map_or(0, |from| from.token);
            origin + item(id).pos.token == end && end.min(origin + from) == start
        };
        if let Some(end_item) = self.chart.results(0).filter(spans_match).max_by_key(|&id| item(id).weight) {
            self.write_path(end_item, origin as usize, result, &words.vocabulary)?;
        }
        Ok(())
    }

    fn write_outputs(&mut self, hits: impl Iterator<Item = Hit>, result: SearchResult, vocabulary: &Vocabulary) {
        let mut outputs = BTreeSet::new();
        for hit in hits.filter(|_| self.writes) {
            let mut output = String::new();
            result.renderer(vocabulary).write(hit, &mut output);
            outputs.insert(output);
        }
        self.report.extend(outputs.iter().map(|output| format!("    output \"{output}\"\n")));
    }

    /// Describes the attempt that read the most tokens; of equals, the first.
    fn write_failure(
        &mut self,
        sentence: Range<usize>,
        result: SearchResult,
        words: &mut Words<'m>,
    ) -> Result<(), Halt> {
        let is_word = |text: &Text, at: usize, words: &Words| !words.vocabulary.kind(text.types[at]).is_separator();
        let mut best = None;
        for origin in result.positions(sentence.clone()) {
            if is_word(result.text(), origin, words) {
                self.fill(origin, result.text(), words)?;
                let end = origin + trace::furthest(&self.chart).1.token as usize;
                let tokens = (result.token(origin)..result.token(end)).filter(|&at| is_word(result.tokens, at, words));
                let read = (tokens.count(), end > origin);
                best = best.filter(|&(most, _)| most >= read).or(Some((read, origin)));
            }
        }
        let Some(((_, has_read), origin)) = best else { return Ok(()) };
        self.fill(origin, result.text(), words)?;
        let (item, stop) = trace::furthest(&self.chart);
        if has_read {
            // No path leaves the automaton of its sentence.
            let limit = if result.lattice.is_some() { sentence.end } else { result.tokens.len() };
            let next =
                (result.token(origin + stop.token as usize)..limit).find(|&at| is_word(result.tokens, at, words));
            let next = next.map(|at| format!("\"{}\"", words.vocabulary.text(result.tokens.types[at])));
            let read = result.quote(origin, Pos::default()..stop, &words.vocabulary);
            let next = next.as_deref().unwrap_or("the end");
            self.report += &format!("  no match: read {read}, and stopped before {next}\n");
            self.write_path(item, origin, result, &words.vocabulary)?;
        } else {
            self.report += "  no match: no word starts a path\n";
        }
        Ok(self.write_expected(stop)?)
    }

    fn write_expected(&mut self, stop: Pos) -> Result<(), Error> {
        let mut by_site: Vec<(String, Vec<String>)> = Vec::new();
        for (state, input) in trace::refused(stop, &self.chart) {
            let label = match input {
                Input::Epsilon => "a test on variables to pass".into(),
                _ => notation::input(input, &self.boxes.network)?,
            };
            match (self.site(state), by_site.last_mut()) {
                (site, Some((last, labels))) if site == *last => labels.push(label),
                (site, _) => by_site.push((site, vec![label])),
            }
        }
        for (site, mut labels) in by_site {
            if labels.len() > MAX_LABELS {
                let rest = labels.split_off(MAX_LABELS).len();
                labels.push(format!("{rest} more"));
            }
            self.report += &format!("    {site}: expected {}\n", labels.join(" | "));
        }
        Ok(())
    }
}
