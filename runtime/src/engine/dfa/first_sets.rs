//! Finds the arcs of a state that are worth taking before a given token, so that time does not grow with the grammar.
//!
//! Arcs that read are found by binary search. The others (outputs, calls, contexts) are kept only if they lead to an
//! arc that reads the token, or to the end of their graph. This is the FIRST set of LL parsing, with one difference:
//! the set of a state may be as large as the grammar, so it is never listed. It is tested against each set of inputs
//! that the text brings, and the answers are cached.

use std::ops::Range;

use grammarc_formats::network::{Arc, Input, Network, StateId};
use rustc_hash::FxHashMap;

use crate::engine::alphabet::sets::{Set, SetId};
use crate::engine::memory::map_usage;

/// A state with more silent arcs than this gets an index, as the start of a table with an output for each row does.
const MAX_UNINDEXED: usize = 32;
/// An arc is indexed if finding what it reads first takes no more steps than this.
const INDEX_EFFORT: usize = 64;

/// Whether an arc is followed without reading. A morphological span counts as reading.
#[inline]
fn is_silent(arc: &Arc) -> bool {
    !arc.reads() && !matches!(arc.input(), Input::Letters(_))
}

/// The unlabelled arcs of a state that has many, by what they read first.
#[derive(Default)]
struct ArcIndex<'m> {
    /// Sorted by the input that the arc leads to.
    by_first: Vec<(u32, &'m Arc)>,
    /// Those that may read too many things first, or nothing.
    others: Vec<&'m Arc>,
}

/// Whether a state can read a set.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Unknown,
    /// The search at hand has met it, and not decided it.
    Open,
    No,
    Yes,
}

/// Two bits for each state and set. States that are searched together are mostly neighbours, so 32 share an entry.
#[derive(Default)]
struct Verdicts(FxHashMap<(u32, SetId), u64>);

impl Verdicts {
    const BITS: u32 = 2;
    const MASK: u64 = (1 << Self::BITS) - 1;
    const PER_ENTRY: u32 = u64::BITS / Self::BITS;

    #[inline]
    fn get(&self, state: StateId, id: SetId) -> Verdict {
        let Some(entry) = self.0.get(&(state / Self::PER_ENTRY, id)) else { return Verdict::Unknown };
        let shift = state % Self::PER_ENTRY * Self::BITS;
        let number = entry >> shift & Self::MASK;
        [Verdict::Unknown, Verdict::Open, Verdict::No, Verdict::Yes][number as usize]
    }

    #[inline]
    fn set(&mut self, state: StateId, id: SetId, verdict: Verdict) {
        let entry = self.0.entry((state / Self::PER_ENTRY, id)).or_default();
        let shift = state % Self::PER_ENTRY * Self::BITS;
        *entry &= !(Self::MASK << shift);
        *entry |= (verdict as u64) << shift;
    }
}

/// A state on the path of a search.
struct OpenState {
    state: StateId,
    /// Where its successors start in [`FirstSets::successors`].
    first_successor: usize,
    /// Whether it leads to another open state, as in a left recursion, so that its own search does not decide it.
    is_in_cycle: bool,
}

pub struct FirstSets<'m> {
    network: Network<'m>,
    /// The answers of [`Self::unlabelled`], as ranges of `arcs`.
    useful_arcs: FxHashMap<(StateId, SetId), Range<u32>>,
    arcs: Vec<&'m Arc>,
    /// The answers of [`Self::can_read`].
    reads: Verdicts,
    indexes: FxHashMap<StateId, ArcIndex<'m>>,

    // The search at hand.
    path: Vec<OpenState>,
    successors: Vec<StateId>,
    /// States that have left the path and are still open.
    undecided: Vec<StateId>,
}

impl<'m> FirstSets<'m> {
    pub fn new(network: Network<'m>) -> Self {
        Self {
            network,
            useful_arcs: FxHashMap::default(),
            arcs: Vec::new(),
            reads: Verdicts::default(),
            indexes: FxHashMap::default(),
            path: Vec::new(),
            successors: Vec::new(),
            undecided: Vec::new(),
        }
    }

    /// Roughly the memory that the cached answers take, in bytes.
    pub fn memory_usage(&self) -> usize {
        map_usage(&self.useful_arcs) + map_usage(&self.reads.0) + size_of_val(&self.arcs[..])
    }

