//! Replaces calls by copies of the graphs that they call.

use grammarc_formats::network::{Arc, GraphData, Input, StateId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Inlining, close_state};

/// The most arcs that a graph may have and be inlined. A call costs little beside the search of a larger one.
const CALLEE_LIMIT: usize = 4_000;
/// The most arcs that copies may add to one graph.
const CALLER_LIMIT: usize = 20_000;

/// `caller` with some calls inlined, smallest graphs first, or `None` if no call can be. It has plain epsilon arcs.
///
/// `may_inline` tells which of `graphs` can be copied. The arcs that are added are taken from `budget`.
pub(super) fn inline(
    caller: &GraphData,
    graphs: &[GraphData],
    may_inline: &[bool],
    inlining: Inlining,
    budget: &mut usize,
) -> Option<GraphData> {
    let (callee_limit, caller_limit) =
        if inlining == Inlining::All { (*budget, *budget) } else { (CALLEE_LIMIT, CALLER_LIMIT.min(*budget)) };
    let size = |graph: u32| graphs[graph as usize].arcs.len();
    // Calls of one graph that return to one state share a copy.
    let call = |arc: &Arc| match arc.input() {
        Input::Call(graph) if may_inline[graph as usize] && size(graph) <= callee_limit => Some((graph, arc.target)),
        _ => None,
    };
    let mut copies: Vec<_> = caller.arcs.iter().filter_map(call).collect::<FxHashSet<_>>().into_iter().collect();
    copies.sort_unstable_by_key(|&(graph, target)| (size(graph), graph, target));
    let mut starts = FxHashMap::default();
    let (mut added, mut next_state) = (0, caller.finals.len() as StateId);
    for &(graph, target) in &copies {
        if added + size(graph) > caller_limit {
            break;
        }
        added += size(graph);
        starts.insert((graph, target), next_state);
        next_state += graphs[graph as usize].finals.len() as StateId;
    }
    if starts.is_empty() {
        return None;
    }
    *budget -= added;

    let mut result = caller.without_states();
    let enter = |arc: &Arc| match call(arc).and_then(|copy| starts.get(&copy)) {
        Some(&start) => Arc::new(Input::Epsilon, arc.output, start),
        None => *arc,
    };
    for (state, &is_final) in caller.finals.iter().enumerate() {
        result.arcs.extend(caller.arcs_of(state as StateId).iter().map(enter));
        close_state(&mut result, is_final);
    }
    for copy @ &(graph, exit) in &copies[..starts.len()] {
        let (callee, start) = (&graphs[graph as usize], starts[copy]);
        for (state, &is_final) in callee.finals.iter().enumerate() {
            result.arcs.extend(is_final.then_some(Arc::new(Input::Epsilon, 0, exit)));
            let moved = |arc: &Arc| Arc { target: arc.target + start, ..*arc };
            result.arcs.extend(callee.arcs_of(state as StateId).iter().map(moved));
            close_state(&mut result, false);
        }
    }
    Some(result)
}
