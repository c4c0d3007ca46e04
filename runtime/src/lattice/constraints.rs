//! Negative local constraints (Roche, section 4): S' = S − Σ*·(C₁ ∪ … ∪ Cₙ)·Σ*.
//!
//! The sentence is multiplied by the deterministic automaton of "no constraint has matched so far", whose states are
//! the sets of constraint matches under way. The product is trimmed, and its equivalent states are merged again.

use grammarc_formats::network::Network;
use rustc_hash::FxHashMap;

use super::sentence::{Sentence, Transition};
use crate::engine::Dialect;
use crate::engine::alphabet::classes::{ClassId, Classes};
use crate::engine::dfa::first_sets::FirstSets;
use crate::engine::dfa::{Dfa, DfaState};
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::words::Words;
use crate::text::vocabulary::{Adjustment, Kind, TokenTypeId};
use crate::util::interner::Interner;

/// The most transitions that the product may have for each of the sentence.
const MAX_GROWTH: usize = 1 << 12;
const CACHE_LIMIT: usize = 16 << 20;

/// The compiler lets through only graphs for which the engine's automaton is exact.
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

    fn step(
        &mut self,
        mut state: DfaState,
        spaced: bool,
        token_type: TokenTypeId,
        words: &mut Words,
    ) -> Result<DfaState, Error> {
        let class = self.classes.of(token_type, &words.vocabulary, &mut words.lookup)?;
        if spaced {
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

/// The sentence with one transition for each reading.
fn split_readings(sentence: &Sentence, words: &mut Words) -> Vec<Transition> {
    let mut transitions = Vec::new();
    for &transition in &sentence.transitions {
        let readings = words.lookup.look_up(transition.token_type, &words.vocabulary).len() as u32;
        if readings <= 1 || words.vocabulary.kind(transition.token_type) == Kind::Tag {
            transitions.push(transition);
            continue;
        }
        let (token, adjustment) = words.vocabulary.original(transition.token_type);
        let single = |only| words.vocabulary.variant(token, Adjustment { only: Some(only), ..adjustment });
        transitions.extend((0..readings).map(single).map(|token_type| Transition { token_type, ..transition }));
    }
    transitions
}

/// The paths of `sentence` that hold no match of any constraint; `None` if there is none.
pub fn apply(
    constraints: &mut [Constraint],
    sentence: &Sentence,
    words: &mut Words,
) -> Result<Option<Sentence>, Error> {
    let readings = Sentence { transitions: split_readings(sentence, words), ..sentence.clone() };
    constraints.iter_mut().for_each(|constraint| constraint.begin(words));
    let mut sets: Interner<(u32, DfaState)> = Interner::with_empty();
    // For each state of the sentence, its copies in the product: (set of matches under way, number).
    let mut copies: Vec<Vec<(u32, u32)>> = vec![Vec::new(); sentence.states as usize];
    copies[0].push((0, 0));
    let (mut product, mut count, mut set) = (Vec::new(), 1, Vec::new());
    let mut ends = vec![None; sentence.states as usize];
    for state in 0..sentence.states {
        for (under_way, from) in copies[state as usize].clone() {
            'transitions: for transition in readings.leaving(state) {
                ends[transition.to as usize] = Some(transition.end);
                let spaced = ends[state as usize].is_some_and(|end| end < transition.start);
                let old = sets.get(under_way).iter().map(|&(index, step)| (index, step, spaced));
                set.clear();
                let new = (0..constraints.len() as u32).map(|index| (index, DfaState::START, false));
                for (index, step, spaced) in old.chain(new) {
                    match constraints[index as usize].step(step, spaced, transition.token_type, words)? {
                        step if step.accepts() => continue 'transitions,
                        step if !step.stops() => set.push((index, step)),
                        _ => {}
                    }
                }
                set.sort_unstable();
                set.dedup();
                let (set, copies) = (sets.intern(&set), &mut copies[transition.to as usize]);
                let to = copies.iter().find(|copy| copy.0 == set).map(|copy| copy.1).unwrap_or_else(|| {
                    copies.push((set, count));
                    count += 1;
                    count - 1
                });
                product.push(Transition { from, to, ..*transition });
            }
            if product.len() > MAX_GROWTH * readings.transitions.len() {
                return Err(Error::limit(format!(
                    "the constraints make a sentence more than {MAX_GROWTH} times larger"
                )));
            }
        }
    }
    Ok(minimize(&product, count, &copies[sentence.states as usize - 1]).map(|(states, transitions)| {
        let mut pruned = Sentence { tokens: sentence.tokens.clone(), states, transitions };
        pruned.sort();
        pruned
    }))
}

/// Drops dead ends and merges states that have the same future. Each state's transitions come together, after those
/// that lead to it.
fn minimize(product: &[Transition], count: u32, finals: &[(u32, u32)]) -> Option<(u32, Vec<Transition>)> {
    let mut merged: Vec<Option<u32>> = vec![None; count as usize];
    finals.iter().for_each(|&(_, state)| merged[state as usize] = Some(0));
    let mut futures: FxHashMap<Vec<Transition>, u32> = FxHashMap::default();
    let mut transitions = Vec::new();
    for leaving in product.chunk_by(|a, b| a.from == b.from).rev() {
        let future: Vec<_> =
            leaving.iter().filter_map(|t| Some(Transition { from: 0, to: merged[t.to as usize]?, ..*t })).collect();
        if !future.is_empty() {
            let from = futures.len() as u32 + 1;
            merged[leaving[0].from as usize] = Some(*futures.entry(future).or_insert_with_key(|future| {
                transitions.extend(future.iter().map(|&transition| Transition { from, ..transition }));
                from
            }));
        }
    }
    merged[0].map(|_| (futures.len() as u32 + 1, transitions))
}
