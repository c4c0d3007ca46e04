//! Reads matches off the chart, as *templates*: outputs in terms of places, which fit any text of the same classes.

use std::cmp::Reverse;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use grammarc_formats::image::Selection;
use grammarc_formats::output::Variable;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3Default;

use super::chart::{CallId, Item, ItemId};
use super::output_trie::{OutputTrie, SequenceId, TrieWriter, too_many_outputs};
use super::outputs::{Piece, Strings, Weight};
use super::paths::{PathWalker, Strategy};
use super::recognizer::{Attempt, Recognizer};
use super::scope::Scope;
use crate::engine::memory::{ATTEMPT_SCRATCH_LIMIT, allocated};
use crate::engine::{Dialect, Settings};
use crate::error::Halt;
use crate::options::Outputs;
use crate::util::id::define_id;

/// The most steps that listing all outputs of an attempt may take, beyond the size of its subforest.
const LISTING_BUDGET: usize = 1 << 22;
/// The same where a choice depends on which paths repeat an output. Past it, each path is taken as new.
const CHOOSING_BUDGET: usize = 1 << 14;

define_id! {
    /// One of the [`Templates`].
    pub struct TemplateId;
}

impl TemplateId {
    #[inline]
    pub fn each(range: &Range<Self>) -> impl Iterator<Item = Self> + use<> {
        (range.start.0..range.end.0).map(Self)
    }
}

/// A match, in tokens from where its attempt began.
#[derive(Clone, Debug)]
pub struct Template {
    pub start: u32,
    pub end: u32,
    pub weight: Weight,
    /// In [`Templates::pieces`]; no `LeftContextEnd` or `Row` is among them.
    pub pieces: Range<u32>,
    /// In [`Templates::values`].
    pub values: Range<u32>,
}

#[derive(Default)]
pub struct Templates {
    pub all: Vec<Template>,
    pub pieces: Vec<Piece>,
    pub values: Vec<(Variable, Vec<Piece>)>,
}

impl Templates {
    pub fn memory_usage(&self) -> usize {
        // A value also owns its pieces, which are seldom more than one or two.
        let values = size_of_val(&self.values[..]) + self.values.len() * 2 * size_of::<Piece>();
        size_of_val(&self.all[..]) + size_of_val(&self.pieces[..]) + values
    }

    /// The id that the next template will get.
    pub fn next_id(&self) -> TemplateId {
        TemplateId::new(self.all.len())
    }

    /// Appends the templates `range` of `other`, and returns their new ids.
    pub fn copy_from(&mut self, other: &Self, range: &Range<TemplateId>) -> Range<TemplateId> {
        let first = self.next_id();
        for template in TemplateId::each(range).map(|id| &other.all[id]) {
            let pieces = append(&mut self.pieces, other.pieces_of(template));
            let values = append(&mut self.values, other.values_of(template));
            self.all.push(Template { pieces, values, ..*template });
        }
        first..self.next_id()
    }

    pub fn pieces_of(&self, template: &Template) -> &[Piece] {
        &self.pieces[template.pieces.start as usize..template.pieces.end as usize]
    }

    pub fn values_of(&self, template: &Template) -> &[(Variable, Vec<Piece>)] {
        &self.values[template.values.start as usize..template.values.end as usize]
    }
}

/// Appends `items`, and returns where they now lie.
fn append<T: Clone>(to: &mut Vec<T>, items: &[T]) -> Range<u32> {
    let start = to.len() as u32;
    to.extend_from_slice(items);
    start..to.len() as u32
}

/// A result of the main graph, and the tokens that it matches.
#[derive(Clone, Copy)]
struct Goal {
    start: u32,
    end: u32,
    item: ItemId,
}

impl Goal {
    fn span(self) -> (u32, u32) {
        (self.start, self.end)
    }
}

