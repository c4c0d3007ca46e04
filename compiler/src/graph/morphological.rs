//! Makes one morphological region of those that open at the same place.
//!
//! Unitex determinizes each graph over its labels, among which are `$<` and `$>`. So the `$<` that follow one box, or
//! boxes that read and write the same, are one region: its paths have one order, and its weights compete.

use std::collections::BTreeSet;

use grammarc_formats::network::{OutputId, StateId};

use super::source_graph::{Edge, SourceGraph, State, Step};
use crate::numbering::Numbering;
use crate::read::boxes::Region;

/// The states and edges that determinization may visit: so many for each edge of the source graph, beyond
/// a fixed allowance.
const WORK_PER_EDGE: usize = 32;
const FIXED_WORK: usize = 2_000_000;

/// Determinizes the source graphs that have several morphological regions, or several ends of one.
/// Tells whether there is any.
pub(super) fn merge(source_graphs: &mut [SourceGraph]) -> bool {
    let mut merged = false;
    for source_graph in source_graphs {
        let edges = || source_graph.states.iter().flat_map(|state| &state.edges);
        let several = |step: Step| edges().filter(|edge| edge.step == step).count() > 1;
        if (several(Step::Open(Region::Letters)) || several(Step::CloseLetters))
            && let Some(states) = determinize(&source_graph.states, FIXED_WORK + WORK_PER_EDGE * edges().count())
        {
            source_graph.states = states;
            merged = true;
        }
    }
    merged
}

/// What makes edges one: their step and output. Each opening of a context stays apart, and so has its target here too.
type Symbol = (Step, OutputId, Option<StateId>);

/// The subset construction. An edge keeps the site of the first that it stands for. `None` if `work` is not enough.
fn determinize(states: &[State], mut work: usize) -> Option<Vec<State>> {
    let mut subsets = Numbering::new();
    subsets.add(closure(states, vec![0], &mut work)?);
    let mut result = Vec::new();
    while let Some(subset) = subsets.values.get(result.len()) {
        let members = || subset.iter().map(|&member| &states[member as usize]);
        let mut state = State { is_final: members().any(|member| member.is_final), edges: Vec::new() };
        let mut symbols: Numbering<Symbol> = Numbering::new();
        let mut moves: Vec<(Edge, Vec<StateId>)> = Vec::new();
        for edge in members().flat_map(|member| &member.edges).filter(|edge| !is_plain_epsilon(edge)) {
            let opens_context = matches!(edge.step, Step::Open(Region::Ahead | Region::NotAhead));
            let symbol = symbols.add((edge.step, edge.output, opens_context.then_some(edge.target))) as usize;
            if symbol == moves.len() {
                moves.push((*edge, Vec::new()));
            }
            moves[symbol].1.push(edge.target);
        }
        for (edge, targets) in moves {
            let target = subsets.add(closure(states, targets, &mut work)?);
            state.edges.push(Edge { target, ..edge });
        }
        result.push(state);
    }
    Some(result)
}

/// The states that plain epsilons lead to from `pending`, less those that have nothing else, so that equal subsets meet.
fn closure(states: &[State], mut pending: Vec<StateId>, work: &mut usize) -> Option<Vec<StateId>> {
    let mut reached = BTreeSet::new();
    while let Some(state) = pending.pop() {
        if reached.insert(state) {
            let edges = &states[state as usize].edges;
            *work = work.checked_sub(1 + edges.len())?;
            pending.extend(edges.iter().filter(|edge| is_plain_epsilon(edge)).map(|edge| edge.target));
        }
    }
    let matters = |state: &State| state.is_final || !state.edges.iter().all(is_plain_epsilon);
    Some(reached.into_iter().filter(|&state| matters(&states[state as usize])).collect())
}

fn is_plain_epsilon(edge: &Edge) -> bool {
    edge.step == Step::EPSILON && edge.output == 0
}
