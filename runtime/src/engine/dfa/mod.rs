//! A deterministic automaton over classes, built as the text asks for it. It may accept too much, never too little.
//!
//! A state is a set of [configurations](configuration): a state of the network with its call stack. Each transition
//! also has a [signature](SignatureId), from which the memo makes its keys.
//!
//! # Why it never rejects a match
//!
//! Take any path that the parser follows to a match. After each token of the path, either the DFA has given up, and so
//! accepts all that follows, or its state has a configuration for the place that the path has reached. That holds at
//! the start, and each step keeps it:
//!
//! - Both read a token by its class, so they take the same labelled arcs.
//! - The [FIRST sets](first_sets) leave out only arcs from which neither the token can be read nor the graph end.
//! - The DFA takes a condition as passed: a test in an output, the filter of `<NB>`, `{^}`, `{$}`, and a context that
//!   it cannot follow. It also ignores weights. All that only adds paths.
//! - A context that it follows reads the same tokens as in the parser, by its only path, and so has the same outcome.
//! - A morphological span is taken to end with each token that it may enter, which only adds paths too.
//! - Where it could lose a path, it gives up: at a span that may read dictionary words or spaces, on the way out of a
//!   recursion whose stack it has cut, at a second space, and where a state would be too large.
//!
//! Where the path ends, that configuration can reach the end of the main graph without reading, so the state accepts.
//! Shedding only removes transitions, which are then built again. The test `the_dfa_never_rejects_a_match` checks the
//! claim against the parser.

mod configuration;
mod determinizer;
pub mod first_sets;
mod state;
#[cfg(test)]
mod tests;

use std::hash::Hash;

use grammarc_formats::network::Network;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3Default;

use self::configuration::Configuration;
use self::determinizer::{Determinizer, GiveUp, Observation};
use self::first_sets::FirstSets;
pub use self::state::DfaState;
use self::state::Row;
use super::alphabet::classes::{ClassId, Classes};
use crate::engine::memory::map_usage;
use crate::util::id::define_id;
use crate::util::interner::Interner;

define_id! {
    /// A transition signature: all that the paths of a state find out about a token. That is which of their labels
    /// read it, and over how many tokens; whether it is a space or a digit; and which arcs a space stops.
    ///
    /// Classes that have the same signature in a state are the same to the parser there. After `<DET>` in `<DET> <N>`,
    /// all nouns have one signature, whatever else they may be.
    pub struct SignatureId;
}

impl SignatureId {
    /// That of a transition from which on the parser may find out more than the DFA did.
    pub const OPAQUE: Self = Self(0);
}

/// The default stands for one that has not been built.
#[derive(Clone, Copy, Default)]
pub struct Transition {
    pub target: DfaState,
    pub signature: SignatureId,
}

/// A state in a form that outlasts [`Dfa::shed_states`].
pub struct SavedState {
    configurations: Vec<Configuration>,
    accepts: bool,
}

/// The length of a row of the table. The classes that are met first are the frequent ones; their transitions are in the
/// table, the others in a map. The last column is never filled, and stands for those others.
const COLUMNS: usize = 64;
const LAST_COLUMN: usize = COLUMNS - 1;
/// The rows of the dead state and of the start state, which are never shed.
const FIXED_ROWS: usize = 2;

pub struct Dfa<'m> {
    determinizer: Determinizer<'m>,
    /// The configurations of each row.
    states: Interner<Configuration>,
    dense: Vec<Transition>,
    /// By row, those of [`Self::fingerprint`] that were asked for.
    fingerprints: Vec<Option<u64>>,
    /// By row and class.
    sparse: FxHashMap<(Row, ClassId), Transition>,
    /// Signature `n` is number `n - 1` here. They outlast the shedding of states, and so the memo does too.
    signatures: Interner<Observation>,
    built: usize,
}

impl<'m> Dfa<'m> {
    pub fn new(network: Network<'m>) -> Self {
        let mut states = Interner::with_empty();
        states.intern(&[Configuration::start(&network)]);
        let mut dense = vec![Transition::default(); FIXED_ROWS * COLUMNS];
        dense[..COLUMNS].fill(Transition { target: DfaState::DEAD, signature: SignatureId::OPAQUE });
        Self {
            determinizer: Determinizer::new(network),
            states,
            dense,
            fingerprints: vec![None; FIXED_ROWS],
            sparse: FxHashMap::default(),
            signatures: Interner::default(),
            built: 0,
        }
    }

