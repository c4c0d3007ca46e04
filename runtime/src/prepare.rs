//! From a window of characters to tokens: normalization, the sentence and replacement graphs, and look-up.

use grammarc_formats::image::Selection;

use crate::dictionary_graphs::DictionaryGraphs;
use crate::engine::search::{Hit, Matcher, Words};
use crate::engine::{Dialect, OnVariableError, Outputs, Settings};
use crate::error::Halt;
use crate::language::Language;
use crate::lattice::import::{self, Importer};
use crate::lattice::sentence::Sentence;
use crate::marker::{Marker, Survey};
use crate::meter::{self, Stage};
use crate::text::Text;
use crate::text::census;
use crate::text::guesses::Guesses;
use crate::text::lookup::Lookup;
use crate::text::normalize::Normalized;
use crate::text::spacing;
use crate::text::splice::{Replacement, Splicer};
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::Vocabulary;
use crate::verbs::Handover;
use crate::{Error, ErrorKind};

/// A chunk, and some of the text after it.
pub struct Window<'w> {
    pub text: &'w str,
    /// Where the chunk starts in its file; `None` if the window only serves to guess a seam.
    pub start: Option<u64>,
    /// The length of the chunk.
    pub own: usize,
    pub ends_document: bool,
    /// Whether no chunk follows.
    pub last: bool,
    pub survey: Survey<'w>,
}

/// All that a chunk must know of those before it: how far each stage had gone past its start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Seam {
    /// Bytes, for the tokenizer.
    bytes: usize,
    /// Tokens, for each preprocessing graph.
    tokens: [usize; 2],
    /// Whether the tokenizer, and each graph, has produced nothing yet but a space.
    pristine: [bool; 3],
    /// In a `.tfst`, the number of the next token.
    imported: Option<u64>,
    pub verb: Handover,
}

impl Seam {
    /// The seam at the start of a document.
    pub fn start() -> Self {
        Self { pristine: [true; 3], ..Self::default() }
    }

    /// Whether both give a chunk the same tokens.
    pub fn prepares_as(&self, other: &Self) -> bool {
        *self == Self { verb: self.verb.clone(), ..other.clone() }
    }

    pub fn overhang(&self) -> usize {
        self.bytes
    }
}

/// What a verb needs of a text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    pub spans: bool,
    pub readings: bool,
    /// Whether readings must follow the rules of [`census`], and whether that for `<!DIC>` is among them.
    pub census: bool,
    pub unknown_words: bool,
    pub whole_documents: bool,
    /// Whether the verb writes new words into the text, and marks them under the census of the old.
    pub rewrites: bool,
    /// Whether the verb works on text automata, and so can take a `.tfst`.
    pub automata: bool,
    /// Whether lines are sentences, so that the sentence graph must not be applied.
    pub lines: bool,
}

impl Needs {
    /// Whether the forks and twins of an index serve. A verb that rewrites needs the census itself, and so takes it.
    pub fn takes_stored_marks(self) -> bool {
        self.readings && !self.rewrites
    }

    /// Whether the text goes through all the preprocessing graphs of the language.
    pub fn is_preprocessed_in_full(self, language: &Language) -> bool {
        !self.lines || language.image.metadata().language.sentence.is_none()
    }

    pub fn rules(self, lookup: &Lookup) -> census::Rules {
        let rules = census::Rules { closed: self.rewrites, ..census::Rules::new(self.unknown_words, lookup) };
        if self.census { rules } else { census::Rules::default() }
    }
}

pub struct Preparer<'m> {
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

impl<'m> Preparer<'m> {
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

    pub fn weight(&self) -> usize {
        self.words.vocabulary.weight() + self.graphs.iter().map(Matcher::weight).sum::<usize>()
    }

    /// Fills `self.text`, and returns the seam for the next chunk, less the verb's part.
    pub fn prepare(&mut self, window: &Window, entry: &Seam, needs: Needs) -> Result<Seam, Halt> {
        meter::enter(Stage::Tokenize);
        let mut exit = Seam::default();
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
        let seam = self.tokenizer.fill(
            &self.normalized,
            entry.bytes,
            own,
            &mut self.guesses,
            &mut self.words.vocabulary,
            &mut self.text,
        )?;
        exit.bytes = (entry.bytes + seam).saturating_sub(window.own);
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

    /// Whether `{^}` would hold after the chunk's own tokens, for preprocessing graph `next`, or else for the verb.
    fn is_pristine(&self, next: usize) -> bool {
        if next < self.graphs.len() {
            self.text.is_at_start_for_preprocessing(self.text.own)
        } else {
            self.text.is_at_start(self.text.own, &self.words.vocabulary)
        }
    }

    fn import(&mut self, window: &Window, at: usize, next_token: u64, needs: Needs) -> Result<Seam, Halt> {
        if !needs.automata {
            return Err(Error::new(
                ErrorKind::Text,
                "this is a text automaton; only `lattice`, `parse` and a search with `--lattice` read one",
            )
            .into());
        }
        let (tokenizer, vocabulary, text) = (self.tokenizer, &mut self.words.vocabulary, &mut self.text);
        let mut importer = Importer { window, at, next_token, tokenizer, vocabulary, text };
        importer.read(self.imported.insert(Vec::new()))?;
        let Importer { at, next_token, .. } = importer;
        self.text.ends_document &= at == window.text.len();
        Ok(Seam {
            bytes: at.saturating_sub(window.own),
            imported: Some(next_token),
            pristine: [next_token == 0; 3],
            ..Seam::default()
        })
    }

    /// Rewrites `self.text` from token `at` on with a preprocessing graph: leftmost longest matches, one after the other.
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
        let mut seam = None;
        // Tokens from `copied` to `at` are still to be copied. One that an insertion stands before is no seam.
        let (mut copied, mut earliest) = (at.min(old.len()), old.own.max(at));
        loop {
            hits.clear();
            let (stop, decided) = match matcher.next(old, at..old.len() + 1, 0, words, hits) {
                Ok(found) => (found.unwrap_or(old.len()), true),
                Err((position, Halt::NeedMore)) => (position, false),
                Err((_, failure)) => return Err(failure),
            };
            if seam.is_none() && earliest < stop {
                let joins = earliest == copied && splicer.joins(old.units[copied], &words.vocabulary);
                let mut cut = earliest + usize::from(joins);
                let is_separator = |at: usize| words.vocabulary.kind(old.units[at]).is_separator();
                while cut > copied && cut < stop && is_separator(cut - 1) && is_separator(cut) {
                    cut += 1;
                }
                if cut < stop {
                    splicer.copy(old, copied..cut, &mut words.vocabulary);
                    (copied, seam) = (cut, Some((cut - old.own, splicer.out.len())));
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
        let (overhang, own) = match seam {
            Some(seam) => seam,
            // The chunk takes all that is left, the end of the document included.
            None if new.ends_document => (old.len() + 1 - old.own, new.len()),
            None => return Err(Halt::NeedMore),
        };
        new.own = own;
        std::mem::swap(old, new);
        Ok(overhang)
    }
}