    /// If the cached answers take more than `limit` bytes, gets down to half of that, which voids the ranges given out
    /// before. The answers for the earliest sets stay, as those are the sets of the frequent words.
    #[inline]
    pub fn trim(&mut self, limit: usize) {
        if self.memory_usage() > limit {
            self.shed(limit / 2);
        }
    }

    #[cold]
    fn shed(&mut self, budget: usize) {
        let sets = self.useful_arcs.keys().chain(self.reads.0.keys()).map(|(_, set)| set.index() + 1);
        let mut kept = sets.max().unwrap_or(0);
        while self.memory_usage() > budget {
            kept /= 2;
            self.keep_sets(kept);
        }
    }

    /// Keeps the answers for the first `count` sets, as it must when the others lose their numbers.
    pub fn keep_sets(&mut self, count: usize) {
        self.reads.0.retain(|(_, set), _| set.index() < count);
        self.useful_arcs.retain(|(_, set), _| set.index() < count);
        let old = std::mem::take(&mut self.arcs);
        for range in self.useful_arcs.values_mut() {
            let start = self.arcs.len() as u32;
            self.arcs.extend(&old[range.start as usize..range.end as usize]);
            *range = start..self.arcs.len() as u32;
        }
    }

    #[inline]
    pub fn arc(&self, index: u32) -> &'m Arc {
        self.arcs[index as usize]
    }

    /// The arcs without a label that may lead somewhere when the next token satisfies `set`, for [`Self::arc`].
    #[inline]
    pub fn unlabelled(&mut self, state: StateId, set: Set) -> Range<u32> {
        if self.network.arcs(state).first().is_none_or(Arc::reads) {
            return 0..0;
        }
        self.useful_arcs.get(&(state, set.id)).cloned().unwrap_or_else(|| self.find_useful_arcs(state, set))
    }

    fn find_useful_arcs(&mut self, state: StateId, set: Set) -> Range<u32> {
        debug_assert!(set.id != SetId::UNNUMBERED);
        let start = self.arcs.len() as u32;
        for arc in self.candidates(state, set) {
            let useful = match arc.input() {
                Input::Letters(span) => {
                    set.contains(arc.input) || self.network.is_nullable(self.network.graph(span).start)
                }
                Input::Call(graph) => {
                    let callee = self.network.graph(graph).start;
                    (self.network.is_nullable(callee) && self.can_go_on(arc.target, set)) || self.can_read(callee, set)
                }
                _ => self.can_go_on(arc.target, set),
            };
            if useful {
                self.arcs.push(arc);
            }
        }
        let range = start..self.arcs.len() as u32;
        self.useful_arcs.insert((state, set.id), range.clone());
        range
    }

    /// Whether a path at `state` may read `set`, in its own graph or after that ends.
    fn can_go_on(&mut self, state: StateId, set: Set) -> bool {
        self.network.is_nullable(state) || self.can_read(state, set)
    }

    /// The arcs without a label, less those that an index rules out.
    fn candidates(&mut self, state: StateId, set: Set) -> Vec<&'m Arc> {
        let arcs = self.network.arcs(state);
        let arcs = &arcs[..arcs.partition_point(|arc| !arc.reads())];
        if arcs.len() <= MAX_UNINDEXED {
            return arcs.iter().collect();
        }
        let index = self.indexes.entry(state).or_insert_with(|| ArcIndex::new(arcs, &self.network));
        let mut found = index.others.clone();
        for &input in set.inputs {
            let from = index.by_first.partition_point(|entry| entry.0 < input);
            found.extend(index.by_first[from..].iter().take_while(|entry| entry.0 == input).map(|entry| entry.1));
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Whether an input of `set` can be read next from `root`, before its graph ends. A depth-first search.
    pub fn can_read(&mut self, root: StateId, set: Set) -> bool {
        if set.inputs.is_empty() {
            return false;
        }
        debug_assert!(set.id != SetId::UNNUMBERED && self.path.is_empty());
        let found = self.search(root, set);
        // A search that fails has emptied its path. One that succeeds went through each state that is left there.
        for open in self.path.drain(..) {
            self.reads.set(open.state, set.id, Verdict::Yes);
        }
        // After a success, an undecided state may or may not lead to one on the path.
        let verdict = if found { Verdict::Unknown } else { Verdict::No };
        for state in self.undecided.drain(..) {
            self.reads.set(state, set.id, verdict);
        }
        self.successors.clear();
        found
    }

    fn search(&mut self, root: StateId, set: Set) -> bool {
        let mut next = Some(root);
        while let Some(state) = next {
            match self.visit(state, set) {
                Verdict::Yes => return true,
                Verdict::Open => {
                    if let Some(open) = self.path.last_mut() {
                        open.is_in_cycle |= open.state != state;
                    }
                }
                Verdict::No | Verdict::Unknown => {}
            }
            next = self.backtrack(set.id);
        }
        false
    }

    /// Takes the states that have no successor left off the path, and returns the next one to visit.
    #[inline]
    fn backtrack(&mut self, set: SetId) -> Option<StateId> {
        while self.successors.len() == self.path.last()?.first_successor {
            let done = self.path.pop()?;
            if done.is_in_cycle {
                self.undecided.push(done.state);
                if let Some(parent) = self.path.last_mut() {
                    parent.is_in_cycle = true;
                }
            } else {
                self.reads.set(done.state, set, Verdict::No);
            }
        }
        self.successors.pop()
    }

    /// What is known of `state`. If nothing is, it goes on the path.
    #[inline]
    fn visit(&mut self, state: StateId, set: Set) -> Verdict {
        let arcs = self.network.arcs(state);
        let only_reads = arcs.first().is_none_or(Arc::reads);
        let known = if only_reads { Verdict::Unknown } else { self.reads.get(state, set.id) };
        if known != Verdict::Unknown {
            return known;
        }
        let mut reads = false;
        set.for_each_match(arcs, |_| reads = true);
        if reads || only_reads {
            return if reads { Verdict::Yes } else { Verdict::No };
        }
        self.reads.set(state, set.id, Verdict::Open);
        self.path.push(OpenState { state, first_successor: self.successors.len(), is_in_cycle: false });
        // `candidates` would give the same for a state with no index, but allocates.
        if arcs.get(MAX_UNINDEXED).is_none_or(Arc::reads) {
            for arc in arcs.iter().take_while(|arc| !arc.reads()) {
                push_successors(arc, &self.network, &mut self.successors);
            }
        } else {
            for arc in self.candidates(state, set) {
                push_successors(arc, &self.network, &mut self.successors);
            }
        }
        Verdict::Unknown
    }
}

