//! Finds the matches of a network in a text, position after position.

use std::ops::Range;

use grammarc_formats::image::Selection;
use grammarc_formats::network::Network;

use super::chart::Chart;
use super::classes::{ClassId, END, SPACE};
use super::dfa::{ACCEPTS, DEAD, Dfa, GIVE_UP, START, STOPS, Step, Transition, UNBOUNDED, WHOLE};
use super::memo::{Key, Known, MAX_KEY, Table};
use super::render::Renderer;
use super::select::{may_stop_early, weighs_left_contexts};
use super::sieve::{Sieve, UNTRIED};
use super::suffixes::Suffixes;
use super::templates::{Extractor, Template, Templates};

use super::{Dialect, Outputs, Scope, Settings};
use crate::Error;
use crate::error::Halt;
use crate::prepare::Needs;
use crate::text::Text;
use crate::text::lookup::Lookup;

use crate::text::vocabulary::{Kind, UnitId, Vocabulary};

/// Each cache of a matcher is emptied when it passes this many bytes.
const CACHE_LIMIT: usize = 16 << 20;

/// A match: tokens `start..end` of a text, and how to write its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub start: u32,
    pub end: u32,
    /// Where the attempt began, which is before `start` if there is a left context.
    pub origin: u32,
    pub(super) template: u32,
    /// How many bytes of the first token come before the match.
    pub(super) stem: u32,
}

/// The words that a worker has met, and their readings.
pub struct Words<'m> {
    pub vocabulary: Vocabulary,
    pub lookup: Lookup<'m>,
}

pub struct Matcher<'m> {
    settings: Settings,
    selection: Selection,
    chart: Chart<'m>,
    dfa: Dfa<'m>,
    extractor: Extractor,
    templates: Templates,
    by_classes: Table,
    by_units: Table,
    sieve: Sieve,
    /// Whether a preprocessing graph may insert text without reading any.
    inserts: bool,
    /// Whether attempts at different places may give matches that have the same start and different weights.
    pub(super) has_rivals: bool,
    suffixes: Option<Suffixes>,
    /// The stem and the class of the suffix at which the attempt at hand begins.
    suffix: Option<(u32, ClassId)>,
    generation: u32,
    key: Key,
    /// For long scans: the state in which an earlier one passed each position, and where that one's matches may end.
    trail: Vec<(u64, u32)>,
}

impl<'m> Matcher<'m> {
    pub fn new(
        network: Network<'m>,
        settings: Settings,
        selection: Selection,
        lookup: &Lookup<'m>,
    ) -> Result<Self, Error> {
        let mut chart = Chart::new(network.clone(), settings, lookup)?;
        chart.folds_zones = true;
        chart.stops_early = selection == Selection::Shortest && may_stop_early(&network, settings);
        let preprocesses = settings.dialect == Dialect::Preprocessing;
        Ok(Self {
            suffixes: preprocesses.then(|| Suffixes::new(&mut chart, &lookup.language)).transpose()?,
            suffix: None,
            has_rivals: settings.outputs != Outputs::Ignore && weighs_left_contexts(&network),
            settings,
            selection,
            inserts: preprocesses && network.is_nullable(network.graph(0).start),
            chart,
            dfa: Dfa::new(network),
            extractor: Extractor::default(),
            templates: Templates::default(),
            by_classes: Table::default(),
            by_units: Table::default(),
            sieve: Sieve::default(),
            generation: lookup.generation,
            key: Key::default(),
            trail: Vec::new(),
        })
    }

    /// What the network needs of a text, offsets aside.
    pub fn needs(&self) -> Needs {
        let classes = &self.chart.classes;
        Needs {
            readings: classes.needs_readings(),
            census: classes.needs_readings(),
            unknown_words: classes.reads_unknown_words(),
            ..Needs::default()
        }
    }

