//! From a window of characters to tokens: normalization, tokenization, and the sentence and replacement graphs.

use grammarc_formats::image::Selection;

use super::Prepared;
use super::boundary::Boundary;
use super::context::TextWindow;
use super::import;
use crate::engine::search::{Hit, Matcher};
use crate::engine::{Dialect, Settings};
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::lexicon::words::Words;
use crate::options::{OnVariableError, Outputs};
use crate::text::guesses::Guesses;
use crate::text::normalize::Normalized;
use crate::text::splice::{Replacement, Splicer};
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::Vocabulary;
use crate::text::{Text, spacing};
use crate::util::meter;
use crate::util::meter::Stage;

pub struct Preprocessor<'m> {
    tokenizer: Tokenizer<'m>,
    /// The sentence graph and then the replacement graph, of those that the language has.
    graphs: Vec<Matcher<'m>>,

    // Scratch space.
    normalized: Normalized,
    guesses: Box<Guesses>,
    spare: Text,
    hits: Vec<Hit>,
    replacement: Replacement,
}

impl<'m> Preprocessor<'m> {
    pub fn new(lookup: &Lookup<'m>) -> Result<Self, Error> {
        let language = &lookup.language;
        let stored = &language.image.metadata().language;
        let mut graphs = Vec::new();
        for (network, outputs) in [(stored.sentence, Outputs::Merge), (stored.replace, Outputs::Replace)] {
            if let Some(network) = network {
                let settings = Settings {
                    dialect: Dialect::Preprocessing,
                    outputs,
                    on_variable_error: OnVariableError::Ignore,
                    variables: false,
                    one_output: true,
                };
                graphs.push(Matcher::new(language.image.network(network)?, settings, Selection::Longest, lookup)?);
            }
        }
        Ok(Self {
            tokenizer: Tokenizer::new(language.alphabet),
            graphs,
            normalized: Normalized::default(),
            guesses: Guesses::new(language.alphabet).into(),
            spare: Text::default(),
            hits: Vec::new(),
            replacement: Replacement::default(),
        })
    }

    /// Fills `prepared` with plain tokens. Returns the boundary state for the next chunk, less the search's part.
    pub fn run(
        &mut self,
        window: &TextWindow,
        entry: &Boundary,
        needs: Needs,
        prepared: &mut Prepared<'m>,
    ) -> Result<Boundary, Halt> {
        meter::enter(Stage::Tokenize);
        let source = window.text.get(entry.bytes..).ok_or(Halt::NeedMore)?;
        prepared.clear(needs.spans);
        prepared.text.starts_document = entry.at_start[0];
        prepared.text.ends_document = window.ends_document;
        prepared.text.last = window.last;
        if entry.at_start[0] && source.len() < import::SIGNATURE_LEN && !window.ends_document {
            return Err(Halt::NeedMore);
        }
        if entry.imported.is_some() || (entry.at_start[0] && import::is_tfst(source)) {
            return import::read(window, entry, needs, prepared);
        }

        let Prepared { text, words, .. } = prepared;
        let language = &words.lookup.language;
        // The sentence graph comes first, so that skipping it is starting at the second.
        let first_graph = usize::from(!needs.is_preprocessed_in_full(language));
        self.normalized.fill(source, window.ends_document, language.rules, language.tags);
        let own = if window.last { source.len() } else { window.own.saturating_sub(entry.bytes) };
        let end =
            self.tokenizer.fill(&self.normalized, entry.bytes, own, &mut self.guesses, &mut words.vocabulary, text)?;
        let mut exit = Boundary { bytes: (entry.bytes + end).saturating_sub(window.own), ..Boundary::default() };

        meter::enter(Stage::Preprocess);
        exit.at_start[0] = self.is_still_at_start(first_graph, text, &words.vocabulary);
        for graph in first_graph..self.graphs.len() {
            exit.tokens[graph] = self.apply(graph, entry.tokens[graph], text, words)?;
            text.starts_document = entry.at_start[graph + 1];
            exit.at_start[graph + 1] = self.is_still_at_start(graph + 1, text, &words.vocabulary);
        }
        Ok(exit)
    }

    /// Whether `{^}` would hold after the chunk's own tokens, for graph `next`, or else for the operation.
    fn is_still_at_start(&self, next: usize, text: &Text, vocabulary: &Vocabulary) -> bool {
        if next < self.graphs.len() {
            text.is_at_start_for_preprocessing(text.own)
        } else {
            text.is_at_start(text.own, vocabulary)
        }
    }

    /// Rewrites `old` from token `at` on with a graph: leftmost longest matches, one after the other.
    ///
    /// The chunk's part of the result ends at the first token, after its own, that is copied as it is; the distance to
    /// that token is returned.
    fn apply(&mut self, graph: usize, mut at: usize, old: &mut Text, words: &mut Words<'m>) -> Result<usize, Halt> {
        let Self { spare: new, hits, replacement, .. } = self;
        let matcher = &mut self.graphs[graph];
        spacing::split(old, new, &words.vocabulary);
        matcher.begin(words);
        new.clear(old.tracked);
        new.ends_document = old.ends_document;
        new.last = old.last;
        let mut splicer = Splicer { tokenizer: self.tokenizer, out: new };
        // Where the next chunk begins, in the old text and in the new.
        let mut cut = None;
        // Tokens from `copied` to `at` are still to be copied.
        let mut copied = at.min(old.len());
        // The next chunk cannot begin inside a match, nor at a token before which a match has inserted text.
        let mut earliest_cut = old.own.max(at);
        loop {
            hits.clear();
            let (stop, is_decided) = match matcher.next(old, at..old.len() + 1, 0, words, hits) {
                Ok(found) => (found.unwrap_or(old.len()), true),
                Err((position, Halt::NeedMore)) => (position, false),
                Err((_, failure)) => return Err(failure),
            };
            if cut.is_none() && earliest_cut < stop {
                // Nor can it begin at a token that joins the one before.
                let joins = earliest_cut == copied && splicer.joins(old.types[copied], &words.vocabulary);
                let mut place = earliest_cut + usize::from(joins);
                let is_separator = |at: usize| words.vocabulary.kind(old.types[at]).is_separator();
                while place > copied && place < stop && is_separator(place - 1) && is_separator(place) {
                    place += 1;
                }
                if place < stop {
                    splicer.copy(old, copied..place, &mut words.vocabulary);
                    copied = place;
                    cut = Some((place, splicer.out.len()));
                }
            }
            let Some(&hit) = hits.last() else {
                splicer.copy(old, copied..stop, &mut words.vocabulary);
                if !(is_decided && old.ends_document) {
                    // The last token might yet be joined by what follows.
                    new.ends_document = false;
                    new.truncate(new.len().saturating_sub(1));
                }
                break;
            };
            matcher.renderer(old, &words.vocabulary).replacement_of_all(hits, replacement);
            splicer.copy(old, copied..replacement.range.start, &mut words.vocabulary);
            splicer.replace(old, replacement, &mut words.vocabulary);
            copied = replacement.range.end;
            at = (hit.end as usize).max(stop + 1);
            earliest_cut = earliest_cut.max(at);
        }
        let (cut_in_old, cut_in_new) = match cut {
            Some(cut) => cut,
            // The chunk takes all that is left, the end of the document included.
            None if new.ends_document => (old.len() + 1, new.len()),
            None => return Err(Halt::NeedMore),
        };
        let overhang = cut_in_old - old.own;
        new.own = cut_in_new;
        std::mem::swap(old, new);
        Ok(overhang)
    }
}
