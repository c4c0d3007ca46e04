//! Finds the [morphological spans](super::morphological) that may get through a token type.

use std::sync::Arc;

use grammarc_formats::label::Test;
use grammarc_formats::network::{GraphId, Input, Network};

use super::char_dfa::CharDfa;
use super::entry_index::EntryIndex;
use super::labels::{Label, Labels};
use super::morphological::SpanOutcome;
use crate::engine::Dialect;
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::model::language::Language;
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

pub struct SpanFinder<'m> {
    pub char_dfa: CharDfa<'m>,
    /// Labels that read dictionary words, each with a span that may start with it.
    first_words: Vec<(Arc<Label>, GraphId)>,
    /// Gives places in `first_words`.
    index: EntryIndex<usize>,
    /// The spans of `first_words`, each once.
    dictionary_spans: Vec<GraphId>,

    // Scratch space.
    candidates: Vec<usize>,
    outcomes: Vec<SpanOutcome>,
}

impl<'m> SpanFinder<'m> {
    pub fn new(
        network: &Network<'m>,
        dialect: Dialect,
        labels: &mut Labels,
        language: &Language,
    ) -> Result<Self, Error> {
        let mut spans = Vec::new();
        for arc in network.all_arcs() {
            if let Input::Letters(span) = arc.input() {
                spans.push(span);
            }
        }
        spans.sort_unstable();
        spans.dedup();
        // In the other dialects, the next token is not always one that a class describes, or not at the next position.
        let resumes = dialect == Dialect::Tokens;
        let char_dfa = CharDfa::new(network.clone(), &spans, resumes, labels, language)?;
        let mut first_words = Vec::new();
        for &(label, span) in &char_dfa.first_words {
            first_words.push((labels.get(label, language)?.clone(), span));
        }
        let index = EntryIndex::new(&first_words.iter().map(|(label, _)| &**label).zip(0..).collect::<Vec<_>>());
        let mut dictionary_spans: Vec<GraphId> = first_words.iter().map(|&(_, span)| span).collect();
        dictionary_spans.sort_unstable();
        dictionary_spans.dedup();
        Ok(Self { char_dfa, first_words, index, dictionary_spans, candidates: Vec::new(), outcomes: Vec::new() })
    }

    /// The outcomes of the spans that start or go on at `token_type`, sorted. Those that fail within it are left out.
    pub fn find(
        &mut self,
        token_type: TokenTypeId,
        vocabulary: &Vocabulary,
        labels: &mut Labels,
        lookup: &mut Lookup,
    ) -> Result<&[SpanOutcome], Error> {
        self.outcomes.clear();
        if !self.first_words.is_empty() {
            let (entries, goes_on) = lookup.openings(token_type, vocabulary);
            if goes_on {
                self.outcomes.extend(self.dictionary_spans.iter().map(|&span| SpanOutcome::unknown(span)));
            } else {
                for entry in entries {
                    self.index.add_candidates(entry, &mut self.candidates);
                    for (label, span) in self.candidates.drain(..).map(|place| &self.first_words[place]) {
                        let negated = matches!(label.test, Test::Mask { negated: true, .. });
                        if label.accepts_entry(&entry.form, &entry.lemma, &entry.codes) != negated {
                            self.outcomes.push(SpanOutcome::unknown(*span));
                        }
                    }
                }
            }
        }
        self.outcomes.extend(self.char_dfa.read(vocabulary.text(token_type), labels, &lookup.language)?);
        // The sort is stable, so of two outcomes of a span the unknown one stays.
        self.outcomes.sort_by_key(SpanOutcome::key);
        self.outcomes.dedup_by_key(|outcome| outcome.key());
        Ok(&self.outcomes)
    }
}
