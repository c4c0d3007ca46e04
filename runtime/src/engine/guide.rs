//! Finds the arcs of a state that are worth taking before a given token, so that time does not grow with the grammar.
//!
//! Arcs that read are found by binary search. The others (outputs, calls, contexts) are kept only if they lead to an
//! arc that reads the token, or to the end of their graph. The answers are cached.

use std::ops::Range;

use grammarc_formats::network::{Arc, Input, Network, StateId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::SetId;

/// A state with more silent arcs than this gets an index, as the start of a table with an output for each row does.
const WIDE: usize = 32;
/// An arc is indexed if finding what it reads first takes no more steps than this.
const INDEX_EFFORT: usize = 64;

/// Visits the arcs of `arcs` whose input is in the sorted `set`.
#[inline]
pub fn for_each_match<'a>(arcs: &'a [Arc], set: &[u32], mut visit: impl FnMut(&'a Arc)) {
    if arcs.len() <= 4 || arcs.len() <= set.len() {
        return arcs.iter().filter(|arc| set.binary_search(&arc.input).is_ok()).for_each(visit);
    }
    let mut rest = arcs;
    for &input in set {
        rest = &rest[rest.partition_point(|arc| arc.input < input)..];
        rest.iter().take_while(|arc| arc.input == input).for_each(&mut visit);
    }
}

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

pub struct Guide<'m> {
    network: Network<'m>,
    chosen: FxHashMap<(StateId, SetId), (u32, u32)>,
    arcs: Vec<&'m Arc>,
    reads: FxHashMap<(StateId, SetId), bool>,
    indexes: FxHashMap<StateId, Index<'m>>,
    path: Vec<(StateId, Range<usize>)>,
    successors: Vec<StateId>,
    visited: FxHashSet<StateId>,
}

impl<'m> Guide<'m> {
    pub fn new(network: Network<'m>) -> Self {
        Self {
            network,
            chosen: FxHashMap::default(),
            arcs: Vec::new(),
            reads: FxHashMap::default(),
            indexes: FxHashMap::default(),
            path: Vec::new(),
            successors: Vec::new(),
            visited: FxHashSet::default(),
        }
    }

    /// Forgets cached answers if they take more than `limit` bytes. Ranges given out before no longer hold.
    pub fn trim(&mut self, limit: usize) {
        if (self.chosen.len() + self.reads.len()) * 24 + self.arcs.len() * 8 > limit {
            self.chosen.clear();
            self.arcs.clear();
            self.reads.clear();
        }
    }

    #[inline]
    pub fn arc(&self, index: u32) -> &'m Arc {
        self.arcs[index as usize]
    }

    /// The arcs without a label that may lead somewhere when the next token satisfies `set`, for [`Self::arc`].
    #[inline]
    pub fn unlabelled(&mut self, state: StateId, id: SetId, set: &[u32]) -> Range<u32> {
        if self.network.arcs(state).first().is_none_or(Arc::reads) {
            return 0..0;
        }
        let (start, end) = self.chosen.get(&(state, id)).copied().unwrap_or_else(|| self.choose(state, id, set));
        start..end
    }

    fn choose(&mut self, state: StateId, id: SetId, set: &[u32]) -> (u32, u32) {
        let start = self.arcs.len() as u32;
        for arc in self.candidates(state, set) {
            let mut goes_on = |state| self.network.is_nullable(state) || self.can_read(state, id, set);
            let useful = match arc.input() {
                Input::Letters(zone) => {
                    set.binary_search(&arc.input).is_ok() || self.network.is_nullable(self.network.graph(zone).start)
                }
                Input::Call(graph) => {
                    let callee = self.network.graph(graph).start;
                    (self.network.is_nullable(callee)
                        && (self.network.is_nullable(arc.target) || self.can_read(arc.target, id, set)))
                        || self.can_read(callee, id, set)
                }
                _ => goes_on(arc.target),
            };
            if useful {
                self.arcs.push(arc);
            }
        }
        self.chosen.insert((state, id), (start, self.arcs.len() as u32));
        (start, self.arcs.len() as u32)
    }

    /// The arcs without a label, less those that an index rules out.
    fn candidates(&mut self, state: StateId, set: &[u32]) -> Vec<&'m Arc> {
        let arcs = self.network.arcs(state);
        let arcs = &arcs[..arcs.partition_point(|arc| !arc.reads())];
        if arcs.len() <= WIDE {
            return arcs.iter().collect();
        }
        let index = self.indexes.entry(state).or_insert_with(|| index(arcs, &self.network));
        let mut found = index.others.clone();
        for &input in set {
            let from = index.by_first.partition_point(|entry| entry.0 < input);
            found.extend(index.by_first[from..].iter().take_while(|entry| entry.0 == input).map(|entry| entry.1));
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Whether an input of `set` can be read next from `root`, before its graph ends. A depth-first search.
    pub fn can_read(&mut self, root: StateId, id: SetId, set: &[u32]) -> bool {
        if set.is_empty() {
            return false;
        }
        let mut next = Some(root);
        let found = loop {
            if let Some(state) = next.take() {
                let arcs = self.network.arcs(state);
                let known =
                    if arcs.first().is_none_or(Arc::reads) { None } else { self.reads.get(&(state, id)).copied() };
                let mut reads = known == Some(true);
                if known.is_none() {
                    for_each_match(arcs, set, |_| reads = true);
                }
                if reads {
                    break true;
                }
                if known.is_none() && arcs.first().is_some_and(|arc| !arc.reads()) && self.visited.insert(state) {
                    let start = self.successors.len();
                    for arc in self.candidates(state, set) {
                        push_successors(arc, &self.network, &mut self.successors);
                    }
                    self.path.push((state, start..self.successors.len()));
                }
            }
            let Some((_, rest)) = self.path.last_mut() else { break false };
            match rest.next() {
                Some(index) => next = Some(self.successors[index]),
                None => drop(self.path.pop()),
            }
        };
        // After a success only the path is known: a state left behind may have been waiting for one on it.
        self.reads.extend(self.path.drain(..).map(|(state, _)| ((state, id), true)));
        if !self.visited.is_empty() {
            self.reads.extend(self.visited.drain().filter(|_| !found).map(|state| ((state, id), false)));
            self.visited.shrink_to(64);
        }
        self.successors.clear();
        found
    }
}

/// The states that `arc` reaches without reading.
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
