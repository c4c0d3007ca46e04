//! Drives the prefilter, the DFA, the memo and the parser over a text, and owns their caches.

mod caches;
mod insert;
mod memoized;
mod scan;
#[cfg(test)]
mod tests;

use std::ops::Range;

use grammarc_formats::image::{Export, Selection};
use grammarc_formats::network::{Graph, Input, Network};
use grammarc_formats::output::Op;

use self::scan::{Checkpoint, Reach};
use super::config::{Limits, Switches};
use super::hit::Hit;
use super::memo::{Key, KeyPart, Memo};
use super::prefilter::Prefilter;
use super::render::Renderer;
use super::suffixes::{Suffix, Suffixes};
use crate::engine::alphabet::classes::ClassId;
use crate::engine::dfa::{Dfa, DfaState};
use crate::engine::earley::outputs::Weight;
use crate::engine::earley::recognizer::Recognizer;
use crate::engine::earley::templates::Extractor;
use crate::engine::{Dialect, MAIN_GRAPH, Settings};
use crate::error::{Error, Halt};
use crate::lexicon::lookup::{LexiconId, Lookup};
use crate::lexicon::needs::Needs;
use crate::lexicon::words::Words;
use crate::options::{OnVariableError, Outputs};
use crate::text::Text;
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};

/// How many of the token types after a new one get their first states along with it.
const TRIED_AHEAD: usize = 64;

/// Applies one network to any number of texts, which must share their [`Words`]. It may move between threads.
///
/// An *attempt* is the search for the matches that begin at one position, its *origin*.
pub struct Matcher<'m> {
    settings: Settings,
    selection: Selection,
    limits: Limits,
    switches: Switches,

    // Facts about the network.
    /// Whether it is a preprocessing graph that may insert text without reading any.
    may_match_empty: bool,
    /// Whether its morphological spans may read what dictionary graphs find.
    reads_exports: bool,
    /// See [`Self::compares_weights`].
    compares_weights: bool,
    /// Only a preprocessing graph has them.
    suffixes: Option<Suffixes>,

    // Caches. The recognizer holds the classes, the FIRST sets and the output strings.
    recognizer: Recognizer<'m>,
    dfa: Dfa<'m>,
    prefilter: Prefilter,
    memo: Memo,
    /// The exported entries under which the memo's keys of token types were made.
    exports: Option<LexiconId>,

    /// The checkpoints that long scans have left in the text at hand.
    checkpoints: Vec<Option<Checkpoint>>,

    // The attempt at hand.
    /// The end of a word at which it begins, if it does not begin with a whole token.
    suffix: Option<Suffix>,
    key: Key,
    extractor: Extractor,
    /// Whether the parser has run on the text at hand, and so may have grown its scratch space.
    has_parsed: bool,

    #[cfg(test)]
    parser_runs: usize,
}

const _: () = {
    const fn assert_send<T: Send>() {}
    assert_send::<Matcher>();
};

impl<'m> Matcher<'m> {
    pub fn new(
        network: Network<'m>,
        settings: Settings,
        selection: Selection,
        lookup: &Lookup<'m>,
    ) -> Result<Self, Error> {
        let mut recognizer = Recognizer::new(network.clone(), settings, lookup)?;
        recognizer.collapses_spans = true;
        recognizer.stops_at_shortest = selection == Selection::Shortest && may_stop_at_shortest(&network, settings);
        let preprocesses = settings.dialect == Dialect::Preprocessing;
        let mut dictionary_graphs = lookup.language.dictionaries.iter().filter_map(|dictionary| dictionary.graph);
        let has_exports = dictionary_graphs.any(|graph| graph.export != Export::Never);
        let suffixes = if preprocesses {
            Some(Suffixes::new(&network, &mut recognizer.classes, &mut recognizer.first_sets, &lookup.language)?)
        } else {
            None
        };
        Ok(Self {
            settings,
            selection,
            limits: Limits::default(),
            switches: Switches::default(),
            may_match_empty: preprocesses && network.is_nullable(network.graph(MAIN_GRAPH).start),
            reads_exports: !preprocesses && recognizer.classes.has_spans() && has_exports,
            compares_weights: settings.outputs != Outputs::Ignore && weighs_left_contexts(&network),
            suffixes,
            recognizer,
            dfa: Dfa::new(network),
            prefilter: Prefilter::default(),
            memo: Memo::default(),
            exports: None,
            checkpoints: Vec::new(),
            suffix: None,
            key: Key::default(),
            extractor: Extractor::default(),
            has_parsed: false,
            #[cfg(test)]
            parser_runs: 0,
        })
    }

