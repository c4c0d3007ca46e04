//! Finds the matches of a network in a text, position after position.

pub mod insert;
pub mod memo;
pub mod prefilter;
pub mod recall;
pub mod render;
pub mod scan;
pub mod select;
pub mod suffixes;

use std::ops::Range;

use grammarc_formats::image::{Export, Selection};
use grammarc_formats::network::{Graph, Network};

use self::memo::{Key, Table};
use self::prefilter::{Prefilter, UNTRIED};
use self::render::Renderer;
use self::select::{may_stop_early, weighs_left_contexts};
use self::suffixes::Suffixes;
use super::alphabet::classes::ClassId;
use super::dfa::{Dfa, DfaState};
use super::earley::outputs::{Strings, Weight};
use super::earley::recognizer::Recognizer;
use super::earley::templates::{Extractor, Templates};
use super::{Dialect, Settings};
use crate::error::{Error, Halt};
use crate::lexicon::lookup::{LexiconId, Lookup};
use crate::lexicon::needs::Needs;
use crate::lexicon::words::Words;
use crate::options::Outputs;
use crate::text::Text;
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};

/// Each cache of a matcher is emptied when it passes this many bytes.
const CACHE_LIMIT: usize = 16 << 20;
const TRIED_AHEAD: usize = 64;

/// A match: tokens `start..end` of a text, and how to write its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub start: u32,
    pub end: u32,
    /// Where the attempt began, which is before `start` if there is a left context.
    pub origin: u32,
    pub template: u32,
    /// How many bytes of the first token come before the match.
    pub stem: u32,
}

pub struct Matcher<'m> {
    settings: Settings,
    selection: Selection,
    recognizer: Recognizer<'m>,
    dfa: Dfa<'m>,
    extractor: Extractor,
    templates: Templates,
    by_classes: Table,
    by_types: Table,
    prefilter: Prefilter,
    /// Whether a preprocessing graph may insert text without reading any.
    inserts: bool,
    /// Whether its morphological zones may read what dictionary graphs find.
    reads_exports: bool,
    /// The exported entries under which `by_types` was filled.
    exports: Option<LexiconId>,
    /// Whether attempts at different places may give matches that have the same start and different weights.
    pub has_rivals: bool,
    suffixes: Option<Suffixes>,
    /// The stem and the class of the suffix at which the attempt at hand begins.
    suffix: Option<(u32, ClassId)>,
    key: Key,
    /// For long scans: the state in which an earlier one passed each few positions, and where that one's matches may
    /// end. A state is known by its signature, which it shares with another with odds of 2^-63.
    trail: Vec<(u64, u32)>,
}

impl<'m> Matcher<'m> {
    pub fn new(
        network: Network<'m>,
        settings: Settings,
        selection: Selection,
        lookup: &Lookup<'m>,
    ) -> Result<Self, Error> {
        let mut recognizer = Recognizer::new(network.clone(), settings, lookup)?;
        recognizer.folds_spans = true;
        recognizer.stops_early = selection == Selection::Shortest && may_stop_early(&network, settings);
        let preprocesses = settings.dialect == Dialect::Preprocessing;
        let has_zones = network.graphs().iter().any(|graph| graph.flags & Graph::LETTERS != 0);
        let mut dictionary_graphs = lookup.language.dictionaries.iter().filter_map(|dictionary| dictionary.graph);
        Ok(Self {
            suffixes: preprocesses.then(|| Suffixes::new(&mut recognizer, &lookup.language)).transpose()?,
            suffix: None,
            exports: None,
            has_rivals: settings.outputs != Outputs::Ignore && weighs_left_contexts(&network),
            settings,
            selection,
            reads_exports: !preprocesses && has_zones && dictionary_graphs.any(|graph| graph.export != Export::Never),
            inserts: preprocesses && network.is_nullable(network.graph(0).start),
            recognizer,
            dfa: Dfa::new(network),
            extractor: Extractor::default(),
            templates: Templates::default(),
            by_classes: Table::default(),
            by_types: Table::default(),
            prefilter: Prefilter::default(),
            key: Key::default(),
            trail: Vec::new(),
        })
    }

    /// What the network needs of a text, offsets aside.
    pub fn needs(&self) -> Needs {
        let classes = &self.recognizer.classes;
        Needs {
            readings: classes.needs_readings() || self.reads_exports,
            census: classes.needs_readings(),
            unknown_words: classes.reads_unknown_words(),
            ..Needs::default()
        }
    }

