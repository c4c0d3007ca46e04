//! Negative local constraints (Roche, section 4): S' = S − Σ*·(C₁ ∪ … ∪ Cₙ)·Σ*.
//!
//! The sentence is intersected with the deterministic automaton of "no constraint has matched so far", whose states are
//! the sets of partial matches. The product is trimmed, and its equivalent states are merged again.

use grammarc_formats::network::Network;
use rustc_hash::FxHashMap;

use super::sentence::{LatticeState, Sentence, Transition};
use crate::engine::Dialect;
use crate::engine::alphabet::classes::{ClassId, Classes};
use crate::engine::dfa::first_sets::FirstSets;
use crate::engine::dfa::{Dfa, DfaState};
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::words::Words;
use crate::text::vocabulary::{Adjustment, Kind, TokenTypeId};
use crate::util::id::define_id;
use crate::util::interner::Interner;

/// The most transitions that the product may have for each of the sentence.
const MAX_GROWTH: usize = 1 << 12;
/// In bytes, for each cache of a constraint.
const CACHE_LIMIT: usize = 16 << 20;

/// A graph of forbidden sequences.
///
/// In general the DFA accepts more than its graph does. The compiler takes as a constraint only a graph for which the
/// two agree, so no parser has to confirm a match.
pub struct Constraint<'m> {
    network: Network<'m>,
    classes: Classes<'m>,
    first_sets: FirstSets<'m>,
    dfa: Dfa<'m>,
}

impl<'m> Constraint<'m> {
    pub fn new(network: Network<'m>, lookup: &Lookup<'m>) -> Result<Self, Error> {
        Ok(Self {
            classes: Classes::new(network.clone(), Dialect::Lattice, lookup)?,
            first_sets: FirstSets::new(network.clone()),
            dfa: Dfa::new(network.clone()),
            network,
        })
    }

    fn begin(&mut self, words: &Words) {
        self.classes.begin(&words.vocabulary, &words.lookup);
        self.first_sets.trim(CACHE_LIMIT);
        if self.dfa.memory_usage() > CACHE_LIMIT {
            // Half of the limit in all.
            self.dfa.shed_states(CACHE_LIMIT / 4);
            self.dfa.shed_stacks(CACHE_LIMIT / 8);
            self.dfa.shed_signatures(CACHE_LIMIT / 8);
        }
    }

    /// The state after `token_type`, and after the space before it if `follows_space`.
    fn step(
        &mut self,
        mut state: DfaState,
        follows_space: bool,
        token_type: TokenTypeId,
        words: &mut Words,
    ) -> Result<DfaState, Error> {
        let class = self.classes.of(token_type, &words.vocabulary, &mut words.lookup)?;
        if follows_space {
            state = self.dfa.next_state(state, ClassId::SPACE, &self.classes, &mut self.first_sets);
        }
        if !state.stops() && !state.accepts() {
            state = self.dfa.next_state(state, class, &self.classes, &mut self.first_sets);
        }
        if state.gave_up() {
            return Err(Error::limit(format!(
                "the constraint {} has too many paths at once",
                self.network.graph_name(0)
            )));
        }
        Ok(state)
    }
}

/// The paths of `sentence` that hold no match of any constraint; `None` if there is none.
pub fn apply(
    constraints: &mut [Constraint],
    sentence: &Sentence,
    words: &mut Words,
) -> Result<Option<Sentence>, Error> {
    let sentence = split_readings(sentence, words);
    constraints.iter_mut().for_each(|constraint| constraint.begin(words));
    let (product, finals) = intersect(constraints, &sentence, words)?;
    Ok(minimize(&product, &finals))
}

/// The sentence with one transition for each reading, since a constraint may forbid one reading and allow another.
fn split_readings(sentence: &Sentence, words: &mut Words) -> Sentence {
    let mut transitions = Vec::new();
    for &transition in &sentence.transitions {
        let readings = words.lookup.look_up(transition.token_type, &words.vocabulary).len() as u32;
        if readings <= 1 || words.vocabulary.kind(transition.token_type) == Kind::Tag {
            transitions.push(transition);
            continue;
        }
        let (token, adjustment) = words.vocabulary.original(transition.token_type);
        for reading in 0..readings {
            let token_type = words.vocabulary.variant(token, Adjustment { only: Some(reading), ..adjustment });
            transitions.push(Transition { token_type, ..transition });
        }
    }
    Sentence { tokens: sentence.tokens.clone(), states: sentence.states, transitions }
}

/// A match of a constraint that has begun, and may still succeed.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct PartialMatch {
    /// An index into the constraints.
    constraint: u32,
    state: DfaState,
}

define_id! {
    /// An interned set of [`PartialMatch`]es. The default is the empty set.
    struct MatchSetId;
}

