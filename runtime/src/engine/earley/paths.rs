//! Walks the paths of a [`Forest`] in the order in which a backtracking matcher would, without its repetitions.
//!
//! Each frame is walked once, depth first and after those that it calls. A path stops where an earlier one has stood
//! having written the same, so the work is bounded by the number of distinct outputs, and with one path an item by the
//! size of the forest.
//!
//! A *new* result of a call removes the earlier ones that are lighter; one that repeats a result's end and output
//! removes none. [`Follow::Replay`] does just that, and needs every output. The other walks take each path as new, and
//! so stay polynomial. The later paths are those that branch off after the one at hand, so each node has a *ceiling*,
//! the greatest weight with which its frame can end from there, and a path carries a *floor*, the greatest ceiling of
//! the later branches that it has passed.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::{Chart, Item, ItemId, NONE, Via};
use super::forest::{Call, Forest, NodeId};
use super::order::Turn;
use super::output_trie::{EMPTY, Sequence};
use super::variables::Env;
use crate::error::Halt;
use crate::text::position::Pos;

/// Which of the paths to an item a walk follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Follow {
    First,
    /// The walk runs backwards, and so finds the last result first.
    Last,
    /// The first with each output. The walk gives up after so many steps.
    Distinct(usize),
    /// The same, and paths are followed again once a weight has removed a result that they may bring back.
    Replay(usize),
}

/// What paths write.
pub trait Writer {
    /// `before`, and then what the arc of a link writes.
    fn arc(&mut self, before: Sequence, link: u32, chart: &mut Chart) -> Result<Sequence, Halt>;
    /// `before`, and then what a call wrote.
    fn call(&mut self, before: Sequence, inner: Sequence) -> Result<Sequence, Halt>;
}

/// For walks that only find which results there are.
struct Silent;

impl Writer for Silent {
    fn arc(&mut self, _: Sequence, _: u32, _: &mut Chart) -> Result<Sequence, Halt> {
        Ok(EMPTY)
    }

    fn call(&mut self, _: Sequence, _: Sequence) -> Result<Sequence, Halt> {
        Ok(EMPTY)
    }
}

/// A path that is about to take an edge.
#[derive(Clone, Copy)]
struct Step {
    /// [`NONE`] to end its frame at `to`.
    edge: u32,
    to: NodeId,
    before: Sequence,
    /// For a call, an index into [`Paths::found`].
    inner: u32,
    floor: u32,
}

/// A path that has ended its frame.
#[derive(Clone, Copy)]
struct Found {
    node: NodeId,
    sequence: Sequence,
    /// The one before it with the same node.
    previous: u32,
}

#[derive(Clone, Copy)]
struct Node {
    /// The ceiling plus one, or 0 if no path ends from here.
    ceiling: u32,
    /// The ends of linked lists, in [`Paths::found`] and [`Paths::waiting`].
    found: u32,
    waiting: u32,
}

#[derive(Default)]
pub struct Paths {
    forest: Forest,
    nodes: Vec<Node>,
    /// Whether what is written up to a node is of use. Others are there for their weights.
    wanted: Vec<bool>,
    found: Vec<Found>,
    /// Paths that go on with each result of a left-recursive call that is yet to be found, and the next such path.
    waiting: Vec<(Step, u32)>,
    /// Where paths have stood, with their floor, what they had written, and `removed` at the time.
    visited: FxHashSet<(NodeId, u32, Sequence, u32)>,
    /// In a replay, the results of the frame at hand with their weights, and how many were removed so far.
    listed: FxHashMap<(Pos, Env, Sequence), u32>,
    removed: u32,
    stack: Vec<Step>,
    pending: Vec<ItemId>,
    results: Vec<ItemId>,
}

impl Paths {
    /// Gets ready to walk the paths to `goals`, which are results of one frame.
    pub fn aim(&mut self, chart: &Chart, goals: impl Iterator<Item = ItemId>) {
        self.forest.build(chart, goals);
        self.wanted.clear();
        self.wanted.resize(self.forest.items.len(), true);
    }

