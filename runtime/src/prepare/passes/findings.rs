//! What a pass learns from one chunk, and from all those so far.

use rustc_hash::FxHashSet;

use super::cascade::{CascadeFindings, CascadeTotals};
use super::graph_outputs::GraphOutputs;
use crate::lexicon::text_dictionary::TextDictionary;

/// One for each kind of [`Pass`](super::facts::Pass).
pub enum Findings {
    TextDictionary(TextDictionary),
    Graph(GraphOutputs),
    /// The sought tokens that the chunk has.
    Confirmation(FxHashSet<String>),
    Cascade(CascadeFindings),
}

/// The findings of the chunks of a pass. Only the field for its kind is used.
#[derive(Default)]
pub struct Merged {
    pub text_dictionary: TextDictionary,
    pub outputs: GraphOutputs,
    pub present: FxHashSet<String>,
    pub cascade: CascadeTotals,
}

impl Merged {
    /// Chunks must come in the order of the document.
    pub fn add(&mut self, findings: Findings) {
        match findings {
            Findings::TextDictionary(keys) if self.text_dictionary.is_empty() => self.text_dictionary = keys,
            Findings::TextDictionary(keys) => self.text_dictionary.extend(keys),
            Findings::Graph(outputs) => self.outputs.append(outputs),
            Findings::Confirmation(tokens) => self.present.extend(tokens),
            Findings::Cascade(findings) => self.cascade.add(findings),
        }
    }
}
