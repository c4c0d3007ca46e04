//! Reads off a filled chart the path to an item, and the arcs that could not be taken.

use std::cmp::Reverse;

use grammarc_formats::network::{Input, StateId};
use rustc_hash::FxHashSet;

use crate::engine::earley::chart::{Chart, ItemId, Link, Via};
use crate::error::Error;
use crate::text::position::Pos;

const MAX_STEPS: usize = 1 << 16;

/// An arc on a path.
pub struct Step {
    /// How many calls lie around it.
    pub depth: usize,
    pub state: StateId,
    pub input: Input,
    pub from: Pos,
    pub to: Pos,
}

/// The oldest way to an item, which leads round no loop; if it is a call, with the heaviest result of that call.
fn way_to<'m>(item: ItemId, chart: &Chart<'m>) -> Option<Link<'m>> {
    let oldest = chart.links(item).last()?;
    let Via::Return(first) = oldest.via else { return Some(oldest) };
    let frame = chart.items[first as usize].frame;
    let rivals = chart.links(item).filter_map(|link| match link.via {
        Via::Return(result) if link.from == oldest.from && chart.items[result as usize].frame == frame => {
            Some((chart.items[result as usize].weight, link))
        }
        _ => None,
    });
    rivals.max_by_key(|&(weight, _)| weight).map(|(_, link)| link)
}

/// One path from the start of the frame of `end` to `end`. A call comes before the steps inside it.
pub fn path(end: ItemId, chart: &Chart) -> Result<Vec<Step>, Error> {
    let (mut steps, mut pending) = (Vec::new(), Vec::new());
    let push_frame = |mut item: ItemId, depth: usize, pending: &mut Vec<_>| {
        while let Some(link) = way_to(item, chart).filter(|link| link.via != Via::Start) {
            pending.push((link.from, link.via, item, depth));
            item = link.from;
        }
    };
    push_frame(end, 0, &mut pending);
    for _ in 0..MAX_STEPS {
        let Some((before, via, after, depth)) = pending.pop() else { return Ok(steps) };
        let (before, to) = (chart.items[before as usize], chart.items[after as usize].pos);
        let input = match via {
            Via::Arc { arc, .. } if arc.input() != Input::Epsilon => arc.input(),
            Via::Return(result) => {
                push_frame(result, depth + 1, &mut pending);
                let called = chart.frames[chart.items[result as usize].frame as usize];
                let enters_zone = called.letters && !chart.frames[before.frame as usize].letters;
                if enters_zone { Input::Letters(called.graph) } else { Input::Call(called.graph) }
            }
            _ => continue,
        };
        steps.push(Step { depth, state: before.state, input, from: before.pos, to });
    }
    Err(Error::limit(format!("a path of more than {MAX_STEPS} steps is too long to explain")))
}

/// The items that read whole tokens, outside any context.
fn plain_items(chart: &Chart) -> impl Iterator<Item = (ItemId, Pos)> {
    let items = (0..).zip(&chart.items);
    items.filter(|(_, item)| chart.frames[item.frame as usize].is_plain()).map(|(id, item)| (id, item.pos))
}

/// The first item to get as far as any does.
pub fn furthest(chart: &Chart) -> (ItemId, Pos) {
    plain_items(chart).min_by_key(|&(_, pos)| Reverse(pos)).unwrap_or_default()
}

/// The arcs that were tried at `at`, the furthest place, and failed. A call leaves that to the arcs of its graph.
pub fn refused(at: Pos, chart: &Chart) -> Vec<(StateId, Input)> {
    let here = || plain_items(chart).filter(|&(_, pos)| pos == at).map(|(id, _)| id);
    let taken: FxHashSet<_> = here()
        .flat_map(|id| chart.links(id))
        .filter_map(|link| if let Via::Arc { arc, .. } = link.via { Some((link.from, *arc)) } else { None })
        .collect();
    let mut refused = Vec::new();
    for id in here() {
        let state = chart.items[id as usize].state;
        let failed = chart.network.arcs(state).iter().filter(|&&arc| !taken.contains(&(id, arc)));
        refused.extend(failed.map(|arc| (state, arc.input())).filter(|(_, input)| !matches!(input, Input::Call(_))));
    }
    refused.sort_unstable();
    refused.dedup();
    refused
}
