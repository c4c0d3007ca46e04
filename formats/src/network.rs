//! A network of transducers that call each other: the compiled form of a grammar.
//!
//! States of all graphs share one numbering. Graph 0 is the main one. A state's arcs are sorted by input, which puts
//! those that read no token first, and lets the others be found by binary search.

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};

use crate::Error;
use crate::alphabet::Alphabet;
use crate::label::{Label, Test};
use crate::output::Op;
use crate::section::{ArrayReader, ArrayWriter, Rows, decode, encode};
use crate::shortcut;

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
    /// `$< … $>`: a call of a graph made of the zone. That graph and all that it calls have [`Graph::LETTERS`].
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

    /// Whether the arc has a label, and so reads text itself.
    #[inline]
    pub fn reads(&self) -> bool {
        self.input >= Input::Number(0).pack()
    }
}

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
    /// 1 if the arcs of a state that have this flag and one input are tried together, at the greatest of their ranks.
    grouped: u16,
    /// A packed [`Input`].
    pub input: u32,
    pub output: OutputId,
    pub rank: u32,
}

impl Rank {
    pub fn new(reading: Reading, input: u32, output: OutputId, rank: u32, grouped: bool) -> Self {
        Self { reading: reading as u16, grouped: grouped.into(), input, output, rank }
    }

    pub fn is_grouped(&self) -> bool {
        self.grouped != 0
    }

    /// What a network sorts its ranks by.
    pub fn key(&self) -> (u16, u32, OutputId) {
        (self.reading, self.input, self.output)
    }
}

const FINAL: u8 = 1;
const NULLABLE: u8 = 2;

/// A network under construction.
#[derive(Clone, Debug, Default)]
pub struct NetworkData {
    pub graphs: Vec<GraphData>,
    pub labels: Vec<Label>,
    /// The first must be empty.
    pub outputs: Vec<Vec<Op>>,
    pub variables: Vec<String>,
    /// Sorted by [`Rank::key`]. Empty if the order of paths does not matter.
    pub ranks: Vec<Rank>,
}

/// One graph, whose states are numbered from 0, the start. There is at least that one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GraphData {
    pub name: String,
    /// See [`Graph::LETTERS`].
    pub letters: bool,
    pub finals: Vec<bool>,
    /// For each state, the end of its arcs in `arcs`.
    pub arc_ends: Vec<u32>,
    pub arcs: Vec<Arc>,
}

impl GraphData {
    pub fn arcs_of(&self, state: StateId) -> &[Arc] {
        let start = state.checked_sub(1).map_or(0, |before| self.arc_ends[before as usize]);
        &self.arcs[start as usize..self.arc_ends[state as usize] as usize]
    }
}

/// The keys under which a network lists its labels, so that a word is tested against few of them.
#[derive(Clone, Copy, Debug)]
pub enum Key<'a> {
    /// Literals, by their folded text.
    Literal(&'a str),
    /// Masks that have a lemma or a lone name.
    Lemma(&'a str),
    /// Other masks, by their first code; and masks that have a lone name.
    Code(&'a str),
    /// Labels that must always be tried.
    Other,
}

impl Key<'_> {
    /// What [`Network::key_hashes`] knows the key by. `scratch` saves an allocation.
    pub fn hash(self, alphabet: &Alphabet, scratch: &mut String) -> u32 {
        self.write(alphabet, scratch);
        shortcut::hash(scratch.as_bytes())
    }

    fn write(self, alphabet: &Alphabet, out: &mut String) {
        out.clear();
        match self {
            Self::Literal(text) => {
                out.push('w');
                text.chars().for_each(|c| out.push(alphabet.fold(c)));
            }
            Self::Lemma(lemma) => out.extend(["l", lemma]),
            Self::Code(code) => out.extend(["c", code]),
            Self::Other => out.push('*'),
        }
    }

    fn of(label: &Label) -> Vec<Key<'_>> {
        match &label.test {
            Test::Literal { text, .. } => vec![Key::Literal(text)],
            Test::Mask { mask, negated: false } => match (&mask.lemma, &mask.name, mask.required.first()) {
                (Some(lemma), ..) => vec![Key::Lemma(lemma)],
                (_, Some(name), _) => vec![Key::Lemma(name), Key::Code(name)],
                (.., Some(code)) => vec![Key::Code(code)],
                _ => vec![Key::Other],
            },
            _ => vec![Key::Other],
        }
    }
}

