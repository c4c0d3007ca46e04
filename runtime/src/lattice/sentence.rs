//! The automaton of one sentence, as a list of transitions.

use std::ops::Range;

use crate::lexicon::words::Words;
use crate::text::Text;
use crate::text::position::Pos;
use crate::text::vocabulary::{Adjustment, Edge, Kind, TokenTypeId, Vocabulary};
use crate::util::id::define_id;

define_id! {
    /// A state of the automaton of a sentence.
    pub struct LatticeState;
}

impl LatticeState {
    pub const START: Self = Self(0);
}

/// It stands for one transition for each reading of its token type, or for the bare token if that has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Transition {
    pub from: LatticeState,
    pub to: LatticeState,
    pub token_type: TokenTypeId,
    /// The text that it covers, in the tokens of the chunk.
    pub start: Pos,
    pub end: Pos,
}

/// After [`Self::sort`], the first state is the start and the last is the end. Each transition then leads to a later
/// state, and the transitions are in the order of their sources.
#[derive(Clone, Debug, Default)]
pub struct Sentence {
    /// Among those of the chunk.
    pub tokens: Range<usize>,
    /// How many states there are.
    pub states: u32,
    pub transitions: Vec<Transition>,
}

impl Sentence {
    /// Makes this the automaton of `tokens`, with a transition for each word and each compound word. It is not sorted.
    pub fn read(&mut self, text: &Text, tokens: Range<usize>, vocabulary: &Vocabulary) {
        self.transitions.clear();
        self.states = tokens.len() as u32 + 1;
        self.tokens = tokens.clone();
        for start in tokens.clone().filter(|&at| !vocabulary.kind(text.types[at]).is_separator()) {
            for Edge { len, token_type } in vocabulary.ways(text.types[start]) {
                let end = start + len as usize;
                // A compound word may run over the end of the sentence.
                if end > tokens.end {
                    continue;
                }
                self.transitions.push(Transition {
                    from: self.state_before(start, text, vocabulary),
                    to: self.state_before(end, text, vocabulary),
                    token_type,
                    start: Pos::before(start as u32),
                    end: Pos::before(end as u32),
                });
            }
        }
    }

    /// Until the automaton is sorted, state `n` is the one before token `n` of the sentence. No transition reads a
    /// separator, so the state before one is that before the next word.
    pub(super) fn state_before(&self, token: usize, text: &Text, vocabulary: &Vocabulary) -> LatticeState {
        let is_separator = token < self.tokens.end && vocabulary.kind(text.types[token]).is_separator();
        LatticeState::new(token - self.tokens.start + usize::from(is_separator))
    }

    pub fn add_state(&mut self) -> LatticeState {
        self.states += 1;
        self.last_state()
    }

    /// The end, if the automaton is sorted.
    pub fn last_state(&self) -> LatticeState {
        LatticeState(self.states - 1)
    }

    pub fn all_states(&self) -> impl Iterator<Item = LatticeState> + use<> {
        (0..self.states).map(LatticeState)
    }

    /// Numbers the states in topological order, and drops those that no transition touches.
    ///
    /// Each transition must lie on a path from the one start to the one end. If there is a cycle, some transition of
    /// the result does not lead to a later state.
    pub fn sort(&mut self) {
        // Token types are numbered as a worker meets them, so their order must have no part in a result. Both sorts
        // are therefore stable, and their keys leave the token type out.
        self.transitions.sort_by_key(|transition| transition.from);
        let order = self.topological_order();
        let mut renumbered = vec![LatticeState::START; self.states as usize];
        for (rank, &state) in order.iter().enumerate() {
            renumbered[state] = LatticeState::new(rank);
        }
        for transition in &mut self.transitions {
            transition.from = renumbered[transition.from];
            transition.to = renumbered[transition.to];
        }
        // An empty sentence keeps one state, which is both its start and its end.
        self.states = order.len().max(1) as u32;
        self.transitions.sort_by_key(|transition| (transition.from, transition.end, transition.to));
    }

    /// Kahn's algorithm. The transitions must be in the order of their sources.
    fn topological_order(&self) -> Vec<LatticeState> {
        // For each state, the transitions into it whose source is not listed yet, and the first transition out of it.
        let mut incoming = vec![0u32; self.states as usize];
        let mut first_leaving = vec![self.transitions.len(); self.states as usize];
        for (index, transition) in self.transitions.iter().enumerate().rev() {
            incoming[transition.to] += 1;
            first_leaving[transition.from] = index;
        }
        let start = self.transitions.iter().map(|transition| transition.from).find(|&state| incoming[state] == 0);
        let mut ready = Vec::from_iter(start);
        let mut order = Vec::with_capacity(self.states as usize);
        while let Some(state) = ready.pop() {
            order.push(state);
            let rest = &self.transitions[first_leaving[state]..];
            for transition in rest.iter().take_while(|transition| transition.from == state) {
                incoming[transition.to] -= 1;
                if incoming[transition.to] == 0 {
                    ready.push(transition.to);
                }
            }
        }
        order
    }

