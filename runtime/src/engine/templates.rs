//! Reads matches off the forest, as *templates*: outputs in terms of places, which fit any text of the same classes.

use std::ops::Range;

use grammarc_formats::image::Selection;
use grammarc_formats::network::Input;
use grammarc_formats::output::Variable;
use rustc_hash::FxHashMap;

use super::chart::{Chart, Item, ItemId, Link, NONE, Via};
use super::variables::Piece;
use super::{Dialect, Outputs, Pos, Scope, Settings};
use crate::Error;
use crate::error::Halt;

/// The most outputs that one match may have.
pub const MAX_OUTPUTS: usize = 1 << 18;

/// A match, in tokens from where its attempt began.
#[derive(Clone, Debug)]
pub struct Template {
    pub start: u32,
    pub end: u32,
    /// In [`Templates::pieces`]; no `Restart` is among them.
    pub pieces: Range<u32>,
    /// In [`Templates::values`].
    pub values: Range<u32>,
}

#[derive(Default)]
pub struct Templates {
    pub all: Vec<Template>,
    pub pieces: Vec<Piece>,
    pub values: Vec<(Variable, Vec<Piece>)>,
}

impl Templates {
    pub fn weight(&self) -> usize {
        size_of_val(&self.all[..]) + size_of_val(&self.pieces[..]) + self.values.len() * 64
    }

    pub fn pieces_of(&self, template: &Template) -> &[Piece] {
        &self.pieces[template.pieces.start as usize..template.pieces.end as usize]
    }
}

/// A sequence of pieces, as a node of a trie; 0 is the empty one.
type Sequence = u32;

#[derive(Default)]
pub struct Extractor {
    nodes: Vec<(Sequence, Piece)>,
    node_ids: FxHashMap<(Sequence, Piece), Sequence>,
    /// For each item, the distinct sequences written on the way to it within its frame, in `sets`.
    of_item: Vec<Range<u32>>,
    marks: Vec<Mark>,
    sets: Vec<Sequence>,
    /// The greatest weight with which a frame ends at a place, for frames that have weights.
    best: FxHashMap<(u32, Pos), u32>,
    goals: Vec<(u32, u32, ItemId)>,
    stack: Vec<ItemId>,
    order: Vec<ItemId>,
    links: Vec<u32>,
    written: Vec<Piece>,
    set: Vec<Sequence>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    New,
    Open,
    Done,
}

