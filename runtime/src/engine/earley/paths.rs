//! Walks the paths of a [`Subforest`] in the order in which a backtracking matcher would, without its repetitions.
//!
//! Each call is walked once, depth first and after those that it calls. A path stops where an earlier one has stood
//! having written the same, so the work is bounded by the number of distinct outputs, and with one path an item by the
//! size of the subforest.
//!
//! # Weights
//!
//! In Unitex, a *new* result of a call removes the earlier ones that are lighter; one that repeats a result's end and
//! output removes none. [`Strategy::Replay`] does just that, and needs every output.
//!
//! The other strategies take each path as new, and so stay polynomial. A path then survives unless a later one is
//! heavier, and the later ones are those that branch off after it. So each node has a *ceiling*, the greatest weight
//! with which its call can end from there. A path carries a *floor*, the greatest ceiling of the later branches that it
//! has passed, and is dropped as soon as its ceiling is below its floor.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::{CallId, Chart, Item, ItemId, Via};
use super::order::{ArcOrder, Precedence};
use super::output_trie::{NullWriter, SequenceId, Writer};
use super::outputs::Weight;
use super::subforest::{ForwardLink, ForwardLinkId, NodeId, Subforest};
use super::variables::EnvironmentId;
use crate::engine::memory::allocated;
use crate::error::Halt;
use crate::text::position::Pos;
use crate::util::id::define_niche_id;

/// A walk that tells outputs apart gives up at a result that has more than this many.
const MAX_OUTPUTS: u32 = 1 << 18;

/// Which of the paths to an item a walk follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    First,
    /// The walk runs backwards, and so finds the last result first.
    Last,
    /// The first with each output. The walk gives up after `budget` steps, beyond a few for each link, or past
    /// [`MAX_OUTPUTS`].
    Distinct {
        budget: usize,
    },
    /// The same, and paths are followed again once a weight has removed a result that they may bring back.
    Replay {
        budget: usize,
    },
}

impl Strategy {
    fn tells_outputs_apart(self) -> bool {
        matches!(self, Self::Distinct { .. } | Self::Replay { .. })
    }
}

/// A ceiling or a floor: a [`Weight`], or less than any. It is an `Option<Weight>` in half the space.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct WeightBound(u32);

impl WeightBound {
    /// The ceiling of a node from which no path ends, and every bound outside weighted calls.
    const LOWEST: Self = Self(0);

    fn of(weight: Weight) -> Self {
        Self(weight.ordinal().saturating_add(1))
    }
}

define_niche_id! {
    /// An [`EndedPath`]. They are numbered in the order in which they are found.
    struct EndedPathId;
}

define_niche_id! {
    struct WaitingPathId;
}

/// A path, with the way in which it is about to go on.
#[derive(Clone, Copy)]
struct Branch {
    /// `None` to end its call at `to`.
    link: Option<ForwardLinkId>,
    /// If the link is a call, the path through the callee.
    inner: Option<EndedPathId>,
    to: NodeId,
    written: SequenceId,
    floor: WeightBound,
}

/// A path that has ended its call.
#[derive(Clone, Copy)]
struct EndedPath {
    node: NodeId,
    written: SequenceId,
    /// The one before it with the same node.
    previous: Option<EndedPathId>,
}

/// A path that goes on with each path that is yet to be found to a result of a left-recursive call.
#[derive(Clone, Copy)]
struct WaitingPath {
    branch: Branch,
    /// The one before it that waits for the same result.
    previous: Option<WaitingPathId>,
}

/// What a walk knows of a node.
#[derive(Clone, Copy)]
struct NodeState {
    ceiling: WeightBound,
    last_ended: Option<EndedPathId>,
    /// How many paths have ended here.
    ended_count: u32,
    last_waiting: Option<WaitingPathId>,
}

/// What a path has done. A later path that does the same has the same future, and is dropped.
#[derive(PartialEq, Eq, Hash)]
enum Visit {
    /// It reached a node, in a walk to which outputs make no difference.
    Reached { node: NodeId, floor: WeightBound },
    /// It reached a node with some output, when a replay had removed so many results.
    ReachedWith { node: NodeId, floor: WeightBound, written: SequenceId, removals: u32 },
    /// It ended its call, in a walk to which outputs make no difference.
    Ended { node: NodeId },
    /// It ended its call with some output.
    EndedWith { node: NodeId, written: SequenceId },
}

