//! Writes a network section, with the flags and the index of labels that a search needs.

use std::collections::BTreeMap;

use super::{Arc, FINAL, Graph, Input, Key, LabelId, NULLABLE, NetworkData, StateId, synonyms};
use crate::alphabet::Alphabet;
use crate::output::Op;
use crate::section::{ArrayWriter, encode};
use crate::shortcut;

impl NetworkData {
    /// The content of a network section.
    pub fn to_bytes(&self, alphabet: &Alphabet) -> Vec<u8> {
        let plain: Vec<bool> = self
            .outputs
            .iter()
            .map(|ops| ops.iter().all(|op| matches!(op, Op::Text(_) | Op::Weight(_) | Op::Row(_))))
            .collect();
        let stateful = self.graphs_with(|arc| !plain[arc.output as usize] || arc.input() == Input::LeftContext);
        let weighted =
            self.graphs_with(|arc| self.outputs[arc.output as usize].iter().any(|op| matches!(op, Op::Weight(_))));
        let (mut graphs, mut flags, mut ends, mut arcs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (id, graph) in self.graphs.iter().enumerate() {
            let start = flags.len() as StateId;
            let graph_flags = (u32::from(graph.letters) * Graph::LETTERS)
                | (u32::from(stateful[id]) * Graph::STATEFUL)
                | (u32::from(weighted[id]) * Graph::WEIGHTED);
            graphs.push(Graph { start, flags: graph_flags });
            for (state, &is_final) in graph.finals.iter().enumerate() {
                let first = arcs.len();
                arcs.extend(graph.arcs_of(state as u32).iter().map(|arc| Arc { target: arc.target + start, ..*arc }));
                arcs[first..].sort_unstable();
                ends.push(arcs.len() as u32);
                flags.push(if is_final { FINAL } else { 0 });
            }
        }
        mark_nullable(&graphs, &ends, &arcs, &mut flags);
        let index = self.label_index(alphabet);
        let keys = fst::Map::from_iter(index.keys().zip(0..)).expect("keys come sorted from a B-tree");

        let mut out = ArrayWriter::default();
        out.array(&graphs);
        out.array(&flags);
        out.array(&ends);
        out.array(&arcs);
        out.rows(self.labels.iter().map(encode));
        out.rows(self.outputs.iter().map(encode));
        out.rows(self.variables.iter().map(String::as_bytes));
        out.rows(self.graphs.iter().map(|graph| graph.name.as_bytes()));
        out.array(keys.as_fst().as_bytes());
        out.rows::<LabelId>(index.values());
        out.array(&self.ranks);
        out.array(&shortcut::build(index.keys().enumerate().map(|(row, key)| (key.as_bytes(), row as u32))));
        out.array(&synonyms::of(&self.labels, &ends, &arcs));
        out.finish()
    }

    /// Lists the labels of token-mode graphs; morphological mode tests its labels one by one.
    fn label_index(&self, alphabet: &Alphabet) -> BTreeMap<String, Vec<LabelId>> {
        let mut used = vec![false; self.labels.len()];
        for arc in self.graphs.iter().filter(|graph| !graph.letters).flat_map(|graph| &graph.arcs) {
            if let Input::Label(label) | Input::Number(label) = arc.input() {
                used[label as usize] = true;
            }
        }
        let mut index: BTreeMap<String, Vec<LabelId>> = BTreeMap::new();
        for (id, label) in self.labels.iter().enumerate().filter(|&(id, _)| used[id]) {
            for key in Key::of(label) {
                let mut text = String::new();
                key.write(alphabet, &mut text);
                index.entry(text).or_default().push(id as LabelId);
            }
        }
        index
    }

    /// Whether each graph, or one that it calls, has an arc that passes `test`.
    fn graphs_with(&self, test: impl Fn(&Arc) -> bool) -> Vec<bool> {
        let mut callers = vec![Vec::new(); self.graphs.len()];
        let mut pending = Vec::new();
        for (id, graph) in self.graphs.iter().enumerate() {
            for arc in &graph.arcs {
                if let Some(callee) = arc.input().graph()
                    && callers[callee as usize].last() != Some(&id)
                {
                    callers[callee as usize].push(id);
                }
                if test(arc) {
                    pending.push(id);
                }
            }
        }
        let mut marked = vec![false; self.graphs.len()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut marked[id], true) {
                pending.extend(&callers[id]);
            }
        }
        marked
    }
}

/// Marks the states from which the end of their graph may be reached without reading a label.
fn mark_nullable(graphs: &[Graph], ends: &[u32], arcs: &[Arc], flags: &mut [u8]) {
    let callee = |arc: &Arc| match arc.input() {
        Input::Call(graph) | Input::Letters(graph) => graphs[graph as usize].start,
        _ => arc.target,
    };
    // If no graph may be empty, no call can be passed over: rules by the million then need no waiting list.
    let has_empty_graph = graphs.iter().any(|graph| flags[graph.start as usize] & FINAL != 0);
    if !has_empty_graph && arcs.iter().all(|arc| arc.reads() || matches!(arc.input(), Input::Call(_))) {
        flags.iter_mut().filter(|flags| **flags & FINAL != 0).for_each(|flags| *flags |= NULLABLE);
        return;
    }
    // (a state that an arc depends on, the arc, its source)
    let mut waiting = Vec::new();
    let mut first = 0;
    for (source, &end) in ends.iter().enumerate() {
        for index in (first..end).take_while(|&index| !arcs[index as usize].reads()) {
            let arc = &arcs[index as usize];
            waiting.extend([arc.target, callee(arc)].map(|needed| (needed, index, source as StateId)));
        }
        first = end;
    }
    waiting.sort_unstable();
    let mut pending: Vec<StateId> = (0..flags.len() as u32).filter(|&s| flags[s as usize] & FINAL != 0).collect();
    while let Some(state) = pending.pop() {
        if flags[state as usize] & NULLABLE != 0 {
            continue;
        }
        flags[state as usize] |= NULLABLE;
        let from = waiting.partition_point(|entry| entry.0 < state);
        for &(_, index, source) in waiting[from..].iter().take_while(|entry| entry.0 == state) {
            let arc = &arcs[index as usize];
            if flags[arc.target as usize] & flags[callee(arc) as usize] & NULLABLE != 0 {
                pending.push(source);
            }
        }
    }
}
