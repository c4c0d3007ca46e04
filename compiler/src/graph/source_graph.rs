//! Graphs as their sources give them: one automaton each, whose marks are still plain steps.

use std::path::PathBuf;

use grammarc_formats::label::Label;
use grammarc_formats::network::{Input, OutputId, StateId};
use grammarc_formats::output::Op;

use crate::diagnostic::{Diagnostic, Place};
use crate::numbering::Numbering;
use crate::read::boxes::Region;
use crate::read::grf::GrfBox;

/// State 0 is the start. Calls name other source graphs.
#[derive(Debug, Default)]
pub(super) struct SourceGraph {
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
    /// An index into [`SourceGraph::sites`].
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

impl Step {
    pub const EPSILON: Self = Self::Plain(Input::Epsilon);
}

/// A box, or a label of a compiled graph.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub place: Place,
    pub text: String,
}

impl Site {
    pub fn of_box(number: usize, found: &GrfBox) -> Self {
        Self { place: Place::Box(number), text: found.text.clone() }
    }
}

impl SourceGraph {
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
    pub labels: Numbering<Label>,
    pub outputs: Numbering<Vec<Op>>,
    pub variables: Numbering<String>,
    /// Steps with their outputs, in the order in which Unitex numbers them.
    pub tags: Numbering<(Step, OutputId)>,
}

impl Tables {
    pub fn new() -> Self {
        let mut outputs = Numbering::new();
        outputs.add(Vec::new());
        Self { labels: Numbering::new(), outputs, variables: Numbering::new(), tags: Numbering::new() }
    }
}