/// What makes a result new to Unitex.
#[derive(PartialEq, Eq, Hash)]
struct ResultKey {
    end: Pos,
    environment: EnvironmentId,
    written: SequenceId,
}

impl ResultKey {
    fn new(result: Item, written: SequenceId) -> Self {
        Self { end: result.pos, environment: result.environment, written }
    }
}

#[derive(Default)]
pub struct PathWalker {
    forest: Subforest,
    nodes: Vec<NodeState>,
    /// By node, whether what is written up to it is of use. The others are there for their weights.
    needs_output: Vec<bool>,
    ended: Vec<EndedPath>,
    waiting: Vec<WaitingPath>,
    visited: FxHashSet<Visit>,
    /// In a replay, the results that the call at hand has kept so far.
    kept_results: FxHashMap<ResultKey, Weight>,
    /// In a replay, how many results were removed so far.
    removals: u32,
    stack: Vec<Branch>,
    pending_items: Vec<ItemId>,
    results_by_weight: Vec<ItemId>,
}

impl PathWalker {
    /// Roughly the bytes that it holds on to, used or not.
    pub fn allocated(&self) -> usize {
        self.forest.allocated()
            + allocated(&self.nodes)
            + allocated(&self.ended)
            + allocated(&self.waiting)
            + allocated(&self.stack)
            + self.visited.capacity() * size_of::<Visit>()
    }

    /// Gets ready to walk the paths to `goals`, which are results of one call.
    pub fn set_goals(&mut self, chart: &Chart, order: &mut ArcOrder, goals: impl Iterator<Item = ItemId>) {
        self.forest.build(chart, order, goals);
        self.needs_output.clear();
        self.needs_output.resize(self.forest.node_count(), true);
    }

    /// Finds the results of `call` that the weights in its callees leave, for [`Self::reaches`] and [`Self::results`].
    pub fn find_results(&mut self, chart: &Chart, order: &mut ArcOrder, call: CallId) -> Result<(), Halt> {
        self.set_goals(chart, order, chart.results(call));
        self.walk(chart, Strategy::Last, &mut NullWriter)?;
        Ok(())
    }

    /// After [`Self::find_results`], keeps later walks from writing anything but what leads to `goals`.
    pub fn restrict_outputs(&mut self, chart: &Chart, goals: impl Iterator<Item = ItemId>) {
        self.needs_output.fill(false);
        self.pending_items.extend(goals);
        while let Some(item) = self.pending_items.pop() {
            let node = self.forest.node(item);
            if self.needs_output[node] {
                continue;
            }
            self.needs_output[node] = true;
            for link in chart.links(item) {
                match link.via {
                    Via::Arc(_) => self.pending_items.push(link.from),
                    Via::Return(result) if self.reaches(result) => self.pending_items.extend([link.from, result]),
                    Via::Return(_) => {}
                }
            }
        }
    }

    /// Whether the last walk found a path to a result.
    pub fn reaches(&self, result: ItemId) -> bool {
        self.nodes[self.forest.node(result)].last_ended.is_some()
    }

    /// The results of all calls and their outputs, as the last walk found them.
    pub fn results(&self) -> impl Iterator<Item = (ItemId, SequenceId)> {
        self.ended.iter().map(|path| (self.forest.item(path.node), path.written))
    }

    /// Returns false if it gave up.
    pub fn walk(&mut self, chart: &Chart, strategy: Strategy, writer: &mut impl Writer) -> Result<bool, Halt> {
        self.reset();
        let mut steps_left = match strategy {
            Strategy::Distinct { budget } | Strategy::Replay { budget } => budget + 4 * self.forest.link_count(),
            Strategy::First | Strategy::Last => usize::MAX,
        };
        let lists = strategy.tells_outputs_apart();
        for position in 0..self.forest.call_count() {
            let call = self.forest.nth_call(position);
            // The results of the goals' call are all kept, and those of a left recursion come in no order of Unitex's.
            let replays = matches!(strategy, Strategy::Replay { .. }) && !call.is_root && !call.is_recursive;
            if call.is_weighted && !replays {
                self.find_ceilings(chart, call.id);
            }
            let first_ended = self.ended.len();
            let start = self.forest.node(chart.call(call.id).first_item);
            self.push_branches(chart, start, SequenceId::EMPTY, WeightBound::LOWEST, strategy);
            while let Some(branch) = self.stack.pop() {
                match branch.link {
                    Some(link) => self.follow(link, branch, chart, strategy, writer)?,
                    None if replays => self.end_in_replay(branch, first_ended, chart),
                    None => self.end_if_new(branch, strategy),
                }
                steps_left -= 1;
                // Each branch on the stack will take a step too.
                if steps_left <= self.stack.len() || (lists && self.nodes[branch.to].ended_count > MAX_OUTPUTS) {
                    return Ok(false);
                }
            }
            self.kept_results.clear();
        }
        Ok(true)
    }