    /// Finds the results of `frame` that the weights of its calls leave, for [`Self::reaches`] and [`Self::results`].
    pub fn survey(&mut self, chart: &mut Chart, frame: u32) -> Result<(), Halt> {
        self.aim(chart, chart.results(frame));
        self.walk(chart, Follow::Last, &mut Silent).map(drop)
    }

    /// After a survey, keeps later walks from writing anything but what leads to `goals`.
    pub fn narrow(&mut self, chart: &Chart, goals: impl Iterator<Item = ItemId>) {
        self.wanted.fill(false);
        self.pending.extend(goals);
        while let Some(item) = self.pending.pop() {
            if std::mem::replace(&mut self.wanted[self.forest.node(item) as usize], true) {
                continue;
            }
            for link in chart.links(item) {
                match link.via {
                    Via::Arc { .. } => self.pending.push(link.from),
                    Via::Return(result) if self.reaches(result) => self.pending.extend([link.from, result]),
                    Via::Return(_) | Via::Start => {}
                }
            }
        }
    }

    /// Whether the last walk found a path to a result.
    pub fn reaches(&self, result: ItemId) -> bool {
        self.nodes[self.forest.node(result) as usize].found != NONE
    }

    /// The results of all frames and their outputs, as the last walk found them.
    pub fn results(&self) -> impl Iterator<Item = (ItemId, Sequence)> {
        self.found.iter().map(|found| (self.forest.items[found.node as usize], found.sequence))
    }

    /// Returns false if it gave up.
    pub fn walk(&mut self, chart: &mut Chart, follow: Follow, writer: &mut impl Writer) -> Result<bool, Halt> {
        self.nodes.clear();
        self.nodes.resize(self.forest.items.len(), Node { ceiling: 0, found: NONE, waiting: NONE });
        self.found.clear();
        self.listed.clear();
        self.listed.shrink_to(64);
        self.waiting.clear();
        self.stack.clear();
        self.visited.clear();
        self.visited.shrink_to((4 * self.nodes.len()).max(256));
        self.removed = 0;
        let mut steps = match follow {
            Follow::Distinct(steps) | Follow::Replay(steps) => steps + 4 * self.forest.edges.len(),
            Follow::First | Follow::Last => usize::MAX,
        };
        for index in 0..self.forest.callees_first.len() {
            let call = self.forest.calls[self.forest.callees_first[index] as usize];
            // The results of the goals' frame are all kept, and those of a left recursion come in no order of Unitex's.
            let replays =
                matches!(follow, Follow::Replay(_)) && !call.recursive && call.frame != self.forest.calls[0].frame;
            if call.weighted && !replays {
                self.find_ceilings(chart, call);
            }
            let first = self.found.len();
            self.branch(chart, call.start, EMPTY, 0, follow);
            while let Some(step) = self.stack.pop() {
                if replays && step.edge == NONE {
                    self.weigh_in(step, first, chart);
                } else {
                    self.take(step, chart, follow, writer)?;
                }
                steps -= 1;
                if steps <= self.stack.len() {
                    return Ok(false);
                }
            }
            self.listed.clear();
        }
        Ok(true)
    }

    /// Spreads the weights of a frame's results backwards, heaviest first.
    fn find_ceilings(&mut self, chart: &Chart, call: Call) {
        self.results.clear();
        self.results.extend(chart.results(call.frame));
        self.results.sort_unstable_by_key(|&result| Reverse(chart.items[result as usize].weight));
        for &end in &self.results {
            self.pending.push(end);
            while let Some(item) = self.pending.pop() {
                let node = &mut self.nodes[self.forest.node(item) as usize];
                if node.ceiling != 0 {
                    continue;
                }
                node.ceiling = chart.items[end as usize].weight.saturating_add(1);
                for link in chart.links(item) {
                    let holds = match link.via {
                        Via::Start => false,
                        Via::Arc { .. } => true,
                        Via::Return(result) => self.reaches(result) || self.forest.call_of(chart, result).recursive,
                    };
                    self.pending.extend(holds.then_some(link.from));
                }
            }
        }
    }

