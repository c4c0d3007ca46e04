//! Finds the cycles of a network that read nothing, on which a parser with a stack would not end.

use grammarc_formats::network::{Input, Network, StateId};

/// Describes a left recursion, or a loop within one graph, if there is any.
pub fn silent_cycle(network: &Network) -> Option<String> {
    let successors = |state: StateId| {
        let silent = network.arcs(state).iter().take_while(|arc| !arc.reads());
        let targets = silent.flat_map(|arc| match arc.input() {
            Input::Call(graph) => {
                let callee = network.graph(graph).start;
                [Some((callee, true)), network.is_nullable(callee).then_some((arc.target, false))]
            }
            _ => [Some((arc.target, false)), None],
        });
        targets.flatten()
    };
    let name = |state| network.graph_name(network.graph_of(state));
    let (mut entered, mut left) = (vec![false; network.state_count()], vec![false; network.state_count()]);
    for root in 0..network.state_count() as StateId {
        // (a state, whether a call led to it, its successors)
        let mut path = Vec::new();
        path.extend((!std::mem::replace(&mut entered[root as usize], true)).then(|| (root, false, successors(root))));
        while let Some((state, _, rest)) = path.last_mut() {
            let Some((next, called)) = rest.next() else {
                left[*state as usize] = true;
                path.pop();
                continue;
            };
            if !std::mem::replace(&mut entered[next as usize], true) {
                path.push((next, called, successors(next)));
            } else if !left[next as usize] {
                let cycle = path.iter().map(|step| (step.0, step.1)).skip_while(|step| step.0 != next).skip(1);
                let calls: Vec<_> =
                    cycle.chain([(next, called)]).filter(|step| step.1).map(|step| name(step.0)).collect();
                return Some(match calls.last() {
                    Some(last) => format!("left recursion: {last} -> {}", calls.join(" -> ")),
                    None => format!("a loop that reads nothing, in {}", name(next)),
                });
            }
        }
    }
    None
}
