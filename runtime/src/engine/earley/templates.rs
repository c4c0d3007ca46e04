//! Reads matches off the forest, as *templates*: outputs in terms of places, which fit any text of the same classes.

use std::hash::Hasher;
use std::ops::Range;

use grammarc_formats::image::Selection;
use grammarc_formats::output::Variable;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3Default;

use super::chart::{Chart, Item, ItemId};
use super::output_trie::{EMPTY, Sequence, Sequences, TrieWriter, too_many_outputs};
use super::paths::{Follow, Paths};
use super::scope::Scope;
use super::variables::{Piece, Variables};
use crate::engine::{Dialect, Settings};
use crate::error::Halt;
use crate::options::Outputs;

/// The most steps that listing all outputs of an attempt may take, beyond the size of its forest.
const LISTING_STEPS: usize = 1 << 22;
/// The same where a choice depends on which paths repeat an output. Past it, each path is taken as new.
const CHOOSING_STEPS: usize = 1 << 14;

/// A match, in tokens from where its attempt began.
#[derive(Clone, Debug)]
pub struct Template {
    pub start: u32,
    pub end: u32,
    /// The weight of its path, plus one; or 0.
    pub weight: u32,
    /// In [`Templates::pieces`]; no `Restart` or `Row` is among them.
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
        size_of_val(&self.all[..]) + size_of_val(&self.pieces[..]) + self.values.len() * 64
    }

    pub fn pieces_of(&self, template: &Template) -> &[Piece] {
        &self.pieces[template.pieces.start as usize..template.pieces.end as usize]
    }
}

/// A result of the main graph, and the tokens that it matches.
#[derive(Clone, Copy)]
struct Goal {
    start: u32,
    end: u32,
    item: ItemId,
}

#[derive(Default)]
pub struct Extractor {
    paths: Paths,
    sequences: Sequences,
    goals: Vec<Goal>,
    found: Vec<(Goal, Sequence)>,
    pieces: Vec<Piece>,
    seen: FxHashSet<u128>,
}

impl Extractor {
    /// Adds the matches of a filled chart that `selection` keeps, among those with the same start.
    ///
    /// The outputs of a span come as Unitex lists them, and the first is the one that rewriting applies: in the order
    /// of their first paths if all matches are kept, and else in the opposite one.
    pub fn extract(
        &mut self,
        chart: &mut Chart,
        settings: Settings,
        selection: Selection,
        scope: &mut Scope,
        out: &mut Templates,
    ) -> Result<(), Halt> {
        if chart.results(0).next().is_none() {
            return Ok(());
        }
        let replayed = chart.weighs && settings.dialect != Dialect::Preprocessing && {
            self.paths.aim(chart, chart.results(0));
            self.walk(chart, Follow::Replay(CHOOSING_STEPS), settings, scope)?
        };
        if chart.weighs && !replayed {
            self.paths.survey(chart, 0)?;
        }
        self.choose_goals(chart, settings, selection);
        self.found.clear();
        if settings.outputs == Outputs::Ignore {
            self.found.extend(self.goals.iter().map(|&goal| (goal, EMPTY)));
        } else if !self.goals.is_empty() {
            let forwards = replayed || self.walk_to_goals(chart, settings, selection, scope)? != Follow::Last;
            self.gather(chart, settings, forwards, selection);
        }
        let single = settings.one_output || settings.outputs == Outputs::Ignore;
        for span in self.found.chunk_by(|(a, _), (b, _)| (a.start, a.end) == (b.start, b.end)) {
            for &(Goal { start, end, item }, sequence) in &span[..if single { 1 } else { span.len() }] {
                let (pieces, values) = (out.pieces.len(), out.values.len() as u32);
                self.sequences.spell_match(sequence, &mut out.pieces);
                if settings.variables {
                    out.values.extend(chart.variables.values(chart.items[item as usize].env));
                }
                let (pieces, values) = (pieces as u32..out.pieces.len() as u32, values..out.values.len() as u32);
                out.all.push(Template { start, end, weight: chart.items[item as usize].weight, pieces, values });
            }
        }
        Ok(())
    }