/// The product of `sentence` and the constraints, and its final states.
///
/// It may have dead ends. The transitions out of a state come together, after all those into it.
fn intersect(
    constraints: &mut [Constraint],
    sentence: &Sentence,
    words: &mut Words,
) -> Result<(Sentence, Vec<LatticeState>), Error> {
    let mut product = Sentence { tokens: sentence.tokens.clone(), states: 1, transitions: Vec::new() };
    let mut sets: Interner<PartialMatch> = Interner::with_empty();
    // A state of the sentence has a copy in the product for each set of partial matches with which it is reached.
    let mut copies: Vec<Vec<(MatchSetId, LatticeState)>> = vec![Vec::new(); sentence.states as usize];
    copies[LatticeState::START].push((MatchSetId::default(), LatticeState::START));
    // Where the text before each state ends. If a transition out of the state starts later, a space lies between.
    let mut end_before = vec![None; sentence.states as usize];
    let mut after = Vec::new();
    for state in sentence.all_states() {
        for (before, from) in copies[state].clone() {
            for transition in sentence.leaving(state) {
                end_before[transition.to] = Some(transition.end);
                let follows_space = end_before[state].is_some_and(|end| end < transition.start);
                let token_type = transition.token_type;
                let is_allowed =
                    advance(constraints, sets.get(before.0), follows_space, token_type, words, &mut after)?;
                if !is_allowed {
                    continue;
                }
                let set = MatchSetId(sets.intern(&after));
                let to = match copies[transition.to].iter().find(|&&(other, _)| other == set) {
                    Some(&(_, copy)) => copy,
                    None => {
                        let copy = product.add_state();
                        copies[transition.to].push((set, copy));
                        copy
                    }
                };
                product.transitions.push(Transition { from, to, ..*transition });
            }
            if product.transitions.len() > MAX_GROWTH * sentence.transitions.len() {
                return Err(Error::limit(format!(
                    "the constraints make a sentence more than {MAX_GROWTH} times larger"
                )));
            }
        }
    }
    let finals = copies[sentence.last_state()].iter().map(|&(_, copy)| copy).collect();
    Ok((product, finals))
}

/// Reads a token, and makes `after` the sorted set of partial matches that follows it. False if a constraint matches.
fn advance(
    constraints: &mut [Constraint],
    before: &[PartialMatch],
    follows_space: bool,
    token_type: TokenTypeId,
    words: &mut Words,
    after: &mut Vec<PartialMatch>,
) -> Result<bool, Error> {
    let continued = before.iter().map(|&partial| (partial, follows_space));
    // Each constraint may also start at this token. It does not see the space before its first token.
    let started =
        (0..constraints.len() as u32).map(|constraint| (PartialMatch { constraint, state: DfaState::START }, false));
    after.clear();
    for (PartialMatch { constraint, state }, follows_space) in continued.chain(started) {
        let state = constraints[constraint as usize].step(state, follows_space, token_type, words)?;
        if state.accepts() {
            return Ok(false);
        }
        if !state.stops() {
            after.push(PartialMatch { constraint, state });
        }
    }
    after.sort_unstable();
    after.dedup();
    Ok(true)
}

/// Drops the dead ends of `product`, and merges the states that have the same transitions. `None` if no path is left.
///
/// This is Revuz's algorithm. It goes backward, so that the targets of a state are merged before the state is.
fn minimize(product: &Sentence, finals: &[LatticeState]) -> Option<Sentence> {
    let mut minimal = Sentence { tokens: product.tokens.clone(), states: 0, transitions: Vec::new() };
    let end = minimal.add_state();
    // What each state of the product becomes. A dead end stays `None`.
    let mut merged = vec![None; product.states as usize];
    finals.iter().for_each(|&state| merged[state] = Some(end));
    let mut by_signature: FxHashMap<Vec<Transition>, LatticeState> = FxHashMap::default();
    for leaving in product.transitions.chunk_by(|a, b| a.from == b.from).rev() {
        // The signature of a state is its transitions to live states, all with one source so that they compare equal.
        let mut signature = Vec::new();
        for &transition in leaving {
            if let Some(to) = merged[transition.to] {
                signature.push(Transition { from: LatticeState::default(), to, ..transition });
            }
        }
        if signature.is_empty() {
            continue;
        }
        let state = by_signature.entry(signature).or_insert_with_key(|signature| {
            let from = minimal.add_state();
            minimal.transitions.extend(signature.iter().map(|&transition| Transition { from, ..transition }));
            from
        });
        merged[leaving[0].from] = Some(*state);
    }
    let has_path = merged[LatticeState::START].is_some();
    minimal.sort();
    has_path.then_some(minimal)
}

#[cfg(test)]
mod tests {
    use super::super::sentence::tests::{automaton, triples};
    use super::*;

    #[test]
    fn states_with_the_same_future_merge_and_dead_ends_go() {
        let product = automaton(7, &[(0, 'a', 1), (0, 'b', 2), (0, 'c', 3), (1, 'x', 4), (2, 'x', 5), (3, 'x', 6)]);
        let minimal = minimize(&product, &[LatticeState(4), LatticeState(5)]).unwrap();
        assert_eq!(triples(&minimal), [(0, 'a', 1), (0, 'b', 1), (1, 'x', 2)]);
        assert_eq!(minimal.states, 3);
    }

    #[test]
    fn a_product_with_no_final_state_has_no_path() {
        assert!(minimize(&automaton(2, &[(0, 'a', 1)]), &[]).is_none());
    }
}
