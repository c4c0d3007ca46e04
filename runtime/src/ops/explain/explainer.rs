//! Writes the path of each match, and the furthest attempt of a sentence that has none.

use std::collections::BTreeSet;
use std::ops::Range;

use grammarc_formats::boxes::Boxes;
use grammarc_formats::network::{Input, StateId};
use grammarc_formats::notation;

use super::search_result::SearchResult;
use super::trace;
use crate::engine::Settings;
use crate::engine::earley::chart::{CallId, Chart, ItemId};
use crate::engine::earley::recognizer::{Attempt, Recognizer};
use crate::engine::earley::scope::{DocumentEnds, Scope};
use crate::engine::search::Hit;
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::words::Words;
use crate::options::Outputs;
use crate::text::Text;
use crate::text::position::Pos;
use crate::text::vocabulary::Vocabulary;

/// How many of the labels that one box expects are listed.
const MAX_LABELS: usize = 12;

pub struct Explainer<'m> {
    shows_outputs: bool,
    boxes: Boxes<'m>,
    recognizer: Recognizer<'m>,
    report: String,
}

/// A hit, and where it starts and ends in the tokens.
#[derive(Clone, Copy)]
struct PlacedHit {
    hit: Hit,
    start: Pos,
    end: Pos,
}

/// How far an attempt got. The greater is the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Reach {
    /// How many tokens it read, spaces aside.
    tokens: usize,
    /// Whether it read anything. In a text automaton, that may be less than a token.
    has_read: bool,
}

impl<'m> Explainer<'m> {
    pub fn new(boxes: Boxes<'m>, settings: Settings, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let mut recognizer = Recognizer::new(boxes.network.clone(), settings, lookup)?;
        // A path that fails must get as far as it can, to show what it expected.
        recognizer.ignores_first_sets = true;
        Ok(Self { shows_outputs: settings.outputs != Outputs::Ignore, boxes, recognizer, report: String::new() })
    }

    pub fn memory_usage(&self) -> usize {
        self.recognizer.memory_usage()
    }

    /// Each sentence with its matches. One that has none is reported only with `with_failures`.
    pub fn tell(
        &mut self,
        result: SearchResult<'_, 'm>,
        with_failures: bool,
        words: &mut Words<'m>,
    ) -> Result<String, Halt> {
        self.report.clear();
        self.recognizer.classes.begin(&words.vocabulary, &words.lookup);
        let outcome = self.write_sentences(result, with_failures, words);
        self.recognizer.end_attempt();
        outcome?;
        Ok(std::mem::take(&mut self.report))
    }

    fn write_sentences(
        &mut self,
        result: SearchResult<'_, 'm>,
        with_failures: bool,
        words: &mut Words<'m>,
    ) -> Result<(), Halt> {
        let renderer = result.renderer(&words.vocabulary);
        let mut hits = Vec::new();
        for &hit in result.hits {
            let (start, end) = renderer.bounds(hit);
            hits.push(PlacedHit { hit, start, end });
        }
        let mut later_hits = &hits[..];
        // How far the matches so far reach. One may run over the end of its sentence.
        let mut covered = Pos::default();
        for tokens in result.sentences(&words.vocabulary) {
            let count = later_hits.partition_point(|placed| (placed.start.token as usize) < tokens.end);
            let own_hits = &later_hits[..count];
            later_hits = &later_hits[count..];

            let continues_match = covered > Pos::before(tokens.start as u32);
            let sentence = result.sentence_text(tokens.clone(), &words.vocabulary);
            let is_reported = !own_hits.is_empty() || (!sentence.is_empty() && (with_failures || continues_match));
            if !is_reported {
                continue;
            }
            self.report.extend([&sentence, "\n"]);
            if continues_match {
                self.report += "  an earlier match goes on here\n";
            } else if own_hits.is_empty() {
                self.write_failure(tokens, result, words)?;
            }
            for same_span in own_hits.chunk_by(|a, b| (a.start, a.end) == (b.start, b.end)) {
                covered = covered.max(same_span[0].end);
                self.write_match(same_span[0].hit, result, words)?;
                if self.shows_outputs {
                    self.write_outputs(same_span, result, &words.vocabulary);
                }
            }
        }
        Ok(())
    }

