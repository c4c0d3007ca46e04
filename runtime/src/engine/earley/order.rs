//! The order in which the arcs of a state are tried, from the ranks that the compiler gave them.

use grammarc_formats::label::Test;
use grammarc_formats::network::{Input, Network, OutputId, Rank, Reading, StateId};
use rustc_hash::FxHashMap;

use super::chart::{Chart, Via};
use crate::text::position::Pos;

/// The least is tried first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    group: u32,
    rank: u32,
}

impl Turn {
    /// The turn of ending `frame`. `None` comes before all arcs, but the `$>` of a zone has its place among them.
    pub fn of_end(chart: &Chart, frame: u32) -> Option<Self> {
        if !chart.frames[frame as usize].bounded {
            return None;
        }
        let rank = chart.network.rank(Reading::Letters, Input::Epsilon.pack(), 0)?.rank;
        Some(Self { group: rank, rank })
    }
}

#[derive(Default)]
pub struct Order {
    /// By state and input. The start of a table may have an arc for each row in one group.
    groups: FxHashMap<(StateId, u32), u32>,
    /// By state, input and output, the ranks that the trie of a state gives its words.
    words: FxHashMap<(StateId, u32, OutputId), u32>,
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
        let Some(rank) = rank else { return Turn::default() };
        let group = if rank.is_grouped() {
            self.group(network, from.state, reading, rank)
        } else if rank.is_in_trie() {
            self.rank_in_trie(network, from.state, reading, rank)
        } else {
            rank.rank
        };
        Turn { group, rank: rank.rank }
    }

    /// The words of a state exchange their ranks, so that those with a common prefix follow each other. At each letter,
    /// the branch that holds the least rank comes first.
    fn rank_in_trie(&mut self, network: &Network, state: StateId, reading: Reading, member: Rank) -> u32 {
        let key = (state, member.input, member.output);
        if let Some(&rank) = self.words.get(&key) {
            return rank;
        }
        let words = words_by_rank(network, state, reading);
        let mut least_ranks: FxHashMap<&str, u32> = FxHashMap::default();
        // For each word, the least rank below each of its prefixes.
        let mut branches: Vec<(Vec<u32>, Rank)> = Vec::new();
        for (rank, text) in &words {
            let prefixes = text.char_indices().map(|(at, letter)| &text[..at + letter.len_utf8()]);
            branches.push((prefixes.map(|prefix| *least_ranks.entry(prefix).or_insert(rank.rank)).collect(), *rank));
        }
        branches.sort_by(|(a, _), (b, _)| a.cmp(b));
        for ((_, word), (place, _)) in branches.iter().zip(&words) {
            self.words.insert((state, word.input, word.output), place.rank);
        }
        *self.words.entry(key).or_insert(member.rank)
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

/// The literals of the arcs of `state` that are in its trie. A damaged label is reported where it is matched.
fn words_by_rank(network: &Network, state: StateId, reading: Reading) -> Vec<(Rank, String)> {
    let mut words = Vec::new();
    for arc in network.arcs(state) {
        if let Input::Label(label) = arc.input()
            && let Some(rank) = network.rank(reading, arc.input, arc.output).filter(Rank::is_in_trie)
            && let Ok(Test::Literal { text, .. }) = network.label(label).map(|label| label.test)
        {
            words.push((rank, text));
        }
    }
    words.sort_by_key(|(rank, _)| rank.rank);
    words
}