impl NetworkData {
    /// The content of a network section.
    pub fn to_bytes(&self, alphabet: &Alphabet) -> Vec<u8> {
        let plain: Vec<bool> = self
            .outputs
            .iter()
            .map(|ops| ops.iter().all(|op| matches!(op, Op::Text(_) | Op::Weight(_) | Op::Row(_))))
            .collect();
        let stateful = self.graphs_with(|arc| !plain[arc.output as usize] || arc.input() == Input::LeftContext);
        let weighted =
            self.graphs_with(|arc| self.outputs[arc.output as usize].iter().any(|op| matches!(op, Op::Weight(_))));
        let (mut graphs, mut flags, mut ends, mut arcs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (id, graph) in self.graphs.iter().enumerate() {
            let start = flags.len() as StateId;
            let graph_flags = (u32::from(graph.letters) * Graph::LETTERS)
                | (u32::from(stateful[id]) * Graph::STATEFUL)
                | (u32::from(weighted[id]) * Graph::WEIGHTED);
            graphs.push(Graph { start, flags: graph_flags });
            for (state, &is_final) in graph.finals.iter().enumerate() {
                let first = arcs.len();
                arcs.extend(graph.arcs_of(state as u32).iter().map(|arc| Arc { target: arc.target + start, ..*arc }));
                arcs[first..].sort_unstable();
                ends.push(arcs.len() as u32);
                flags.push(if is_final { FINAL } else { 0 });
            }
        }
        mark_nullable(&graphs, &ends, &arcs, &mut flags);
        let index = self.label_index(alphabet);
        let keys = fst::Map::from_iter(index.keys().zip(0..)).expect("keys come sorted from a B-tree");

        let mut out = ArrayWriter::default();
        out.array(&graphs);
        out.array(&flags);
        out.array(&ends);
        out.array(&arcs);
        out.rows(self.labels.iter().map(encode));
        out.rows(self.outputs.iter().map(encode));
        out.rows(self.variables.iter().map(String::as_bytes));
        out.rows(self.graphs.iter().map(|graph| graph.name.as_bytes()));
        out.array(keys.as_fst().as_bytes());
        out.rows::<LabelId>(index.values());
        out.array(&self.ranks);
        out.array(&shortcut::build(index.keys().enumerate().map(|(row, key)| (key.as_bytes(), row as u32))));
        out.array(&crate::synonyms::of(&self.labels, &ends, &arcs));
        out.finish()
    }

    /// Lists the labels of token-mode graphs; morphological mode tests its labels one by one.
    fn label_index(&self, alphabet: &Alphabet) -> BTreeMap<String, Vec<LabelId>> {
        let mut used = vec![false; self.labels.len()];
        for arc in self.graphs.iter().filter(|graph| !graph.letters).flat_map(|graph| &graph.arcs) {
            if let Input::Label(label) | Input::Number(label) = arc.input() {
                used[label as usize] = true;
            }
        }
        let mut index: BTreeMap<String, Vec<LabelId>> = BTreeMap::new();
        for (id, label) in self.labels.iter().enumerate().filter(|&(id, _)| used[id]) {
            for key in Key::of(label) {
                let mut text = String::new();
                key.write(alphabet, &mut text);
                index.entry(text).or_default().push(id as LabelId);
            }
        }
        index
    }

    /// Whether each graph, or one that it calls, has an arc that passes `test`.
    fn graphs_with(&self, test: impl Fn(&Arc) -> bool) -> Vec<bool> {
        let mut callers = vec![Vec::new(); self.graphs.len()];
        let mut pending = Vec::new();
        for (id, graph) in self.graphs.iter().enumerate() {
            for arc in &graph.arcs {
                if let Input::Call(g) | Input::Letters(g) | Input::Ahead(g) | Input::NotAhead(g) = arc.input()
                    && callers[g as usize].last() != Some(&id)
                {
                    callers[g as usize].push(id);
                }
                if test(arc) {
                    pending.push(id);
                }
            }
        }
        let mut marked = vec![false; self.graphs.len()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut marked[id], true) {
                pending.extend(&callers[id]);
            }
        }
        marked
    }
}