    fn chart(&self) -> &Chart<'m> {
        &self.recognizer.attempt.chart
    }

    /// Fills the chart with all the paths that start at position `origin`.
    fn attempt_from(&mut self, origin: usize, text: &Text, words: &mut Words<'m>) -> Result<(), Halt> {
        let ends = DocumentEnds { at_start: text.is_at_start(origin, &words.vocabulary), at_end: text.ends_document };
        self.recognizer.fill(&mut Scope::new(&text.types[origin..], ends, words))
    }

    /// The graph and the box of a state.
    fn box_name(&self, state: StateId) -> String {
        let graph = self.boxes.network.graph_name(self.boxes.network.graph_of(state));
        self.boxes.number(state).map_or_else(|| graph.to_owned(), |number| format!("{graph}, box {number}"))
    }

    /// One line for each arc on a path to the item `end`, indented by the depth of its call.
    fn write_path(
        &mut self,
        end: ItemId,
        origin: usize,
        result: SearchResult,
        vocabulary: &Vocabulary,
    ) -> Result<(), Error> {
        for arc in trace::path(end, self.chart())? {
            let box_name = self.box_name(arc.state);
            let label = notation::input(arc.input, &self.boxes.network)?;
            let read = result.quote(origin, arc.from..arc.to, vocabulary);
            self.report += &format!("    {}{box_name}: {label} reads {read}\n", "  ".repeat(arc.depth));
        }
        Ok(())
    }

    /// The search keeps no paths, so this parses the match again to find one.
    fn write_match(&mut self, hit: Hit, result: SearchResult, words: &mut Words<'m>) -> Result<(), Halt> {
        let Hit { start, end, origin, .. } = hit;
        let text = result.quote(0, Pos::before(start)..Pos::before(end), &words.vocabulary);
        self.report += &format!("  match {text}\n");
        self.attempt_from(origin as usize, result.text(), words)?;
        let Attempt { chart, environments, .. } = &self.recognizer.attempt;
        // The chart counts from `origin`. After a left context, a match starts later than its path.
        let has_span_of_hit = |&id: &ItemId| {
            let item = chart.item(id);
            let own_end = origin + item.pos.token;
            let own_start = own_end.min(origin + environments.match_start(item.environment));
            (own_start, own_end) == (start, end)
        };
        let heaviest = chart.results(CallId::MAIN).filter(has_span_of_hit).max_by_key(|&id| chart.item(id).weight);
        if let Some(end_item) = heaviest {
            self.write_path(end_item, origin as usize, result, &words.vocabulary)?;
        }
        Ok(())
    }

    fn write_outputs(&mut self, hits: &[PlacedHit], result: SearchResult, vocabulary: &Vocabulary) {
        let mut outputs = BTreeSet::new();
        for placed in hits {
            let mut output = String::new();
            result.renderer(vocabulary).write(placed.hit, &mut output);
            outputs.insert(output);
        }
        self.report.extend(outputs.iter().map(|output| format!("    output \"{output}\"\n")));
    }

    /// The position of a sentence whose attempt gets furthest; of equals, the first.
    fn best_origin(
        &mut self,
        sentence: Range<usize>,
        result: SearchResult,
        words: &mut Words<'m>,
    ) -> Result<Option<(usize, Reach)>, Halt> {
        let mut best = None;
        for origin in result.positions(sentence) {
            if is_separator(result.text(), origin, &words.vocabulary) {
                continue;
            }
            self.attempt_from(origin, result.text(), words)?;
            let (_, stop) = trace::furthest(self.chart());
            let end = origin + stop.token as usize;
            let read = result.token(origin)..result.token(end);
            let tokens = read.filter(|&at| !is_separator(result.tokens, at, &words.vocabulary)).count();
            let reach = Reach { tokens, has_read: end > origin };
            if best.is_none_or(|(_, furthest)| reach > furthest) {
                best = Some((origin, reach));
            }
        }
        Ok(best)
    }

    /// Describes the attempt that got furthest.
    fn write_failure(
        &mut self,
        sentence: Range<usize>,
        result: SearchResult,
        words: &mut Words<'m>,
    ) -> Result<(), Halt> {
        let Some((origin, reach)) = self.best_origin(sentence.clone(), result, words)? else { return Ok(()) };
        self.attempt_from(origin, result.text(), words)?;
        let (item, stop) = trace::furthest(self.chart());
        if reach.has_read {
            // No path leaves the automaton of its sentence.
            let limit = if result.lattice.is_some() { sentence.end } else { result.tokens.len() };
            let mut unread = result.token(origin + stop.token as usize)..limit;
            let next = match unread.find(|&at| !is_separator(result.tokens, at, &words.vocabulary)) {
                Some(at) => format!("\"{}\"", words.vocabulary.text(result.tokens.types[at])),
                None => "the end".to_owned(),
            };
            let read = result.quote(origin, Pos::default()..stop, &words.vocabulary);
            self.report += &format!("  no match: read {read}, and stopped before {next}\n");
            self.write_path(item, origin, result, &words.vocabulary)?;
        } else {
            self.report += "  no match: no word starts a path\n";
        }
        Ok(self.write_expected(stop)?)
    }

    /// Lists, box by box, the labels that could have been read at `stop`.
    fn write_expected(&mut self, stop: Pos) -> Result<(), Error> {
        let mut by_box: Vec<(String, Vec<String>)> = Vec::new();
        for (state, input) in trace::failed_arcs(stop, self.chart()) {
            let label = match input {
                // An arc that reads nothing can fail only by its test.
                Input::Epsilon => "a test on variables to pass".into(),
                _ => notation::input(input, &self.boxes.network)?,
            };
            let box_name = self.box_name(state);
            match by_box.last_mut() {
                Some((last_box, labels)) if *last_box == box_name => labels.push(label),
                _ => by_box.push((box_name, vec![label])),
            }
        }
        for (box_name, mut labels) in by_box {
            if labels.len() > MAX_LABELS {
                let rest = labels.split_off(MAX_LABELS).len();
                labels.push(format!("{rest} more"));
            }
            self.report += &format!("    {box_name}: expected {}\n", labels.join(" | "));
        }
        Ok(())
    }
}

fn is_separator(text: &Text, at: usize, vocabulary: &Vocabulary) -> bool {
    vocabulary.kind(text.types[at]).is_separator()
}
