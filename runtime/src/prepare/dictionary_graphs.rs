//! Applies the graphs that serve as dictionaries to a chunk. What one finds holds for the whole document.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::Codes;
use rustc_hash::FxHashSet;

use super::annotations::TagPath;
use super::boundary::SearchBoundary;
use super::passes::graph_outputs::{GraphOutput, GraphOutputs};
use super::passes::plan::GraphPlan;
use super::{Marks, Prepared};
use crate::engine::search::Matcher;
use crate::engine::search::select::Selected;
use crate::engine::{Dialect, Settings};
use crate::error::{Error, Halt};
use crate::lexicon::entries::FoundEntry;
use crate::lexicon::lookup::Lookup;
use crate::options::{OnVariableError, Outputs};
use crate::text::Text;
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

#[derive(Default)]
pub struct DictionaryGraphs<'m> {
    /// Each after its rank among the dictionaries.
    graphs: Vec<(u16, Matcher<'m>)>,
    /// What the last scan found.
    outputs: GraphOutputs,

    // Scratch space.
    copy: Text,
    selected: Selected,
    line: String,
}

impl<'m> DictionaryGraphs<'m> {
    pub fn new(lookup: &Lookup<'m>) -> Result<Self, Error> {
        let mut graphs = Vec::new();
        for (rank, dictionary) in (0..).zip(lookup.language.dictionaries) {
            let Some(graph) = dictionary.graph else { continue };
            let settings = Settings {
                dialect: Dialect::Tokens,
                outputs: if graph.replace { Outputs::Replace } else { Outputs::Merge },
                on_variable_error: OnVariableError::Ignore,
                variables: false,
                one_output: false,
            };
            let network = lookup.language.image.network(graph.network)?;
            graphs.push((rank, Matcher::new(network, settings, graph.matches, lookup)?));
        }
        Ok(Self { graphs, ..Self::default() })
    }

    pub fn plans(&self) -> Vec<GraphPlan> {
        self.graphs.iter().map(|(rank, matcher)| GraphPlan { rank: *rank, needs: matcher.needs() }).collect()
    }

    /// Searches the chunk with graph number `index`. Its paths go to the annotations, and its entries wait for
    /// [`Self::take_outputs`].
    pub fn scan(
        &mut self,
        index: usize,
        prepared: &mut Prepared<'m>,
        entry: &SearchBoundary,
    ) -> Result<SearchBoundary, Halt> {
        let (rank, matcher) = &mut self.graphs[index];
        let needs = matcher.needs();
        let text = if needs.readings {
            prepared.copy_with_readings(needs.rules(&prepared.words.lookup.language), &mut self.copy)?;
            &self.copy
        } else if prepared.marks == Marks::Plain {
            &prepared.text
        } else {
            let vocabulary = &prepared.words.vocabulary;
            self.copy.copy_tokens_of(&prepared.text, 0, vocabulary);
            self.copy.types.iter_mut().for_each(|token_type| *token_type = vocabulary.base(*token_type));
            &self.copy
        };
        let words = &mut prepared.words;
        self.selected.find(matcher, text, words, entry.from, entry.covered)?;

        let (vocabulary, alphabet) = (&words.vocabulary, words.lookup.language.alphabet);
        let mut paths = entry.paths.clone();
        self.outputs = GraphOutputs::default();
        for &hit in &self.selected.hits {
            self.line.clear();
            matcher.renderer(text, vocabulary).write_entry(hit, &mut self.line);
            if let Some(tags) = self.line.strip_prefix('/') {
                paths.push(TagPath { start: hit.start, end: hit.end, tags: tags.to_owned() });
            } else if !self.outputs.has(&self.line) {
                let matched = &text.types[hit.start as usize..hit.end as usize];
                self.outputs.add(read_output(&self.line, *rank, matched, vocabulary, alphabet));
            }
        }

        let own = text.own as u32;
        let mut exit = SearchBoundary {
            from: self.selected.until - own,
            covered: self.selected.covered.saturating_sub(own),
            ..SearchBoundary::default()
        };
        for path in paths {
            if path.start < own {
                prepared.annotations.paths.push(path);
            } else {
                exit.paths.push(TagPath { start: path.start - own, end: path.end - own, ..path });
            }
        }
        Ok(exit)
    }

    pub fn take_outputs(&mut self) -> GraphOutputs {
        std::mem::take(&mut self.outputs)
    }
}

/// Reads a `line` that the dictionary of this rank wrote for the `matched` tokens.
fn read_output(
    line: &str,
    rank: u16,
    matched: &[TokenTypeId],
    vocabulary: &Vocabulary,
    alphabet: &Alphabet,
) -> GraphOutput {
    let entry = FoundEntry::parse(line, rank, alphabet).map_err(|cause| cause.to_string());
    let entry = entry.and_then(|found| Codes::new(&found.entry.codes).check_repeats().map(|()| found));
    // A form is nearly always the matched text, or a part of it. One walk over both then finds all its tokens.
    let mut texts = matched.iter().map(|&token_type| vocabulary.text(token_type));
    let tokens = entry.iter().flat_map(|found| alphabet.tokens(&found.entry.form));
    let unseen = tokens.filter(|&token| !texts.any(|text| text == token)).map(str::to_owned).collect();
    GraphOutput { line: line.to_owned(), entry, unseen }
}

/// Those of the `sought` tokens that the chunk has.
pub fn tokens_present(sought: &FxHashSet<String>, text: &Text, vocabulary: &Vocabulary) -> FxHashSet<String> {
    let types: FxHashSet<TokenTypeId> = text.types[..text.own].iter().copied().collect();
    types.into_iter().filter_map(|token_type| sought.get(vocabulary.text(token_type))).cloned().collect()
}
