//! Checks that a graph is a plain finite automaton, as subtracting it from a text automaton requires.

use grammarc_formats::network::{Input, NetworkData};
use petgraph::graph::DiGraph;

/// The first thing that keeps `network` from being a constraint.
pub(crate) fn obstacle(network: &NetworkData) -> Option<&'static str> {
    let mut calls = Vec::new();
    for (caller, graph) in (0u32..).zip(&network.graphs) {
        for arc in &graph.arcs {
            match arc.input() {
                Input::Ahead(_) | Input::NotAhead(_) | Input::LeftContext => return Some("a context"),
                Input::Letters(_) => return Some("a part in morphological mode"),
                Input::TextStart | Input::TextEnd => return Some("{^} or {$}"),
                Input::Number(label) if network.labels[label as usize].filter.is_some() => {
                    return Some("a filter on <NB>");
                }
                Input::NoSpace if caller == 0 && graph.finals[arc.target as usize] => return Some("# at its end"),
                Input::Call(callee) => calls.push((caller, callee)),
                _ => {}
            }
        }
    }
    petgraph::algo::is_cyclic_directed(&DiGraph::<(), ()>::from_edges(calls)).then_some("a recursive call")
}
