//! Parses with the exact engine, and turns the part of its chart that leads to the end of the sentence into a forest.
//!
//! An item becomes a hidden node, and each of its links an alternative: the item before, then what the arc read and
//! wrote. Sastre and Forcada keep outputs inside items, which multiplies them; here outputs are leaves.

use std::fmt::Write;

use grammarc_formats::network::{Arc, Graph, Network};

use super::failure::Failure;
use super::forest::{Builder, Forest, Label, NodeId};
use super::sentence::Sentence;
use super::{Log, Outcome, Parser};
use crate::Error;
use crate::engine::chart::{Chart, Item, ItemId, NONE, Via};
use crate::engine::search::Words;
use crate::engine::variables::{EntryId, Piece};
use crate::engine::{Dialect, OnVariableError, Outputs, Pos, Scope, Settings, write_between};
use crate::error::Halt;
use crate::text::lookup::Lookup;

pub struct Earley<'m> {
    chart: Chart<'m>,
    generation: u32,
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
        Ok(Self { chart: Chart::new(network, settings, lookup)?, generation: lookup.generation, has_zones })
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
        sentence.prepare(&mut self.chart.classes, &mut self.generation);
        if !self.has_zones
            && let Some(at) = sentence.unknown_word(&mut self.chart.classes)?
        {
            return Ok(Err(Failure::UnknownWord(at)));
        }
        self.chart.guide.trim(32 << 20);
        self.chart.fill(&mut scope(sentence)).map_err(cause)?;
        log.statistics.push(("items", self.chart.items.len() as u64));
        log.trace.iter_mut().for_each(|out| self.trace(out));
        let (chart, end) = (&mut self.chart, Pos::before(sentence.end()));
        let mut goals: Vec<_> = chart.results(0).filter(|&id| chart.items[id as usize].pos == end).collect();
        if goals.is_empty() {
            return self.failure().map(Err);
        }
        goals.sort_unstable();
        let nodes = vec![[NONE; 2]; chart.items.len()];
        Harvest { chart, sentence, forest: Builder::default(), nodes, pending: Vec::new() }.run(&goals).map(Ok)
    }

    fn weight(&self) -> usize {
        self.chart.classes.weight() + self.chart.variables.text_weight()
    }
}

fn scope<'s, 'm>(sentence: &'s mut Sentence<'_, 'm>) -> Scope<'s, 'm> {
    let Words { vocabulary, lookup } = &mut *sentence.words;
    Scope::new(sentence.units, (true, true), vocabulary, lookup)
}

fn cause(halt: Halt) -> Error {
    match halt {
        Halt::Failed(error) => error,
        Halt::NeedMore => unreachable!("the scope of a sentence ends its document"),
    }
}

/// Builds the forest from the goals backwards.
struct Harvest<'h, 's, 'm> {
    chart: &'h mut Chart<'m>,
    sentence: &'h mut Sentence<'s, 'm>,
    forest: Builder,
    /// For each item, its hidden node and the constituent that it ends.
    nodes: Vec<[NodeId; 2]>,
    /// Items whose node has no alternatives yet.
    pending: Vec<ItemId>,
}

impl Harvest<'_, '_, '_> {
    fn run(mut self, goals: &[ItemId]) -> Result<Forest, Error> {
        let tops: Vec<NodeId> = goals.iter().map(|&goal| self.constituent(goal)).collect();
        let root = self.forest.node(Label::Hidden);
        tops.iter().for_each(|&top| self.forest.alternative(root, &[top], 0));
        let (mut links, mut children, mut ends) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(id) = self.pending.pop() {
            links.extend(self.chart.links(id).map(|link| (link.from, link.via)));
            // A shaped automaton may have two transitions between the same states, which one arc reads alike.
            links.dedup();
            children.clear();
            for (from, via) in links.drain(..).rev() {
                let start = children.len();
                self.link(from, via, id, &mut children)?;
                ends.push(start..children.len());
            }
            ends.drain(..).for_each(|own| self.forest.alternative(self.nodes[id as usize][0], &children[own], 0));
        }
        Ok(self.forest.finish(root))
    }

    fn item(&mut self, id: ItemId) -> NodeId {
        if self.nodes[id as usize][0] == NONE {
            self.nodes[id as usize][0] = self.forest.node(Label::Hidden);
            self.pending.push(id);
        }
        self.nodes[id as usize][0]
    }

    /// The call that ends in item `id`.
    fn constituent(&mut self, id: ItemId) -> NodeId {
        if self.nodes[id as usize][1] == NONE {
            let (item, body) = (self.chart.items[id as usize], self.item(id));
            let frame = self.chart.frames[item.frame as usize];
            let name = self.chart.network.graph_name(frame.graph).into();
            let label =
                Label::Constituent { name, spans: Box::from(std::slice::from_ref(&(frame.start..item.pos.token))) };
            self.nodes[id as usize][1] = self.forest.plain(label, &[body], item.weight.saturating_sub(1));
        }
        self.nodes[id as usize][1]
    }

    /// Appends the children of one link. A morphological zone shows as one word, followed by its outputs.
    fn link(&mut self, from: ItemId, via: Via, to: ItemId, children: &mut Vec<NodeId>) -> Result<(), Error> {
        let frame = |chart: &Chart, id: ItemId| chart.frames[chart.items[id as usize].frame as usize];
        let (in_zone, end) = (frame(self.chart, to).letters, self.chart.items[to as usize].pos.token);
        match via {
            Via::Start => {}
            Via::Return(result) if frame(self.chart, result).letters => {
                children.push(self.item(from));
                let span = frame(self.chart, result).start..end;
                if !in_zone && !span.is_empty() {
                    children.push(self.forest.plain(Label::Word(self.sentence.text(span).into()), &[], 0));
                }
                children.push(self.item(result));
            }
            Via::Return(result) => children.extend([self.item(from), self.constituent(result)]),
            Via::Arc { arc, at, entry } => {
                children.push(self.item(from));
                let text = self.output(from, arc, at, entry)?;
                children.extend((!text.is_empty()).then(|| self.forest.plain(Label::Output(text.into()), &[], 0)));
                if arc.reads() && !in_zone {
                    let word = self.sentence.word(arc, at.token..end, &mut self.chart.classes)?;
                    children.push(self.forest.plain(Label::Word(word.into()), &[], 0));
                }
            }
        }
        Ok(())
    }

    /// What `arc` writes when it is taken from item `from`.
    fn output(&mut self, from: ItemId, arc: &Arc, at: Pos, entry: EntryId) -> Result<String, Error> {
        let (mut text, mut pieces) = (String::new(), Vec::new());
        if arc.output != 0 {
            let (item, scope) = (self.chart.items[from as usize], &mut scope(self.sentence));
            let site = self.chart.site(item, arc.output, at, entry, scope).map_err(cause)?;
            let output = self.chart.variables.output(arc.output)?.clone();
            self.chart.variables.run(&output, item.env, site, scope, &mut pieces)?;
        }
        for piece in pieces {
            match piece {
                Piece::Text(id) => text.push_str(self.chart.variables.string(id)),
                Piece::Copy(from, to) => {
                    write_between(self.sentence.units, from, to, &self.sentence.words.vocabulary, &mut text)
                }
                Piece::At(_) | Piece::Restart | Piece::Row(_) => {}
            }
        }
        Ok(text)
    }
}
