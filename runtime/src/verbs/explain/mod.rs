//! Tells, sentence by sentence, which boxes matched, or where the grammar stopped.
//!
//! The matches are those of the ordinary matcher. The exact engine then goes over each again, on the grammar as drawn.

mod spell;
mod trace;

use std::ops::Range;

use grammarc_formats::boxes::Boxes;
use grammarc_formats::network::{Input, Network, StateId};

use super::{Handover, Place, Verb};
use crate::engine::chart::{Chart, ItemId};
use crate::engine::search::{Hit, Matcher, Words};
use crate::engine::select::Selected;
use crate::engine::{Pos, Scope, write_between};
use crate::error::Halt;
use crate::prepare::{Needs, Preparer};
use crate::text::Text;
use crate::text::lookup::Lookup;
use crate::text::vocabulary::UnitId;
use crate::{Error, Outputs, Search};

/// How many of the labels that one box expects are listed.
const MAX_LABELS: usize = 12;

pub struct Explain<'m> {
    matcher: Matcher<'m>,
    writes: bool,
    boxes: Boxes<'m>,
    chart: Chart<'m>,
    report: String,
}

impl<'m> Explain<'m> {
    pub fn new(network: Network<'m>, boxes: Boxes<'m>, search: Search, lookup: &Lookup<'m>) -> Result<Self, Error> {
        if lookup.language.image.metadata().language.shapes_automata() {
            return Err(Error::grammar("`explain` reads tokens, but this language makes searches read text automata"));
        }
        let mut chart = Chart::new(boxes.network.clone(), search.settings(), lookup)?;
        chart.tries_all = true;
        let matcher = Matcher::new(network, search.settings(), search.matches.selection(), lookup)?;
        Ok(Self { matcher, writes: search.outputs != Outputs::Ignore, boxes, chart, report: String::new() })
    }

    fn fill(&mut self, origin: usize, text: &Text, words: &mut Words<'m>) -> Result<(), Halt> {
        let ends = (text.is_at_start(origin, &words.vocabulary), text.ends_document);
        self.chart.fill(&mut Scope::new(&text.units[origin..], ends, &words.vocabulary, &mut words.lookup))
    }

    /// The graph and the box of a state.
    fn site(&self, state: StateId) -> String {
        let graph = self.boxes.network.graph_name(self.boxes.network.graph_of(state));
        self.boxes.number(state).map_or_else(|| graph.to_owned(), |number| format!("{graph}, box {number}"))
    }

    fn write_path(&mut self, end: ItemId, units: &[UnitId], words: &Words) -> Result<(), Error> {
        for step in trace::path(end, &self.chart)? {
            let (site, label) = (self.site(step.state), spell::input(step.input, &self.boxes.network)?);
            let read = quote(units, step.from..step.to, words);
            self.report += &format!("    {}{site}: {label} reads {read}\n", "  ".repeat(step.depth));
        }
        Ok(())
    }

    /// `hits` have one span, and differ in their outputs.
    fn write_match(&mut self, hits: &[Hit], text: &Text, words: &mut Words<'m>) -> Result<(), Halt> {
        let Hit { start, end, origin, .. } = hits[0];
        self.report += &format!("  match {}\n", quote(&text.units, Pos::before(start)..Pos::before(end), words));
        self.fill(origin as usize, text, words)?;
        let item = |id: ItemId| self.chart.items[id as usize];
        let spans_match = |&id: &ItemId| {
            let from = self.chart.variables.match_start(item(id).env).map_or(0, |from| from.token);
            origin + item(id).pos.token == end && end.min(origin + from) == start
        };
        if let Some(result) = self.chart.results(0).filter(spans_match).max_by_key(|&id| item(id).weight) {
            self.write_path(result, &text.units[origin as usize..], words)?;
        }
        let mut outputs = std::collections::BTreeSet::new();
        for &hit in hits.iter().filter(|_| self.writes) {
            let mut output = String::new();
            self.matcher.renderer(text, &words.vocabulary).write(hit, &mut output);
            outputs.insert(output);
        }
        self.report.extend(outputs.iter().map(|output| format!("    output \"{output}\"\n")));
        Ok(())
    }

