//! Epsilon removal and the subset construction, over (input, output) pairs.

use std::rc::Rc;

use grammarc_formats::network::{Arc, GraphData, StateId};
use rustc_hash::FxHashMap;

const UNKNOWN: StateId = StateId::MAX;

/// An equivalent deterministic graph with sorted arcs and no plain epsilon, or `None` past `budget` steps of work.
///
/// In `graph`, the plain epsilon arcs of each state must come before its others.
pub(super) fn determinize(graph: &GraphData, budget: usize) -> Option<GraphData> {
    Subsets::new(graph, budget).run(|a, b| (a.input, a.output) == (b.input, b.output))
}

/// The same, but arcs with one label stay apart, so that there are no more states than before.
pub(super) fn remove_epsilons(graph: &GraphData, budget: usize) -> Option<GraphData> {
    Subsets::new(graph, budget).run(|_, _| false)
}

struct Subsets<'a> {
    graph: &'a GraphData,
    budget: usize,
    work: usize,
    /// Sorted, and without the states that only pass on by epsilon, which would tell equal subsets apart.
    subsets: Vec<Rc<[StateId]>>,
    numbers: FxHashMap<Rc<[StateId]>, StateId>,
    /// The subset of each state's own closure. Most arcs of a word list need no more.
    of_state: Vec<StateId>,
    /// For each state, the last closure that met it.
    visits: Vec<u32>,
    closures: u32,
    pending: Vec<StateId>,
    members: Vec<StateId>,
}

impl<'a> Subsets<'a> {
    fn new(graph: &'a GraphData, budget: usize) -> Self {
        Self {
            graph,
            budget,
            work: 0,
            subsets: Vec::new(),
            numbers: FxHashMap::default(),
            of_state: vec![UNKNOWN; graph.finals.len()],
            visits: vec![0; graph.finals.len()],
            closures: 0,
            pending: Vec::new(),
            members: Vec::new(),
        }
    }

    fn run(mut self, joins: impl Fn(&Arc, &Arc) -> bool) -> Option<GraphData> {
        let graph = self.graph;
        let mut result = graph.without_states();
        let mut arcs = Vec::new();
        self.subset_of_state(0);
        while let Some(subset) = self.subsets.get(result.finals.len()) {
            result.finals.push(subset.iter().any(|&state| graph.finals[state as usize]));
            arcs.clear();
            arcs.extend(subset.iter().flat_map(|&state| graph.arcs_of(state)).filter(|arc| !arc.is_plain_epsilon()));
            self.work += arcs.len();
            arcs.sort_unstable();
            arcs.dedup();
            for group in arcs.chunk_by(&joins) {
                let target = match group {
                    [only] => self.subset_of_state(only.target),
                    _ => self.subset(group.iter().map(|arc: &Arc| arc.target)),
                };
                result.arcs.push(Arc { target, ..group[0] });
                if self.work > self.budget {
                    return None;
                }
            }
            result.arc_ends.push(result.arcs.len() as u32);
        }
        Some(result)
    }

    fn subset_of_state(&mut self, state: StateId) -> StateId {
        if self.of_state[state as usize] == UNKNOWN {
            self.of_state[state as usize] = self.subset([state].into_iter());
        }
        self.of_state[state as usize]
    }

    /// The number of the epsilon closure of `states`.
    fn subset(&mut self, states: impl Iterator<Item = StateId>) -> StateId {
        self.closures += 1;
        self.members.clear();
        self.pending.extend(states);
        while let Some(state) = self.pending.pop() {
            self.work += 1;
            if std::mem::replace(&mut self.visits[state as usize], self.closures) == self.closures {
                continue;
            }
            let arcs = self.graph.arcs_of(state);
            let epsilons = arcs.iter().take_while(|arc| arc.is_plain_epsilon()).count();
            self.pending.extend(arcs[..epsilons].iter().map(|arc| arc.target));
            if epsilons < arcs.len() || self.graph.finals[state as usize] {
                self.members.push(state);
            }
        }
        self.members.sort_unstable();
        if let Some(&number) = self.numbers.get(&self.members[..]) {
            return number;
        }
        let (subset, number) = (Rc::<[StateId]>::from(&self.members[..]), self.subsets.len() as StateId);
        self.numbers.insert(subset.clone(), number);
        self.subsets.push(subset);
        number
    }
}
