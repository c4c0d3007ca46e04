//! The part of a chart that leads to some goals, with its links turned to point forwards.
//!
//! Most items of a chart lead to no match. A subforest numbers the others anew, so that walks pay only for those.

use super::chart::{CallId, Chart, ItemId, LinkId, Via};
use super::order::{ArcOrder, Precedence};
use super::outputs::Weight;
use crate::engine::memory::allocated;
use crate::util::id::define_niche_id;

define_niche_id! {
    /// An item of the chart, numbered within the subforest.
    pub struct NodeId;
}

define_niche_id! {
    /// A [`ForwardLink`]. Those that leave one node are numbered in the order in which they are tried.
    pub struct ForwardLinkId;
}

define_niche_id! {
    /// A call of the chart, numbered within the subforest.
    struct CallIndex;
}

/// The call to which the goals belong.
const ROOT: CallIndex = CallIndex::new(0);

/// A link, seen from the item that it leaves.
#[derive(Clone, Copy)]
pub struct ForwardLink {
    from: NodeId,
    pub to: NodeId,
    pub link: LinkId,
    /// For a call, the node in which it ended.
    pub result: Option<NodeId>,
    /// All the links that one arc gives rise to have the same.
    pub precedence: Precedence,
}

/// What a walk must know of a call.
#[derive(Clone, Copy)]
pub struct CallSummary {
    pub id: CallId,
    /// Whether the goals belong to it.
    pub is_root: bool,
    /// Whether weights choose among its results. If so, all of them are in the subforest.
    pub is_weighted: bool,
    /// Whether it depends on a left recursion, so that a caller may be walked before all its results are known.
    pub is_recursive: bool,
    mark: SearchMark,
}

/// How far the search of [`Subforest::sort_calls`] has got with a call.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SearchMark {
    Unvisited,
    OnStack,
    Finished,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Dependency {
    caller: CallIndex,
    callee: CallIndex,
}

#[derive(Default)]
pub struct Subforest {
    /// By node.
    items: Vec<ItemId>,
    /// By item, and by call of the chart. Only the entries in use are reset, since a context is a small part of its
    /// chart.
    node_of_item: Vec<Option<NodeId>>,
    index_of_call: Vec<Option<CallIndex>>,
    calls: Vec<CallSummary>,
    callees_first: Vec<CallIndex>,
    links: Vec<ForwardLink>,
    /// Where the links of each node start, and where those of the last end.
    link_starts: Vec<u32>,
    dependencies: Vec<Dependency>,
    /// The calls that are being searched, each with the index of the next of its `dependencies`.
    stack: Vec<(CallIndex, usize)>,
}

impl Subforest {
    /// `goals` are results of one call. Weights do not choose among them here, but only in the graphs that it calls.
    pub fn build(&mut self, chart: &Chart, order: &mut ArcOrder, goals: impl Iterator<Item = ItemId>) {
        self.reset(chart);
        for goal in goals {
            self.add_node(goal);
        }
        // A breadth-first search backwards, whose queue is `items` itself.
        let mut next = 0;
        while next < self.items.len() {
            self.add_links_to(NodeId::new(next), chart);
            next += 1;
        }
        self.sort_links(chart, order);
        self.sort_calls();
    }

    /// Roughly the bytes that it holds on to, used or not.
    pub fn allocated(&self) -> usize {
        allocated(&self.node_of_item) + allocated(&self.links) + allocated(&self.dependencies)
    }

    pub fn node_count(&self) -> usize {
        self.items.len()
    }

    pub fn link_count(&self) -> usize {
        self.links.len()
    }

    pub fn call_count(&self) -> usize {
        self.callees_first.len()
    }

    #[inline]
    pub fn item(&self, node: NodeId) -> ItemId {
        self.items[node]
    }

    #[inline]
    pub fn node(&self, item: ItemId) -> NodeId {
        self.node_of_item[item].expect("the item leads to a goal")
    }

    #[inline]
    pub fn link(&self, id: ForwardLinkId) -> ForwardLink {
        self.links[id]
    }

    /// The links that leave a node, in the order in which they are tried.
    #[inline]
    pub fn links_from(&self, node: NodeId) -> impl DoubleEndedIterator<Item = ForwardLinkId> + use<> {
        let (start, end) = (self.link_starts[node.index()], self.link_starts[node.index() + 1]);
        (start as usize..end as usize).map(ForwardLinkId::new)
    }

    /// Whether a path can reach a node by one link and in no other way.
    #[inline]
    pub fn has_one_link_to(&self, chart: &Chart, node: NodeId) -> bool {
        let item = self.items[node];
        chart.link_ids(item).nth(1).is_none() && chart.call_of(item).first_item != item
    }