    fn take(&mut self, step: Step, chart: &mut Chart, follow: Follow, writer: &mut impl Writer) -> Result<(), Halt> {
        let distinct = matches!(follow, Follow::Distinct(_) | Follow::Replay(_));
        if step.edge == NONE {
            if self.visited.insert((step.to, NONE, if distinct { step.before } else { EMPTY }, 0)) {
                self.end(step.to, step.before);
            }
            return Ok(());
        }
        if !distinct && !self.visited.insert((step.to, step.floor, EMPTY, 0)) {
            return Ok(());
        }
        let sequence = match self.found.get(step.inner as usize) {
            _ if !self.wanted[step.to as usize] => EMPTY,
            Some(inner) => writer.call(step.before, inner.sequence)?,
            None => writer.arc(step.before, self.forest.edges[step.edge as usize].link, chart)?,
        };
        if !distinct || self.visited.insert((step.to, step.floor, sequence, self.removed)) {
            self.branch(chart, step.to, sequence, step.floor, follow);
        }
        Ok(())
    }

    /// Ends a path in a replay. The results of its frame are those from `first` on, whose weights never rise.
    fn weigh_in(&mut self, step: Step, first: usize, chart: &Chart) {
        let item = |node: NodeId| chart.items[self.forest.items[node as usize] as usize];
        let Item { pos, env, weight, .. } = item(step.to);
        if self.listed.get(&(pos, env, step.before)).is_some_and(|&known| known >= weight) {
            return;
        }
        while let Some(&Found { node, sequence, previous }) = self.found[first..].last()
            && item(node).weight < weight
        {
            self.listed.remove(&(item(node).pos, item(node).env, sequence));
            self.nodes[node as usize].found = previous;
            self.found.pop();
            self.removed += 1;
        }
        self.listed.insert((pos, env, step.before), weight);
        self.end(step.to, step.before);
    }

    fn end(&mut self, node: NodeId, sequence: Sequence) {
        let inner = self.found.len() as u32;
        let previous = std::mem::replace(&mut self.nodes[node as usize].found, inner);
        self.found.push(Found { node, sequence, previous });
        let mut waiting = self.nodes[node as usize].waiting;
        while let Some(&(step, next)) = self.waiting.get(waiting as usize) {
            self.stack.push(Step { inner, ..step });
            waiting = next;
        }
    }

    /// Stacks the ways in which a path goes on from a node, of which one may be to end there.
    fn branch(&mut self, chart: &Chart, node: NodeId, before: Sequence, mut floor: u32, follow: Follow) {
        let Self { forest, nodes, found, stack, waiting, .. } = self;
        let base = stack.len();
        for edge in forest.edges_of(node).rev() {
            let (to, result) = (forest.edges[edge as usize].to, forest.edges[edge as usize].result);
            let step = Step { edge, to, before, inner: NONE, floor };
            let Some(result_node) = nodes.get_mut(result as usize) else {
                stack.push(step);
                continue;
            };
            if forest.call_of(chart, forest.items[result as usize]).recursive {
                waiting.push((step, std::mem::replace(&mut result_node.waiting, waiting.len() as u32)));
            }
            let mut inner = result_node.found;
            while let Some(end) = found.get(inner as usize) {
                stack.push(Step { inner, ..step });
                inner = end.previous;
            }
        }
        let item = chart.items[forest.items[node as usize] as usize];
        if chart.is_result(item) {
            stack.push(Step { edge: NONE, to: node, before, inner: NONE, floor });
        }
        // The latest first. The results of a call come in the order in which it found them.
        stack[base..].sort_unstable_by_key(|step| {
            let inner = if follow == Follow::Last && step.inner != NONE { !step.inner } else { step.inner };
            let turn = match step.edge {
                NONE => Turn::of_end(chart, item.frame),
                edge => Some(forest.edges[edge as usize].turn),
            };
            Reverse((turn, inner, step.edge))
        });
        // Outside weighted frames, floors and ceilings are all 0.
        let mut kept = base;
        for index in base..stack.len() {
            let mut ceiling = nodes[stack[index].to as usize].ceiling;
            if stack[index].edge == NONE {
                ceiling = ceiling.min(item.weight.saturating_add(1));
            }
            if ceiling >= floor {
                stack[kept] = Step { floor, ..stack[index] };
                (kept, floor) = (kept + 1, ceiling);
            }
        }
        stack.truncate(kept);
        if follow == Follow::Last {
            stack[base..].reverse();
        }
    }
}