    /// The automaton must be sorted.
    pub fn leaving(&self, state: LatticeState) -> &[Transition] {
        let rest = &self.transitions[self.transitions.partition_point(|transition| transition.from < state)..];
        &rest[..rest.partition_point(|transition| transition.from == state)]
    }

    /// Keeps the paths that have the fewest tokens with no reading.
    pub fn keep_best_paths(&mut self, words: &mut Words) {
        self.keep_cheapest_paths(|token_type| {
            u32::from(words.lookup.look_up(token_type, &words.vocabulary).is_empty())
        });
    }

    fn keep_cheapest_paths(&mut self, mut cost: impl FnMut(TokenTypeId) -> u32) {
        debug_assert!(self.transitions.is_sorted_by_key(|transition| transition.from));
        // More than any path costs, and yet a cost can be added to it.
        const UNREACHED: u32 = u32::MAX / 2;
        // The least cost from the start to each state, and from each state to the end.
        let mut from_start = vec![UNREACHED; self.states as usize];
        let mut to_end = from_start.clone();
        from_start[LatticeState::START] = 0;
        to_end[self.last_state()] = 0;
        for &Transition { from, to, token_type, .. } in &self.transitions {
            from_start[to] = from_start[to].min(from_start[from] + cost(token_type));
        }
        for &Transition { from, to, token_type, .. } in self.transitions.iter().rev() {
            to_end[from] = to_end[from].min(cost(token_type) + to_end[to]);
        }
        let least = to_end[LatticeState::START];
        self.transitions.retain(|&Transition { from, to, token_type, .. }| {
            from_start[from] + cost(token_type) + to_end[to] == least
        });
        self.sort();
    }
}

/// A tag as it is; another token with none of the readings that the dictionaries have for it.
pub fn bare_or_tag(token_type: TokenTypeId, vocabulary: &mut Vocabulary) -> TokenTypeId {
    // No token has a reading of this rank, so a variant that keeps only that one has none.
    const NO_READING: u32 = u32::MAX;
    match vocabulary.kind(token_type) {
        Kind::Word | Kind::Digit | Kind::Symbol => {
            vocabulary.variant(token_type, Adjustment { only: Some(NO_READING), ..Adjustment::default() })
        }
        _ => token_type,
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// A source, an ASCII character to read, and a target.
    pub type Triple = (u32, char, u32);

    pub fn automaton(states: u32, triples: &[Triple]) -> Sentence {
        let transition = |&(from, c, to): &Triple| Transition {
            from: LatticeState(from),
            to: LatticeState(to),
            token_type: TokenTypeId::of_ascii(c as u8),
            start: Pos::default(),
            end: Pos::default(),
        };
        Sentence { tokens: 0..0, states, transitions: triples.iter().map(transition).collect() }
    }

    pub fn triples(sentence: &Sentence) -> Vec<Triple> {
        sentence.transitions.iter().map(|t| (t.from.0, char::from(t.token_type.0 as u8), t.to.0)).collect()
    }

    #[test]
    fn sorting_puts_an_added_state_in_its_place_and_drops_an_unused_one() {
        let mut sentence = automaton(5, &[(0, 'a', 2), (2, 'b', 3), (0, 'x', 4), (4, 'y', 2)]);
        sentence.sort();
        assert_eq!(triples(&sentence), [(0, 'x', 1), (0, 'a', 2), (1, 'y', 2), (2, 'b', 3)]);
        assert_eq!(sentence.states, 4);
        assert_eq!(sentence.leaving(LatticeState(1)), &sentence.transitions[2..3]);
    }

    #[test]
    fn sorting_ignores_the_ids_of_token_types() {
        let mut sentence = automaton(2, &[(0, 'b', 1), (0, 'a', 1)]);
        sentence.sort();
        assert_eq!(triples(&sentence), [(0, 'b', 1), (0, 'a', 1)]);
    }

    #[test]
    fn a_cycle_shows_after_sorting() {
        let mut sentence = automaton(4, &[(0, 'a', 1), (1, 'b', 2), (2, 'c', 1), (2, 'd', 3)]);
        sentence.sort();
        assert!(sentence.transitions.iter().any(|transition| transition.from >= transition.to));
    }

    #[test]
    fn all_the_cheapest_paths_are_kept() {
        let mut sentence = automaton(4, &[(0, 'a', 1), (0, 'b', 2), (0, '?', 3), (1, '?', 2), (2, '?', 3)]);
        sentence.keep_cheapest_paths(|token_type| u32::from(token_type == TokenTypeId::of_ascii(b'?')));
        assert_eq!(triples(&sentence), [(0, 'b', 1), (0, '?', 2), (1, '?', 2)]);
    }
}
