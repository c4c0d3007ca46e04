//! Finite-state acceleration (Roche, section 6): rules are composed ahead of time, so that one round does the work of
//! several. What cannot be composed exactly is left as it is.

mod categories;
mod operators;

use grammarc_formats::network::{Arc, GraphData, NetworkData, StateId};
use grammarc_formats::output::Op;
use grammarc_formats::transduction::Step;

/// Adds at most `budget` arcs, and tells whether it added any. The network must have no deleting rules: those see
/// the strings of every round.
pub(super) fn compose(network: &mut NetworkData, budget: usize) -> bool {
    let mut left = budget;
    operators::compose(network, &mut left);
    categories::compose(network, &mut left);
    left < budget
}

fn step_of(output: &[Op]) -> Option<&Step> {
    if let [Op::Rewrite(step)] = output { Some(step) } else { None }
}

/// The arcs of each state of a graph that grows. No new state is final.
struct EditableGraph {
    states: Vec<Vec<Arc>>,
}

impl EditableGraph {
    fn of(graph: &GraphData) -> Self {
        Self { states: (0..graph.finals.len() as StateId).map(|state| graph.arcs_of(state).to_vec()).collect() }
    }

    /// Adds a copy of `graph` whose final states go on by `exit`, and returns its start.
    fn append(&mut self, graph: &GraphData, exit: Arc) -> StateId {
        let start = self.states.len() as StateId;
        for (state, &is_final) in graph.finals.iter().enumerate() {
            let arcs = graph.arcs_of(state as StateId).iter().map(|arc| Arc { target: start + arc.target, ..*arc });
            self.states.push(arcs.chain(is_final.then_some(exit)).collect());
        }
        start
    }

    fn store(self, graph: &mut GraphData) {
        graph.finals.resize(self.states.len(), false);
        graph.arcs.clear();
        graph.arc_ends.clear();
        for arcs in self.states {
            graph.arcs.extend(arcs);
            graph.arc_ends.push(graph.arcs.len() as u32);
        }
    }
}
