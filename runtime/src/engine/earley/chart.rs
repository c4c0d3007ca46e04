//! The chart of one attempt: Earley's items on a network of transducers, linked into a packed forest.
//!
//! The algorithm is that of Sastre and Forcada, "Efficient parsing using recursive transition networks with output".
//! A *shared call* is one call of a graph at one place, whoever makes it: a node of the graph-structured stack, in the
//! terms of GLL parsing. An *item* is a state reached in a call, and a *result* is an item that ends its call.
//!
//! A call keeps both its callers and its results, and each new one of either meets all of the other. So left recursion
//! and graphs that read nothing need no special case, and items may be handled in any order.
//!
//! Unlike in the paper, outputs are not in the items, only on the *links* between them. That keeps the chart
//! polynomial in the input.

use std::collections::hash_map;
use std::iter::successors;

use grammarc_formats::network::{Arc, Graph, GraphId, Input, Network, StateId};
use rustc_hash::FxHashMap;

use super::outputs::Weight;
use super::variables::{EntryId, EnvironmentId, Environments};
use crate::engine::memory::{allocated, clear_map};
use crate::text::position::Pos;
use crate::util::id::define_niche_id;

define_niche_id! {
    /// Items are numbered in the order in which they are found.
    pub struct ItemId;
}

define_niche_id! {
    /// Links are numbered in the order in which they are made.
    pub struct LinkId;
}

define_niche_id! {
    /// A [`SharedCall`].
    pub struct CallId;
}

define_niche_id! {
    /// One evaluation of a right context.
    pub struct ContextId;
}

define_niche_id! {
    struct CallerId;
}

define_niche_id! {
    struct CompletionId;
}

impl CallId {
    /// The call of the main graph, with which an attempt begins.
    pub const MAIN: Self = Self::new(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    pub state: StateId,
    pub call: CallId,
    pub pos: Pos,
    pub environment: EnvironmentId,
    /// The last weight on the path within its graph.
    pub weight: Weight,
}

/// One way to reach an item from another of the same call.
#[derive(Clone, Copy, Debug)]
pub struct Link<'m> {
    pub from: ItemId,
    pub via: Via<'m>,
    /// The link that was made before this one to the same item.
    previous: Option<LinkId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via<'m> {
    Arc(TakenArc<'m>),
    /// A call, which ended in this item.
    Return(ItemId),
}

/// An arc, with what its output needs to know of how it was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TakenArc<'m> {
    pub arc: &'m Arc,
    /// Where its output goes. For an arc that reads, that is after the space which it skips.
    pub at: Pos,
    /// The dictionary entry that its label matched, if the output keeps that.
    pub entry: Option<EntryId>,
}

impl<'m> TakenArc<'m> {
    #[inline]
    pub fn new(arc: &'m Arc, at: Pos) -> Self {
        Self { arc, at, entry: None }
    }
}

#[derive(Clone, Copy)]
pub struct SharedCall {
    pub graph: GraphId,
    /// The token at which it was called.
    pub start: u32,
    /// The item of the graph's initial state.
    pub first_item: ItemId,
    /// Whether the graph is read in morphological mode.
    pub reads_letters: bool,
    /// Whether it is a whole morphological span, and so must end where a token does.
    pub is_span: bool,
    /// Whether it touches no variable. It is then shared whatever the environments of its callers.
    pub ignores_variables: bool,
    /// The right context of which it is a part.
    pub context: Option<ContextId>,
    last_caller: Option<CallerId>,
    last_completion: Option<CompletionId>,
}

impl SharedCall {
    /// Whether it reads whole tokens, outside any context.
    pub fn is_plain(&self) -> bool {
        !self.reads_letters && self.context.is_none()
    }

    pub fn has_result(&self) -> bool {
        self.last_completion.is_some()
    }
}

/// What two calls must have in common to be shared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CallKey {
    pub graph: GraphId,
    pub start: Pos,
    pub environment: EnvironmentId,
    /// A context shares no call with the outside, where calls may be unfinished when the context must be decided.
    pub context: Option<ContextId>,
    pub is_span: bool,
}