/// The scratch space in which the matches of an attempt are found.
#[derive(Default)]
pub struct Extractor {
    paths: PathWalker,
    trie: OutputTrie,
    goals: Vec<Goal>,
    /// Each goal with each of its outputs.
    matches: Vec<(Goal, SequenceId)>,
    pieces: Vec<Piece>,
    fingerprints: FxHashSet<u128>,
}

impl Extractor {
    /// Runs one attempt, and adds the matches that `selection` keeps among those with the same start.
    ///
    /// The outputs of a span come as Unitex lists them, and the first is the one that rewriting applies: in the order
    /// of their first paths if all matches are kept, and else in the opposite one.
    pub fn find_matches(
        &mut self,
        recognizer: &mut Recognizer,
        settings: Settings,
        selection: Selection,
        scope: &mut Scope,
        out: &mut Templates,
    ) -> Result<(), Halt> {
        let outcome = self.attempt(recognizer, settings, selection, scope, out);
        recognizer.end_attempt();
        self.limit_scratch(ATTEMPT_SCRATCH_LIMIT);
        outcome
    }

    /// Frees the scratch space if it takes more than `limit` bytes.
    pub fn limit_scratch(&mut self, limit: usize) {
        if self.allocated() > limit {
            *self = Self::default();
        }
    }

    /// Roughly the bytes that it holds on to, used or not.
    pub fn allocated(&self) -> usize {
        self.paths.allocated() + self.trie.allocated() + allocated(&self.matches) + allocated(&self.pieces)
    }

    fn attempt(
        &mut self,
        recognizer: &mut Recognizer,
        settings: Settings,
        selection: Selection,
        scope: &mut Scope,
        out: &mut Templates,
    ) -> Result<(), Halt> {
        self.matches.clear();
        recognizer.fill_in_any_order(scope)?;
        if !recognizer.attempt.chart.call(CallId::MAIN).has_result() {
            return Ok(());
        }
        if !recognizer.attempt.has_lost_order {
            self.extract(recognizer, settings, selection, scope)?;
        } else if !self.extract_in_any_order(recognizer, settings, selection, scope)? {
            recognizer.fill(scope)?;
            self.extract(recognizer, settings, selection, scope)?;
        }
        self.add_templates(&recognizer.attempt, settings, out);
        Ok(())
    }

    /// Fills `matches` from a chart whose paths are in no order. False if their order may matter, as it does to
    /// weights, and where two matches have the same tokens.
    fn extract_in_any_order(
        &mut self,
        recognizer: &mut Recognizer,
        settings: Settings,
        selection: Selection,
        scope: &mut Scope,
    ) -> Result<bool, Halt> {
        if recognizer.attempt.chart.has_weights {
            return Ok(false);
        }
        self.choose_goals(&recognizer.attempt, settings, selection);
        if settings.outputs == Outputs::Ignore {
            self.matches.extend(self.goals.iter().map(|&goal| (goal, SequenceId::EMPTY)));
        } else {
            let goals = self.goals.iter().map(|goal| goal.item);
            self.paths.set_goals(&recognizer.attempt.chart, &mut recognizer.order, goals);
            if !self.walk(recognizer, Strategy::Distinct { budget: CHOOSING_BUDGET }, settings, scope)? {
                return Ok(false);
            }
            self.collect_matches();
            self.matches.sort_by_key(|(goal, _)| goal.span());
        }
        Ok(self.matches.windows(2).all(|pair| pair[0].0.span() != pair[1].0.span()))
    }

