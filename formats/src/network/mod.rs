//! A network of transducers that call each other: the compiled form of a grammar.
//!
//! States of all graphs share one numbering. Graph 0 is the main one. A state's arcs are sorted by input, which puts
//! those that read no token first, and lets the others be found by binary search.

mod data;
mod key;
mod reader;
mod synonyms;
mod writer;

use bytemuck::{Pod, Zeroable};

pub use self::data::{GraphData, NetworkData};
pub use self::key::Key;
pub use self::reader::Network;
use crate::label::{Label, Meta, Test};

pub type StateId = u32;
pub type GraphId = u32;
pub type LabelId = u32;
/// 0 is the empty output.
pub type OutputId = u32;

/// What an arc reads, or checks without reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Input {
    /// Nothing: the arc is there for its output.
    Epsilon,
    /// `#`
    NoSpace,
    /// `" "`, outside morphological mode
    Space,
    /// `{^}`
    TextStart,
    /// `{$}`
    TextEnd,
    /// `$*`
    LeftContext,
    Call(GraphId),
    /// `$< … $>`: a call of a graph made of the region. That graph and all that it calls have [`Graph::LETTERS`].
    Letters(GraphId),
    /// `$[ … $]`: the graph made of the context must match here.
    Ahead(GraphId),
    /// `$![ … $]`
    NotAhead(GraphId),
    /// `<NB>`, which reads a whole run of digit tokens.
    Number(LabelId),
    Label(LabelId),
}

const PAYLOAD_BITS: u32 = 28;

impl Input {
    /// The input that reads `label`, whose number is `id`.
    pub fn of_label(label: &Label, id: LabelId) -> Self {
        if matches!(label.test, Test::Meta { meta: Meta::Number, .. }) { Self::Number(id) } else { Self::Label(id) }
    }

    /// The graph that it calls, or looks ahead with.
    pub fn graph(self) -> Option<GraphId> {
        match self {
            Self::Call(graph) | Self::Letters(graph) | Self::Ahead(graph) | Self::NotAhead(graph) => Some(graph),
            _ => None,
        }
    }

    /// The form that arcs store; it sorts like `Input` itself.
    #[inline]
    pub const fn pack(self) -> u32 {
        let (kind, payload) = match self {
            Self::Epsilon => (0, 0),
            Self::NoSpace => (1, 0),
            Self::Space => (2, 0),
            Self::TextStart => (3, 0),
            Self::TextEnd => (4, 0),
            Self::LeftContext => (5, 0),
            Self::Call(graph) => (6, graph),
            Self::Letters(graph) => (7, graph),
            Self::Ahead(graph) => (8, graph),
            Self::NotAhead(graph) => (9, graph),
            Self::Number(label) => (14, label),
            Self::Label(label) => (15, label),
        };
        kind << PAYLOAD_BITS | payload
    }

    #[inline]
    pub const fn unpack(packed: u32) -> Self {
        let payload = packed & ((1 << PAYLOAD_BITS) - 1);
        match packed >> PAYLOAD_BITS {
            0 => Self::Epsilon,
            1 => Self::NoSpace,
            2 => Self::Space,
            3 => Self::TextStart,
            4 => Self::TextEnd,
            5 => Self::LeftContext,
            6 => Self::Call(payload),
            7 => Self::Letters(payload),
            8 => Self::Ahead(payload),
            9 => Self::NotAhead(payload),
            14 => Self::Number(payload),
            _ => Self::Label(payload),
        }
    }
}

/// A transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Arc {
    /// A packed [`Input`].
    pub input: u32,
    pub output: OutputId,
    pub target: StateId,
}

impl Arc {
    pub fn new(input: Input, output: OutputId, target: StateId) -> Self {
        Self { input: input.pack(), output, target }
    }

    #[inline]
    pub fn input(&self) -> Input {
        Input::unpack(self.input)
    }

    /// Whether the arc neither reads, checks nor writes.
    #[inline]
    pub fn is_plain_epsilon(&self) -> bool {
        self.input == Input::Epsilon.pack() && self.output == 0
    }

    /// Whether the arc has a label, and so reads text itself.
    #[inline]
    pub fn reads(&self) -> bool {
        self.input >= Input::Number(0).pack()
    }
}

/// The states of a graph run from its start to that of the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Graph {
    pub start: StateId,
    pub flags: u32,
}

impl Graph {
    /// The graph is read character by character: morphological mode.
    pub const LETTERS: u32 = 1;
    /// The graph, or one that it calls, uses a variable or a left context.
    pub const STATEFUL: u32 = 2;
    /// The graph, or one that it calls, has a weight.
    pub const WEIGHTED: u32 = 4;
}

/// What an arc is applied to, on which its rank depends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reading {
    Token,
    /// A compound word. Listed only for arcs whose rank is not that of [`Self::Token`].
    Compound,
    /// Morphological mode.
    Letters,
}

/// Where the arcs with an input and an output stand among those of their state: the least rank is tried first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Rank {
    /// A [`Reading`].
    reading: u16,
    flags: u16,
    /// A packed [`Input`].
    pub input: u32,
    pub output: OutputId,
    pub rank: u32,
}

impl Rank {
    const GROUPED: u16 = 1;
    const IN_TRIE: u16 = 2;

    pub fn new(reading: Reading, input: u32, output: OutputId, rank: u32, grouped: bool) -> Self {
        Self { reading: reading as u16, flags: if grouped { Self::GROUPED } else { 0 }, input, output, rank }
    }

    /// The same rank, with [`Self::is_in_trie`].
    pub fn in_trie(self) -> Self {
        Self { flags: self.flags | Self::IN_TRIE, ..self }
    }

    /// Whether the arcs of a state that have this flag and one input are tried together, at the greatest of their ranks.
    pub fn is_grouped(&self) -> bool {
        self.flags & Self::GROUPED != 0
    }

    /// Whether the arc reads a literal, and the arcs of a state that have this flag are tried in the order of a trie,
    /// into which their literals were put by rank. All of them rank before the other arcs.
    pub fn is_in_trie(&self) -> bool {
        self.flags & Self::IN_TRIE != 0
    }

    /// What a network sorts its ranks by.
    pub fn key(&self) -> (u16, u32, OutputId) {
        (self.reading, self.input, self.output)
    }
}

// The flags of a state.
const FINAL: u8 = 1;
const NULLABLE: u8 = 2;
