//! Whether rules are strict in Laporte's sense: each right side that is not empty has a word. Then every round of
//! transduction settles a word of each pending bracket, and `n` words take at most `n + 1` rounds.

use grammarc_formats::network::{GraphData, Input, NetworkData, StateId};

/// Why the rules are not strict, if they are not.
pub(super) fn objection(network: &NetworkData) -> Option<String> {
    network.graphs.iter().find_map(|graph| {
        if graph.arcs.iter().any(|arc| arc.output != 0) {
            return Some(format!("`{}` has transformations", graph.name));
        }
        let body = wordless_rule(graph)?.into_iter().map(|callee| network.graphs[callee as usize].name.as_str());
        Some(format!("the rule `{} -> {}` has no word", graph.name, Vec::from_iter(body).join(" ")))
    })
}

/// The graphs that a shortest such rule calls. Only states that no word leads to are visited.
fn wordless_rule(graph: &GraphData) -> Option<Vec<u32>> {
    // (a state, the index of the visit that led there, the graph called on the way)
    let mut visits: Vec<(StateId, usize, u32)> = vec![(0, 0, 0)];
    let (mut seen, mut next) = (vec![false; graph.finals.len()], 0);
    while let Some(&(state, ..)) = visits.get(next) {
        if next > 0 && graph.finals[state as usize] {
            let back = std::iter::successors(Some(next), |&visit| Some(visits[visit].1).filter(|&before| before > 0));
            let mut body: Vec<u32> = back.map(|visit| visits[visit].2).collect();
            body.reverse();
            return Some(body);
        }
        for arc in graph.arcs_of(state) {
            if let Input::Call(callee) = arc.input()
                && !std::mem::replace(&mut seen[arc.target as usize], true)
            {
                visits.push((arc.target, next, callee));
            }
        }
        next += 1;
    }
    None
}
