//! Earley's algorithm on a network: the exact engine fills its chart over the whole sentence.

mod harvest;

use std::fmt::Write;

use grammarc_formats::network::{Graph, Network};

use super::failure::Failure;
use super::sentence::Sentence;
use super::{Log, Outcome, Parser};
use crate::engine::earley::chart::{Chart, Item};
use crate::engine::earley::scope::Scope;
use crate::engine::{Dialect, Settings};
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::words::Words;
use crate::options::{OnVariableError, Outputs};
use crate::text::position::Pos;

/// The most bytes that the guide keeps from one sentence to the next.
const CACHE_LIMIT: usize = 32 << 20;

pub struct Earley<'m> {
    chart: Chart<'m>,
    /// A morphological zone may read words that no label does.
    has_zones: bool,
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
        let has_zones = network.graphs().iter().any(|graph| graph.flags & Graph::LETTERS != 0);
        Ok(Self { chart: Chart::new(network, settings, lookup)?, has_zones })
    }

    fn failure(&self) -> Result<Failure, Error> {
        let chart = &self.chart;
        let items = || chart.items.iter().filter(|item| chart.frames[item.frame as usize].is_plain());
        let at = items().map(|item| item.pos.token).max().unwrap_or(0);
        let states = items().filter(|item| item.pos.token == at).map(|item| item.state).collect();
        let may_end = chart.results(0).any(|id| chart.items[id as usize].pos.token == at);
        Failure::stuck(at, states, may_end, &chart.network)
    }

    fn trace(&self, out: &mut String) {
        for &Item { state, frame, pos, .. } in &self.chart.items {
            let (frame, network) = (self.chart.frames[frame as usize], &self.chart.network);
            let (name, state) = (network.graph_name(frame.graph), state - network.graph(frame.graph).start);
            let _ = writeln!(out, "[{name}, state {state}, {}..{}]", frame.start, pos.token);
        }
    }
}

impl<'m> Parser<'m> for Earley<'m> {
    fn parse(&mut self, sentence: &mut Sentence<'_, 'm>, log: &mut Log) -> Result<Outcome, Error> {
        sentence.prepare(&mut self.chart.classes);
        if !self.has_zones
            && let Some(at) = sentence.unknown_word(&mut self.chart.classes)?
        {
            return Ok(Err(Failure::UnknownWord(at)));
        }
        self.chart.first_sets.trim(CACHE_LIMIT);
        self.chart.fill(&mut scope(sentence)).map_err(cause)?;
        log.statistics.push(("items", self.chart.items.len() as u64));
        log.trace.iter_mut().for_each(|out| self.trace(out));
        let (chart, end) = (&mut self.chart, Pos::before(sentence.end()));
        let mut goals: Vec<_> = chart.results(0).filter(|&id| chart.items[id as usize].pos == end).collect();
        if goals.is_empty() {
            return self.failure().map(Err);
        }
        goals.sort_unstable();
        harvest::forest(&goals, chart, sentence).map(Ok)
    }

    fn memory_usage(&self) -> usize {
        self.chart.classes.memory_usage() + self.chart.variables.text_memory_usage()
    }
}

fn scope<'s, 'm>(sentence: &'s mut Sentence<'_, 'm>) -> Scope<'s, 'm> {
    let Words { vocabulary, lookup } = &mut *sentence.words;
    Scope::new(sentence.types, (true, true), vocabulary, lookup)
}

fn cause(halt: Halt) -> Error {
    match halt {
        Halt::Failed(error) => error,
        Halt::NeedMore => unreachable!("the scope of a sentence ends its document"),
    }
}