/// An item that waits for the results of a call: an edge of the graph-structured stack.
#[derive(Clone, Copy)]
struct Caller<'m> {
    item: ItemId,
    arc: &'m Arc,
    previous: Option<CallerId>,
}

/// A result in the list of its call.
#[derive(Clone, Copy)]
struct Completion {
    result: ItemId,
    previous: Option<CompletionId>,
}

pub struct Chart<'m> {
    pub network: Network<'m>,
    /// The items that were found and not yet handled.
    pub agenda: Vec<ItemId>,
    /// Whether any item has a weight.
    pub has_weights: bool,
    items: Vec<Item>,
    item_ids: FxHashMap<Item, ItemId>,
    /// By item. Only the first item of a call may have none.
    last_links: Vec<Option<LinkId>>,
    links: Vec<Link<'m>>,
    calls: Vec<SharedCall>,
    call_ids: FxHashMap<CallKey, CallId>,
    callers: Vec<Caller<'m>>,
    completions: Vec<Completion>,
}

impl<'m> Chart<'m> {
    pub fn new(network: Network<'m>) -> Self {
        Self {
            network,
            agenda: Vec::new(),
            has_weights: false,
            items: Vec::new(),
            item_ids: FxHashMap::default(),
            last_links: Vec::new(),
            links: Vec::new(),
            calls: Vec::new(),
            call_ids: FxHashMap::default(),
            callers: Vec::new(),
            completions: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.agenda.clear();
        self.has_weights = false;
        self.items.clear();
        clear_map(&mut self.item_ids);
        self.last_links.clear();
        self.links.clear();
        self.calls.clear();
        clear_map(&mut self.call_ids);
        self.callers.clear();
        self.completions.clear();
    }

    /// Roughly the bytes that it holds on to, used or not. A map takes about as much as the vector that it indexes.
    pub fn allocated(&self) -> usize {
        2 * (allocated(&self.items) + allocated(&self.calls)) + allocated(&self.links) + allocated(&self.callers)
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    pub fn link_count(&self) -> usize {
        self.links.len()
    }

    pub fn call_count(&self) -> usize {
        self.calls.len()
    }

    #[inline]
    pub fn item(&self, id: ItemId) -> Item {
        self.items[id]
    }

    /// All items, the oldest first.
    pub fn items(&self) -> impl Iterator<Item = (ItemId, Item)> {
        self.items.iter().enumerate().map(|(index, &item)| (ItemId::new(index), item))
    }

    /// The items that read whole tokens, outside any context.
    pub fn plain_items(&self) -> impl Iterator<Item = (ItemId, Item)> {
        self.items().filter(|(_, item)| self.call(item.call).is_plain())
    }

    #[inline]
    pub fn call(&self, id: CallId) -> &SharedCall {
        &self.calls[id]
    }

    /// The call to which an item belongs.
    #[inline]
    pub fn call_of(&self, item: ItemId) -> &SharedCall {
        self.call(self.items[item].call)
    }

    /// Whether `item` ends its call.
    #[inline]
    pub fn is_result(&self, item: Item) -> bool {
        self.network.is_final(item.state) && (item.pos.byte == 0 || !self.calls[item.call].is_span)
    }

    /// The items that made a call, each with its arc.
    pub fn callers(&self, call: CallId) -> impl Iterator<Item = (ItemId, &'m Arc)> {
        let ids = successors(self.calls[call].last_caller, |&id| self.callers[id].previous);
        ids.map(|id| (self.callers[id].item, self.callers[id].arc))
    }

    /// The results of a call, the newest first.
    pub fn results(&self, call: CallId) -> impl Iterator<Item = ItemId> {
        let completions = successors(self.calls[call].last_completion, |&id| self.completions[id].previous);
        completions.map(|id| self.completions[id].result)
    }

    #[inline]
    pub fn link(&self, id: LinkId) -> Link<'m> {
        self.links[id]
    }

    /// The links that lead to an item, the newest first.
    pub fn link_ids(&self, item: ItemId) -> impl Iterator<Item = LinkId> {
        successors(self.last_links[item], |&id| self.links[id].previous)
    }

    /// In the order of [`Self::link_ids`].
    pub fn links(&self, item: ItemId) -> impl Iterator<Item = Link<'m>> {
        self.link_ids(item).map(|id| self.link(id))
    }

