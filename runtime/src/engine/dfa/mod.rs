//! A deterministic automaton over classes, built as the text asks for it. It may accept too much, never too little.
//!
//! It takes tests as passed, and contexts too unless their first token decides. It gives up, and leaves the position to
//! the exact engine, at a morphological zone that may read dictionary words or spaces, on the way out of a recursion,
//! and where one of its states would be too large.

pub mod determinizer;
pub mod first_sets;
mod state;

use grammarc_formats::network::Network;
use rustc_hash::FxHashMap;

use self::determinizer::{Determinizer, Thread};
use self::first_sets::FirstSets;
use super::alphabet::classes::{ClassId, Classes};
use crate::util::interner::Interner;

pub use self::state::DfaState;

/// A step, and what the exact engine would make of the same token.
#[derive(Clone, Copy, Default)]
pub struct Transition {
    pub step: DfaState,
    /// Equal for classes in which the paths of the state find the same labels, so that the exact engine cannot tell
    /// them apart there; or [`WHOLE`].
    pub view: u32,
}

/// The view of a transition from which on the exact engine may look at more than the automaton did.
pub const WHOLE: u32 = 0;

/// Classes met first are the frequent ones; their transitions are in a table, the others in a map.
/// The last column stays empty, and stands for those.
const DENSE: usize = 64;
const MAX_THREADS: usize = 4096;

pub struct Dfa<'m> {
    determinizer: Determinizer<'m>,
    states: Interner<Thread>,
    dense: Vec<Transition>,
    sparse: FxHashMap<(u32, ClassId), Transition>,
    /// How many transitions were built.
    pub built: usize,
}

impl<'m> Dfa<'m> {
    pub fn new(network: Network<'m>) -> Self {
        Self::with(Determinizer::new(network))
    }

    fn with(determinizer: Determinizer<'m>) -> Self {
        let mut states = Interner::with_empty();
        states.intern(&[determinizer.start()]);
        Self {
            determinizer,
            states,
            dense: [DfaState::DEAD, DfaState::UNKNOWN].map(|step| [Transition { step, view: WHOLE }; DENSE]).concat(),
            sparse: FxHashMap::default(),
            built: 0,
        }
    }

    /// Empties the cache but for the state of `step`, and returns that state's new step.
    pub fn restart_from(&mut self, step: DfaState) -> DfaState {
        let threads = self.states.get(step.row()).to_vec();
        *self = Self::with(self.determinizer.take_stacks());
        let state = self.states.intern(&threads);
        self.dense.resize(self.states.len() * DENSE, Transition::default());
        DfaState::live(state, step.accepts())
    }

    /// The memory that [`Self::restart_from`] keeps, in bytes.
    pub fn stack_memory_usage(&self) -> usize {
        self.determinizer.stack_memory_usage()
    }

    /// The paths of the state of `step`, as a hash that outlasts [`Self::restart_from`]. It is never 0.
    pub fn signature(&self, step: DfaState) -> u64 {
        self.states.get(step.row()).iter().fold(0, |hash, thread| thread.mix(hash)) | 1
    }

    pub fn memory_usage(&self) -> usize {
        self.states.memory_usage()
            + size_of_val(&self.dense[..])
            + self.sparse.len() * 24
            + self.determinizer.memory_usage()
    }

    #[inline]
    pub fn next_state(
        &mut self,
        from: DfaState,
        class: ClassId,
        classes: &mut Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> DfaState {
        self.transition(from, class, classes, first_sets).step
    }

    #[inline]
    pub fn transition(
        &mut self,
        from: DfaState,
        class: ClassId,
        classes: &mut Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Transition {
        let state = from.row();
        let known = if class.index() < DENSE - 1 {
            self.dense[state as usize * DENSE + class.index()]
        } else {
            self.sparse.get(&(state, class)).copied().unwrap_or_default()
        };
        if known.step != DfaState::UNKNOWN { known } else { self.build(state, class, classes, first_sets) }
    }

    /// The step if it is in the table, else 0.
    #[inline]
    pub fn known_step(&self, from: DfaState, class: ClassId) -> DfaState {
        self.dense[(from.row()) as usize * DENSE + class.index().min(DENSE - 1)].step
    }

    #[cold]
    fn build(
        &mut self,
        state: u32,
        class: ClassId,
        classes: &mut Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Transition {
        self.built += 1;
        let built = match self.successor(state, class, classes, first_sets) {
            Some(step) => {
                Transition { step, view: self.determinizer.view(class, classes).map_or(WHOLE, |view| 1 + view) }
            }
            None => Transition { step: DfaState::GAVE_UP, view: WHOLE },
        };
        if class.index() < DENSE - 1 {
            self.dense[state as usize * DENSE + class.index()] = built;
        } else {
            self.sparse.insert((state, class), built);
        }
        built
    }

    /// `None` gives up.
    fn successor(
        &mut self,
        state: u32,
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Option<DfaState> {
        let accepts = self.determinizer.advance(self.states.get(state), class, classes, first_sets)?;
        match self.determinizer.next.len() {
            0 => Some(DfaState::last(accepts)),
            1..=MAX_THREADS => {
                let state = self.states.intern(&self.determinizer.next);
                self.dense.resize(self.states.len() * DENSE, Transition::default());
                Some(DfaState::live(state, accepts))
            }
            _ => None,
        }
    }
}
