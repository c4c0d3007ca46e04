//! The part of a chart that leads to some goals, with its links turned to point forwards.

use std::ops::Range;

use super::chart::{Chart, ItemId, NONE, Via};
use super::order::{Order, Turn};

/// An item of the chart, numbered within the forest.
pub type NodeId = u32;

/// A link, seen from the item that it leaves.
#[derive(Clone, Copy)]
pub struct Edge {
    from: NodeId,
    pub to: NodeId,
    pub link: u32,
    /// For a call, the node in which it ended; else [`NONE`].
    pub result: NodeId,
    /// Its place among the edges of its node. All that one arc leads to has one turn.
    pub turn: Turn,
}

/// A frame of the chart.
#[derive(Clone, Copy)]
pub struct Call {
    pub frame: u32,
    pub start: NodeId,
    /// Whether weights choose among its results. If so, all of them are in the forest.
    pub weighted: bool,
    /// Whether it depends on a left recursion, so that a caller may be walked before all its results are known.
    pub recursive: bool,
    mark: Mark,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    New,
    Open,
    Done,
}

#[derive(Default)]
pub struct Forest {
    pub items: Vec<ItemId>,
    /// By item and by frame, [`NONE`] outside the forest. Only the entries in use are reset, since a context is a small
    /// part of its chart.
    node_of: Vec<NodeId>,
    call_of: Vec<u32>,
    pub calls: Vec<Call>,
    /// Indexes into `calls`, each after those that it calls, left recursion aside.
    pub callees_first: Vec<u32>,
    pub edges: Vec<Edge>,
    edge_starts: Vec<u32>,
    /// (caller, callee), as indexes into `calls`.
    dependencies: Vec<(u32, u32)>,
    path: Vec<(u32, usize)>,
    order: Order,
}

impl Forest {
    /// `goals` are results of one frame. Weights do not choose among them here, but only in the graphs that it calls.
    pub fn build(&mut self, chart: &Chart, goals: impl Iterator<Item = ItemId>) {
        self.items.drain(..).for_each(|item| self.node_of[item as usize] = NONE);
        self.calls.drain(..).for_each(|call| self.call_of[call.frame as usize] = NONE);
        self.node_of.resize(self.node_of.len().max(chart.items.len()), NONE);
        self.call_of.resize(self.call_of.len().max(chart.frames.len()), NONE);
        self.edges.clear();
        self.dependencies.clear();
        for goal in goals {
            self.add_node(goal);
        }
        let mut to = 0;
        while let Some(&item) = self.items.get(to as usize) {
            let call = self.add_call(chart, chart.items[item as usize].frame);
            for id in chart.link_ids(item) {
                let link = chart.link(id);
                let result = match link.via {
                    Via::Start => {
                        self.calls[call as usize].start = to;
                        continue;
                    }
                    Via::Arc { .. } => NONE,
                    Via::Return(result) => {
                        let callee = self.add_call(chart, chart.items[result as usize].frame);
                        self.dependencies.push((call, callee));
                        self.add_node(result)
                    }
                };
                let from = self.add_node(link.from);
                self.edges.push(Edge { from, to, link: id, result, turn: Turn::default() });
            }
            to += 1;
        }
        self.sort_edges(chart);
        self.sort_calls();
    }

    /// [`NONE`] for an item that is not in the forest.
    pub fn node(&self, item: ItemId) -> NodeId {
        self.node_of[item as usize]
    }

    pub fn call_of(&self, chart: &Chart, item: ItemId) -> Call {
        self.calls[self.call_of[chart.items[item as usize].frame as usize] as usize]
    }

    /// The indexes in `edges` of those that leave a node, in the order in which they are tried.
    pub fn edges_of(&self, node: NodeId) -> Range<u32> {
        self.edge_starts[node as usize]..self.edge_starts[node as usize + 1]
    }

    fn add_node(&mut self, item: ItemId) -> NodeId {
        if self.node_of[item as usize] == NONE {
            self.node_of[item as usize] = self.items.len() as NodeId;
            self.items.push(item);
        }
        self.node_of[item as usize]
    }

    fn add_call(&mut self, chart: &Chart, frame: u32) -> u32 {
        if self.call_of[frame as usize] == NONE {
            let weighted =
                !self.calls.is_empty() && chart.results(frame).any(|id| chart.items[id as usize].weight != 0);
            self.call_of[frame as usize] = self.calls.len() as u32;
            self.calls.push(Call { frame, start: NONE, weighted, recursive: false, mark: Mark::New });
            for result in chart.results(frame).take_while(|_| weighted) {
                self.add_node(result);
            }
        }
        self.call_of[frame as usize]
    }

    fn sort_edges(&mut self, chart: &Chart) {
        self.edges.sort_unstable_by_key(|edge| edge.from);
        self.edge_starts.clear();
        let mut start = 0;
        for edges in self.edges.chunk_by_mut(|a, b| a.from == b.from) {
            self.edge_starts.resize(edges[0].from as usize + 1, start);
            start += edges.len() as u32;
            if edges.len() == 1 {
                continue;
            }
            let frame = chart.items[self.items[edges[0].from as usize] as usize].frame;
            let letters = chart.frames[frame as usize].letters;
            let end = |edge: &Edge| chart.items[self.items[edge.to as usize] as usize].pos;
            edges.iter_mut().for_each(|edge| edge.turn = self.order.turn(chart, edge.link, end(edge)));
            // One arc reads a compound word before a simple one, but in morphological mode the shortest word first.
            edges.sort_unstable_by(|a, b| {
                let by_length = if letters { end(a).cmp(&end(b)) } else { end(b).cmp(&end(a)) };
                a.turn.cmp(&b.turn).then(by_length).then(a.link.cmp(&b.link))
            });
        }
        self.edge_starts.resize(self.items.len() + 1, start);
    }

    /// A depth-first search from the frame of the goals.
    fn sort_calls(&mut self) {
        self.dependencies.sort_unstable();
        self.dependencies.dedup();
        self.callees_first.clear();
        self.path.extend(self.calls.first().map(|_| (0, 0)));
        while let Some(&mut (call, ref mut next)) = self.path.last_mut() {
            self.calls[call as usize].mark = Mark::Open;
            let Some(&(_, callee)) = self.dependencies.get(*next).filter(|pair| pair.0 == call) else {
                self.calls[call as usize].mark = Mark::Done;
                self.callees_first.push(call);
                self.path.pop();
                continue;
            };
            let Call { mark, recursive, .. } = self.calls[callee as usize];
            if mark == Mark::New {
                self.path.push((callee, self.dependencies.partition_point(|pair| pair.0 < callee)));
            } else {
                self.calls[call as usize].recursive |= recursive || mark == Mark::Open;
                *next += 1;
            }
        }
    }
}
