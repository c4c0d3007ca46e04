//! Reads off a filled chart the path to an item, and the arcs that could not be taken.

use std::cmp::Reverse;

use grammarc_formats::network::{Input, StateId};
use rustc_hash::FxHashSet;

use crate::engine::earley::chart::{CallId, Chart, ItemId, Link, Via};
use crate::error::Error;
use crate::text::position::Pos;

/// The most links of a path that are followed.
const MAX_STEPS: usize = 1 << 16;

/// An arc on a path.
pub struct TracedArc {
    /// How many calls lie around it.
    pub depth: usize,
    pub state: StateId,
    pub input: Input,
    pub from: Pos,
    pub to: Pos,
}

/// A link of a path that is yet to be listed.
struct PendingLink<'m> {
    link: Link<'m>,
    to: ItemId,
    depth: usize,
}

/// The link by which a path reaches `item`. The oldest is taken, since following those back never loops. If that is
/// the return from a call, the result of that call with the greatest weight is taken, as the search does.
///
/// `None` for the first item of a call.
fn link_into<'m>(item: ItemId, chart: &Chart<'m>) -> Option<Link<'m>> {
    if chart.call_of(item).first_item == item {
        return None;
    }
    let oldest = chart.links(item).last()?;
    let Via::Return(first_result) = oldest.via else { return Some(oldest) };
    let callee = chart.item(first_result).call;
    let returns = chart.links(item).filter_map(|link| match link.via {
        Via::Return(result) if link.from == oldest.from && chart.item(result).call == callee => {
            Some((chart.item(result).weight, link))
        }
        _ => None,
    });
    returns.max_by_key(|&(weight, _)| weight).map(|(_, link)| link)
}

/// Stacks the links from the start of its call to `item`, so that the first is on top.
fn push_links<'m>(mut item: ItemId, depth: usize, chart: &Chart<'m>, pending: &mut Vec<PendingLink<'m>>) {
    while let Some(link) = link_into(item, chart) {
        pending.push(PendingLink { link, to: item, depth });
        item = link.from;
    }
}

/// One path from the start of the call of `end` to `end`. A call comes before the arcs inside it.
pub fn path(end: ItemId, chart: &Chart) -> Result<Vec<TracedArc>, Error> {
    let mut arcs = Vec::new();
    let mut pending = Vec::new();
    push_links(end, 0, chart, &mut pending);
    for _ in 0..MAX_STEPS {
        let Some(PendingLink { link, to, depth }) = pending.pop() else { return Ok(arcs) };
        let input = match link.via {
            Via::Arc(taken) => taken.arc.input(),
            Via::Return(result) => {
                push_links(result, depth + 1, chart, &mut pending);
                let callee = chart.call_of(result);
                let enters_morphological_mode = callee.reads_letters && !chart.call_of(link.from).reads_letters;
                if enters_morphological_mode { Input::Letters(callee.graph) } else { Input::Call(callee.graph) }
            }
        };
        if input != Input::Epsilon {
            let before = chart.item(link.from);
            arcs.push(TracedArc { depth, state: before.state, input, from: before.pos, to: chart.item(to).pos });
        }
    }
    Err(Error::limit(format!("a path of more than {MAX_STEPS} steps is too long to explain")))
}

/// The first item to get as far as any does, and its place.
pub fn furthest(chart: &Chart) -> (ItemId, Pos) {
    let furthest = chart.plain_items().min_by_key(|(_, item)| Reverse(item.pos));
    let id = furthest.map_or(chart.call(CallId::MAIN).first_item, |(id, _)| id);
    (id, chart.item(id).pos)
}

/// The arcs that were tried at `at`, the furthest place, and failed. A call leaves that to the arcs of its graph.
pub fn failed_arcs(at: Pos, chart: &Chart) -> Vec<(StateId, Input)> {
    let items_here = || chart.plain_items().filter(|(_, item)| item.pos == at);
    // No item lies further, so every arc that was taken from here leads here.
    let mut taken_arcs = FxHashSet::default();
    for link in items_here().flat_map(|(id, _)| chart.links(id)) {
        if let Via::Arc(taken) = link.via {
            taken_arcs.insert((link.from, taken.arc));
        }
    }
    let mut failed = Vec::new();
    for (id, item) in items_here() {
        for arc in chart.network.arcs(item.state) {
            if !taken_arcs.contains(&(id, arc)) && !matches!(arc.input(), Input::Call(_)) {
                failed.push((item.state, arc.input()));
            }
        }
    }
    failed.sort_unstable();
    failed.dedup();
    failed
}
