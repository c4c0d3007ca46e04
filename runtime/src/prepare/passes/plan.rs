//! Which passes an operation takes in a language, and how the findings of one lead to the next.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cascade::{CascadeFacts, StepPlan};
use super::facts::{Facts, Pass, Reader};
use super::findings::Merged;
use super::graph_outputs::GraphOutputs;
use crate::error::Error;
use crate::lexicon::document::ALL_DICTIONARIES;
use crate::lexicon::entries::FoundEntry;
use crate::lexicon::needs::Needs;
use crate::lexicon::text_dictionary::Rules;
use crate::model::language::Language;

/// A dictionary graph.
pub struct GraphPlan {
    /// Among all the dictionaries.
    pub rank: u16,
    pub needs: Needs,
}

pub struct Plan<'m> {
    pub language: Language<'m>,
    /// Those of the operation.
    pub needs: Needs,
    /// None if the operation needs no readings.
    graphs: Vec<GraphPlan>,
    /// None unless the operation is a cascade.
    steps: Vec<StepPlan>,
    /// The facts at the start of every text.
    start: Arc<Facts>,
}

impl<'m> Plan<'m> {
    pub fn new(language: Language<'m>, needs: Needs, graphs: Vec<GraphPlan>, steps: Vec<StepPlan>) -> Self {
        let mut plan = Self { language, needs, graphs, steps, start: Arc::default() };
        let mut start = plan.no_facts();
        plan.begin(plan.reader_from(0), &mut start);
        plan.start = Arc::new(start);
        plan
    }

    /// How many networks search each chunk, at most.
    pub fn network_count(&self) -> usize {
        const PREPROCESSING: usize = 2;
        PREPROCESSING + self.graphs.len() + self.steps.len().max(1)
    }

    /// How many times larger than usual the chunks and their look-ahead should be. Each step of a cascade uses up some
    /// of the look-ahead, and has tables of its own to bring into the processor's cache.
    pub fn chunk_scale(&self) -> usize {
        (1 + self.steps.len() / 4).min(16)
    }

    pub fn start_of_text(&self) -> Arc<Facts> {
        self.start.clone()
    }

    /// For tokens that come with their readings: those of a `.tfst`, and of some indexes.
    pub fn start_with_readings(&self) -> Arc<Facts> {
        Arc::new(self.no_facts())
    }

    /// For a document of an index, which holds what its dictionary graphs found.
    pub fn start_after_graphs(&self, entries: Vec<FoundEntry>, warnings: Vec<String>) -> Arc<Facts> {
        let mut facts = Facts { warnings, ..self.no_facts() };
        for found in entries {
            facts.lexicon.add(found, self.language.alphabet);
        }
        self.begin(Reader::Operation, &mut facts);
        Arc::new(facts)
    }

    fn no_facts(&self) -> Facts {
        Facts { cascade: CascadeFacts::new(&self.steps), ..Facts::default() }
    }

    /// Whether the pass of `facts` gives the results.
    pub fn is_last(&self, facts: &Facts) -> bool {
        facts.pass == Pass::Operation && facts.cascade.is_last(&self.steps)
    }

    /// Whether the next pass needs something of each chunk that this one makes: its tokens, or their annotations.
    pub fn changes_chunks(&self, pass: Pass) -> bool {
        match pass {
            Pass::TextDictionary(_) | Pass::Confirmation(_) => false,
            Pass::Graph(_) => self.needs.tag_paths,
            Pass::Operation => true,
        }
    }

    pub fn rules(&self, reader: Reader) -> Rules {
        match reader {
            Reader::Graph(index) => self.graphs[index].needs.rules(&self.language),
            Reader::Operation => self.needs.rules(&self.language),
        }
    }

    /// Makes `facts` those of the next pass, given the findings of theirs.
    pub fn advance(&self, facts: &mut Facts, merged: Merged) -> Result<(), Error> {
        debug_assert!(!self.is_last(facts));
        match facts.pass {
            Pass::TextDictionary(reader) => {
                facts.lexicon.set_text_dictionary(merged.text_dictionary, self.language.alphabet);
                facts.pass = pass_of(reader);
            }
            Pass::Graph(index) => {
                facts.sought = merged.outputs.unseen_tokens();
                if facts.sought.is_empty() {
                    return self.end_graph(index, merged.outputs, &merged.present, facts);
                }
                facts.unconfirmed = merged.outputs;
                facts.pass = Pass::Confirmation(index);
            }
            Pass::Confirmation(index) => {
                let outputs = std::mem::take(&mut facts.unconfirmed);
                return self.end_graph(index, outputs, &merged.present, facts);
            }
            Pass::Operation => return facts.cascade.advance(merged.cascade, &self.steps),
        }
        Ok(())
    }

    fn end_graph(
        &self,
        index: usize,
        outputs: GraphOutputs,
        present: &FxHashSet<String>,
        facts: &mut Facts,
    ) -> Result<(), Error> {
        let warning = outputs.enter(self.graphs[index].rank, present, &mut facts.lexicon, &self.language)?;
        facts.warnings.extend(warning);
        self.begin(self.reader_from(index + 1), facts);
        Ok(())
    }

    /// Dictionary graph number `index`, or the operation if there are no more.
    fn reader_from(&self, index: usize) -> Reader {
        if index < self.graphs.len() { Reader::Graph(index) } else { Reader::Operation }
    }

    /// Goes on to the first pass that `reader` takes.
    fn begin(&self, reader: Reader, facts: &mut Facts) {
        let horizon = match reader {
            Reader::Graph(index) => self.graphs[index].rank,
            Reader::Operation => ALL_DICTIONARIES,
        };
        facts.lexicon.set_horizon(horizon, &self.language);
        facts.pass = if self.rules(reader).any() { Pass::TextDictionary(reader) } else { pass_of(reader) };
    }
}

fn pass_of(reader: Reader) -> Pass {
    match reader {
        Reader::Graph(index) => Pass::Graph(index),
        Reader::Operation => Pass::Operation,
    }
}