    /// Changes which matches are kept. The hits of earlier texts no longer hold.
    pub fn select(&mut self, selection: Selection) {
        if std::mem::replace(&mut self.selection, selection) != selection {
            (self.templates, self.by_classes, self.by_types) = Default::default();
            self.recognizer.stops_early =
                selection == Selection::Shortest && may_stop_early(&self.recognizer.network, self.settings);
        }
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn selection(&self) -> Selection {
        self.selection
    }

    /// The weight of the path of a match.
    pub fn path_weight(&self, hit: &Hit) -> Weight {
        self.templates.all[hit.template as usize].weight
    }

    /// Roughly the memory that only a new matcher would give back, in bytes.
    pub fn memory_usage(&self) -> usize {
        self.recognizer.memory_usage()
    }

    /// Must come before the search of each text. The hits of earlier texts no longer hold.
    pub fn begin(&mut self, words: &Words) {
        if self.recognizer.classes.begin(&words.vocabulary, &words.lookup) {
            self.prefilter.truncate(words.lookup.kept_types);
            self.by_types = Table::default();
        }
        // Only matches that read letters can depend on these entries, and all those are kept by token types.
        if self.reads_exports && self.exports != words.lookup.exports_id {
            self.exports = words.lookup.exports_id;
            self.by_types = Table::default();
        }
        if self.templates.memory_usage() + self.by_classes.memory_usage() + self.by_types.memory_usage() > CACHE_LIMIT {
            (self.templates, self.by_classes, self.by_types) = Default::default();
        }
        if self.recognizer.strings.memory_usage() > CACHE_LIMIT {
            self.recognizer.strings = Strings::default();
            (self.templates, self.by_classes, self.by_types) = Default::default();
        }
        self.trail.clear();
        self.prefilter.begin_text(words.vocabulary.len());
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
        while let Some(origin) =
            self.prefilter.next(&text.types, at, &self.dfa, &self.recognizer.classes).filter(|&at| at < range.end)
        {
            if self.attempt(text, origin, covered, words, hits).map_err(|halt| (origin, halt))? {
                return Ok(Some(origin));
            }
            at = origin + 1;
        }
        let at = text.len();
        if self.inserts && text.ends_document && range.contains(&at) {
            self.key.clear();
            self.key.push(ClassId::END.0);
            self.suffix = None;
            return Ok(self.exact(text, at, words, hits).map_err(|halt| (at, halt))?.then_some(at));
        }
        Ok(None)
    }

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
        let first = match self.prefilter.first_step(token_type) {
            UNTRIED => self.try_types(token_type, words)?,
            first => first,
        };
        if first == DfaState::DEAD {
            return Ok(false);
        }
        if self.inserts {
            return self.attempt_at_each_letter(text, origin, words, hits);
        }
        self.suffix = None;
        for index in 0.. {
            if self.scan(text, origin, words)? > covered && self.exact(text, origin, words, hits)? {
                return Ok(true);
            }
            self.suffix = self.suffix_of(token_type, index, &words.vocabulary);
            if self.suffix.is_none() {
                break;
            }
        }
        Ok(false)
    }

    /// The first step of `token_type`. The words numbered after it come next in the text, and cost less in one loop.
    #[cold]
    fn try_types(&mut self, token_type: TokenTypeId, words: &mut Words<'m>) -> Result<DfaState, Error> {
        self.trim();
        for next in TokenTypeId::range(token_type.index() + 1..self.prefilter.type_count()).take(TRIED_AHEAD) {
            if self.prefilter.first_step(next) == UNTRIED
                && words.vocabulary.kind(next) == Kind::Word
                && words.vocabulary.is_plain_word(next)
            {
                self.try_type(next, words)?;
            }
        }
        self.try_type(token_type, words)
    }

    #[inline]
    fn try_type(&mut self, token_type: TokenTypeId, words: &mut Words<'m>) -> Result<DfaState, Error> {
        let class = self.recognizer.classes.of(token_type, &words.vocabulary, &mut words.lookup)?;
        let longest = self.suffix_of(token_type, 0, &words.vocabulary);
        let suffixes = [longest, longest.and_then(|_| self.suffix_of(token_type, 1, &words.vocabulary))];
        let mut step = |class| {
            self.dfa.next_state(DfaState::START, class, &mut self.recognizer.classes, &mut self.recognizer.first_sets)
        };
        // In preprocessing a match may go on over `{S}`, but none starts at a brace.
        let is_skipped = self.settings.dialect == Dialect::Preprocessing
            && matches!(words.vocabulary.kind(token_type), Kind::Sentence | Kind::Stop | Kind::Tag);
        let first = match suffixes {
            _ if class == ClassId::SPACE || is_skipped => DfaState::DEAD,
            _ if self.inserts => DfaState::GAVE_UP,
            [None, _] => step(class),
            [Some((_, suffix)), None] if step(class) == DfaState::DEAD => step(suffix),
            _ => DfaState::GAVE_UP,
        };
        self.prefilter.learn(token_type, first);
        Ok(first)
    }

    #[inline]
    fn suffix_of(&self, token_type: TokenTypeId, index: usize, vocabulary: &Vocabulary) -> Option<(u32, ClassId)> {
        self.suffixes
            .as_ref()
            .filter(|_| vocabulary.kind(token_type) == Kind::Word)?
            .get(vocabulary.text(token_type), index)
    }

    /// Turns the hits of the text at hand into strings.
    #[inline]
    pub fn renderer<'a>(&'a self, text: &'a Text, vocabulary: &'a Vocabulary) -> Renderer<'a, 'm> {
        Renderer {
            recognizer: &self.recognizer,
            templates: &self.templates,
            settings: self.settings,
            text,
            vocabulary,
            anchors: None,
        }
    }
}
