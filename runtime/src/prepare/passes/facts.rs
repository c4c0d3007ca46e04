//! What is known of a document at the start of a pass. All the threads that work on the pass share it.

use rustc_hash::FxHashSet;

use super::cascade::CascadeFacts;
use super::graph_outputs::GraphOutputs;
use crate::lexicon::document::DocumentLexicon;
use crate::lexicon::overlay::PassId;

/// What searches a text, and so needs its readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    /// A dictionary graph, by its number among those.
    Graph(usize),
    Operation,
}

/// What a pass does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pass {
    /// Gathers the text dictionary for the pass that follows.
    TextDictionary(Reader),
    /// Applies a dictionary graph.
    Graph(usize),
    /// Looks for the tokens that the entries of this graph have, and its matches did not.
    Confirmation(usize),
    /// Applies the operation. Only a cascade may take several such passes.
    #[default]
    Operation,
}

#[derive(Clone, Default)]
pub struct Facts {
    pub pass: Pass,
    /// Set if the pass has several chunks, so that a worker can keep from one what serves for the next.
    pub pass_id: Option<PassId>,
    pub lexicon: DocumentLexicon,
    /// About the outputs of dictionary graphs.
    pub warnings: Vec<String>,
    /// In a pass of confirmation: the outputs that wait for it, and the tokens that it looks for.
    pub unconfirmed: GraphOutputs,
    pub sought: FxHashSet<String>,
    pub cascade: CascadeFacts,
}
