//! Reads a network section.

use super::{
    Arc, FINAL, Graph, GraphId, Input, Key, LabelId, NULLABLE, OutputId, PAYLOAD_BITS, Rank, Reading, StateId,
};
use crate::Error;
use crate::alphabet::Alphabet;
use crate::label::Label;
use crate::output::Op;
use crate::section::{ArrayReader, Rows, decode};
use crate::shortcut;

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
    pub(crate) fn validate(&self) -> Result<(), Error> {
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

    /// Whether the index of labels matches its own checksum.
    pub(crate) fn is_intact(&self) -> bool {
        self.keys.as_fst().verify().is_ok()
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

    pub fn variable_name(&self, variable: u32) -> &'a str {
        self.variables.text(variable)
    }

    /// Whether any label is listed by a lemma or a code.
    pub fn has_masks(&self) -> bool {
        let root = self.keys.as_fst().root();
        root.find_input(b'l').is_some() || root.find_input(b'c').is_some()
    }

    /// The [`Key::hash`] of every key that has labels, and a bound on their number; `None` if they are not stored.
    pub fn key_hashes(&self) -> Option<(impl Iterator<Item = u32>, usize)> {
        (!self.shortcut.is_empty()).then(|| (shortcut::hashes(self.shortcut), self.shortcut.len()))
    }

    /// The labels listed under `key`. `scratch` saves an allocation.
    pub fn labels_under(&self, key: Key, alphabet: &Alphabet, scratch: &mut String) -> &'a [LabelId] {
        key.write(alphabet, scratch);
        if !shortcut::may_hold(self.shortcut, scratch.as_bytes()) {
            return &[];
        }
        let row = self.keys.get(scratch.as_bytes()).map(|row| row as u32);
        row.map_or(&[], |row| self.keyed.get(row))
    }
}