    fn reset(&mut self) {
        let unvisited =
            NodeState { ceiling: WeightBound::LOWEST, last_ended: None, ended_count: 0, last_waiting: None };
        self.nodes.clear();
        self.nodes.resize(self.forest.node_count(), unvisited);
        self.ended.clear();
        self.waiting.clear();
        self.stack.clear();
        // Clearing a table takes time in proportion to its capacity.
        self.visited.clear();
        self.visited.shrink_to((4 * self.nodes.len()).max(256));
        self.kept_results.clear();
        self.kept_results.shrink_to(64);
        self.removals = 0;
    }

    /// Spreads the weights of a call's results backwards. The heaviest goes first, so each node is set once.
    fn find_ceilings(&mut self, chart: &Chart, call: CallId) {
        self.results_by_weight.clear();
        self.results_by_weight.extend(chart.results(call));
        self.results_by_weight.sort_unstable_by_key(|&result| Reverse(chart.item(result).weight));
        for &end in &self.results_by_weight {
            self.pending_items.push(end);
            while let Some(item) = self.pending_items.pop() {
                let node = &mut self.nodes[self.forest.node(item)];
                if node.ceiling != WeightBound::LOWEST {
                    continue;
                }
                node.ceiling = WeightBound::of(chart.item(end).weight);
                for link in chart.links(item) {
                    let can_be_taken = match link.via {
                        Via::Arc(_) => true,
                        // A recursive callee may not have been walked yet.
                        Via::Return(result) => self.reaches(result) || self.forest.call_of(chart, result).is_recursive,
                    };
                    if can_be_taken {
                        self.pending_items.push(link.from);
                    }
                }
            }
        }
    }

    /// Takes a path over `link`, and stacks its branches unless an earlier path has stood there alike.
    fn follow(
        &mut self,
        link: ForwardLinkId,
        branch: Branch,
        chart: &Chart,
        strategy: Strategy,
        writer: &mut impl Writer,
    ) -> Result<(), Halt> {
        let Branch { to: node, floor, .. } = branch;
        let tells_outputs_apart = strategy.tells_outputs_apart();
        if !tells_outputs_apart && !self.visited.insert(Visit::Reached { node, floor }) {
            return Ok(());
        }
        let written = self.written_after(link, branch, chart, writer)?;
        let removals = self.removals;
        // Paths that differ still do after a link that writes nothing, if it is the only one to its node.
        let may_repeat = matches!(strategy, Strategy::Replay { .. })
            || written != branch.written
            || branch.inner.is_some()
            || !self.forest.has_one_link_to(chart, node);
        if tells_outputs_apart
            && may_repeat
            && !self.visited.insert(Visit::ReachedWith { node, floor, written, removals })
        {
            return Ok(());
        }
        self.push_branches(chart, node, written, floor, strategy);
        Ok(())
    }

    #[inline]
    fn written_after(
        &self,
        link: ForwardLinkId,
        branch: Branch,
        chart: &Chart,
        writer: &mut impl Writer,
    ) -> Result<SequenceId, Halt> {
        if !self.needs_output[branch.to] {
            return Ok(SequenceId::EMPTY);
        }
        if let Some(inner) = branch.inner {
            return writer.call(branch.written, self.ended[inner].written);
        }
        let link = chart.link(self.forest.link(link).link);
        let Via::Arc(taken) = link.via else { unreachable!("a branch over a call has an inner path") };
        writer.arc(branch.written, link.from, taken)
    }

    fn end_if_new(&mut self, Branch { to: node, written, .. }: Branch, strategy: Strategy) {
        let visit =
            if strategy.tells_outputs_apart() { Visit::EndedWith { node, written } } else { Visit::Ended { node } };
        if self.visited.insert(visit) {
            self.end(node, written);
        }
    }

