//! The order in which the arcs of a state are tried, from the ranks that the compiler gave them.

use grammarc_formats::network::{Input, Network, Rank, Reading, StateId};
use rustc_hash::FxHashMap;

use super::Pos;
use super::chart::{Chart, Via};

/// The least is tried first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    group: u32,
    rank: u32,
}

#[derive(Default)]
pub struct Order {
    /// By state and input. The start of a table may have an arc for each row in one group.
    groups: FxHashMap<(StateId, u32), u32>,
}

impl Order {
    /// The turn of the arc that a link follows up to `end`.
    pub fn turn(&mut self, chart: &Chart, link: u32, end: Pos) -> Turn {
        let (link, network) = (chart.link(link), &chart.network);
        let from = chart.items[link.from as usize];
        let letters = chart.frames[from.frame as usize].letters;
        let reading = if letters { Reading::Letters } else { Reading::Token };
        let rank = match link.via {
            Via::Start => None,
            Via::Arc { arc, at, .. } => (!letters && end.token > at.token + 1)
                .then(|| network.rank(Reading::Compound, arc.input, arc.output))
                .flatten()
                .or_else(|| network.rank(reading, arc.input, arc.output)),
            Via::Return(result) => {
                let callee = chart.frames[chart.items[result as usize].frame as usize];
                let input = if callee.letters == letters { Input::Call } else { Input::Letters };
                network.rank(reading, input(callee.graph).pack(), 0)
            }
        };
        rank.map_or_else(Turn::default, |rank| Turn {
            group: if rank.is_grouped() { self.group(network, from.state, reading, rank) } else { rank.rank },
            rank: rank.rank,
        })
    }

    fn group(&mut self, network: &Network, state: StateId, reading: Reading, member: Rank) -> u32 {
        let arcs = network.arcs(state);
        let arcs = &arcs[arcs.partition_point(|arc| arc.input < member.input)..];
        let alike = arcs.iter().take_while(|arc| arc.input == member.input);
        if alike.clone().nth(1).is_none() {
            return member.rank;
        }
        *self.groups.entry((state, member.input)).or_insert_with(|| {
            let ranks = alike.filter_map(|arc| network.rank(reading, arc.input, arc.output));
            ranks.filter(Rank::is_grouped).fold(member.rank, |last, other| last.max(other.rank))
        })
    }
}
