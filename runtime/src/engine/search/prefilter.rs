//! Lists the positions at which a match may start, by three steps of the automaton with no branch to mispredict.

use crate::engine::alphabet::classes::Classes;
use crate::engine::dfa::{Dfa, DfaState};
use crate::text::marked_places;
use crate::text::vocabulary::TokenTypeId;

/// Positions are sifted in batches, so that each batch profits from what the one before taught the automaton.
const BATCH: usize = 512;

/// The step of a token type that has not been tried yet.
pub const UNTRIED: DfaState = DfaState::UNKNOWN;

pub struct Prefilter {
    /// For each token type, the automaton's step from its start; or a step that accepts, to have it tried every time.
    first_steps: Vec<DfaState>,
    /// For each token type, 0 if its first step is [`DfaState::DEAD`], else 1. Every token asks, so the answers must lie close
    /// together.
    alive: Vec<u8>,
    places: Box<[u32; BATCH]>,
    /// The part of `places` that is still to be given out.
    pending: std::ops::Range<usize>,
    /// The positions before this one have been sifted.
    sifted: usize,
}

impl Default for Prefilter {
    fn default() -> Self {
        Self { first_steps: Vec::new(), alive: Vec::new(), places: Box::new([0; BATCH]), pending: 0..0, sifted: 0 }
    }
}

impl Prefilter {
    #[inline]
    pub fn first_step(&self, token_type: TokenTypeId) -> DfaState {
        self.first_steps[token_type]
    }

    pub fn type_count(&self) -> usize {
        self.first_steps.len()
    }

    /// Forgets all token types but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.first_steps.truncate(count);
        self.alive.truncate(count);
    }

    pub fn learn(&mut self, token_type: TokenTypeId, step: DfaState) {
        self.first_steps[token_type] = step;
        self.alive[token_type] = (step != DfaState::DEAD).into();
    }

    /// Forgets all first steps.
    pub fn forget(&mut self) {
        self.first_steps.fill(UNTRIED);
        self.alive.fill(1);
    }

    pub fn begin_text(&mut self, types: usize) {
        self.first_steps.resize(types, UNTRIED);
        self.alive.resize(types, 1);
        (self.pending, self.sifted) = (0..0, 0);
    }

    /// The first position at or after `from` that may start a match. `from` must never go back within a text.
    #[inline]
    pub fn next(&mut self, types: &[TokenTypeId], from: usize, dfa: &Dfa, classes: &Classes) -> Option<usize> {
        loop {
            while !self.pending.is_empty() {
                let place = self.places[self.pending.start % BATCH] as usize;
                if place >= from {
                    return Some(place);
                }
                self.pending.start += 1;
            }
            let start = from.max(self.sifted);
            if start >= types.len() {
                return None;
            }
            self.sift(types, start, dfa, classes);
        }
    }

    #[inline(never)]
    fn sift(&mut self, types: &[TokenTypeId], start: usize, dfa: &Dfa, classes: &Classes) {
        self.sifted = types.len().min(start + BATCH);
        let count = marked_places(types, start, &self.alive, &mut self.places);
        let mut kept = 0;
        for index in 0..count {
            let place = self.places[index % BATCH];
            self.places[kept % BATCH] = place;
            let Some(&[first, second, third]) = types[place as usize..].first_chunk() else {
                kept += 1;
                continue;
            };
            let one = self.first_steps[first];
            let two = dfa.known_step(one, classes.known(second));
            let three = dfa.known_step(two, classes.known(third));
            let unsure = (one == UNTRIED) | (two == UNTRIED) | !three.stops();
            kept += usize::from(unsure | DfaState::any_accepts([one, two, three]));
        }
        self.pending = 0..kept;
    }
}
