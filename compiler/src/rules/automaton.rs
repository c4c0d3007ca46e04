//! The minimal automaton of a finite set of sequences, built in one pass over them in order (Daciuk, Mihov, Watson
//! and Watson, 2000). Only the path of the last sequence is ever unminimized.

use grammarc_formats::network::{Arc, GraphData, Input, OutputId, StateId};
use rustc_hash::FxHashMap;

/// A state: 1 if it is final and 0 if not, then the input and the target of each arc.
type Signature = Vec<u32>;

/// Stands, among packed inputs, for an arc that reads nothing and has this output.
pub(super) fn step(output: OutputId) -> u32 {
    Input::Epsilon.pack() | output
}

fn arc(symbol: u32, target: StateId) -> Arc {
    match Input::unpack(symbol) {
        Input::Epsilon => Arc::new(Input::Epsilon, symbol, target),
        _ => Arc { input: symbol, output: 0, target },
    }
}

/// `sequences` hold packed inputs and [steps](step), and may repeat.
pub(super) fn minimal(name: String, mut sequences: Vec<&[u32]>) -> GraphData {
    sequences.sort_unstable();
    let mut builder = Builder { path: vec![vec![0]], closed: FxHashMap::default() };
    let mut last: &[u32] = &[];
    for sequence in sequences {
        builder.close(last, last.iter().zip(sequence).take_while(|(a, b)| a == b).count());
        if builder.path.len() <= sequence.len() {
            builder.path.resize(sequence.len() + 1, vec![0]);
        }
        builder.path[sequence.len()][0] = 1;
        last = sequence;
    }
    builder.close(last, 0);
    builder.finish(name)
}

struct Builder {
    /// The state after each prefix of the last sequence, without the arc that goes on. Those beyond are blank.
    path: Vec<Signature>,
    /// States that can change no more, numbered as they come.
    closed: FxHashMap<Box<[u32]>, StateId>,
}

impl Builder {
    /// Closes the states of `last` that lie beyond its first `kept` symbols.
    fn close(&mut self, last: &[u32], kept: usize) {
        for depth in (kept..last.len()).rev() {
            let state = &mut self.path[depth + 1];
            let id = self.closed.get(&state[..]).copied().unwrap_or_else(|| {
                let id = self.closed.len() as StateId;
                self.closed.insert(state[..].into(), id);
                id
            });
            state.clear();
            state.push(0);
            self.path[depth].extend([last[depth], id]);
        }
    }

    /// Numbers states backwards, so that the start is 0 and every arc leads to a greater number.
    fn finish(self, name: String) -> GraphData {
        let count = self.closed.len() as StateId;
        let mut states: Vec<&[u32]> = vec![&self.path[0]; count as usize + 1];
        for (state, &id) in &self.closed {
            states[(count - id) as usize] = state;
        }
        let mut graph = GraphData { name, ..GraphData::default() };
        for state in states {
            let arcs = state[1..].chunks(2).map(|pair| arc(pair[0], count - pair[1]));
            graph.arcs.extend(arcs);
            graph.arc_ends.push(graph.arcs.len() as u32);
            graph.finals.push(state[0] == 1);
        }
        graph
    }
}
