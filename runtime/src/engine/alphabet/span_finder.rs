//! Finds the [morphological spans](super::morphological) that may get through a token type.

use std::sync::Arc;

use grammarc_formats::dela::Entry;
use grammarc_formats::label::Test;
use grammarc_formats::network::{GraphId, Input, Network};

use super::char_dfa::CharDfa;
use super::labels::{Label, Labels};
use super::morphological::SpanOutcome;
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::model::language::Language;
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

pub struct SpanFinder<'m> {
    pub char_dfa: CharDfa<'m>,
    /// Labels that read dictionary words, each with a span that may start with it.
    first_words: Vec<(Arc<Label>, GraphId)>,
    outcomes: Vec<SpanOutcome>,
}

impl<'m> SpanFinder<'m> {
    pub fn new(network: &Network<'m>, labels: &mut Labels, language: &Language) -> Result<Self, Error> {
        let mut spans = Vec::new();
        for arc in network.all_arcs() {
            if let Input::Letters(span) = arc.input() {
                spans.push(span);
            }
        }
        spans.sort_unstable();
        spans.dedup();
        let char_dfa = CharDfa::new(network.clone(), &spans, labels, language)?;
        let mut first_words = Vec::new();
        for &(label, span) in &char_dfa.first_words {
            first_words.push((labels.get(label, language)?.clone(), span));
        }
        Ok(Self { char_dfa, first_words, outcomes: Vec::new() })
    }

    /// The outcomes of the spans that start at `token_type`, sorted by span. Those that fail within it are left out.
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
            for (label, span) in &self.first_words {
                let negated = matches!(label.test, Test::Mask { negated: true, .. });
                let fits = |entry: &Entry| label.accepts_entry(&entry.form, &entry.lemma, &entry.codes) != negated;
                if goes_on || entries.iter().any(fits) {
                    self.outcomes.push(SpanOutcome::unknown(*span));
                }
            }
        }
        self.outcomes.extend(self.char_dfa.read(vocabulary.text(token_type), labels, &lookup.language)?);
        // The sort is stable, so of two outcomes of a span the unknown one stays.
        self.outcomes.sort_by_key(|outcome| outcome.span);
        self.outcomes.dedup_by_key(|outcome| outcome.span);
        Ok(&self.outcomes)
    }
}
