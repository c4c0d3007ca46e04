//! From a window of characters to tokens: normalization, the sentence and replacement graphs, and look-up.

pub mod automata;
pub mod boundary;
pub mod context;
pub mod dictionary_graphs;
pub mod import;

use grammarc_formats::image::Selection;

use self::boundary::Boundary;
use self::dictionary_graphs::DictionaryGraphs;
use self::import::Importer;
use crate::engine::search::{Hit, Matcher};
use crate::engine::{Dialect, Settings};
use crate::error::{Error, ErrorKind, Halt};
use crate::lattice::sentence::Sentence;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::marker::{Marker, Survey};
use crate::lexicon::needs::Needs;
use crate::lexicon::words::Words;
use crate::message::Remedy;
use crate::model::language::Language;
use crate::options::{OnVariableError, Outputs};
use crate::text::guesses::Guesses;
use crate::text::normalize::Normalized;
use crate::text::splice::{Replacement, Splicer};
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::Vocabulary;
use crate::text::{Text, spacing};
use crate::util::meter;
use crate::util::meter::Stage;

/// A chunk, and some of the text after it.
pub struct Window<'w> {
    pub text: &'w str,
    /// Where the chunk starts in its file; `None` if the window only serves to guess a boundary state.
    pub start: Option<u64>,
    /// The length of the chunk.
    pub own: usize,
    pub ends_document: bool,
    /// Whether no chunk follows.
    pub last: bool,
    pub survey: Survey<'w>,
}

pub struct Prepared<'m> {
    pub words: Words<'m>,
    pub text: Text,
    /// The automata of a `.tfst`.
    pub imported: Option<Vec<Sentence>>,
    spare: Text,
    normalized: Normalized,
    tokenizer: Tokenizer<'m>,
    guesses: Box<Guesses>,
    graphs: Vec<Matcher<'m>>,
    pub dictionary_graphs: DictionaryGraphs<'m>,
    pub marker: Marker,
    hits: Vec<Hit>,
    replacement: Replacement,
}

