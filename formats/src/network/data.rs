//! A network as the compiler holds it, before it is written.

use super::{Arc, Rank, StateId};
use crate::label::Label;
use crate::output::Op;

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
    /// See [`Graph::LETTERS`](super::Graph::LETTERS).
    pub letters: bool,
    pub finals: Vec<bool>,
    /// For each state, the end of its arcs in `arcs`.
    pub arc_ends: Vec<u32>,
    pub arcs: Vec<Arc>,
}

impl GraphData {
    /// A graph with the same name and mode, whose states are still to be added.
    #[must_use]
    pub fn without_states(&self) -> Self {
        Self { name: self.name.clone(), letters: self.letters, ..Self::default() }
    }

    pub fn arcs_of(&self, state: StateId) -> &[Arc] {
        let start = state.checked_sub(1).map_or(0, |before| self.arc_ends[before as usize]);
        &self.arcs[start as usize..self.arc_ends[state as usize] as usize]
    }
}
