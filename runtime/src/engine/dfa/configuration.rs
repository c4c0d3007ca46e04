//! The configurations of a network, of which the states of the DFA are sets, and the call stacks that they share.

use grammarc_formats::network::{Network, StateId};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::engine::alphabet::morphological::Initials;
use crate::util::id::define_id;
use crate::util::interner::Interner;

/// Where one path through the network stands between two tokens.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Configuration {
    /// Where the path goes on. In [`Phase::IN_SPAN`] this holds a [`CrossingId`], which keeps a configuration at 16
    /// bytes: see [`Self::in_span`] and [`Self::crossing`].
    pub state: StateId,
    pub stack: StackId,
    pub phase: Phase,
    /// Whether a space was just passed, which `#` forbids and `" "` needs.
    pub spaced: bool,
}

impl Configuration {
    /// The configuration at the start of the main graph.
    pub fn start(network: &Network) -> Self {
        Self { state: network.graph(0).start, stack: StackId::EMPTY, phase: Phase::READY, spaced: false }
    }

    /// The same path, inside a morphological span.
    pub fn in_span(self, crossing: CrossingId) -> Self {
        Self { state: crossing.0, stack: self.stack, phase: Phase::IN_SPAN, spaced: false }
    }

    pub fn crossing(self) -> CrossingId {
        debug_assert!(self.phase == Phase::IN_SPAN);
        CrossingId(self.state)
    }

    /// Adds the configuration to a hash.
    pub fn mix(self, hash: u64) -> u64 {
        let place = u64::from(self.state) << 32 | u64::from(self.stack.0);
        let phase = u64::from(self.phase.0) << 1 | u64::from(self.spaced);
        xxh3_64([hash, place, phase].map(u64::to_le_bytes).as_flattened())
    }
}

/// What a path must get through before it takes the arcs of its state: nothing, some tokens of a compound word, or one
/// of the two things below.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Phase(u32);

impl Phase {
    pub const READY: Self = Self(0);
    /// The digits that `<NB>` has yet to read, if any.
    pub const IN_NUMBER: Self = Self(u32::MAX);
    /// A morphological span, which may go on into the next token.
    pub const IN_SPAN: Self = Self(u32::MAX - 1);

    /// The phase after the first of `len` tokens that one label reads.
    pub fn after_first_of(len: u32) -> Self {
        Self(len - 1)
    }

    /// The phase after one more token of a compound word.
    pub fn after_next(self) -> Self {
        debug_assert!(Self::READY < self && self < Self::IN_SPAN);
        Self(self.0 - 1)
    }
}

define_id! {
    /// A stack of return states, in [`Stacks`].
    pub struct StackId;
}

impl StackId {
    pub const EMPTY: Self = Self(0);
    /// The bottom of a stack that a recursion has cut. Anything may lie below.
    pub const FORGOTTEN: Self = Self(1);
}

/// The top of a stack.
#[derive(Clone, Copy)]
pub struct StackNode {
    /// The state after the call.
    pub resume: StateId,
    pub below: StackId,
    /// Whether every graph on the stack may end without reading.
    pub nullable: bool,
}

define_id! {
    pub struct CrossingId;
}

/// A morphological span that may go on into the next token. It is taken to end with any token that it may enter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Crossing {
    /// The state after the span.
    pub exit: StateId,
    /// The next tokens into which the span may go on.
    pub followers: Initials,
    /// Those into which it may go on from any later token.
    pub later: Initials,
}

/// The stacks and the crossings that configurations refer to. Stacks that have the same bottom share it.
pub struct Stacks {
    /// A node comes after the one below it.
    nodes: Vec<StackNode>,
    ids: FxHashMap<(StateId, StackId), StackId>,
    crossings: Interner<Crossing>,
}

impl Default for Stacks {
    fn default() -> Self {
        // For `EMPTY` and `FORGOTTEN`, of which only `nullable` is used.
        let bottom = StackNode { resume: 0, below: StackId::EMPTY, nullable: true };
        Self { nodes: vec![bottom; 2], ids: FxHashMap::default(), crossings: Interner::default() }
    }
}

impl Stacks {
    #[inline]
    pub fn top(&self, stack: StackId) -> StackNode {
        self.nodes[stack]
    }

    /// The stack after a call that returns to `resume`.
    ///
    /// A call that is on the stack already forgets what lies below, which keeps the stacks finite.
    pub fn push(&mut self, resume: StateId, stack: StackId, network: &Network) -> StackId {
        let below = if self.holds(stack, resume) { StackId::FORGOTTEN } else { stack };
        *self.ids.entry((resume, below)).or_insert_with(|| {
            let nullable = network.is_nullable(resume) && self.nodes[below].nullable;
            self.nodes.push(StackNode { resume, below, nullable });
            StackId::new(self.nodes.len() - 1)
        })
    }

    fn holds(&self, mut stack: StackId, resume: StateId) -> bool {
        while stack > StackId::FORGOTTEN {
            if self.nodes[stack].resume == resume {
                return true;
            }
            stack = self.nodes[stack].below;
        }
        false
    }

    pub fn crossing(&self, id: CrossingId) -> Crossing {
        self.crossings.get(id.0)[0]
    }

    pub fn intern_crossing(&mut self, crossing: Crossing) -> CrossingId {
        CrossingId(self.crossings.intern(&[crossing]))
    }

    pub fn memory_usage(&self) -> usize {
        self.nodes.len() * 36 + self.crossings.memory_usage()
    }

    /// Forgets the stacks and the crossings that are later than all those of `used`.
    pub fn truncate<'c>(&mut self, used: impl Iterator<Item = &'c Configuration>) {
        let mut last_stack = StackId::FORGOTTEN;
        let mut crossings = 0;
        for configuration in used {
            last_stack = last_stack.max(configuration.stack);
            if configuration.phase == Phase::IN_SPAN {
                crossings = crossings.max(configuration.crossing().index() + 1);
            }
        }
        self.nodes.truncate(last_stack.index() + 1);
        self.ids.retain(|_, stack| *stack <= last_stack);
        self.crossings.truncate(crossings);
    }
}
