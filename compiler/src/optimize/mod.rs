//! Makes each graph of a network trim, free of plain epsilon arcs, deterministic and minimal over its (input, output)
//! pairs, with small subgraphs inlined and identical graphs merged.

mod determinize;
mod inline;
mod minimize;
pub(crate) mod reach;
#[cfg(test)]
mod tests;
mod trim;

use grammarc_formats::network::{Arc, GraphData, GraphId, NetworkData, StateId};
use grammarc_formats::output::Op;
use rustc_hash::FxHashMap;

use self::determinize::{determinize, remove_epsilons};
use self::minimize::Transition;

/// The most arcs that inlining may copy in a whole network, which bounds the time that it takes.
const INLINING_BUDGET: usize = 1_000_000;

/// The work allowed on a graph: so much for each of its arcs, beyond a fixed allowance.
#[derive(Clone, Copy)]
struct Budget {
    fixed: usize,
    per_arc: usize,
}

impl Budget {
    /// Past this a graph stays non-deterministic, which the runtime accepts.
    const DETERMINIZE: Self = Self { fixed: 2_000_000, per_arc: 32 };
    /// Past this a graph keeps its calls.
    const AFTER_INLINING: Self = Self { fixed: 2_000, per_arc: 6 };
    /// Past this a graph is refused.
    const REMOVE_EPSILONS: Self = Self { fixed: 40_000_000, per_arc: 32 };

    fn of(self, graph: &GraphData) -> usize {
        self.fixed + self.per_arc * graph.arcs.len()
    }
}

/// A graph, by its number before optimization, that grows out of all proportion when its epsilon arcs are removed.
#[derive(Debug)]
pub(crate) struct TooLarge(pub usize);

/// Which calls give way to copies. A call has its own place in the order of paths, which a copy does not keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inlining {
    None,
    /// Those that cost little. Identical graphs are merged too.
    Small,
    /// All that the budgets allow.
    All,
}

pub(crate) fn optimize(mut network: NetworkData, inlining: Inlining) -> Result<NetworkData, TooLarge> {
    trim::remove_dead_arcs(&mut network.graphs);
    let weighs: Vec<bool> =
        network.outputs.iter().map(|ops| ops.iter().any(|op| matches!(op, Op::Weight(_)))).collect();
    let graphs = &mut network.graphs;
    let mut representative: Vec<GraphId> = (0..graphs.len() as GraphId).collect();
    let mut by_content: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    let mut may_inline = vec![false; graphs.len()];
    let mut budget = INLINING_BUDGET;
    let after_inlining = if inlining == Inlining::All { Budget::DETERMINIZE } else { Budget::AFTER_INLINING };
    for group in reach::call_groups(graphs) {
        for &id in &group {
            let source = renamed(&graphs[id], &representative);
            let recursive = group.len() > 1 || source.arcs.iter().any(|arc| reach::referenced(arc) == Some(id));
            graphs[id] = match determinize(&source, Budget::DETERMINIZE.of(&source)) {
                Some(deterministic) => {
                    let graph = minimal(&deterministic);
                    let inlined = inline::inline(&graph, graphs, &may_inline, inlining, &mut budget);
                    let inlined = inlined.and_then(|graph| determinize(&graph, after_inlining.of(&graph)));
                    inlined.map_or(graph, |inlined| minimal(&inlined))
                }
                None => remove_epsilons(&source, Budget::REMOVE_EPSILONS.of(&source)).ok_or(TooLarge(id))?,
            };
            if !recursive && id != 0 && inlining != Inlining::None {
                // A weight ranks the paths of its own graph only.
                may_inline[id] = !graphs[id].arcs.iter().any(|arc| weighs[arc.output as usize]);
                let alike = by_content.entry(content_hash(&graphs[id])).or_default();
                match alike.iter().find(|&&other| content(&graphs[other]) == content(&graphs[id])) {
                    Some(&other) if inlining == Inlining::Small => representative[id] = other as GraphId,
                    _ => alike.push(id),
                }
            }
        }
    }
    trim::remove_unused(&mut network);
    Ok(network)
}

/// Ends the state whose arcs were just pushed, and sorts them.
fn close_state(graph: &mut GraphData, is_final: bool) {
    let start = graph.arc_ends.last().map_or(0, |&end| end as usize);
    graph.arcs[start..].sort_unstable();
    graph.arc_ends.push(graph.arcs.len() as u32);
    graph.finals.push(is_final);
}

/// A copy that refers to each graph by its representative. Its arcs may be out of order, but for plain epsilons.
fn renamed(graph: &GraphData, representative: &[GraphId]) -> GraphData {
    let mut graph = graph.clone();
    graph.arcs.iter_mut().for_each(|arc| reach::rename_graph(arc, representative));
    graph
}

/// All of a graph but its name.
fn content(graph: &GraphData) -> (bool, &[bool], &[u32], &[Arc]) {
    (graph.letters, &graph.finals, &graph.arc_ends, &graph.arcs)
}

fn content_hash(graph: &GraphData) -> u64 {
    std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, content(graph))
}

/// Minimizes a deterministic graph. States are numbered breadth first, so that equal languages give equal graphs.
fn minimal(graph: &GraphData) -> GraphData {
    let mut symbols = FxHashMap::default();
    let transition = |(source, arc): (usize, &Arc)| {
        let next = symbols.len() as u32;
        let symbol = *symbols.entry((arc.input, arc.output)).or_insert(next);
        Transition { source: source as u32, symbol, target: arc.target }
    };
    let classes = minimize::classes(&graph.finals, &reach::sourced_arcs(graph).map(transition).collect::<Vec<_>>());

    let mut result = graph.without_states();
    let mut numbers = vec![None; classes.len()];
    numbers[classes[0] as usize] = Some(0);
    let mut members = vec![0];
    while let Some(&state) = members.get(result.finals.len()) {
        for arc in graph.arcs_of(state) {
            let target = *numbers[classes[arc.target as usize] as usize].get_or_insert_with(|| {
                members.push(arc.target);
                members.len() as StateId - 1
            });
            result.arcs.push(Arc { target, ..*arc });
        }
        close_state(&mut result, graph.finals[state as usize]);
    }
    result
}
