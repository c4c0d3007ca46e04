//! Finds the arcs of a state that are worth taking before a given token, so that time does not grow with the grammar.
//!
//! Arcs that read are found by binary search. The others (outputs, calls, contexts) are kept only if they lead to an
//! arc that reads the token, or to the end of their graph. The answers are cached.

use std::ops::Range;

use grammarc_formats::network::{Arc, Input, Network, StateId};
use rustc_hash::FxHashMap;

use crate::engine::alphabet::sets::{Set, SetId};

/// A state with more silent arcs than this gets an index, as the start of a table with an output for each row does.
const WIDE: usize = 32;
/// An arc is indexed if finding what it reads first takes no more steps than this.
const INDEX_EFFORT: usize = 64;

/// Whether an arc is followed without reading. A morphological zone counts as reading.
#[inline]
fn is_silent(arc: &Arc) -> bool {
    !arc.reads() && !matches!(arc.input(), Input::Letters(_))
}

#[derive(Default)]
struct Index<'m> {
    /// Sorted by the input that the arc leads to.
    by_first: Vec<(u32, &'m Arc)>,
    others: Vec<&'m Arc>,
}

/// Whether a state can read a set.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Unknown,
    /// The search at hand has met it, and not settled it.
    Open,
    No,
    Yes,
}

/// Two bits for each state and set. States that are searched together are mostly neighbours, and share an entry.
#[derive(Default)]
struct Verdicts(FxHashMap<(u32, SetId), u64>);

impl Verdicts {
    #[inline]
    fn get(&self, state: StateId, id: SetId) -> Verdict {
        let bits = self.0.get(&(state / 32, id)).map_or(0, |bits| bits >> (state % 32 * 2) & 3);
        [Verdict::Unknown, Verdict::Open, Verdict::No, Verdict::Yes][bits as usize]
    }

    #[inline]
    fn set(&mut self, state: StateId, id: SetId, verdict: Verdict) {
        let (bits, shift) = (self.0.entry((state / 32, id)).or_default(), state % 32 * 2);
        *bits = *bits & !(3 << shift) | (verdict as u64) << shift;
    }
}

/// A state on the path of a search.
struct Step {
    state: StateId,
    /// Its successors lie above this in [`FirstSets::successors`].
    floor: usize,
    /// Whether it leads to another open state, as in a left recursion, so that its own search does not settle it.
    waits: bool,
}

pub struct FirstSets<'m> {
    network: Network<'m>,
    chosen: FxHashMap<(StateId, SetId), (u32, u32)>,
    arcs: Vec<&'m Arc>,
    reads: Verdicts,
    indexes: FxHashMap<StateId, Index<'m>>,
    path: Vec<Step>,
    successors: Vec<StateId>,
    waiting: Vec<StateId>,
}

impl<'m> FirstSets<'m> {
    pub fn new(network: Network<'m>) -> Self {
        Self {
            network,
            chosen: FxHashMap::default(),
            arcs: Vec::new(),
            reads: Verdicts::default(),
            indexes: FxHashMap::default(),
            path: Vec::new(),
            successors: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// Forgets cached answers if they take more than `limit` bytes. Ranges given out before no longer hold.
    pub fn trim(&mut self, limit: usize) {
        if (self.chosen.len() + self.reads.0.len()) * 24 + self.arcs.len() * 8 > limit {
            self.chosen.clear();
            self.arcs.clear();
            self.reads.0.clear();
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
        let (start, end) = self.chosen.get(&(state, set.id)).copied().unwrap_or_else(|| self.choose(state, set));
        start..end
    }

    fn choose(&mut self, state: StateId, set: Set) -> (u32, u32) {
        let start = self.arcs.len() as u32;
        for arc in self.candidates(state, set) {
            let mut goes_on = |state| self.network.is_nullable(state) || self.can_read(state, set);
            let useful = match arc.input() {
                Input::Letters(zone) => {
                    set.contains(arc.input) || self.network.is_nullable(self.network.graph(zone).start)
                }
                Input::Call(graph) => {
                    let callee = self.network.graph(graph).start;
                    (self.network.is_nullable(callee)
                        && (self.network.is_nullable(arc.target) || self.can_read(arc.target, set)))
                        || self.can_read(callee, set)
                }
                _ => goes_on(arc.target),
            };
            if useful {
                self.arcs.push(arc);
            }
        }
        self.chosen.insert((state, set.id), (start, self.arcs.len() as u32));
        (start, self.arcs.len() as u32)
    }

    /// The arcs without a label, less those that an index rules out.
    fn candidates(&mut self, state: StateId, set: Set) -> Vec<&'m Arc> {
        let arcs = self.network.arcs(state);
        let arcs = &arcs[..arcs.partition_point(|arc| !arc.reads())];
        if arcs.len() <= WIDE {
            return arcs.iter().collect();
        }
        let index = self.indexes.entry(state).or_insert_with(|| index(arcs, &self.network));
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
        let mut next = Some(root);
        let found = loop {
            if let Some(state) = next.take() {
                match self.visit(state, set) {
                    Verdict::Yes => break true,
                    Verdict::Open => {
                        self.path.last_mut().into_iter().for_each(|step| step.waits |= step.state != state)
                    }
                    Verdict::No | Verdict::Unknown => {}
                }
            }
            let Some(step) = self.path.last_mut() else { break false };
            if self.successors.len() > step.floor {
                next = self.successors.pop();
            } else if let Some(Step { state, waits, .. }) = self.path.pop() {
                if waits {
                    self.waiting.push(state);
                    self.path.last_mut().into_iter().for_each(|step| step.waits = true);
                } else {
                    self.reads.set(state, set.id, Verdict::No);
                }
            }
        };
        // After a success, a state that waited may or may not have been waiting for one on the path.
        self.path.drain(..).for_each(|step| self.reads.set(step.state, set.id, Verdict::Yes));
        let rest = if found { Verdict::Unknown } else { Verdict::No };
        self.waiting.drain(..).for_each(|state| self.reads.set(state, set.id, rest));
        self.successors.clear();
        found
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
        self.path.push(Step { state, floor: self.successors.len(), waits: false });
        if arcs.get(WIDE).is_none_or(Arc::reads) {
            let silent = arcs.iter().take_while(|arc| !arc.reads());
            silent.for_each(|arc| push_successors(arc, &self.network, &mut self.successors));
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
            out.extend(is_silent(arc).then_some(callee));
            out.extend(network.is_nullable(callee).then_some(arc.target));
        }
        _ => out.push(arc.target),
    }
}

fn index<'m>(arcs: &'m [Arc], network: &Network<'m>) -> Index<'m> {
    let mut index = Index::default();
    let mut pending = Vec::new();
    for arc in arcs {
        let kept = index.by_first.len();
        pending.clear();
        push_successors(arc, network, &mut pending);
        let mut bounded = is_silent(arc) && !pending.iter().any(|&state| network.is_nullable(state));
        let mut effort = 0;
        while bounded && let Some(state) = pending.pop() {
            effort += network.arcs(state).len();
            bounded = effort <= INDEX_EFFORT;
            for next in network.arcs(state).iter().filter(|_| bounded).take(INDEX_EFFORT) {
                if !is_silent(next) {
                    index.by_first.push((next.input, arc));
                }
                if !next.reads() {
                    push_successors(next, network, &mut pending);
                }
            }
        }
        if !bounded {
            index.by_first.truncate(kept);
            index.others.push(arc);
        }
    }
    index.by_first.sort_unstable_by_key(|entry| entry.0);
    index
}
