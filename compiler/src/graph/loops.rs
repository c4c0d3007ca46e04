//! Finds loops that write output without reading input, and so give one match endless outputs.
//!
//! Such a loop either turns within a graph, or goes through graphs that call each other with nothing to read before
//! or after the call. Left recursion is no such loop: it reads after each return.

use grammarc_formats::network::{Arc, GraphData, Input, NetworkData};
use grammarc_formats::output::Op;

use super::regions::Origin;
use super::source_graph::SourceGraph;
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::optimize::reach::{self, components, sourced_arcs};

/// How many boxes of a loop a message lists.
const LISTED: usize = 12;

/// An arc: its graph, and its index there.
type ArcId = (usize, usize);

/// `origins` describes the arcs of `network`, which is therefore not optimized yet.
pub(super) fn check(
    network: &NetworkData,
    origins: &[Origin],
    source_graphs: &[SourceGraph],
    diagnostics: &mut Diagnostics,
) {
    let analysis = Analysis::new(network);
    for arcs in analysis.loops() {
        let site = |&(graph, arc): &ArcId| (origins[graph].source_graph as usize, origins[graph].sites[arc]);
        let mut sites: Vec<_> = arcs.iter().map(site).collect();
        let (blamed, blamed_site) = sites[0];
        sites.sort_unstable();
        sites.dedup();
        let name = |&(source_graph, site): &(usize, u32)| match source_graphs[source_graph].sites[site as usize].place {
            Place::Box(number) => format!("box {number} of {}", source_graphs[source_graph].name),
            Place::Line { line, .. } => format!("line {line} of {}", source_graphs[source_graph].name),
        };
        let names: Vec<String> = sites.iter().take(LISTED).map(name).collect();
        let more = if sites.len() > LISTED { ", ..." } else { "" };
        let error =
            Diagnostic::error(format!("a loop writes output without reading input: {}{more}", names.join(", ")))
                .with_hint("make the loop read a token, or move the output out of it");
        diagnostics.push(source_graphs[blamed].blame(blamed_site, error));
    }
}

struct Analysis<'a> {
    graphs: &'a [GraphData],
    /// For each output.
    writing: Vec<bool>,
    /// For each state of each graph: whether the end can be reached without reading.
    nullable: Vec<Vec<bool>>,
    /// For each graph: whether it can match the empty word and write meanwhile.
    writes_on_empty: Vec<bool>,
}

/// What the paths that read nothing do in one graph, by state.
struct Quiet {
    reached: Vec<bool>,
    reached_writing: Vec<bool>,
    ends_writing: Vec<bool>,
}

fn reads(arc: &Arc) -> bool {
    arc.reads() || arc.input() == Input::Space
}

fn called(arc: &Arc) -> Option<usize> {
    match arc.input() {
        Input::Call(graph) | Input::Letters(graph) => Some(graph as usize),
        _ => None,
    }
}

impl<'a> Analysis<'a> {
    fn new(network: &'a NetworkData) -> Self {
        let graphs = &network.graphs[..];
        let writes = |op: &Op| matches!(op, Op::Text(_) | Op::Value(_) | Op::Field(..) | Op::Recased(..));
        let mut analysis = Self {
            graphs,
            writing: network.outputs.iter().map(|ops| ops.iter().any(writes)).collect(),
            nullable: reach::can_end(graphs, |arc| !reads(arc), called),
            writes_on_empty: vec![false; graphs.len()],
        };
        for group in reach::call_groups(graphs) {
            let is_new = |analysis: &Self, id: usize| {
                analysis.nullable[id][0] && !analysis.writes_on_empty[id] && analysis.quiet(id).ends_writing[0]
            };
            while let Some(&id) = group.iter().find(|&&id| is_new(&analysis, id)) {
                analysis.writes_on_empty[id] = true;
            }
        }
        analysis
    }

    fn writes(&self, arc: &Arc) -> bool {
        self.writing[arc.output as usize] || called(arc).is_some_and(|graph| self.writes_on_empty[graph])
    }

    /// The arcs that may read nothing, with their indexes and sources.
    fn silent_arcs(&self, id: usize) -> impl Iterator<Item = (usize, usize, &Arc)> {
        let is_silent = |arc: &Arc| !reads(arc) && called(arc).is_none_or(|graph| self.nullable[graph][0]);
        let arcs = sourced_arcs(&self.graphs[id]).enumerate().map(|(index, (source, arc))| (index, source, arc));
        arcs.filter(move |(.., arc)| is_silent(arc))
    }

    fn quiet(&self, id: usize) -> Quiet {
        let count = self.graphs[id].finals.len();
        let forward: Vec<_> = self.silent_arcs(id).map(|(_, source, arc)| (source, arc.target as usize)).collect();
        let backward = forward.iter().map(|&(source, target)| (target, source)).collect();
        let writers = || self.silent_arcs(id).filter(|(.., arc)| self.writes(arc));
        let reached = reach::spread(count, forward.clone(), [0]);
        let after = writers().filter(|&(_, source, _)| reached[source]).map(|(.., arc)| arc.target as usize);
        let before = writers().filter(|(.., arc)| self.nullable[id][arc.target as usize]).map(|(_, source, _)| source);
        let (reached_writing, ends_writing) =
            (reach::spread(count, forward, after), reach::spread(count, backward, before));
        Quiet { reached, reached_writing, ends_writing }
    }

    /// The arcs of each loop, a writing one first.
    fn loops(&self) -> Vec<Vec<ArcId>> {
        let mut loops = Vec::new();
        let mut bare_calls = Vec::new();
        for (id, graph) in self.graphs.iter().enumerate() {
            let links = self.silent_arcs(id).map(|(index, source, arc)| Link {
                ends: (source, arc.target as usize),
                writes: self.writes(arc),
                arc: (id, index),
            });
            loops.extend(writing_cycles(graph.finals.len(), &links.collect::<Vec<_>>()));
            let quiet = self.quiet(id);
            for (index, (source, arc)) in sourced_arcs(graph).enumerate() {
                let target = arc.target as usize;
                if let Some(callee) = called(arc).filter(|_| quiet.reached[source] && self.nullable[id][target]) {
                    let writes = quiet.reached_writing[source] || quiet.ends_writing[target];
                    bare_calls.push(Link { ends: (id, callee), writes, arc: (id, index) });
                }
            }
        }
        loops.extend(writing_cycles(self.graphs.len(), &bare_calls));
        loops
    }
}

/// A step that reads nothing, between two states or two graphs.
struct Link {
    ends: (usize, usize),
    writes: bool,
    arc: ArcId,
}

fn writing_cycles(nodes: usize, links: &[Link]) -> Vec<Vec<ArcId>> {
    if !links.iter().any(|link| link.writes) {
        return Vec::new();
    }
    let groups = components(nodes, links.iter().map(|link| link.ends));
    let mut group_of = vec![0; nodes];
    for (number, group) in groups.iter().enumerate() {
        group.iter().for_each(|&node| group_of[node] = number);
    }
    let group = |link: &Link| group_of[link.ends.0];
    let mut inner: Vec<&Link> = links.iter().filter(|link| group(link) == group_of[link.ends.1]).collect();
    inner.sort_by_key(|link| (group(link), !link.writes));
    let cycles = inner.chunk_by(|a, b| group(a) == group(b)).filter(|cycle| cycle[0].writes);
    cycles.map(|cycle| cycle.iter().map(|link| link.arc).collect()).collect()
}
