//! Removes what no match can use.

use grammarc_formats::network::{Arc, GraphData, Input, NetworkData, StateId};

use super::close_state;
use super::reach::{self, referenced};

/// Removes the arcs that lead to no final state, among them the calls of graphs that match nothing.
pub(super) fn remove_dead_arcs(graphs: &mut [GraphData]) {
    let needs = |arc: &Arc| referenced(arc).filter(|_| !matches!(arc.input(), Input::NotAhead(_)));
    let alive = reach::can_end(graphs, |_| true, needs);
    for (graph, own) in graphs.iter_mut().zip(&alive) {
        let keep = |arc: &Arc| match referenced(arc) {
            _ if !own[arc.target as usize] => None,
            Some(other) if !alive[other][0] => {
                // What cannot match is never ahead.
                matches!(arc.input(), Input::NotAhead(_)).then_some(Arc::new(Input::Epsilon, arc.output, arc.target))
            }
            _ => Some(*arc),
        };
        let mut kept = graph.without_states();
        for (state, &is_final) in graph.finals.iter().enumerate() {
            kept.arcs.extend(graph.arcs_of(state as StateId).iter().filter_map(keep));
            close_state(&mut kept, is_final);
        }
        *graph = kept;
    }
}

/// Removes the graphs that the main one does not lead to, and the labels and outputs that no arc has. What stays
/// keeps its order, so arcs and ranks stay sorted.
pub(super) fn remove_unused(network: &mut NetworkData) {
    let used = reach::spread(network.graphs.len(), reach::references(&network.graphs).collect(), [0]);
    let graphs = compact(&mut network.graphs, &used);
    let (mut labels, mut outputs) = (vec![false; network.labels.len()], vec![false; network.outputs.len()]);
    outputs[0] = true;
    for arc in network.graphs.iter().flat_map(|graph| &graph.arcs) {
        outputs[arc.output as usize] = true;
        if let Input::Label(label) | Input::Number(label) = arc.input() {
            labels[label as usize] = true;
        }
    }
    network.ranks.retain(|rank| {
        let arc = Arc { input: rank.input, output: rank.output, target: 0 };
        outputs[rank.output as usize]
            && match arc.input() {
                Input::Label(label) | Input::Number(label) => labels[label as usize],
                _ => referenced(&arc).is_none_or(|graph| used[graph]),
            }
    });
    let (labels, outputs) = (compact(&mut network.labels, &labels), compact(&mut network.outputs, &outputs));
    let renumbered = |mut arc: Arc| {
        reach::rename_graph(&mut arc, &graphs);
        let input = match arc.input() {
            Input::Label(label) => Input::Label(labels[label as usize]),
            Input::Number(label) => Input::Number(labels[label as usize]),
            other => other,
        };
        Arc::new(input, outputs[arc.output as usize], arc.target)
    };
    for arc in network.graphs.iter_mut().flat_map(|graph| &mut graph.arcs) {
        *arc = renumbered(*arc);
    }
    for rank in &mut network.ranks {
        let arc = renumbered(Arc { input: rank.input, output: rank.output, target: 0 });
        (rank.input, rank.output) = (arc.input, arc.output);
    }
}

/// Keeps the used items, and gives the new number of each of them by its old one.
fn compact<T>(items: &mut Vec<T>, used: &[bool]) -> Vec<u32> {
    let mut flags = used.iter();
    items.retain(|_| flags.next() == Some(&true));
    used.iter().scan(0, |next, &used| Some(std::mem::replace(next, *next + u32::from(used)))).collect()
}
