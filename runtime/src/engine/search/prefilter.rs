//! Lists the positions at which a match may start, by three steps of the DFA with no branch to mispredict.
//!
//! It only reads what is cached. Where a class or a transition is not known yet, it lets the position through.

use std::ops::Range;

use crate::engine::alphabet::classes::Classes;
use crate::engine::dfa::{Dfa, DfaState};
use crate::text::marked_places;
use crate::text::vocabulary::TokenTypeId;

/// Positions are filtered in batches, so that each batch profits from what the one before added to the DFA.
const BATCH: usize = 512;

pub struct Prefilter {
    /// For each token type, the state to which it leads from the start; or one that accepts, to have it tried every
    /// time; or [`DfaState::UNKNOWN`].
    first_states: Vec<DfaState>,
    /// For each token type, 0 if its first state is [`DfaState::DEAD`], else 1. Every token asks, so the answers must
    /// lie close together.
    may_start: Vec<u8>,
    /// The positions of the last batch that passed. Indexes are taken modulo its length, which saves a bounds check.
    candidates: Box<[u32; BATCH]>,
    /// The part of `candidates` that is still to be given out.
    pending: Range<usize>,
    /// The positions before this one have been filtered.
    filtered: usize,
}

impl Default for Prefilter {
    fn default() -> Self {
        Self {
            first_states: Vec::new(),
            may_start: Vec::new(),
            candidates: Box::new([0; BATCH]),
            pending: 0..0,
            filtered: 0,
        }
    }
}

impl Prefilter {
    #[inline]
    pub fn first_state(&self, token_type: TokenTypeId) -> DfaState {
        self.first_states[token_type]
    }

    pub fn set_first_state(&mut self, token_type: TokenTypeId, state: DfaState) {
        self.first_states[token_type] = state;
        self.may_start[token_type] = (state != DfaState::DEAD).into();
    }

    pub fn type_count(&self) -> usize {
        self.first_states.len()
    }

    /// Forgets all token types but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.first_states.truncate(count);
        self.may_start.truncate(count);
    }

    /// Forgets the states that `dfa` has just shed. The dead state is never among them, so `may_start` stays right.
    pub fn forget_shed_states(&mut self, dfa: &Dfa) {
        for state in self.first_states.iter_mut().filter(|state| !dfa.holds(**state)) {
            *state = DfaState::UNKNOWN;
        }
    }

    pub fn begin_text(&mut self, type_count: usize) {
        self.first_states.resize(type_count, DfaState::UNKNOWN);
        self.may_start.resize(type_count, 1);
        self.pending = 0..0;
        self.filtered = 0;
    }

    /// The first position at or after `from` that may start a match. `from` must never go back within a text.
    #[inline]
    pub fn next(&mut self, types: &[TokenTypeId], from: usize, dfa: &Dfa, classes: &Classes) -> Option<usize> {
        loop {
            while !self.pending.is_empty() {
                let position = self.candidates[self.pending.start % BATCH] as usize;
                if position >= from {
                    return Some(position);
                }
                self.pending.start += 1;
            }
            let start = from.max(self.filtered);
            if start >= types.len() {
                return None;
            }
            self.filter_batch(types, start, dfa, classes);
        }
    }

    #[inline(never)]
    fn filter_batch(&mut self, types: &[TokenTypeId], start: usize, dfa: &Dfa, classes: &Classes) {
        self.filtered = types.len().min(start + BATCH);
        let count = marked_places(types, start, &self.may_start, &mut self.candidates);
        let mut kept = 0;
        for index in 0..count {
            // Each position is written, and the next overwrites it unless it is counted.
            let position = self.candidates[index % BATCH];
            self.candidates[kept % BATCH] = position;
            let Some(&[first, second, third]) = types[position as usize..].first_chunk() else {
                kept += 1;
                continue;
            };
            let one = self.first_states[first];
            let two = dfa.known_next_state(one, classes.known(second));
            let three = dfa.known_next_state(two, classes.known(third));
            // A step from an unknown state leads to the dead one, so each is tested. An unknown `three` does not stop.
            let unsure = (one == DfaState::UNKNOWN) | (two == DfaState::UNKNOWN) | !three.stops();
            kept += usize::from(unsure | DfaState::any_accepts([one, two, three]));
        }
        self.pending = 0..kept;
    }
}