    /// The call at `position` of an order in which each comes after those that it calls, left recursion aside.
    pub fn nth_call(&self, position: usize) -> CallSummary {
        self.calls[self.callees_first[position]]
    }

    #[inline]
    pub fn call_of(&self, chart: &Chart, item: ItemId) -> CallSummary {
        self.calls[self.index_of_call[chart.item(item).call].expect("the item leads to a goal")]
    }

    fn reset(&mut self, chart: &Chart) {
        for item in self.items.drain(..) {
            self.node_of_item[item] = None;
        }
        for call in self.calls.drain(..) {
            self.index_of_call[call.id] = None;
        }
        self.node_of_item.resize(self.node_of_item.len().max(chart.item_count()), None);
        self.index_of_call.resize(self.index_of_call.len().max(chart.call_count()), None);
        self.links.clear();
        self.dependencies.clear();
    }

    fn add_links_to(&mut self, to: NodeId, chart: &Chart) {
        let item = self.items[to];
        let caller = self.add_call(chart, chart.item(item).call);
        for id in chart.link_ids(item) {
            let link = chart.link(id);
            let result = match link.via {
                Via::Arc(_) => None,
                Via::Return(result) => {
                    let callee = self.add_call(chart, chart.item(result).call);
                    self.dependencies.push(Dependency { caller, callee });
                    Some(self.add_node(result))
                }
            };
            let from = self.add_node(link.from);
            self.links.push(ForwardLink { from, to, link: id, result, precedence: Precedence::default() });
        }
    }

    fn add_node(&mut self, item: ItemId) -> NodeId {
        if let Some(node) = self.node_of_item[item] {
            return node;
        }
        let node = NodeId::new(self.items.len());
        self.node_of_item[item] = Some(node);
        self.items.push(item);
        node
    }

    fn add_call(&mut self, chart: &Chart, id: CallId) -> CallIndex {
        if let Some(index) = self.index_of_call[id] {
            return index;
        }
        let index = CallIndex::new(self.calls.len());
        let is_root = index == ROOT;
        let is_weighted = !is_root && chart.results(id).any(|result| chart.item(result).weight != Weight::NONE);
        self.index_of_call[id] = Some(index);
        self.calls.push(CallSummary { id, is_root, is_weighted, is_recursive: false, mark: SearchMark::Unvisited });
        if is_weighted {
            // A result that leads to no goal may still remove one that does.
            for result in chart.results(id) {
                self.add_node(result);
            }
        }
        index
    }

    fn sort_links(&mut self, chart: &Chart, order: &mut ArcOrder) {
        self.links.sort_unstable_by_key(|link| link.from);
        self.link_starts.clear();
        let mut start = 0;
        for links in self.links.chunk_by_mut(|a, b| a.from == b.from) {
            let from = links[0].from;
            self.link_starts.resize(from.index() + 1, start);
            start += links.len() as u32;
            if links.len() == 1 {
                continue;
            }
            let end = |link: &ForwardLink| chart.item(self.items[link.to]).pos;
            for link in links.iter_mut() {
                link.precedence = order.precedence(chart, chart.link(link.link), end(link));
            }
            // One arc reads a compound word before a simple one, but in morphological mode the shortest word first.
            let shortest_first = chart.call_of(self.items[from]).reads_letters;
            links.sort_unstable_by(|a, b| {
                let by_length = if shortest_first { end(a).cmp(&end(b)) } else { end(b).cmp(&end(a)) };
                a.precedence.cmp(&b.precedence).then(by_length).then(a.link.cmp(&b.link))
            });
        }
        self.link_starts.resize(self.items.len() + 1, start);
    }

    /// Lists the calls in the post-order of a depth-first search from the root, and finds those that are recursive.
    fn sort_calls(&mut self) {
        self.dependencies.sort_unstable();
        self.dependencies.dedup();
        self.callees_first.clear();
        if !self.calls.is_empty() {
            self.enter(ROOT);
        }
        while let Some((caller, next)) = self.stack.last_mut() {
            let caller = *caller;
            let callee = match self.dependencies.get(*next) {
                Some(dependency) if dependency.caller == caller => dependency.callee,
                _ => {
                    self.calls[caller].mark = SearchMark::Finished;
                    self.callees_first.push(caller);
                    self.stack.pop();
                    continue;
                }
            };
            let CallSummary { mark, is_recursive, .. } = self.calls[callee];
            if mark == SearchMark::Unvisited {
                // `next` stays, so that this dependency is seen again once the callee is finished.
                self.enter(callee);
            } else {
                self.calls[caller].is_recursive |= is_recursive || mark == SearchMark::OnStack;
                *next += 1;
            }
        }
    }

    fn enter(&mut self, call: CallIndex) {
        self.calls[call].mark = SearchMark::OnStack;
        self.stack.push((call, self.dependencies.partition_point(|dependency| dependency.caller < call)));
    }
}
