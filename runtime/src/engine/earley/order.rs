//! The order in which the arcs of a state are tried, from the ranks that the compiler gave them.
//!
//! A rank belongs to an input and an output, wherever they occur. Two rules also depend on the other arcs of the
//! state, and are applied here: [groups](Rank::is_grouped), and the [trie of words](Rank::is_in_trie).

use grammarc_formats::label::Test;
use grammarc_formats::network::{Input, Network, OutputId, Rank, Reading, StateId};
use rustc_hash::FxHashMap;

use super::chart::{CallId, Chart, Link, TakenArc, Via};
use super::outputs::NO_OUTPUT;
use crate::text::position::Pos;

/// The place of an arc among those of its state. The least is tried first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precedence {
    /// The rank that it has at this state.
    local_rank: u32,
    /// Its own rank, which orders the members of a group.
    rank: u32,
}

impl Precedence {
    /// That of ending `call`. `None` comes before all arcs, but the `$>` of a span has its place among them.
    pub fn of_end(chart: &Chart, call: CallId) -> Option<Self> {
        if !chart.call(call).is_span {
            return None;
        }
        let rank = chart.network.rank(Reading::Letters, Input::Epsilon.pack(), NO_OUTPUT)?.rank;
        Some(Self { local_rank: rank, rank })
    }
}

/// The arcs of one state that have one packed input.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ArcGroup {
    state: StateId,
    input: u32,
}

/// A cache of local ranks, which outlives attempts.
#[derive(Default)]
pub struct ArcOrder {
    /// Worth keeping, since the start of a table may have an arc for each row in one group.
    group_ranks: FxHashMap<ArcGroup, u32>,
    trie_ranks: FxHashMap<(ArcGroup, OutputId), u32>,
}

impl ArcOrder {
    /// The precedence of the arc that `link` follows up to `end`.
    pub fn precedence(&mut self, chart: &Chart, link: Link, end: Pos) -> Precedence {
        let network = &chart.network;
        let reads_letters = chart.call_of(link.from).reads_letters;
        let mode = if reads_letters { Reading::Letters } else { Reading::Token };
        let rank = match link.via {
            Via::Arc(TakenArc { arc, at, .. }) => {
                let reads_compound = !reads_letters && end.token > at.token + 1;
                let own = if reads_compound { network.rank(Reading::Compound, arc.input, arc.output) } else { None };
                own.or_else(|| network.rank(mode, arc.input, arc.output))
            }
            Via::Return(result) => {
                let callee = chart.call_of(result);
                let same_mode = callee.reads_letters == reads_letters;
                let input = if same_mode { Input::Call(callee.graph) } else { Input::Letters(callee.graph) };
                network.rank(mode, input.pack(), NO_OUTPUT)
            }
        };
        let Some(rank) = rank else { return Precedence::default() };
        let state = chart.item(link.from).state;
        let local_rank = if rank.is_grouped() {
            self.rank_of_group(network, state, mode, rank)
        } else if rank.is_in_trie() {
            self.rank_in_trie(network, state, mode, rank)
        } else {
            rank.rank
        };
        Precedence { local_rank, rank: rank.rank }
    }

    /// The greatest rank among the grouped arcs of `state` that have the input of `member`.
    fn rank_of_group(&mut self, network: &Network, state: StateId, mode: Reading, member: Rank) -> u32 {
        let arcs = network.arcs(state);
        let first = arcs.partition_point(|arc| arc.input < member.input);
        let is_alone = arcs.get(first + 1).is_none_or(|second| second.input != member.input);
        if is_alone {
            return member.rank;
        }
        *self.group_ranks.entry(ArcGroup { state, input: member.input }).or_insert_with(|| {
            let group = arcs[first..].iter().take_while(|arc| arc.input == member.input);
            let ranks = group.filter_map(|arc| network.rank(mode, arc.input, arc.output));
            ranks.filter(Rank::is_grouped).map(|rank| rank.rank).fold(member.rank, u32::max)
        })
    }

    /// The words of a state exchange their ranks, so that those with a common prefix follow each other. At each letter,
    /// the branch that holds the least rank comes first.
    fn rank_in_trie(&mut self, network: &Network, state: StateId, mode: Reading, member: Rank) -> u32 {
        let key = |word: Rank| (ArcGroup { state, input: word.input }, word.output);
        if let Some(&rank) = self.trie_ranks.get(&key(member)) {
            return rank;
        }
        let by_rank = words_by_rank(network, state, mode);
        for (word, (replaced, _)) in in_trie_order(&by_rank).into_iter().zip(&by_rank) {
            self.trie_ranks.insert(key(word), replaced.rank);
        }
        *self.trie_ranks.entry(key(member)).or_insert(member.rank)
    }
}

/// The literals of the arcs of `state` that are in its trie. A damaged label is reported where it is matched.
fn words_by_rank(network: &Network, state: StateId, mode: Reading) -> Vec<(Rank, String)> {
    let mut words = Vec::new();
    for arc in network.arcs(state) {
        if let Input::Label(label) = arc.input()
            && let Some(rank) = network.rank(mode, arc.input, arc.output).filter(Rank::is_in_trie)
            && let Ok(Test::Literal { text, .. }) = network.label(label).map(|label| label.test)
        {
            words.push((rank, text));
        }
    }
    words.sort_by_key(|(rank, _)| rank.rank);
    words
}

/// The words in the order of a depth-first walk of the trie into which they are put one after the other.
fn in_trie_order(by_rank: &[(Rank, String)]) -> Vec<Rank> {
    // A node of the trie is a prefix, and is known by the rank of the first word that has it.
    let mut nodes: FxHashMap<&str, u32> = FxHashMap::default();
    let mut paths: Vec<(Vec<u32>, Rank)> = Vec::new();
    for (word, text) in by_rank {
        let mut path = Vec::new();
        for (at, letter) in text.char_indices() {
            let prefix = &text[..at + letter.len_utf8()];
            path.push(*nodes.entry(prefix).or_insert(word.rank));
        }
        paths.push((path, *word));
    }
    paths.sort_by(|(a, _), (b, _)| a.cmp(b));
    paths.into_iter().map(|(_, word)| word).collect()
}