    /// Applies Unitex's rule. The paths that the call has kept are those from `first` on, whose weights never rise.
    fn end_in_replay(&mut self, branch: Branch, first: usize, chart: &Chart) {
        let result = chart.item(self.forest.item(branch.to));
        let key = ResultKey::new(result, branch.written);
        if self.kept_results.get(&key).is_some_and(|&known| known >= result.weight) {
            return;
        }
        while let Some(&earlier) = self.ended[first..].last() {
            let earlier_result = chart.item(self.forest.item(earlier.node));
            if earlier_result.weight >= result.weight {
                break;
            }
            self.kept_results.remove(&ResultKey::new(earlier_result, earlier.written));
            self.nodes[earlier.node].last_ended = earlier.previous;
            self.ended.pop();
            self.removals += 1;
        }
        self.kept_results.insert(key, result.weight);
        self.end(branch.to, branch.written);
    }

    /// Records a path that ends its call, and resumes those that wait for it.
    fn end(&mut self, node: NodeId, written: SequenceId) {
        let id = EndedPathId::new(self.ended.len());
        let previous = self.nodes[node].last_ended.replace(id);
        self.ended.push(EndedPath { node, written, previous });
        self.nodes[node].ended_count += 1;

        let mut next = self.nodes[node].last_waiting;
        while let Some(waiting) = next {
            let WaitingPath { branch, previous } = self.waiting[waiting];
            self.stack.push(Branch { inner: Some(id), ..branch });
            next = previous;
        }
    }

    /// Stacks the ways in which a path goes on from a node, of which one may be to end there.
    fn push_branches(
        &mut self,
        chart: &Chart,
        node: NodeId,
        written: SequenceId,
        floor: WeightBound,
        strategy: Strategy,
    ) {
        let base = self.stack.len();
        for link in self.forest.links_from(node).rev() {
            let ForwardLink { to, result, .. } = self.forest.link(link);
            let branch = Branch { link: Some(link), inner: None, to, written, floor };
            match result {
                Some(result) => self.push_returns(chart, branch, result),
                None => self.stack.push(branch),
            }
        }
        let item = chart.item(self.forest.item(node));
        if chart.is_result(item) {
            self.stack.push(Branch { link: None, inner: None, to: node, written, floor });
        }
        self.sort_latest_first(base, chart, item.call, strategy);
        self.drop_outweighed(base, floor, item.weight);
        // The top of the stack is followed first.
        if strategy == Strategy::Last {
            self.stack[base..].reverse();
        }
    }

    /// Stacks a copy of `branch` for each path by which its callee ends in `result`.
    #[inline]
    fn push_returns(&mut self, chart: &Chart, branch: Branch, result: NodeId) {
        if self.forest.call_of(chart, self.forest.item(result)).is_recursive {
            let previous = self.nodes[result].last_waiting.replace(WaitingPathId::new(self.waiting.len()));
            self.waiting.push(WaitingPath { branch, previous });
        }
        let mut inner = self.nodes[result].last_ended;
        while let Some(path) = inner {
            self.stack.push(Branch { inner, ..branch });
            inner = self.ended[path].previous;
        }
    }

    /// Sorts the branches from `base` on, which leave one node of `call`, against Unitex's order.
    #[inline]
    fn sort_latest_first(&mut self, base: usize, chart: &Chart, call: CallId, strategy: Strategy) {
        const AFTER_ALL: u32 = u32::MAX;
        self.stack[base..].sort_unstable_by_key(|branch| {
            // The results of a callee keep their order, which is that of their numbers unless the walk runs backwards.
            let inner_order = match branch.inner {
                Some(path) if strategy == Strategy::Last => AFTER_ALL - path.index() as u32,
                Some(path) => path.index() as u32,
                None => AFTER_ALL,
            };
            Reverse(match branch.link {
                Some(link) => (Some(self.forest.link(link).precedence), inner_order, link.index() as u32),
                None => (Precedence::of_end(chart, call), inner_order, AFTER_ALL),
            })
        });
    }

    /// Gives the branches from `base` on their floors, and drops those that cannot reach them.
    ///
    /// They are sorted latest first, and leave a node that the path has reached with `floor` and `weight`.
    #[inline]
    fn drop_outweighed(&mut self, base: usize, mut floor: WeightBound, weight: Weight) {
        let mut kept = base;
        for index in base..self.stack.len() {
            let branch = self.stack[index];
            let mut ceiling = self.nodes[branch.to].ceiling;
            if branch.link.is_none() {
                ceiling = ceiling.min(WeightBound::of(weight));
            }
            if ceiling >= floor {
                self.stack[kept] = Branch { floor, ..branch };
                kept += 1;
                floor = ceiling;
            }
        }
        self.stack.truncate(kept);
    }
}