    /// Fills `matches`.
    fn extract(
        &mut self,
        recognizer: &mut Recognizer,
        settings: Settings,
        selection: Selection,
        scope: &mut Scope,
    ) -> Result<(), Halt> {
        let mut has_outputs = false;
        if recognizer.attempt.chart.has_weights {
            has_outputs = self.apply_weights(recognizer, settings, scope)?;
        }
        self.choose_goals(&recognizer.attempt, settings, selection);
        self.matches.clear();
        if settings.outputs == Outputs::Ignore {
            self.matches.extend(self.goals.iter().map(|&goal| (goal, SequenceId::EMPTY)));
        } else if !self.goals.is_empty() {
            let mut walked_backwards = false;
            if !has_outputs {
                walked_backwards = self.find_outputs(recognizer, settings, selection, scope)? == Strategy::Last;
            }
            self.collect_matches();
            // A backward walk is for one output, and has found that one first.
            if !walked_backwards && self.matches.len() > 1 {
                self.order_outputs(recognizer, settings, selection);
            }
            self.matches.sort_by_key(|(goal, _)| goal.span());
        }
        Ok(())
    }

    /// Finds the results that the weights in subgraphs leave. True if that has found all their outputs too.
    fn apply_weights(
        &mut self,
        recognizer: &mut Recognizer,
        settings: Settings,
        scope: &mut Scope,
    ) -> Result<bool, Halt> {
        if settings.dialect != Dialect::Preprocessing {
            let chart = &recognizer.attempt.chart;
            self.paths.set_goals(chart, &mut recognizer.order, chart.results(CallId::MAIN));
            if self.walk(recognizer, Strategy::Replay { budget: CHOOSING_BUDGET }, settings, scope)? {
                return Ok(true);
            }
        }
        self.paths.find_results(&recognizer.attempt.chart, &mut recognizer.order, CallId::MAIN)?;
        Ok(false)
    }

    /// Fills `goals`, those of one span together.
    fn choose_goals(
        &mut self,
        Attempt { chart, environments, .. }: &Attempt,
        settings: Settings,
        selection: Selection,
    ) {
        let results = || chart.results(CallId::MAIN).filter(|&item| !chart.has_weights || self.paths.reaches(item));
        // As in Unitex, weights in the main graph choose among all its matches from one place, whatever their length.
        let heaviest = results().map(|item| chart.item(item).weight).max().unwrap_or(Weight::NONE);
        let may_be_empty = settings.dialect == Dialect::Preprocessing;
        self.goals.clear();
        for item in results() {
            let Item { pos, environment, weight, .. } = chart.item(item);
            if weight == heaviest && (pos.token > 0 || may_be_empty) {
                let start = environments.match_start(environment).min(pos.token);
                self.goals.push(Goal { start, end: pos.token, item });
            }
        }
        if selection == Selection::Longest {
            self.goals.sort_unstable_by_key(|goal| (goal.start, Reverse(goal.end), goal.item));
        } else {
            self.goals.sort_unstable_by_key(|goal| (goal.start, goal.end, goal.item));
        }
        if selection != Selection::All {
            // The first goal of each start has the end that is wanted.
            self.goals.dedup_by(|goal, kept| goal.start == kept.start && goal.end != kept.end);
        }
    }

    /// Walks to the goals for their outputs, and tells by which strategy.
    fn find_outputs(
        &mut self,
        recognizer: &mut Recognizer,
        settings: Settings,
        selection: Selection,
        scope: &mut Scope,
    ) -> Result<Strategy, Halt> {
        let chart = &recognizer.attempt.chart;
        let goals = self.goals.iter().map(|goal| goal.item);
        if chart.has_weights {
            self.paths.restrict_outputs(chart, goals);
        } else {
            self.paths.set_goals(chart, &mut recognizer.order, goals);
        }
        let strategy = if !settings.one_output {
            Strategy::Distinct { budget: LISTING_BUDGET }
        } else if settings.dialect == Dialect::Preprocessing {
            Strategy::Last
        } else if selection == Selection::All && !recognizer.outputs.has_rows() {
            Strategy::First
        } else {
            // The last output to appear need not be that of the last path, which may repeat an earlier one.
            Strategy::Distinct { budget: CHOOSING_BUDGET }
        };
        if self.walk(recognizer, strategy, settings, scope)? {
            return Ok(strategy);
        }
        if !settings.one_output {
            return Err(too_many_outputs().into());
        }
        let finished = self.walk(recognizer, Strategy::Last, settings, scope)?;
        debug_assert!(finished, "a walk that has no budget cannot give up");
        Ok(Strategy::Last)
    }

