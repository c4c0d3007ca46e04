//! Composes categories into their callers.
//!
//! A call of `Y` writes `[Y words Y]`, which the next round rewrites. Composed, it writes `(Y`, follows a copy of the
//! graph `Y`, and writes `Y)`. The calls of that copy may be composed in their turn. The work goes level by level, the
//! smallest callees first, while the budget lasts. Calls that have one callee and one target share their copy.
//!
//! That is exact only where the caller reads nothing but words, and no rule can tell when a bracket was settled: see
//! [`Roles`].

use std::collections::BTreeMap;

use grammarc_formats::network::{Arc, GraphData, GraphId, Input, NetworkData, OutputId, StateId};
use grammarc_formats::output::Op;
use grammarc_formats::transduction::{Bracket, Step, Symbol};
use rustc_hash::FxHashSet;

use super::{EditableGraph, step_of};

/// Recursive rules could be unfolded without end, and each level helps fewer sentences than the last.
const LEVELS: usize = 3;

/// Takes from `budget` the arcs that it adds.
pub(super) fn compose(network: &mut NetworkData, budget: &mut usize) {
    let roles = Roles::of(network);
    let mut edited_graphs: BTreeMap<usize, EditableGraph> = BTreeMap::new();
    let mut brackets: BTreeMap<GraphId, [OutputId; 2]> = BTreeMap::new();
    let graphs = &network.graphs;
    let callers = graphs.iter().enumerate().filter(|&(id, _)| roles.caller[id]);
    let mut calls: Vec<Call> = callers.flat_map(|(id, graph)| roles.calls(id, graph, 0)).collect();
    for _ in 0..LEVELS {
        let mut level = std::mem::take(&mut calls);
        level.sort_unstable_by_key(|call| (graphs[call.callee as usize].arcs.len(), *call));
        for group in level.chunk_by(|a, b| (a.caller, a.callee, a.target) == (b.caller, b.callee, b.target)) {
            let Call { caller, callee: id, target, .. } = group[0];
            let callee = &graphs[id as usize];
            if callee.arcs.len() > *budget {
                break;
            }
            let Some(left) = budget.checked_sub(callee.arcs.len() + callee.finals.iter().filter(|&&end| end).count())
            else {
                break;
            };
            *budget = left;
            let [open, close] = *brackets.entry(id).or_insert_with(|| {
                [Symbol::Open, Symbol::Close].map(|side| {
                    let step = Step::Insert(side(Bracket::Settled, callee.name.clone()));
                    network.outputs.push(vec![Op::Rewrite(step)]);
                    network.outputs.len() as OutputId - 1
                })
            });
            let edited = edited_graphs.entry(caller).or_insert_with(|| EditableGraph::of(&graphs[caller]));
            let start = edited.append(callee, Arc::new(Input::Epsilon, close, target));
            for call in group {
                edited.states[call.source as usize][call.index] = Arc::new(Input::Epsilon, open, start);
            }
            calls.extend(roles.calls(caller, callee, start));
        }
    }
    for (id, edited) in edited_graphs {
        edited.store(&mut network.graphs[id]);
    }
}

/// An arc that can be composed with its callee.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Call {
    caller: usize,
    callee: GraphId,
    target: StateId,
    source: StateId,
    /// Among the arcs of `source`.
    index: usize,
}

/// By graph, the parts that it may play.
struct Roles {
    /// No step names its pending bracket, which thus holds only words; and it writes no pending bracket, in which a
    /// later rule could look for what it called.
    caller: Vec<bool>,
    /// It has no step.
    callee: Vec<bool>,
}

impl Roles {
    fn of(network: &NetworkData) -> Self {
        let pending: Vec<_> = network.outputs.iter().map(|output| pending_bracket(output)).collect();
        let named: FxHashSet<&str> = pending.iter().flatten().copied().collect();
        let caller = |graph: &GraphData| {
            !named.contains(graph.name.as_str()) && graph.arcs.iter().all(|arc| pending[arc.output as usize].is_none())
        };
        Self {
            caller: network.graphs.iter().map(caller).collect(),
            callee: network.graphs.iter().map(|graph| graph.arcs.iter().all(|arc| arc.output == 0)).collect(),
        }
    }

    /// The calls of a copy of `graph` that starts at the state `start` of `caller`.
    fn calls(&self, caller: usize, graph: &GraphData, start: StateId) -> impl Iterator<Item = Call> {
        (0..graph.finals.len() as StateId).flat_map(move |state| {
            graph.arcs_of(state).iter().enumerate().filter_map(move |(index, arc)| match arc.input() {
                Input::Call(callee) if self.callee[callee as usize] => {
                    Some(Call { caller, callee, target: start + arc.target, source: start + state, index })
                }
                _ => None,
            })
        })
    }
}

fn pending_bracket(output: &[Op]) -> Option<&str> {
    let (Step::Insert(symbol) | Step::Consume(symbol) | Step::Keep(symbol) | Step::Ensure(symbol)) = step_of(output)?
    else {
        return None;
    };
    match symbol {
        Symbol::Open(Bracket::Pending, name) | Symbol::Close(Bracket::Pending, name) => Some(name),
        _ => None,
    }
}
