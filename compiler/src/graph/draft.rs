//! Graphs as their sources give them: one automaton each, whose marks are still plain steps.

use std::hash::Hash;
use std::path::PathBuf;

use grammarc_formats::label::Label;
use grammarc_formats::network::{Input, OutputId, StateId};
use grammarc_formats::output::Op;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Place};
use crate::read::boxes::Region;

/// State 0 is the start. Calls name other drafts.
#[derive(Debug, Default)]
pub(super) struct Draft {
    pub name: String,
    pub file: PathBuf,
    pub states: Vec<State>,
    pub sites: Vec<Site>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub is_final: bool,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub step: Step,
    pub output: OutputId,
    pub target: StateId,
    /// An index into [`Draft::sites`].
    pub site: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Plain(Input),
    /// No path takes it, but it still links the marks around it: a negative context that holds one always passes.
    Never,
    Open(Region),
    CloseContext,
    CloseLetters,
}

/// A box, or a label of a compiled graph.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub place: Place,
    pub text: String,
}

impl Draft {
    pub fn add_state(&mut self) -> StateId {
        self.states.push(State::default());
        self.states.len() as StateId - 1
    }

    pub fn add_edge(&mut self, from: StateId, edge: Edge) {
        self.states[from as usize].edges.push(edge);
    }

    /// Points `diagnostic` at a site.
    pub fn blame(&self, site: u32, diagnostic: Diagnostic) -> Diagnostic {
        let Site { place, text } = &self.sites[site as usize];
        diagnostic.in_file(&self.file).at(*place).with_text(text)
    }
}

/// The labels, outputs and variables of a whole grammar.
pub(super) struct Tables {
    pub labels: Table<Label>,
    pub outputs: Table<Vec<Op>>,
    pub variables: Table<String>,
    /// Steps with their outputs, in the order in which Unitex numbers them.
    pub tags: Table<(Step, OutputId)>,
}

impl Tables {
    pub fn new() -> Self {
        let mut outputs = Table::new();
        outputs.add(Vec::new());
        Self { labels: Table::new(), outputs, variables: Table::new(), tags: Table::new() }
    }
}

/// Numbers distinct values in the order that they come.
pub(super) struct Table<T> {
    numbers: FxHashMap<T, u32>,
    pub values: Vec<T>,
}

impl<T: Clone + Eq + Hash> Table<T> {
    pub fn new() -> Self {
        Self { numbers: FxHashMap::default(), values: Vec::new() }
    }

    pub fn add(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }

    pub fn get(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}