impl Extractor {
    /// Adds the matches of a filled chart that `selection` keeps, among those with the same start.
    pub fn extract(
        &mut self,
        chart: &mut Chart,
        settings: Settings,
        selection: Selection,
        scope: &mut Scope,
        out: &mut Templates,
    ) -> Result<(), Halt> {
        let mut goals = std::mem::take(&mut self.goals);
        goals.clear();
        // As in Unitex, weights in the main graph choose among all its matches from one place, whatever their length.
        let heaviest = chart.results(0).map(|id| chart.items[id as usize].weight).max().unwrap_or(0);
        for id in chart.results(0) {
            let Item { pos, env, weight, .. } = chart.items[id as usize];
            if weight == heaviest && (pos.token > 0 || settings.dialect == Dialect::Preprocessing) {
                goals.push((
                    chart.variables.match_start(env).map_or(0, |start| start.token).min(pos.token),
                    pos.token,
                    id,
                ));
            }
        }
        if !goals.is_empty() {
            goals.sort_unstable_by_key(|&(start, end, id)| {
                (start, if selection == Selection::Longest { !end } else { end }, id)
            });
            self.prepare(chart);
        }
        let mut settled = None;
        for span in goals.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (start, end, _) = span[0];
            if selection != Selection::All && settled == Some(start) {
                continue;
            }
            let first = out.all.len();
            for &(.., goal) in span {
                if settings.outputs == Outputs::Ignore {
                    self.push(0, chart, goal, start..end, settings, out);
                    break;
                }
                self.solve(goal, chart, scope)?;
                for index in self.of_item[goal as usize].clone() {
                    self.push(self.sets[index as usize], chart, goal, start..end, settings, out);
                }
            }
            if out.all.len() > first {
                settled = Some(start);
            }
        }
        self.goals = goals;
        Ok(())
    }

    fn prepare(&mut self, chart: &Chart) {
        self.nodes.clear();
        self.nodes.push((0, Piece::Restart));
        self.node_ids.clear();
        self.node_ids.shrink_to(256);
        self.sets.clear();
        self.of_item.clear();
        self.of_item.resize(chart.items.len(), 0..0);
        self.marks.clear();
        self.marks.resize(chart.items.len(), Mark::New);
        self.best.clear();
        for item in chart.items.iter().filter(|item| item.weight != 0 && chart.network.is_final(item.state)) {
            let best = self.best.entry((item.frame, item.pos)).or_default();
            *best = item.weight.max(*best);
        }
    }

    fn push(
        &mut self,
        mut sequence: Sequence,
        chart: &Chart,
        goal: ItemId,
        span: Range<u32>,
        settings: Settings,
        out: &mut Templates,
    ) {
        let (pieces, values) = (out.pieces.len(), out.values.len() as u32);
        while let (before, piece) = self.nodes[sequence as usize]
            && piece != Piece::Restart
        {
            out.pieces.push(piece);
            sequence = before;
        }
        out.pieces[pieces..].reverse();
        if settings.variables {
            out.values.extend(chart.variables.values(chart.items[goal as usize].env));
        }
        let (pieces, values) = (pieces as u32..out.pieces.len() as u32, values..out.values.len() as u32);
        out.all.push(Template { start: span.start, end: span.end, pieces, values });
    }

    /// Whether a path of greater weight through the same call makes this link void.
    fn is_outweighed(&self, link: &Link, chart: &Chart) -> bool {
        let Via::Return(result) = link.via else { return false };
        let Item { frame, pos, weight, .. } = chart.items[result as usize];
        !self.best.is_empty() && self.best.get(&(frame, pos)).is_some_and(|&best| best > weight)
    }

    /// Computes `of_item` for `goal` and all that it depends on, depth first.
    fn solve(&mut self, goal: ItemId, chart: &mut Chart, scope: &mut Scope) -> Result<(), Halt> {
        let mut cyclic = false;
        self.order.clear();
        self.stack.clear();
        self.stack.push(goal);
        while let Some(&id) = self.stack.last() {
            match self.marks[id as usize] {
                Mark::New => {
                    self.marks[id as usize] = Mark::Open;
                    for link in chart.links(id).filter(|link| link.from != NONE) {
                        let result = if let Via::Return(result) = link.via { result } else { link.from };
                        for needed in [link.from, result] {
                            cyclic |= self.marks[needed as usize] == Mark::Open;
                            if self.marks[needed as usize] == Mark::New {
                                self.stack.push(needed);
                            }
                        }
                    }
                }
                Mark::Open => {
                    self.marks[id as usize] = Mark::Done;
                    self.order.push(id);
                }
                Mark::Done => drop(self.stack.pop()),
            }
        }
        loop {
            let mut grew = false;
            for index in 0..self.order.len() {
                grew |= self.gather(self.order[index], chart, scope)?;
            }
            if !(cyclic && grew) {
                return Ok(());
            }
        }
    }

    /// Computes the sequences of one item from those of its links, and tells whether there are more than before.
    fn gather(&mut self, id: ItemId, chart: &mut Chart, scope: &mut Scope) -> Result<bool, Halt> {
        self.set.clear();
        self.links.clear();
        self.links.extend(chart.link_ids(id));
        for index in 0..self.links.len() {
            let link = chart.link(self.links[index]);
            if self.is_outweighed(&link, chart) {
                continue;
            }
            match link.via {
                Via::Start => self.set.push(0),
                Via::Arc { arc, at, entry } => {
                    self.written.clear();
                    if arc.output != 0 {
                        let from = chart.items[link.from as usize];
                        let site = chart.site(from, arc.output, at, entry, scope)?;
                        let output = chart.variables.output(arc.output)?.clone();
                        chart.variables.run(&output, from.env, site, scope, &mut self.written)?;
                        if !self.written.is_empty() {
                            self.written.insert(0, Piece::At(at));
                        }
                    }
                    if arc.input() == Input::LeftContext {
                        self.written.push(Piece::Restart);
                    }
                    self.extend(link.from);
                }
                Via::Return(result) => {
                    for inner in self.of_item[result as usize].clone() {
                        self.written.clear();
                        let mut sequence = self.sets[inner as usize];
                        while sequence != 0 {
                            self.written.push(self.nodes[sequence as usize].1);
                            sequence = self.nodes[sequence as usize].0;
                        }
                        self.written.reverse();
                        self.extend(link.from);
                        self.check_size(id, chart)?;
                    }
                }
            }
            self.check_size(id, chart)?;
        }
        self.set.sort_unstable();
        self.set.dedup();
        let grew = self.set.len() > self.of_item[id as usize].len();
        if grew {
            self.of_item[id as usize] = self.sets.len() as u32..(self.sets.len() + self.set.len()) as u32;
            self.sets.extend_from_slice(&self.set);
        }
        Ok(grew)
    }

    /// Adds each sequence of item `from`, followed by `written`, to `set`.
    fn extend(&mut self, from: ItemId) {
        for index in self.of_item[from as usize].clone() {
            let mut sequence = self.sets[index as usize];
            for &piece in &self.written {
                let before = if piece == Piece::Restart { 0 } else { sequence };
                sequence = *self.node_ids.entry((before, piece)).or_insert_with(|| {
                    self.nodes.push((before, piece));
                    self.nodes.len() as Sequence - 1
                });
            }
            self.set.push(sequence);
        }
    }

    fn check_size(&mut self, id: ItemId, chart: &Chart) -> Result<(), Error> {
        if self.set.len() > MAX_OUTPUTS {
            self.set.sort_unstable();
            self.set.dedup();
        }
        if self.set.len() <= MAX_OUTPUTS && self.nodes.len() + self.sets.len() / 8 <= 16 * MAX_OUTPUTS {
            return Ok(());
        }
        let graph = chart.network.graph_name(chart.frames[chart.items[id as usize].frame as usize].graph);
        Err(Error::limit(format!(
            "graph {graph} gives one match too many different outputs (the limit is {MAX_OUTPUTS}); \
             weights can choose among them, and `parse` can count them"
        )))
    }
}