/// Marks the states from which the end of their graph may be reached without reading a label.
fn mark_nullable(graphs: &[Graph], ends: &[u32], arcs: &[Arc], flags: &mut [u8]) {
    let callee = |arc: &Arc| match arc.input() {
        Input::Call(graph) | Input::Letters(graph) => graphs[graph as usize].start,
        _ => arc.target,
    };
    // If no graph may be empty, no call can be passed over: rules by the million then need no waiting list.
    let has_empty_graph = graphs.iter().any(|graph| flags[graph.start as usize] & FINAL != 0);
    if !has_empty_graph && arcs.iter().all(|arc| arc.reads() || matches!(arc.input(), Input::Call(_))) {
        flags.iter_mut().filter(|flags| **flags & FINAL != 0).for_each(|flags| *flags |= NULLABLE);
        return;
    }
    // (a state that an arc depends on, the arc, its source)
    let mut waiting = Vec::new();
    let mut first = 0;
    for (source, &end) in ends.iter().enumerate() {
        for index in (first..end).take_while(|&index| !arcs[index as usize].reads()) {
            let arc = &arcs[index as usize];
            waiting.extend([arc.target, callee(arc)].map(|needed| (needed, index, source as StateId)));
        }
        first = end;
    }
    waiting.sort_unstable();
    let mut pending: Vec<StateId> = (0..flags.len() as u32).filter(|&s| flags[s as usize] & FINAL != 0).collect();
    while let Some(state) = pending.pop() {
        if flags[state as usize] & NULLABLE != 0 {
            continue;
        }
        flags[state as usize] |= NULLABLE;
        let from = waiting.partition_point(|entry| entry.0 < state);
        for &(_, index, source) in waiting[from..].iter().take_while(|entry| entry.0 == state) {
            let arc = &arcs[index as usize];
            if flags[arc.target as usize] & flags[callee(arc) as usize] & NULLABLE != 0 {
                pending.push(source);
            }
        }
    }
}

/// A network, read where it is mapped.
#[derive(Clone)]
pub struct Network<'a> {
    graphs: &'a [Graph],
    flags: &'a [u8],
    arcs: Rows<'a, Arc>,
    labels: Rows<'a, u8>,
    outputs: Rows<'a, u8>,
    variables: Rows<'a, u8>,
    names: Rows<'a, u8>,
    keys: fst::Map<&'a [u8]>,
    keyed: Rows<'a, LabelId>,
    synonyms: &'a [LabelId],
    shortcut: &'a [u64],
    ranks: &'a [Rank],
}

impl<'a> Network<'a> {
    pub fn new(section: &'a [u8]) -> Result<Self, Error> {
        let mut arrays = ArrayReader(section);
        Ok(Self {
            graphs: arrays.array()?,
            flags: arrays.array()?,
            arcs: arrays.rows()?,
            labels: arrays.rows()?,
            outputs: arrays.rows()?,
            variables: arrays.rows()?,
            names: arrays.rows()?,
            keys: fst::Map::new(arrays.array()?).map_err(|_| Error::damaged("a label index cannot be read"))?,
            keyed: arrays.rows()?,
            ranks: arrays.array()?,
            shortcut: arrays.array()?,
            synonyms: arrays.array()?,
        })
    }

    /// Checks that every number in the arrays names something, in one pass and with no allocation.
    pub fn validate(&self) -> Result<(), Error> {
        let within = |id: u32, len: usize| (id as usize) < len;
        // A table by kind of input, so that millions of arcs are checked without a branch.
        let limits: [usize; 1 << (u32::BITS - PAYLOAD_BITS)] =
            std::array::from_fn(|kind| match Input::unpack((kind as u32) << PAYLOAD_BITS) {
                Input::Call(_) | Input::Letters(_) | Input::Ahead(_) | Input::NotAhead(_) => self.graphs.len(),
                Input::Label(_) | Input::Number(_) => self.labels.len(),
                _ => usize::MAX,
            });
        let (states, outputs) = (self.flags.len(), self.outputs.len());
        let sound = |arc: &Arc| {
            within(arc.input & ((1 << PAYLOAD_BITS) - 1), limits[(arc.input >> PAYLOAD_BITS) as usize])
                & within(arc.target, states)
                & within(arc.output, outputs)
        };
        let holds = !self.graphs.is_empty()
            && self.arcs.len() == states
            && self.graphs.is_sorted_by(|a, b| a.start < b.start)
            && self.graphs.iter().all(|graph| within(graph.start, self.flags.len()))
            && self.arcs.items().iter().all(sound)
            && self.keyed.items().iter().chain(self.synonyms).all(|&label| within(label, self.labels.len()));
        holds.then_some(()).ok_or_else(|| Error::damaged("a transition leads outside its network"))
    }