    /// Changes which matches are kept. The hits of earlier texts no longer hold.
    pub fn select(&mut self, selection: Selection) {
        if std::mem::replace(&mut self.selection, selection) != selection {
            (self.templates, self.by_classes, self.by_units) = Default::default();
            self.chart.stops_early =
                selection == Selection::Shortest && may_stop_early(&self.chart.network, self.settings);
        }
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn selection(&self) -> Selection {
        self.selection
    }

    /// The weight of the path of a match, plus one; or 0.
    pub(super) fn path_weight(&self, hit: &Hit) -> u32 {
        self.templates.all[hit.template as usize].weight
    }

    /// Roughly the memory that only a new matcher would give back, in bytes.
    pub fn weight(&self) -> usize {
        self.chart.classes.weight() + self.chart.variables.text_weight()
    }

    /// Must come before the search of each text. The hits of earlier texts no longer hold.
    pub fn begin(&mut self, words: &Words) {
        let revised = std::mem::replace(&mut self.generation, words.lookup.generation) != words.lookup.generation;
        if revised {
            self.chart.classes.forget_units();
            self.sieve.forget();
        }
        if revised || self.templates.weight() + self.by_classes.weight() + self.by_units.weight() > CACHE_LIMIT {
            (self.templates, self.by_classes, self.by_units) = Default::default();
        }
        self.trail.clear();
        self.chart.classes.extend(&words.vocabulary);
        self.sieve.begin_text(words.vocabulary.len());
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
            self.sieve.next(&text.units, at, &self.dfa, &self.chart.classes).filter(|&at| at < range.end)
        {
            if self.attempt(text, origin, covered, words, hits).map_err(|halt| (origin, halt))? {
                return Ok(Some(origin));
            }
            at = origin + 1;
        }
        let at = text.len();
        if self.inserts && text.ends_document && range.contains(&at) {
            self.key.clear();
            self.key.push(END);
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
        let unit = text.units[origin];
        let first = match self.sieve.first_step(unit) {
            UNTRIED => self.try_unit(unit, words)?,
            first => first,
        };
        if first == DEAD {
            return Ok(false);
        }
        self.suffix = None;
        for index in 0.. {
            if (self.scan(text, origin, words)? > covered || self.inserts) && self.exact(text, origin, words, hits)? {
                return Ok(true);
            }
            self.suffix = self.suffix_of(unit, index, &words.vocabulary);
            if self.suffix.is_none() {
                break;
            }
        }
        Ok(false)
    }

    #[cold]
    fn try_unit(&mut self, unit: UnitId, words: &mut Words<'m>) -> Result<Step, Error> {
        self.trim();
        let class = self.chart.classes.of(unit, &words.vocabulary, &mut words.lookup)?;
        let longest = self.suffix_of(unit, 0, &words.vocabulary);
        let suffixes = [longest, longest.and_then(|_| self.suffix_of(unit, 1, &words.vocabulary))];
        let mut step = |class| self.dfa.step(START, class, &mut self.chart.classes, &mut self.chart.guide);
        let first = match suffixes {
            _ if class == SPACE => DEAD,
            _ if self.inserts => GIVE_UP,
            [None, _] => step(class),
            [Some((_, suffix)), None] if step(class) == DEAD => step(suffix),
            _ => GIVE_UP,
        };
        self.sieve.learn(unit, first);
        Ok(first)
    }

    #[inline]
    fn suffix_of(&self, unit: UnitId, index: usize, vocabulary: &Vocabulary) -> Option<(u32, ClassId)> {
        self.suffixes.as_ref().filter(|_| vocabulary.kind(unit) == Kind::Word)?.get(vocabulary.text(unit), index)
    }

    fn trim(&mut self) {
        self.chart.guide.trim(CACHE_LIMIT);
        if self.dfa.stack_weight() > CACHE_LIMIT / 2 {
            self.dfa = Dfa::new(self.chart.network.clone());
            self.sieve.forget();
            self.trail.clear();
        } else if self.dfa.weight() > CACHE_LIMIT {
            self.dfa.restart_from(START);
            self.sieve.forget();
        }
    }

    /// Runs the automaton from `origin`, and leaves in `key` the views of its transitions, or else the classes that it read.
    ///
    /// Returns a position after which no match ends, or 0 if there is none.
    #[inline]
    fn scan(&mut self, text: &Text, origin: usize, words: &mut Words<'m>) -> Result<u32, Halt> {
        let Chart { classes, guide, .. } = &mut self.chart;
        let (mut state, mut bound, mut whole) = (START, 0, false);
        let built = self.dfa.built;
        self.key.clear();
        for (at, &unit) in (origin as u32 + 1..).zip(text.units[origin..].iter().take(MAX_KEY)) {
            let class = match self.suffix {
                Some((_, class)) if self.key.len() == 0 => class,
                _ => classes.of(unit, &words.vocabulary, &mut words.lookup)?,
            };
            let view;
            Transition { step: state, view } = self.dfa.transition(state, class, classes, guide);
            whole |= view == WHOLE;
            self.key.push(if whole { class << 1 } else { view << 1 | 1 });
            if state & ACCEPTS != 0 {
                bound = at;
            }
            if state & STOPS != 0 {
                if self.dfa.built != built {
                    self.trim();
                }
                return Ok(if state & UNBOUNDED != 0 { u32::MAX } else { bound });
            }
        }
        let later = self.scan_far(text, origin + self.key.len(), state, words)?;
        self.key.push(END);
        self.trim();
        Ok(bound.max(later))
    }

    /// Goes on with a long scan. One that falls into step with an earlier one takes its answer, so that a loop on
    /// `<TOKEN>` costs the length of the text and not its square.
    #[cold]
    fn scan_far(&mut self, text: &Text, from: usize, mut state: Step, words: &mut Words<'m>) -> Result<u32, Halt> {
        let Chart { classes, guide, .. } = &mut self.chart;
        let (mut at, mut bound) = (from, 0);
        if from < text.len() {
            self.trail.resize(text.len(), (0, 0));
        }
        let outcome = loop {
            let Some(&unit) = text.units.get(at) else {
                // A zone that reads nothing, or a recursion, may still end here.
                let unsure = self.dfa.step(state, END, classes, guide) & UNBOUNDED != 0;
                break if text.ends_document { Ok(if unsure { u32::MAX } else { bound }) } else { Err(Halt::NeedMore) };
            };
            let signature = self.dfa.signature(state);
            if self.trail[at].0 == signature {
                break Ok(bound.max(self.trail[at].1));
            }
            self.trail[at].0 = signature;
            let class = classes.of(unit, &words.vocabulary, &mut words.lookup)?;
            state = self.dfa.step(state, class, classes, guide);
            at += 1;
            if state & ACCEPTS != 0 {
                bound = at as u32;
            }
            if state & UNBOUNDED != 0 || self.dfa.stack_weight() > CACHE_LIMIT {
                break Ok(u32::MAX);
            }
            if state & STOPS != 0 {
                break Ok(bound);
            }
            if self.dfa.weight() > 2 * CACHE_LIMIT {
                state = self.dfa.restart_from(state);
                self.sieve.forget();
            }
        };
        for (position, passed) in (from as u32..).zip(self.trail.get_mut(from..at).unwrap_or(&mut [])) {
            match outcome {
                Ok(bound) => passed.1 = if bound > position { bound } else { 0 },
                Err(_) => passed.0 = 0,
            }
        }
        outcome
    }

    /// Makes `key` the classes or units of `len` tokens. False if the text that is known has fewer.
    fn extend_key(
        &mut self,
        len: u32,
        by_units: bool,
        rest: &[UnitId],
        text: &Text,
        words: &mut Words<'m>,
    ) -> Result<bool, Error> {
        for index in self.key.len()..len as usize {
            self.key.push(match rest.get(index) {
                Some(&unit) if by_units => unit,
                Some(&unit) => self.chart.classes.of(unit, &words.vocabulary, &mut words.lookup)? << 1,
                None if !text.ends_document => return Ok(false),
                None if by_units => UnitId::MAX,
                None => END,
            });
        }
        Ok(true)
    }

    /// Gets the matches at `origin` from the memo, or else from the exact engine.
    #[inline]
    fn exact(&mut self, text: &Text, origin: usize, words: &mut Words<'m>, hits: &mut Vec<Hit>) -> Result<bool, Halt> {
        let rest = &text.units[origin..];
        let starts_document = text.is_at_start(origin, &words.vocabulary);
        let (mut keyed, mut by_units) = (!starts_document && self.key.len() <= MAX_KEY, false);
        let found = loop {
            let table = if by_units { &self.by_units } else { &self.by_classes };
            let len = match table.get(&self.key).filter(|_| keyed) {
                Some(Known::Matches(found)) => break found,
                Some(Known::Longer(len)) => len,
                Some(Known::ByUnits) => {
                    by_units = true;
                    let len = self.key.len();
                    self.key.clear();
                    len as u32
                }
                None => break self.compute(text, origin, keyed, by_units, words)?,
            };
            keyed = self.extend_key(len, by_units, rest, text, words)? && !(by_units && self.suffix.is_some());
        };
        let origin = origin as u32;
        for template in found.clone() {
            let Template { start, end, .. } = self.templates.all[template as usize];
            hits.push(Hit {
                start: origin + start,
                end: origin + end,
                origin,
                template,
                stem: self.suffix.map_or(0, |(stem, _)| stem),
            });
        }
        Ok(!found.is_empty())
    }

    #[inline(never)]
    fn compute(
        &mut self,
        text: &Text,
        origin: usize,
        keyed: bool,
        mut by_units: bool,
        words: &mut Words<'m>,
    ) -> Result<Range<u32>, Halt> {
        let rest = &text.units[origin..];
        let ends = (text.is_at_start(origin, &words.vocabulary), text.ends_document);
        let mut scope = Scope::new(rest, ends, &words.vocabulary, &mut words.lookup);
        scope.first = self.suffix.map(|(_, class)| class);
        let first = self.templates.all.len() as u32;
        let done = self.chart.fill(&mut scope).and_then(|()| {
            self.extractor.extract(&mut self.chart, self.settings, self.selection, &mut scope, &mut self.templates)
        });
        let Scope { seen, literal, .. } = scope;
        if let Err(Halt::Failed(error)) = done {
            let mut near = String::new();
            words.vocabulary.write(&rest[..rest.len().min(12)], &mut near);
            return Err(error.within(format_args!("at \"{}\"", near.chars().take(60).collect::<String>())).into());
        }
        done?;
        let found = first..self.templates.all.len() as u32;
        let keyed = keyed && !(literal && self.suffix.is_some());
        // Past its limit the memo takes no more, until `begin` empties it.
        if keyed && seen as usize <= MAX_KEY && self.by_classes.weight() + self.by_units.weight() <= CACHE_LIMIT {
            if literal && !by_units {
                self.by_classes.set(&self.key, Known::ByUnits);
                by_units = true;
                let len = self.key.len() as u32;
                self.key.clear();
                self.extend_key(len, true, rest, text, words)?;
            }
            let table = if by_units { &mut self.by_units } else { &mut self.by_classes };
            if seen as usize > self.key.len() {
                table.set(&self.key, Known::Longer(seen));
                self.extend_key(seen, by_units, rest, text, words)?;
            }
            let table = if by_units { &mut self.by_units } else { &mut self.by_classes };
            table.set(&self.key, Known::Matches(found.clone()));
        }
        Ok(found)
    }

    /// Turns the hits of the text at hand into strings.
    #[inline]
    pub fn renderer<'a>(&'a self, text: &'a Text, vocabulary: &'a Vocabulary) -> Renderer<'a, 'm> {
        Renderer {
            chart: &self.chart,
            templates: &self.templates,
            settings: self.settings,
            text,
            vocabulary,
            anchors: None,
        }
    }
}