    /// What the network needs of a text, offsets aside.
    pub fn needs(&self) -> Needs {
        let classes = &self.recognizer.classes;
        Needs {
            readings: classes.needs_readings() || self.reads_exports,
            text_dictionary: classes.needs_readings(),
            unknown_words: classes.reads_unknown_words(),
            ..Needs::default()
        }
    }

    /// Changes which matches are kept. The hits of earlier texts no longer hold.
    pub fn select(&mut self, selection: Selection) {
        if self.selection != selection {
            self.selection = selection;
            self.memo = Memo::default();
            self.recognizer.stops_at_shortest =
                selection == Selection::Shortest && may_stop_at_shortest(&self.recognizer.network, self.settings);
        }
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn selection(&self) -> Selection {
        self.selection
    }

    /// Whether weights must be compared across attempts: with left contexts, those at different places may give matches
    /// that have the same start.
    pub fn compares_weights(&self) -> bool {
        self.compares_weights
    }

    /// The weight of the path of a match.
    pub fn path_weight(&self, hit: &Hit) -> Weight {
        self.memo.templates.all[hit.template].weight
    }

    /// Appends the matches that begin at the first position of `range` that has any, and returns that position.
    ///
    /// Matches that end at or before `covered` may be left out. If the text runs out before a position is decided,
    /// the error comes with that position.
    #[inline]
    pub fn next(
        &mut self,
        text: &Text,
        range: Range<usize>,
        covered: u32,
        words: &mut Words<'m>,
        hits: &mut Vec<Hit>,
    ) -> Result<Option<usize>, (usize, Halt)> {
        let mut at = range.start;
        while let Some(origin) = self.next_candidate(text, at)
            && origin < range.end
        {
            if self.attempt(text, origin, covered, words, hits).map_err(|halt| (origin, halt))? {
                return Ok(Some(origin));
            }
            at = origin + 1;
        }
        // Text may be inserted after the last token too.
        let end = text.len();
        if self.may_match_empty && text.ends_document && range.contains(&end) {
            self.suffix = None;
            self.key.clear();
            self.key.push(KeyPart::Class(ClassId::END));
            if self.matches_at(text, end, words, hits).map_err(|halt| (end, halt))? {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    /// The first position at or after `from` that gets past the prefilter.
    #[inline]
    fn next_candidate(&mut self, text: &Text, from: usize) -> Option<usize> {
        if !self.switches.uses_prefilter() {
            return (from < text.len()).then_some(from);
        }
        self.prefilter.next(&text.types, from, &self.dfa, &self.recognizer.classes)
    }

    /// Appends the matches that begin in the token at `origin`, and tells whether there are any.
    #[inline]
    fn attempt(
        &mut self,
        text: &Text,
        origin: usize,
        covered: u32,
        words: &mut Words<'m>,
        hits: &mut Vec<Hit>,
    ) -> Result<bool, Halt> {
        let token_type = text.types[origin];
        let first = match self.prefilter.first_state(token_type) {
            DfaState::UNKNOWN => self.learn_first_states(token_type, words)?,
            first => first,
        };
        if first == DfaState::DEAD {
            return Ok(false);
        }
        if self.may_match_empty {
            return self.attempt_at_each_letter(text, origin, words, hits);
        }
        // The whole token is tried first, and then its suffixes, from the longest.
        self.suffix = None;
        for index in 0.. {
            if self.scan(text, origin, words)? > Reach(covered) && self.matches_at(text, origin, words, hits)? {
                return Ok(true);
            }
            self.suffix = self.suffix_of(token_type, index, &words.vocabulary);
            if self.suffix.is_none() {
                break;
            }
        }
        Ok(false)
    }

    /// The first state of `token_type`. The words numbered after it come next in the text, and cost less in one loop.
    #[cold]
    fn learn_first_states(&mut self, token_type: TokenTypeId, words: &mut Words<'m>) -> Result<DfaState, Error> {
        self.trim();
        for next in TokenTypeId::range(token_type.index() + 1..self.prefilter.type_count()).take(TRIED_AHEAD) {
            if self.prefilter.first_state(next) == DfaState::UNKNOWN
                && words.vocabulary.kind(next) == Kind::Word
                && words.vocabulary.is_plain_word(next)
            {
                self.learn_first_state(next, words)?;
            }
        }
        self.learn_first_state(token_type, words)
    }

    /// Tells the prefilter where `token_type` leads from the start. If no one state stands for all the attempts that
    /// begin in it, that is [`DfaState::GAVE_UP`], which lets each of its positions through.
    #[inline]
    fn learn_first_state(&mut self, token_type: TokenTypeId, words: &mut Words<'m>) -> Result<DfaState, Error> {
        let class = self.recognizer.classes.of(token_type, &words.vocabulary, &mut words.lookup)?;
        // In preprocessing a match may go on over `{S}`, but none starts at a brace.
        let is_skipped = self.settings.dialect == Dialect::Preprocessing
            && matches!(words.vocabulary.kind(token_type), Kind::Sentence | Kind::Stop | Kind::Tag);
        let first = if class == ClassId::SPACE || is_skipped {
            DfaState::DEAD
        } else if self.may_match_empty || !self.switches.uses_dfa() || !self.switches.uses_prefilter() {
            DfaState::GAVE_UP
        } else {
            let of_word = self.state_after(class);
            let has_two_suffixes = |this: &Self| this.suffix_of(token_type, 1, &words.vocabulary).is_some();
            match self.suffix_of(token_type, 0, &words.vocabulary) {
                None => of_word,
                // The attempt at the suffix is the only one that may succeed.
                Some(suffix) if of_word == DfaState::DEAD && !has_two_suffixes(self) => self.state_after(suffix.class),
                Some(_) => DfaState::GAVE_UP,
            }
        };
        self.prefilter.set_first_state(token_type, first);
        Ok(first)
    }

    #[inline]
    fn state_after(&mut self, class: ClassId) -> DfaState {
        self.dfa.next_state(DfaState::START, class, &self.recognizer.classes, &mut self.recognizer.first_sets)
    }

    /// Suffix number `index` of `token_type`, from the longest.
    #[inline]
    fn suffix_of(&self, token_type: TokenTypeId, index: usize, vocabulary: &Vocabulary) -> Option<Suffix> {
        let suffixes = self.suffixes.as_ref()?;
        if vocabulary.kind(token_type) != Kind::Word {
            return None;
        }
        suffixes.get(vocabulary.text(token_type), index)
    }

    /// Turns the hits of the text at hand into strings.
    #[inline]
    pub fn renderer<'a>(&'a self, text: &'a Text, vocabulary: &'a Vocabulary) -> Renderer<'a, 'm> {
        Renderer {
            recognizer: &self.recognizer,
            templates: &self.memo.templates,
            settings: self.settings,
            text,
            vocabulary,
            anchors: None,
        }
    }
}

/// Whether longer paths are of no use once the shortest match is known: none can outweigh it, start elsewhere or fail
/// the run.
fn may_stop_at_shortest(network: &Network, settings: Settings) -> bool {
    network.graph(MAIN_GRAPH).flags & Graph::WEIGHTED == 0
        && settings.on_variable_error != OnVariableError::Exit
        && !has_left_contexts(network)
}

fn has_left_contexts(network: &Network) -> bool {
    network.graph(MAIN_GRAPH).flags & Graph::STATEFUL != 0
        && network.all_arcs().iter().any(|arc| arc.input() == Input::LeftContext)
}

/// Whether a network has both left contexts and weights.
fn weighs_left_contexts(network: &Network) -> bool {
    let mut ops = (0..network.output_count() as u32).filter_map(|id| network.output(id).ok()).flatten();
    has_left_contexts(network) && ops.any(|op| matches!(op, Op::Weight(_)))
}