    /// Returns false if it gave up.
    fn walk(
        &mut self,
        recognizer: &mut Recognizer,
        strategy: Strategy,
        settings: Settings,
        scope: &mut Scope,
    ) -> Result<bool, Halt> {
        self.trie.clear();
        let interpreter = recognizer.interpreter();
        let chart = interpreter.chart;
        let merges = settings.outputs != Outputs::Replace;
        let mut writer = TrieWriter { trie: &mut self.trie, interpreter, scope, buffer: &mut self.pieces, merges };
        self.paths.walk(chart, strategy, &mut writer)
    }

    /// Fills `matches` in the order of the last walk.
    fn collect_matches(&mut self) {
        self.goals.sort_unstable_by_key(|goal| goal.item);
        for (item, written) in self.paths.results() {
            if let Ok(index) = self.goals.binary_search_by_key(&item, |goal| goal.item) {
                self.matches.push((self.goals[index], written));
            }
        }
    }

    /// Turns `matches` from the order of their paths into the one in which Unitex lists them.
    fn order_outputs(&mut self, recognizer: &Recognizer, settings: Settings, selection: Selection) {
        let has_rows = recognizer.outputs.has_rows();
        let reverses = selection != Selection::All;
        if has_rows {
            self.matches.sort_by_key(|&(_, written)| self.trie.row(written));
        }
        if has_rows || (reverses && settings.one_output) {
            self.drop_repeats(&recognizer.strings);
        }
        if reverses {
            self.matches.reverse();
        }
    }

    /// Keeps the first of the outputs that are the same text cut into different pieces.
    fn drop_repeats(&mut self, strings: &Strings) {
        self.fingerprints.clear();
        // Clearing a table takes time in proportion to its capacity.
        self.fingerprints.shrink_to((4 * self.matches.len()).max(256));
        self.matches.retain(|&(goal, written)| {
            self.pieces.clear();
            self.trie.append_match(written, &mut self.pieces);
            self.fingerprints.insert(fingerprint(goal, &self.pieces, strings))
        });
    }

    fn add_templates(&self, attempt: &Attempt, settings: Settings, out: &mut Templates) {
        let only_first = settings.one_output || settings.outputs == Outputs::Ignore;
        for of_span in self.matches.chunk_by(|(a, _), (b, _)| a.span() == b.span()) {
            let kept = if only_first { &of_span[..1] } else { of_span };
            for &(Goal { start, end, item }, written) in kept {
                let Item { environment, weight, .. } = attempt.chart.item(item);
                let first_piece = out.pieces.len() as u32;
                self.trie.append_match(written, &mut out.pieces);
                let first_value = out.values.len() as u32;
                if settings.variables {
                    out.values.extend(attempt.environments.values(environment));
                }
                let pieces = first_piece..out.pieces.len() as u32;
                let values = first_value..out.values.len() as u32;
                out.all.push(Template { start, end, weight, pieces, values });
            }
        }
    }
}

/// A hash of a match that does not depend on how its text is cut into pieces. Two that differ share it with odds of
/// 2^-128.
fn fingerprint(goal: Goal, pieces: &[Piece], strings: &Strings) -> u128 {
    let mut hasher = Xxh3Default::new();
    goal.span().hash(&mut hasher);
    let mut place = None;
    for piece in pieces {
        match *piece {
            Piece::Text(id) | Piece::Escapable(id) => hasher.write(strings.get(id).as_bytes()),
            Piece::InsertAt(at) if place != Some(at) => {
                place = Some(at);
                piece.hash(&mut hasher);
            }
            Piece::Copy(..) => piece.hash(&mut hasher),
            Piece::InsertAt(_) | Piece::LeftContextEnd | Piece::Row(_) => {}
        }
    }
    hasher.digest128()
}
