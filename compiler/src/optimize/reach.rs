//! Reachability within graphs and among them.

use grammarc_formats::network::{Arc, GraphData, GraphId, Input};
use petgraph::graph::{DiGraph, NodeIndex};

/// Every arc of a graph in order, with its source.
pub(crate) fn sourced_arcs(graph: &GraphData) -> impl Iterator<Item = (usize, &Arc)> {
    (0..graph.finals.len()).flat_map(|state| graph.arcs_of(state as u32).iter().map(move |arc| (state, arc)))
}

/// The graph that an arc calls or looks ahead with.
pub(crate) fn referenced(arc: &Arc) -> Option<usize> {
    arc.input().graph().map(|graph| graph as usize)
}

/// Makes an arc that refers to a graph refer to `renamed[graph]`.
pub(super) fn rename_graph(arc: &mut Arc, renamed: &[GraphId]) {
    let input = match arc.input() {
        Input::Call(graph) => Input::Call(renamed[graph as usize]),
        Input::Letters(graph) => Input::Letters(renamed[graph as usize]),
        Input::Ahead(graph) => Input::Ahead(renamed[graph as usize]),
        Input::NotAhead(graph) => Input::NotAhead(renamed[graph as usize]),
        other => other,
    };
    arc.input = input.pack();
}

/// Each (caller, callee) pair, once for every arc.
pub(crate) fn references(graphs: &[GraphData]) -> impl Iterator<Item = (usize, usize)> {
    graphs.iter().enumerate().flat_map(|(id, graph)| graph.arcs.iter().filter_map(referenced).map(move |to| (id, to)))
}

/// Groups the graphs that refer to each other. A group comes after all those that it refers to.
pub(crate) fn call_groups(graphs: &[GraphData]) -> Vec<Vec<usize>> {
    components(graphs.len(), references(graphs))
}

/// Strongly connected components, each after all those that it leads to.
pub(crate) fn components(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, 0);
    for _ in 0..nodes {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.map(|(from, to)| (from as u32, to as u32)));
    // Unlike `tarjan_scc`, this does not recurse, so a long chain cannot overflow the stack.
    let groups = petgraph::algo::kosaraju_scc(&graph);
    groups.into_iter().map(|group| group.into_iter().map(NodeIndex::index).collect()).collect()
}

/// The nodes that `edges` lead to from `seeds`, those included.
pub(crate) fn spread(
    nodes: usize,
    mut edges: Vec<(usize, usize)>,
    seeds: impl IntoIterator<Item = usize>,
) -> Vec<bool> {
    let mut reached = vec![false; nodes];
    let mut pending: Vec<usize> = seeds.into_iter().collect();
    edges.sort_unstable();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            let from = edges.partition_point(|edge| edge.0 < node);
            pending.extend(edges[from..].iter().take_while(|edge| edge.0 == node).map(|edge| edge.1));
        }
    }
    reached
}

/// For each state of each graph, whether a final state can be reached by `usable` arcs. An arc that `needs` a graph
/// counts only if the start of that graph can reach its own end. Takes linear time.
pub(crate) fn can_end(
    graphs: &[GraphData],
    usable: impl Fn(&Arc) -> bool,
    needs: impl Fn(&Arc) -> Option<usize>,
) -> Vec<Vec<bool>> {
    let mut ends: Vec<Vec<bool>> = graphs.iter().map(|graph| vec![false; graph.finals.len()]).collect();
    let mut pending = Vec::new();
    let mut incoming = Vec::new();
    for (id, graph) in graphs.iter().enumerate() {
        pending.extend((0..graph.finals.len()).filter(|&state| graph.finals[state]).map(|state| (id, state)));
        let arcs: Vec<_> = sourced_arcs(graph).filter(|(_, arc)| usable(arc)).collect();
        incoming.push((Grouped::new(graph.finals.len(), arcs.iter().map(|(_, arc)| arc.target)), arcs));
    }
    // For each graph, the states that will reach their end as soon as it does.
    let mut waiting = vec![Vec::new(); graphs.len()];
    while let Some((id, state)) = pending.pop() {
        if std::mem::replace(&mut ends[id][state], true) {
            continue;
        }
        if state == 0 {
            pending.append(&mut waiting[id]);
        }
        let (by_target, arcs) = &incoming[id];
        for &(source, arc) in by_target.get(state as u32).iter().map(|&index| &arcs[index as usize]) {
            match needs(arc) {
                Some(needed) if !ends[needed][0] => waiting[needed].push((id, source)),
                _ => pending.push((id, source)),
            }
        }
    }
    ends
}

/// The indexes of a sequence, grouped by small keys with a counting sort.
pub(super) struct Grouped {
    starts: Vec<u32>,
    indexes: Vec<u32>,
}

impl Grouped {
    pub fn new(key_count: usize, keys: impl Iterator<Item = u32> + Clone) -> Self {
        let mut starts = vec![0; key_count + 1];
        keys.clone().for_each(|key| starts[key as usize + 1] += 1);
        (0..key_count).for_each(|key| starts[key + 1] += starts[key]);
        let mut indexes = vec![0; starts[key_count] as usize];
        let mut next = starts.clone();
        for (index, key) in keys.enumerate() {
            indexes[next[key as usize] as usize] = index as u32;
            next[key as usize] += 1;
        }
        Self { starts, indexes }
    }

    pub fn get(&self, key: u32) -> &[u32] {
        &self.indexes[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}