    #[inline]
    pub fn next_state(
        &mut self,
        from: DfaState,
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> DfaState {
        self.transition(from, class, classes, first_sets).target
    }

    /// The transition from a state by a class, which is built if it is new.
    #[inline]
    pub fn transition(
        &mut self,
        from: DfaState,
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Transition {
        let row = from.row();
        let known = if class.index() < LAST_COLUMN {
            self.dense[row.index() * COLUMNS + class.index()]
        } else {
            self.sparse.get(&(row, class)).copied().unwrap_or_default()
        };
        if known.target != DfaState::UNKNOWN { known } else { self.build(row, class, classes, first_sets) }
    }

    /// The next state if the table has it, else [`DfaState::UNKNOWN`]. It takes no branch.
    #[inline]
    pub fn known_next_state(&self, from: DfaState, class: ClassId) -> DfaState {
        self.dense[from.row().index() * COLUMNS + class.index().min(LAST_COLUMN)].target
    }

    /// How many transitions were ever built. Memory grows only when this does.
    #[inline]
    pub fn built(&self) -> usize {
        self.built
    }

    #[cold]
    fn build(&mut self, row: Row, class: ClassId, classes: &Classes, first_sets: &mut FirstSets<'m>) -> Transition {
        self.built = self.built.wrapping_add(1);
        let transition = match self.determinizer.advance(self.states.get(row.0), class, classes, first_sets) {
            Ok(accepts) => {
                let target = if self.determinizer.next.is_empty() {
                    DfaState::last(accepts)
                } else {
                    DfaState::live(Row(self.states.intern(&self.determinizer.next)), accepts)
                };
                let signature = match self.determinizer.observations(class, classes) {
                    Some(observations) => SignatureId(1 + self.signatures.intern(observations)),
                    None => SignatureId::OPAQUE,
                };
                Transition { target, signature }
            }
            Err(GiveUp) => Transition { target: DfaState::GAVE_UP, signature: SignatureId::OPAQUE },
        };
        self.fit_table();
        if class.index() < LAST_COLUMN {
            self.dense[row.index() * COLUMNS + class.index()] = transition;
        } else {
            self.sparse.insert((row, class), transition);
        }
        transition
    }

    /// Gives the table one row for each state.
    fn fit_table(&mut self) {
        self.dense.resize(self.states.len() * COLUMNS, Transition::default());
        self.fingerprints.resize(self.states.len(), None);
    }

    /// A hash of the configurations of `state`, which outlasts [`Self::shed_states`].
    pub fn fingerprint(&mut self, state: DfaState) -> u64 {
        *self.fingerprints[state.row()].get_or_insert_with(|| {
            let mut hasher = Xxh3Default::new();
            self.states.get(state.row().0).hash(&mut hasher);
            hasher.digest()
        })
    }

    /// Roughly the memory in use, in bytes: the sum of the three parts below.
    pub fn memory_usage(&self) -> usize {
        self.state_memory_usage() + self.stack_memory_usage() + self.signature_memory_usage()
    }

    /// The part that [`Self::shed_states`] reduces.
    pub fn state_memory_usage(&self) -> usize {
        let maps = map_usage(&self.sparse) + map_usage(&self.determinizer.blocking_contexts);
        self.states.memory_usage() + size_of_val(&self.dense[..]) + maps
    }

    /// The part that [`Self::shed_stacks`] reduces.
    pub fn stack_memory_usage(&self) -> usize {
        self.determinizer.stacks.memory_usage()
    }

    /// The part that [`Self::shed_signatures`] reduces.
    pub fn signature_memory_usage(&self) -> usize {
        self.signatures.memory_usage()
    }

    /// Drops the latest states until the others take at most `budget` bytes. The earliest states, and the transitions
    /// among them, are those that a text needs most often.
    ///
    /// Before any more is built, the caller must forget each state that the DFA no longer [holds](Self::holds).
    pub fn shed_states(&mut self, budget: usize) {
        self.determinizer.blocking_contexts.clear();
        while self.state_memory_usage() > budget {
            if !self.halve() {
                self.sparse.clear();
                break;
            }
        }
    }

    /// The same, until the stacks that the states need take at most `budget` bytes. This also voids all fingerprints
    /// and saved states.
    pub fn shed_stacks(&mut self, budget: usize) {
        loop {
            self.determinizer.stacks.truncate(self.states.items());
            if self.stack_memory_usage() <= budget || !self.halve() {
                break;
            }
        }
    }

    /// Drops the later half of the states, and all transitions from and to them. False if there are none to drop.
    fn halve(&mut self) -> bool {
        if self.states.len() == FIXED_ROWS {
            return false;
        }
        let rows = FIXED_ROWS.max(self.states.len() / 2);
        self.states.truncate(rows);
        self.fit_table();
        let is_kept = |row: Row| row.index() < rows;
        self.retain_transitions(|row, _, transition| is_kept(row) && is_kept(transition.target.row()));
        true
    }

    /// Drops the latest signatures, and their transitions, until the others take at most `budget` bytes. Their numbers
    /// will be used again, so the caller must forget each from [`Self::signature_count`] on.
    pub fn shed_signatures(&mut self, budget: usize) {
        while self.signatures.memory_usage() > budget {
            self.signatures.truncate(self.signatures.len() / 2);
        }
        let count = self.signature_count();
        self.retain_transitions(|_, _, transition| transition.signature.index() < count);
    }

    /// With [`SignatureId::OPAQUE`].
    pub fn signature_count(&self) -> usize {
        1 + self.signatures.len()
    }

    /// Keeps the transitions by the first `count` classes, as it must when the others lose their numbers. All states
    /// stay, since they name no class.
    pub fn keep_classes(&mut self, count: usize) {
        self.determinizer.blocking_contexts.clear();
        self.retain_transitions(|_, class, _| class.index() < count);
    }

    /// Keeps the transitions for whose row and class `is_kept` holds, and those of the dead state.
    fn retain_transitions(&mut self, is_kept: impl Fn(Row, ClassId, Transition) -> bool) {
        for (row, transitions) in (0..).map(Row).zip(self.dense.chunks_mut(COLUMNS)).skip(1) {
            for (class, transition) in (0..).map(ClassId).zip(transitions) {
                if !is_kept(row, class, *transition) {
                    *transition = Transition::default();
                }
            }
        }
        self.sparse.retain(|&(row, class), transition| is_kept(row, class, *transition));
    }

    /// Right after shedding, whether `state` was kept.
    pub fn holds(&self, state: DfaState) -> bool {
        state.row().index() < self.states.len()
    }

    /// `state` must be one from which more can be read.
    pub fn save(&self, state: DfaState) -> SavedState {
        debug_assert!(!state.stops());
        SavedState { configurations: self.states.get(state.row().0).to_vec(), accepts: state.accepts() }
    }

    pub fn restore(&mut self, saved: &SavedState) -> DfaState {
        let row = Row(self.states.intern(&saved.configurations));
        self.fit_table();
        DfaState::live(row, saved.accepts)
    }
}