    pub fn graphs(&self) -> &'a [Graph] {
        self.graphs
    }

    #[inline]
    pub fn graph(&self, graph: GraphId) -> Graph {
        self.graphs[graph as usize]
    }

    pub fn graph_name(&self, graph: GraphId) -> &'a str {
        self.names.text(graph)
    }

    /// The graph that owns `state`.
    pub fn graph_of(&self, state: StateId) -> GraphId {
        self.graphs.partition_point(|graph| graph.start <= state).saturating_sub(1) as GraphId
    }

    pub fn state_count(&self) -> usize {
        self.flags.len()
    }

    #[inline]
    pub fn is_final(&self, state: StateId) -> bool {
        self.flags[state as usize] & FINAL != 0
    }

    /// Whether the graph may end from here without reading a label. Spaces, contexts and tests are assumed to pass.
    #[inline]
    pub fn is_nullable(&self, state: StateId) -> bool {
        self.flags[state as usize] & NULLABLE != 0
    }

    #[inline]
    pub fn arcs(&self, state: StateId) -> &'a [Arc] {
        self.arcs.get(state)
    }

    pub fn all_arcs(&self) -> &'a [Arc] {
        self.arcs.items()
    }

    /// The place of an arc among those of its state, by its packed input and its output.
    pub fn rank(&self, reading: Reading, input: u32, output: OutputId) -> Option<Rank> {
        self.ranks.binary_search_by_key(&(reading as u16, input, output), Rank::key).ok().map(|index| self.ranks[index])
    }

    pub fn label_count(&self) -> usize {
        self.labels.len()
    }

    pub fn label(&self, label: LabelId) -> Result<Label, Error> {
        decode(self.labels.get(label))
    }

    /// The first literal that is on the same arcs as `label`, as the words of one box are; or `label` itself.
    #[inline]
    pub fn synonym(&self, label: LabelId) -> LabelId {
        self.synonyms.get(label as usize).copied().unwrap_or(label)
    }

    /// The same network, in which each label stands for itself.
    pub(crate) fn without_synonyms(self) -> Self {
        Self { synonyms: &[], ..self }
    }

    pub fn output_count(&self) -> usize {
        self.outputs.len()
    }

    pub fn output(&self, output: OutputId) -> Result<Vec<Op>, Error> {
        decode(self.outputs.get(output))
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    pub fn variable_name(&self, variable: u32) -> &'a str {
        self.variables.text(variable)
    }

    /// Whether any label is listed by a lemma or a code.
    pub fn has_masks(&self) -> bool {
        let root = self.keys.as_fst().root();
        root.find_input(b'l').is_some() || root.find_input(b'c').is_some()
    }

    /// The [`Key::hash`] of every key that has labels, and an upper bound on their number; `None` if they are not stored.
    pub fn key_hashes(&self) -> Option<(impl Iterator<Item = u32>, usize)> {
        (!self.shortcut.is_empty()).then(|| (shortcut::hashes(self.shortcut), self.shortcut.len()))
    }

    /// The labels listed under `key`. `scratch` saves an allocation.
    pub fn labels_under(&self, key: Key, alphabet: &Alphabet, scratch: &mut String) -> &'a [LabelId] {
        key.write(alphabet, scratch);
        let row = match self.shortcut {
            [] => self.keys.get(scratch.as_bytes()).map(|row| row as u32),
            slots => shortcut::get(slots, scratch.as_bytes()),
        };
        row.map_or(&[], |row| self.keyed.get(row))
    }
}