    /// Describes the attempt that read the most tokens; of equals, the first.
    fn write_failure(&mut self, sentence: Range<usize>, text: &Text, words: &mut Words<'m>) -> Result<(), Halt> {
        let is_token = |at: usize, words: &Words| !words.vocabulary.kind(text.units[at]).is_separator();
        let mut best = None;
        for origin in sentence {
            if is_token(origin, words) {
                self.fill(origin, text, words)?;
                let end = origin + trace::furthest(&self.chart).1.token as usize;
                let read = (origin..end).filter(|&at| is_token(at, words)).count();
                best = best.filter(|&(most, _)| most >= read).or(Some((read, origin)));
            }
        }
        let Some((read, origin)) = best else { return Ok(()) };
        self.fill(origin, text, words)?;
        let ((item, stop), units) = (trace::furthest(&self.chart), &text.units[origin..]);
        if read == 0 {
            self.report += "  no match: no word starts a path\n";
        } else {
            let next = (origin + stop.token as usize..text.len()).find(|&at| is_token(at, words));
            let next = next.map(|at| format!("\"{}\"", words.vocabulary.text(text.units[at])));
            let (read, next) = (quote(units, Pos::default()..stop, words), next.as_deref().unwrap_or("the end"));
            self.report += &format!("  no match: read {read}, and stopped before {next}\n");
            self.write_path(item, units, words)?;
        }
        Ok(self.write_expected(stop)?)
    }

    fn write_expected(&mut self, stop: Pos) -> Result<(), Error> {
        let mut by_site: Vec<(String, Vec<String>)> = Vec::new();
        for (state, input) in trace::refused(stop, &self.chart) {
            let label = match input {
                Input::Epsilon => "a test on variables to pass".into(),
                _ => spell::input(input, &self.boxes.network)?,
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

fn quote(units: &[UnitId], span: Range<Pos>, words: &Words) -> String {
    let mut text = String::new();
    write_between(units, span.start, span.end, &words.vocabulary, &mut text);
    if text.is_empty() { "nothing".into() } else { format!("\"{}\"", text.trim()) }
}

impl<'m> Verb<'m> for Explain<'m> {
    type Output = String;

    fn needs(&self) -> Needs {
        Needs { whole_documents: true, ..self.matcher.needs() }
    }

    fn weight(&self) -> usize {
        self.matcher.weight() + self.chart.classes.weight()
    }

    fn scan(&mut self, prepared: &mut Preparer<'m>, _: &Handover) -> Result<Handover, Halt> {
        let Preparer { text, words, .. } = prepared;
        let mut selected = Selected::default();
        selected.find(&mut self.matcher, text, words, 0, 0)?;
        self.chart.classes.forget_units();
        self.chart.classes.extend(&words.vocabulary);
        self.report.clear();
        let sentences = text.units.split_inclusive(|&unit| words.vocabulary.text(unit) == "{S}");
        let lengths: Vec<usize> = sentences.map(<[_]>::len).collect();
        let (mut hits, mut end, mut covered) = (&selected.hits[..], 0, 0);
        for length in lengths {
            let start = end;
            end += length;
            let mut sentence = String::new();
            words.vocabulary.write(&text.units[start..end], &mut sentence);
            let sentence = sentence.trim_end_matches("{S}").trim();
            let own;
            (own, hits) = hits.split_at(hits.partition_point(|hit| (hit.start as usize) < end));
            if sentence.is_empty() && own.is_empty() {
                continue;
            }
            self.report.extend([sentence, "\n"]);
            if covered > start {
                self.report += "  an earlier match goes on here\n";
            } else if own.is_empty() {
                self.write_failure(start..end, text, words)?;
            }
            for span in own.chunk_by(|a, b| (a.start, a.end) == (b.start, b.end)) {
                covered = covered.max(span[0].end as usize);
                self.write_match(span, text, words)?;
            }
        }
        Ok(Handover::default())
    }

    fn finish(&mut self, _: &mut Preparer<'m>, _: &mut Place) -> Result<String, Error> {
        Ok(std::mem::take(&mut self.report))
    }
}