impl<'m> Prepared<'m> {
    pub fn new(language: &Language<'m>) -> Result<Self, Error> {
        let lookup = Lookup::new(language.clone());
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
                graphs.push(Matcher::new(language.image.network(network)?, settings, Selection::Longest, &lookup)?);
            }
        }
        Ok(Self {
            dictionary_graphs: DictionaryGraphs::new(&lookup)?,
            words: Words { vocabulary: Vocabulary::new(language.alphabet), lookup },
            text: Text::default(),
            imported: None,
            spare: Text::default(),
            normalized: Normalized::default(),
            tokenizer: Tokenizer::new(language.alphabet),
            guesses: Guesses::new(language.alphabet).into(),
            graphs,
            marker: Marker::default(),
            hits: Vec::new(),
            replacement: Replacement::default(),
        })
    }

    pub fn memory_usage(&self) -> usize {
        self.words.vocabulary.memory_usage() + self.graphs.iter().map(Matcher::memory_usage).sum::<usize>()
    }

    /// Fills `self.text`, and returns the boundary state for the next chunk, less the operation's part.
    pub fn prepare(&mut self, window: &Window, entry: &Boundary, needs: Needs) -> Result<Boundary, Halt> {
        meter::enter(Stage::Tokenize);
        let mut exit = Boundary::default();
        let source = window.text.get(entry.bytes..).ok_or(Halt::NeedMore)?;
        self.text.clear(needs.spans);
        (self.text.starts_document, self.text.ends_document) = (entry.pristine[0], window.ends_document);
        self.text.last = window.last;
        self.imported = None;
        if entry.pristine[0] && source.len() < import::SIGNATURE_LEN && !window.ends_document {
            return Err(Halt::NeedMore);
        }
        if let Some(next_token) = entry.imported.or((entry.pristine[0] && import::is_tfst(source)).then_some(0)) {
            return self.import(window, entry.bytes, next_token, needs);
        }
        let Language { rules, tags, .. } = self.words.lookup.language;
        self.normalized.fill(source, window.ends_document, rules, tags);
        let own = if window.last { source.len() } else { window.own.saturating_sub(entry.bytes) };
        let boundary = self.tokenizer.fill(
            &self.normalized,
            entry.bytes,
            own,
            &mut self.guesses,
            &mut self.words.vocabulary,
            &mut self.text,
        )?;
        exit.bytes = (entry.bytes + boundary).saturating_sub(window.own);
        meter::enter(Stage::Preprocess);
        let skipped = !needs.is_preprocessed_in_full(&self.words.lookup.language);
        exit.pristine[0] = self.is_pristine(usize::from(skipped));
        for stage in usize::from(skipped)..self.graphs.len() {
            exit.tokens[stage] = self.apply(stage, entry.tokens[stage])?;
            self.text.starts_document = entry.pristine[stage + 1];
            exit.pristine[stage + 1] = self.is_pristine(stage + 1);
        }
        if needs.readings {
            meter::enter(Stage::LookUp);
            self.dictionary_graphs.apply(&self.text, &mut self.words, &mut self.marker)?;
            self.marker.mark(&mut self.text, needs, window.survey, &mut self.words)?;
        }
        Ok(exit)
    }

    /// Whether `{^}` would hold after the chunk's own tokens, for preprocessing graph `next`, or else for the
    /// operation.
    fn is_pristine(&self, next: usize) -> bool {
        if next < self.graphs.len() {
            self.text.is_at_start_for_preprocessing(self.text.own)
        } else {
            self.text.is_at_start(self.text.own, &self.words.vocabulary)
        }
    }

    fn import(&mut self, window: &Window, at: usize, next_token: u64, needs: Needs) -> Result<Boundary, Halt> {
        if !needs.automata {
            return Err(Error::new(ErrorKind::Text, "this is a text automaton")
                .with_remedy(Remedy::UseAutomata)
                .into());
        }
        let (tokenizer, vocabulary, text) = (self.tokenizer, &mut self.words.vocabulary, &mut self.text);
        let mut importer = Importer { window, at, next_token, tokenizer, vocabulary, text };
        importer.read(self.imported.insert(Vec::new()))?;
        let Importer { at, next_token, .. } = importer;
        self.text.ends_document &= at == window.text.len();
        Ok(Boundary {
            bytes: at.saturating_sub(window.own),
            imported: Some(next_token),
            pristine: [next_token == 0; 3],
            ..Boundary::default()
        })
    }

    /// Rewrites `self.text` from token `at` on with a preprocessing graph: leftmost longest matches, one after the
    /// other.
    ///
    /// The chunk's part of the result ends at the first token, after its own, that is copied as it is; the distance to
    /// that token is returned.
    fn apply(&mut self, stage: usize, mut at: usize) -> Result<usize, Halt> {
        let Self { words, text: old, spare: new, hits, replacement, .. } = self;
        let matcher = &mut self.graphs[stage];
        spacing::split(old, new, &words.vocabulary);
        matcher.begin(words);
        new.clear(old.tracked);
        (new.ends_document, new.last) = (old.ends_document, old.last);
        let mut splicer = Splicer { tokenizer: self.tokenizer, out: new };
        let mut boundary = None;
        // Tokens from `copied` to `at` are still to be copied. One that an insertion stands before is no boundary
        // state.
        let (mut copied, mut earliest) = (at.min(old.len()), old.own.max(at));
        loop {
            hits.clear();
            let (stop, decided) = match matcher.next(old, at..old.len() + 1, 0, words, hits) {
                Ok(found) => (found.unwrap_or(old.len()), true),
                Err((position, Halt::NeedMore)) => (position, false),
                Err((_, failure)) => return Err(failure),
            };
            if boundary.is_none() && earliest < stop {
                let joins = earliest == copied && splicer.joins(old.types[copied], &words.vocabulary);
                let mut cut = earliest + usize::from(joins);
                let is_separator = |at: usize| words.vocabulary.kind(old.types[at]).is_separator();
                while cut > copied && cut < stop && is_separator(cut - 1) && is_separator(cut) {
                    cut += 1;
                }
                if cut < stop {
                    splicer.copy(old, copied..cut, &mut words.vocabulary);
                    (copied, boundary) = (cut, Some((cut - old.own, splicer.out.len())));
                }
            }
            let Some(&hit) = hits.last() else {
                splicer.copy(old, copied..stop, &mut words.vocabulary);
                if !(decided && old.ends_document) {
                    // The last token might yet be joined by what follows.
                    new.ends_document = false;
                    new.truncate(new.len().saturating_sub(1));
                }
                break;
            };
            matcher.renderer(old, &words.vocabulary).replacement_of_all(hits, replacement);
            splicer.copy(old, copied..replacement.range.start, &mut words.vocabulary);
            splicer.replace(old, replacement, &mut words.vocabulary);
            (copied, at) = (replacement.range.end, (hit.end as usize).max(stop + 1));
            earliest = earliest.max(at);
        }
        let (overhang, own) = match boundary {
            Some(boundary) => boundary,
            // The chunk takes all that is left, the end of the document included.
            None if new.ends_document => (old.len() + 1 - old.own, new.len()),
            None => return Err(Halt::NeedMore),
        };
        new.own = own;
        std::mem::swap(old, new);
        Ok(overhang)
    }
}