/// The states that `arc` reaches without reading.
#[inline]
fn push_successors(arc: &Arc, network: &Network, out: &mut Vec<StateId>) {
    match arc.input() {
        Input::Call(graph) | Input::Letters(graph) => {
            let callee = network.graph(graph).start;
            if is_silent(arc) {
                out.push(callee);
            }
            if network.is_nullable(callee) {
                out.push(arc.target);
            }
        }
        _ => out.push(arc.target),
    }
}

impl<'m> ArcIndex<'m> {
    fn new(arcs: &'m [Arc], network: &Network<'m>) -> Self {
        let mut index = Self::default();
        let mut pending = Vec::new();
        for arc in arcs {
            let before = index.by_first.len();
            if !index.try_add(arc, network, &mut pending) {
                index.by_first.truncate(before);
                index.others.push(arc);
            }
        }
        index.by_first.sort_unstable_by_key(|&(input, _)| input);
        index
    }

    /// Lists `arc` under each input that it may read first. False if it may read nothing, or they are too many.
    fn try_add(&mut self, arc: &'m Arc, network: &Network<'m>, pending: &mut Vec<StateId>) -> bool {
        pending.clear();
        push_successors(arc, network, pending);
        if !is_silent(arc) || pending.iter().any(|&state| network.is_nullable(state)) {
            return false;
        }
        let mut effort = 0;
        while let Some(state) = pending.pop() {
            effort += network.arcs(state).len();
            if effort > INDEX_EFFORT {
                return false;
            }
            for next in network.arcs(state) {
                if !is_silent(next) {
                    self.by_first.push((next.input, arc));
                }
                if !next.reads() {
                    push_successors(next, network, pending);
                }
            }
        }
        true
    }
}
