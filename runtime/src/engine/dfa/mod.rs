//! A deterministic automaton over classes, built as the text asks for it. It may accept too much, never too little.
//!
//! It takes tests as passed, and contexts too unless their first token decides. It gives up, and leaves the position to
//! the exact engine, at a morphological zone that may read dictionary words or spaces, on the way out of a recursion,
//! and where one of its states would be too large.

pub mod determinizer;
pub mod first_sets;

use grammarc_formats::network::Network;
use rustc_hash::FxHashMap;

use self::determinizer::{Determinizer, Thread};
use self::first_sets::FirstSets;
use super::alphabet::classes::{ClassId, Classes};
use crate::util::interner::Interner;

/// A state's number, shifted left over the flags below. 0 is a transition not yet built.
pub type Step = u32;

/// A match may end after the token just read.
pub const ACCEPTS: Step = 1;
/// No more tokens need be read. With [`UNBOUNDED`], because the automaton gave up.
pub const STOPS: Step = 2;
/// A match may end anywhere from here on.
pub const UNBOUNDED: Step = 4;
const FLAG_BITS: u32 = 3;
pub const START: Step = 1 << FLAG_BITS;
pub const DEAD: Step = STOPS;
pub const GIVE_UP: Step = ACCEPTS | STOPS | UNBOUNDED;

/// A step, and what the exact engine would make of the same token.
#[derive(Clone, Copy, Default)]
pub struct Transition {
    pub step: Step,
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
            dense: [DEAD, 0].map(|step| [Transition { step, view: WHOLE }; DENSE]).concat(),
            sparse: FxHashMap::default(),
            built: 0,
        }
    }

    /// Empties the cache but for the state of `step`, and returns that state's new step.
    pub fn restart_from(&mut self, step: Step) -> Step {
        let threads = self.states.get(step >> FLAG_BITS).to_vec();
        *self = Self::with(self.determinizer.take_stacks());
        let state = self.states.intern(&threads);
        self.dense.resize(self.states.len() * DENSE, Transition::default());
        state << FLAG_BITS | step & ACCEPTS
    }

    /// The memory that [`Self::restart_from`] keeps, in bytes.
    pub fn stack_memory_usage(&self) -> usize {
        self.determinizer.stack_memory_usage()
    }

    /// The paths of the state of `step`, as a hash that outlasts [`Self::restart_from`]. It is never 0.
    pub fn signature(&self, step: Step) -> u64 {
        self.states.get(step >> FLAG_BITS).iter().fold(0, |hash, thread| thread.mix(hash)) | 1
    }

    pub fn memory_usage(&self) -> usize {
        self.states.memory_usage()
            + size_of_val(&self.dense[..])
            + self.sparse.len() * 24
            + self.determinizer.memory_usage()
    }

    #[inline]
    pub fn step(&mut self, from: Step, class: ClassId, classes: &mut Classes, first_sets: &mut FirstSets<'m>) -> Step {
        self.transition(from, class, classes, first_sets).step
    }

    #[inline]
    pub fn transition(
        &mut self,
        from: Step,
        class: ClassId,
        classes: &mut Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Transition {
        let state = from >> FLAG_BITS;
        let known = if (class as usize) < DENSE - 1 {
            self.dense[state as usize * DENSE + class as usize]
        } else {
            self.sparse.get(&(state, class)).copied().unwrap_or_default()
        };
        if known.step != 0 { known } else { self.build(state, class, classes, first_sets) }
    }

    /// The step if it is in the table, else 0.
    #[inline]
    pub fn known_step(&self, from: Step, class: ClassId) -> Step {
        self.dense[(from >> FLAG_BITS) as usize * DENSE + (class as usize).min(DENSE - 1)].step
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
            None => Transition { step: GIVE_UP, view: WHOLE },
        };
        if (class as usize) < DENSE - 1 {
            self.dense[state as usize * DENSE + class as usize] = built;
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
    ) -> Option<Step> {
        let accepts = Step::from(self.determinizer.advance(self.states.get(state), class, classes, first_sets)?);
        match self.determinizer.next.len() {
            0 => Some(STOPS | accepts),
            1..=MAX_THREADS => {
                let state = self.states.intern(&self.determinizer.next);
                self.dense.resize(self.states.len() * DENSE, Transition::default());
                Some(state << FLAG_BITS | accepts)
            }
            _ => None,
        }
    }
}
