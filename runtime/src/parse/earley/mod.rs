//! Earley's algorithm on a network: the exact engine fills its chart over the whole sentence.

mod extraction;

use std::fmt::Write;

use grammarc_formats::network::{Graph, Network};

use super::failure::Failure;
use super::sentence::Sentence;
use super::{Log, Outcome, Parser};
use crate::engine::earley::chart::{CallId, Chart};
use crate::engine::earley::recognizer::Recognizer;
use crate::engine::{Dialect, Settings};
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::options::{OnVariableError, Outputs};
use crate::text::position::Pos;

/// The most bytes of FIRST sets that are kept from one sentence to the next.
const CACHE_LIMIT: usize = 32 << 20;

pub struct Earley<'m> {
    recognizer: Recognizer<'m>,
    /// Morphological mode may read words that no label does.
    reads_letters: bool,
}

impl<'m> Earley<'m> {
    pub fn new(network: Network<'m>, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let settings = Settings {
            dialect: Dialect::Lattice,
            outputs: Outputs::Merge,
            on_variable_error: OnVariableError::Ignore,
            variables: false,
            one_output: false,
        };
        let reads_letters = network.graphs().iter().any(|graph| graph.flags & Graph::LETTERS != 0);
        Ok(Self { recognizer: Recognizer::new(network, settings, lookup)?, reads_letters })
    }

    fn attempt(&mut self, sentence: &mut Sentence<'_, 'm>, log: &mut Log) -> Result<Outcome, Error> {
        extraction::in_scope(sentence, |scope| self.recognizer.fill(scope))?;
        let chart = &self.recognizer.attempt.chart;
        log.statistics.push(("items", chart.item_count() as u64));
        if let Some(trace) = &mut log.trace {
            write_items(chart, trace);
        }
        let end = Pos::before(sentence.end());
        let mut goals: Vec<_> = chart.results(CallId::MAIN).filter(|&result| chart.item(result).pos == end).collect();
        if goals.is_empty() {
            return Ok(Err(failure(chart)?));
        }
        goals.sort_unstable();
        Ok(Ok(extraction::forest(&goals, &mut self.recognizer, sentence)?))
    }
}

impl<'m> Parser<'m> for Earley<'m> {
    fn parse(&mut self, sentence: &mut Sentence<'_, 'm>, log: &mut Log) -> Result<Outcome, Error> {
        sentence.prepare(&mut self.recognizer.classes);
        if !self.reads_letters
            && let Some(at) = sentence.unknown_word(&mut self.recognizer.classes)?
        {
            return Ok(Err(Failure::UnknownWord(at)));
        }
        self.recognizer.first_sets.trim(CACHE_LIMIT);
        let outcome = self.attempt(sentence, log);
        self.recognizer.end_attempt();
        outcome
    }

    fn memory_usage(&self) -> usize {
        self.recognizer.memory_usage()
    }
}

/// Where the paths that got furthest are stuck.
fn failure(chart: &Chart) -> Result<Failure, Error> {
    let items = || chart.plain_items().map(|(_, item)| item);
    let at = items().map(|item| item.pos.token).max().unwrap_or(0);
    let states = items().filter(|item| item.pos.token == at).map(|item| item.state).collect();
    let may_end = chart.results(CallId::MAIN).any(|result| chart.item(result).pos.token == at);
    Failure::stuck(at, states, may_end, &chart.network)
}

fn write_items(chart: &Chart, out: &mut String) {
    for (_, item) in chart.items() {
        let call = chart.call(item.call);
        let name = chart.network.graph_name(call.graph);
        let state = item.state - chart.network.graph(call.graph).start;
        let _ = writeln!(out, "[{name}, state {state}, {}..{}]", call.start, item.pos.token);
    }
}