    /// Records one way to reach `item`, which goes on the agenda if it is new.
    #[inline]
    pub fn add(&mut self, item: Item, from: ItemId, via: Via<'m>) {
        debug_assert_eq!(self.items[from].call, item.call, "a link stays within its call");
        let id = self.intern(item);
        let previous = self.last_links[id].replace(LinkId::new(self.links.len()));
        self.links.push(Link { from, via, previous });
    }

    #[inline]
    fn intern(&mut self, item: Item) -> ItemId {
        match self.item_ids.entry(item) {
            hash_map::Entry::Occupied(known) => *known.get(),
            hash_map::Entry::Vacant(vacant) => {
                let id = *vacant.insert(ItemId::new(self.items.len()));
                self.items.push(item);
                self.last_links.push(None);
                self.agenda.push(id);
                id
            }
        }
    }

    /// The call with this key. If it is new, its first item goes on the agenda.
    pub fn open_call(&mut self, mut key: CallKey, environments: &Environments) -> CallId {
        let Graph { start: state, flags } = self.network.graph(key.graph);
        // While an output variable is being filled, even plain text changes the environment.
        let ignores_variables = flags & Graph::STATEFUL == 0 && !environments.is_capturing(key.environment);
        if ignores_variables {
            key.environment = EnvironmentId::EMPTY;
        }
        let call = match self.call_ids.entry(key) {
            hash_map::Entry::Occupied(known) => return *known.get(),
            hash_map::Entry::Vacant(vacant) => *vacant.insert(CallId::new(self.calls.len())),
        };
        let first_item =
            self.intern(Item { state, call, pos: key.start, environment: key.environment, weight: Weight::NONE });
        self.calls.push(SharedCall {
            graph: key.graph,
            start: key.start.token,
            first_item,
            reads_letters: flags & Graph::LETTERS != 0,
            is_span: key.is_span,
            ignores_variables,
            context: key.context,
            last_caller: None,
            last_completion: None,
        });
        call
    }

    /// Earley's predictor: `caller` calls `graph` by `arc`, and goes on with the results that the call already has.
    pub fn predict(&mut self, caller: ItemId, arc: &'m Arc, graph: GraphId, start: Pos, environments: &Environments) {
        let Item { call, environment, .. } = self.items[caller];
        let SharedCall { context, reads_letters, .. } = self.calls[call];
        let is_span = !reads_letters && arc.input() == Input::Letters(graph);
        let callee = self.open_call(CallKey { graph, start, environment, context, is_span }, environments);

        let previous = self.calls[callee].last_caller.replace(CallerId::new(self.callers.len()));
        self.callers.push(Caller { item: caller, arc, previous });

        let mut next = self.calls[callee].last_completion;
        while let Some(id) = next {
            let Completion { result, previous } = self.completions[id];
            self.resume(caller, arc, result);
            next = previous;
        }
    }

    /// Earley's completer: the callers that its call has so far go on with `result`.
    pub fn complete(&mut self, result: ItemId) {
        debug_assert!(self.is_result(self.items[result]));
        let call = &mut self.calls[self.items[result].call];
        let previous = call.last_completion.replace(CompletionId::new(self.completions.len()));
        self.completions.push(Completion { result, previous });

        let mut next = call.last_caller;
        while let Some(id) = next {
            let Caller { item, arc, previous } = self.callers[id];
            self.resume(item, arc, result);
            next = previous;
        }
    }

    /// Moves `caller` over the `arc` by which it made the call that ended in `result`.
    fn resume(&mut self, caller: ItemId, arc: &'m Arc, result: ItemId) {
        let end = self.items[result];
        let mut item = Item { state: arc.target, pos: end.pos, ..self.items[caller] };
        if !self.calls[end.call].ignores_variables {
            item.environment = end.environment;
        }
        // A morphological span is part of its graph as far as weights go.
        if matches!(arc.input(), Input::Letters(_)) && end.weight != Weight::NONE {
            item.weight = end.weight;
        }
        self.add(item, caller, Via::Return(result));
    }
}
