//! Keeps a grammar as it was drawn, for `grammar-run explain`.

use grammarc_formats::boxes::BoxesData;
use grammarc_formats::network::NetworkData;

use super::regions::Origin;
use super::source_graph::SourceGraph;
use crate::diagnostic::Place;

/// A larger grammar goes without, or every run would have much more to checksum.
const MAX_ARCS: usize = 50_000;

/// `None` if the grammar is too large, or has no box.
pub(super) fn boxes(network: &NetworkData, origins: &[Origin], source_graphs: &[SourceGraph]) -> Option<BoxesData> {
    if network.graphs.iter().map(|graph| graph.arcs.len()).sum::<usize>() > MAX_ARCS {
        return None;
    }
    let mut numbers = Vec::new();
    for (graph, origin) in network.graphs.iter().zip(origins) {
        let number = |&site: &u32| match source_graphs[origin.source_graph as usize].sites[site as usize].place {
            Place::Box(number) => Some(number as u32),
            Place::Line { .. } => None,
        };
        let mut start = 0;
        for &end in &graph.arc_ends {
            numbers.push(origin.sites[start..end as usize].first().and_then(number));
            start = end as usize;
        }
    }
    numbers.iter().any(Option::is_some).then(|| BoxesData { network: network.clone(), numbers })
}