    /// Fills `goals`, by start and end.
    fn choose_goals(&mut self, chart: &Chart, settings: Settings, selection: Selection) {
        let results = || chart.results(0).filter(|&item| !chart.weighs || self.paths.reaches(item));
        // As in Unitex, weights in the main graph choose among all its matches from one place, whatever their length.
        let heaviest = results().map(|item| chart.items[item as usize].weight).max().unwrap_or(0);
        self.goals.clear();
        for item in results() {
            let Item { pos, env, weight, .. } = chart.items[item as usize];
            if weight == heaviest && (pos.token > 0 || settings.dialect == Dialect::Preprocessing) {
                let start = chart.variables.match_start(env).map_or(0, |start| start.token).min(pos.token);
                self.goals.push(Goal { start, end: pos.token, item });
            }
        }
        self.goals.sort_unstable_by_key(|goal| {
            (goal.start, if selection == Selection::Longest { !goal.end } else { goal.end }, goal.item)
        });
        if selection != Selection::All {
            let mut best = None;
            self.goals.retain(|goal| {
                best = best.filter(|&(start, _)| start == goal.start).or(Some((goal.start, goal.end)));
                best == Some((goal.start, goal.end))
            });
        }
    }

    fn walk(&mut self, chart: &mut Chart, follow: Follow, settings: Settings, scope: &mut Scope) -> Result<bool, Halt> {
        self.sequences.clear();
        let merges = settings.outputs != Outputs::Replace;
        self.paths.walk(chart, follow, &mut TrieWriter { sequences: &mut self.sequences, scope, merges })
    }

    /// Finds the outputs of the goals, and tells how.
    fn walk_to_goals(
        &mut self,
        chart: &mut Chart,
        settings: Settings,
        selection: Selection,
        scope: &mut Scope,
    ) -> Result<Follow, Halt> {
        let goals = self.goals.iter().map(|goal| goal.item);
        if chart.weighs {
            self.paths.narrow(chart, goals);
        } else {
            self.paths.aim(chart, goals);
        }
        let mut follow = match (settings.one_output, settings.dialect, selection) {
            (false, ..) => Follow::Distinct(LISTING_STEPS),
            (true, Dialect::Preprocessing, _) => Follow::Last,
            (true, _, Selection::All) if !chart.variables.has_rows => Follow::First,
            (true, ..) => Follow::Distinct(CHOOSING_STEPS),
        };
        while !self.walk(chart, follow, settings, scope)? {
            follow = if settings.one_output { Follow::Last } else { return Err(too_many_outputs().into()) };
        }
        Ok(follow)
    }

    /// Fills `found` from the last walk, by start and end.
    fn gather(&mut self, chart: &Chart, settings: Settings, forwards: bool, selection: Selection) {
        self.goals.sort_unstable_by_key(|goal| goal.item);
        for (item, sequence) in self.paths.results() {
            let goal = self.goals.binary_search_by_key(&item, |goal| goal.item);
            self.found.extend(goal.map(|index| (self.goals[index], sequence)));
        }
        if self.found.len() > 1 && forwards {
            let (has_rows, reverses) = (chart.variables.has_rows, selection != Selection::All);
            if has_rows {
                self.found.sort_by_key(|&(_, sequence)| self.sequences.row(sequence));
            }
            if has_rows || (reverses && settings.one_output) {
                self.drop_repeats(&chart.variables);
            }
            if reverses {
                self.found.reverse();
            }
        }
        self.found.sort_by_key(|(goal, _)| (goal.start, goal.end));
    }

    /// Keeps the first of the outputs that are the same text cut into different pieces.
    fn drop_repeats(&mut self, variables: &Variables) {
        self.seen.clear();
        self.found.retain(|&(goal, sequence)| {
            self.pieces.clear();
            self.sequences.spell_match(sequence, &mut self.pieces);
            let (mut hasher, mut place) = (Xxh3Default::new(), None);
            hasher.write_u32(goal.start);
            hasher.write_u32(goal.end);
            for piece in &self.pieces {
                match *piece {
                    Piece::Text(id) | Piece::Quoted(id) => hasher.write(variables.string(id).as_bytes()),
                    Piece::At(at) if place.replace(at) == Some(at) => {}
                    Piece::Restart | Piece::Row(_) => {}
                    Piece::At(_) | Piece::Copy(..) => std::hash::Hash::hash(piece, &mut hasher),
                }
            }
            self.seen.insert(hasher.digest128())
        });
    }
}
