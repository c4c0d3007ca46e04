//! The configurations of a network, of which the states of the DFA are sets, and the call stacks that they share.

use grammarc_formats::network::{Network, StateId};
use rustc_hash::FxHashMap;

use crate::engine::MAIN_GRAPH;
use crate::engine::alphabet::morphological::Initials;
use crate::engine::memory::map_usage;
use crate::util::id::define_id;

/// Where one path through the network stands between two tokens.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Configuration {
    /// Where the path goes on once its phase is over.
    pub state: StateId,
    pub stack: StackId,
    pub phase: Phase,
    pub context: OpenContext,
}

impl Configuration {
    /// The configuration at the start of the main graph.
    pub fn start(network: &Network) -> Self {
        let state = network.graph(MAIN_GRAPH).start;
        Self { state, stack: StackId::EMPTY, phase: Phase::Ready, context: OpenContext::NONE }
    }
}

/// A right context that a path has passed, and that the tokens so far do not decide. It reads on beside the path.
///
/// This is a state of the context's graph, and in the low bit whether the context is negative.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct OpenContext(u32);

impl OpenContext {
    pub const NONE: Self = Self(u32::MAX);

    pub fn new(state: StateId, is_negative: bool) -> Self {
        debug_assert!(state < u32::MAX >> 1);
        Self(state << 1 | u32::from(is_negative))
    }

    pub fn state(self) -> StateId {
        self.0 >> 1
    }

    pub fn is_negative(self) -> bool {
        self.0 & 1 != 0
    }
}

/// What a path must get through before it takes the arcs of its state.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Phase {
    /// Nothing.
    Ready,
    /// Nothing, and it has just passed a space, which `#` forbids and `" "` needs.
    AfterSpace,
    /// The other tokens of a compound word: one or more.
    InCompound { tokens_left: u32 },
    /// The digits that `<NB>` has yet to read, if any.
    InNumber,
    /// A morphological span that may go on into the next token. It is taken to end with any token that it may enter.
    InSpan {
        /// The tokens into which it may go on from here.
        next_initials: Initials,
        /// Those into which it may go on from any later token.
        later_initials: Initials,
    },
}

impl Phase {
    /// The phase after the first of `len` tokens that one label reads.
    pub fn after_first_of(len: u32) -> Self {
        if len == 1 { Self::Ready } else { Self::InCompound { tokens_left: len - 1 } }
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

/// The stacks that configurations refer to. Those that have the same bottom share it.
pub struct Stacks {
    /// A node comes after the one below it.
    nodes: Vec<StackNode>,
    ids: FxHashMap<(StateId, StackId), StackId>,
}

impl Default for Stacks {
    fn default() -> Self {
        // For `EMPTY` and `FORGOTTEN`, of which only `nullable` is used.
        let bottom = StackNode { resume: 0, below: StackId::EMPTY, nullable: true };
        Self { nodes: vec![bottom; 2], ids: FxHashMap::default() }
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

    /// Roughly the memory in use, in bytes.
    pub fn memory_usage(&self) -> usize {
        size_of_val(&self.nodes[..]) + map_usage(&self.ids)
    }

    /// Forgets the stacks that are later than all those of `used`.
    pub fn truncate(&mut self, used: &[Configuration]) {
        let last = used.iter().map(|configuration| configuration.stack).fold(StackId::FORGOTTEN, StackId::max);
        self.nodes.truncate(last.index() + 1);
        self.ids.retain(|_, stack| *stack <= last);
    }
}
