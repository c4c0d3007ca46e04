//! One step of the subset construction: moves a set of configurations over one token.
//!
//! Arcs that read nothing are followed before the token and not after it, so that the [FIRST sets](super::first_sets)
//! can leave out those that lead nowhere.

use grammarc_formats::network::{Arc, Input, Network, StateId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::configuration::{Configuration, OpenContext, Phase, StackId, Stacks};
use super::first_sets::FirstSets;
use crate::engine::Dialect;
use crate::engine::alphabet::classes::{ClassId, Classes};
use crate::engine::alphabet::morphological::{Ending, Initials, SpanOutcome};
use crate::engine::memory::clear_map;

/// How deep, and how wide, the calls of a context are searched for a path of one token.
const MAX_CALLS: u32 = 2;
const MAX_BRANCHES: usize = 16;
/// The most configurations that one step may visit, and the most that it may lead to.
const MAX_EFFORT: usize = 1 << 18;
const MAX_CONFIGURATIONS: usize = 4096;

/// The DFA cannot follow some path, or the paths are too many.
pub struct GiveUp;

/// What a step found out about its token.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Observation {
    /// A path has an arc with this packed input, which reads `len` tokens from here.
    Read {
        input: u32,
        len: u32,
    },
    /// A space, or its lack, stopped a path at the arc with this packed input and this target.
    Blocked {
        input: u32,
        target: StateId,
    },
    Space,
    /// It is a digit, which a `<NB>` before it would take.
    Digit,
}

/// What one token means for a path that has an [`OpenContext`].
#[derive(Clone, Copy)]
enum ContextStep {
    Passes,
    Blocks,
    GoesOn(OpenContext),
    /// The context does more than to read one token by one path, so only the parser can follow it.
    Unknown,
}

pub struct Determinizer<'m> {
    network: Network<'m>,
    pub stacks: Stacks,
    /// The answers of [`Self::context_blocks`], by packed input.
    pub blocking_contexts: FxHashMap<(u32, ClassId), bool>,

    // The step at hand.
    pending: Vec<Configuration>,
    seen: FxHashSet<Configuration>,
    /// The configurations after the token, sorted.
    pub next: Vec<Configuration>,
    observations: Vec<Observation>,
    /// What the token means for each context that was met. Many paths meet the same few.
    context_steps: FxHashMap<OpenContext, ContextStep>,
    /// Whether the token is a space, and a match ends with it.
    ends_with_space: bool,
    /// Whether the parser may learn more from this token, or from later ones, than the observations hold.
    is_opaque: bool,
}

impl<'m> Determinizer<'m> {
    pub fn new(network: Network<'m>) -> Self {
        Self {
            network,
            stacks: Stacks::default(),
            blocking_contexts: FxHashMap::default(),
            pending: Vec::new(),
            seen: FxHashSet::default(),
            next: Vec::new(),
            observations: Vec::new(),
            context_steps: FxHashMap::default(),
            ends_with_space: false,
            is_opaque: false,
        }
    }

    /// Fills `next`, and tells whether a match may end after the token.
    pub fn advance(
        &mut self,
        configurations: &[Configuration],
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Result<bool, GiveUp> {
        self.next.clear();
        self.observations.clear();
        clear_map(&mut self.context_steps);
        self.pending.clear();
        self.seen.clear();
        // One huge step must not hold on to its memory, nor make the table slow to clear ever after.
        self.next.shrink_to(MAX_CONFIGURATIONS);
        self.observations.shrink_to(MAX_CONFIGURATIONS);
        self.pending.shrink_to(MAX_CONFIGURATIONS);
        self.seen.shrink_to(256);
        self.ends_with_space = false;
        self.is_opaque = false;
        for &path in configurations {
            self.begin_step(path, class, classes)?;
        }
        self.visit_pending(class, classes, first_sets)?;
        self.next.sort_unstable();
        self.next.dedup();
        if self.next.len() > MAX_CONFIGURATIONS {
            return Err(GiveUp);
        }
        // The parser reads a context to its end, even where the path that passed it has stopped.
        self.is_opaque = self.is_opaque
            || self.context_steps.values().any(|&step| match step {
                ContextStep::GoesOn(open) => self.next.iter().all(|path| path.context != open),
                _ => false,
            });
        Ok(self.ends_with_space || self.next.iter().any(|&path| self.may_end(path)))
    }

    /// All that the last advance, over `class`, found out; `None` if the parser may find out more.
    pub fn observations(&mut self, class: ClassId, classes: &Classes) -> Option<&[Observation]> {
        if self.is_opaque {
            return None;
        }
        if class == ClassId::SPACE {
            self.observations.push(Observation::Space);
        }
        if classes.is_digit(class) {
            self.observations.push(Observation::Digit);
        }
        self.observations.sort_unstable();
        self.observations.dedup();
        Some(&self.observations)
    }

    /// Whether `path` may reach the end of the main graph without reading.
    fn may_end(&self, path: Configuration) -> bool {
        matches!(path.phase, Phase::Ready | Phase::InNumber)
            && self.network.is_nullable(path.state)
            && self.stacks.top(path.stack).nullable
    }

    /// Moves a path that is inside a label over the token, and makes any other pending.
    #[inline]
    fn begin_step(&mut self, mut path: Configuration, class: ClassId, classes: &Classes) -> Result<(), GiveUp> {
        if path.context != OpenContext::NONE {
            path.context = match self.step_context(path.context, class, classes) {
                ContextStep::Passes => OpenContext::NONE,
                ContextStep::Blocks => return Ok(()),
                ContextStep::GoesOn(context) => context,
                ContextStep::Unknown => {
                    self.is_opaque = true;
                    OpenContext::NONE
                }
            };
        }
        let is_space = class == ClassId::SPACE;
        match path.phase {
            Phase::InSpan { next_initials, later_initials } => {
                self.is_opaque = true;
                if next_initials.intersects(classes.initial(class)) {
                    self.continue_span(path, later_initials)?;
                }
            }
            Phase::InCompound { tokens_left } => {
                self.next.push(Configuration { phase: Phase::after_first_of(tokens_left), ..path });
            }
            Phase::InNumber if classes.is_digit(class) => self.next.push(path),
            // Only a preprocessing graph meets two spaces, and only the parser counts them.
            Phase::AfterSpace if is_space => return Err(GiveUp),
            Phase::Ready | Phase::InNumber if is_space => {
                // Any path may skip a space. It is pending too, as `" "` may read that space.
                let path = Configuration { phase: Phase::AfterSpace, ..path };
                self.next.push(path);
                self.pending.push(path);
            }
            Phase::InNumber => self.pending.push(Configuration { phase: Phase::Ready, ..path }),
            Phase::Ready | Phase::AfterSpace => self.pending.push(path),
        }
        Ok(())
    }

    /// Takes a path that is inside a morphological span over the token, after which the span may end or go on.
    fn continue_span(&mut self, path: Configuration, later_initials: Initials) -> Result<(), GiveUp> {
        if later_initials.intersects(Initials::SEPARATOR) {
            return Err(GiveUp);
        }
        let phase = Phase::InSpan { next_initials: later_initials, later_initials };
        self.next.push(Configuration { phase, ..path });
        self.next.push(Configuration { phase: Phase::Ready, ..path });
        Ok(())
    }

    /// Visits the pending configurations, and all to which they lead without reading.
    #[inline]
    fn visit_pending(
        &mut self,
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Result<(), GiveUp> {
        // This many configurations, at the bottom of `pending`, were there at the start.
        let mut initial_count = self.pending.len();
        let mut effort = 0;
        while let Some(path) = self.pending.pop() {
            let is_initial = self.pending.len() < initial_count;
            initial_count = initial_count.min(self.pending.len());
            // `seen` costs more than a second visit of one of those, or of a state that leads to no other.
            if is_initial || self.only_reads(path.state) || self.seen.insert(path) {
                effort += 1;
                if effort > MAX_EFFORT {
                    return Err(GiveUp);
                }
                self.visit(path, class, classes, first_sets)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn only_reads(&self, state: StateId) -> bool {
        !self.network.is_final(state) && self.network.arcs(state).first().is_none_or(Arc::reads)
    }

    /// Reads the token from the state of `path`, and makes pending all to which that leads without reading.
    #[inline]
    fn visit(
        &mut self,
        path: Configuration,
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Result<(), GiveUp> {
        debug_assert!(matches!(path.phase, Phase::Ready | Phase::AfterSpace));
        if self.network.is_final(path.state) {
            match path.stack {
                // At a space, a path that is `Ready` again has read it.
                StackId::EMPTY => self.ends_with_space |= class == ClassId::SPACE && path.phase == Phase::Ready,
                StackId::FORGOTTEN => return Err(GiveUp),
                stack => {
                    let top = self.stacks.top(stack);
                    self.pending.push(Configuration { state: top.resume, stack: top.below, ..path });
                }
            }
        }
        for index in first_sets.unlabelled(path.state, classes.first_inputs(class)) {
            self.take_unlabelled(path, first_sets.arc(index), class, classes, first_sets)?;
        }
        self.take_labelled(path, class, classes);
        Ok(())
    }

    #[inline]
    fn take_unlabelled(
        &mut self,
        path: Configuration,
        arc: &Arc,
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Result<(), GiveUp> {
        let onward = Configuration { state: arc.target, ..path };
        let blocked = Observation::Blocked { input: arc.input, target: arc.target };
        match arc.input() {
            Input::NoSpace if path.phase == Phase::AfterSpace => self.observations.push(blocked),
            Input::Space if path.phase != Phase::AfterSpace => self.observations.push(blocked),
            Input::Space | Input::LeftContext => self.pending.push(Configuration { phase: Phase::Ready, ..onward }),
            Input::Letters(span) => {
                self.is_opaque = true;
                let SpanOutcome { ending, next_initials, later_initials, .. } =
                    classes.span_outcome(class, span).ok_or(GiveUp)?;
                if ending != Ending::No {
                    self.next.push(Configuration { phase: Phase::Ready, ..onward });
                }
                if next_initials != Initials::NONE {
                    let phase = Phase::InSpan { next_initials, later_initials };
                    self.next.push(Configuration { phase, ..onward });
                }
            }
            Input::Call(graph) => {
                let stack = self.stacks.push(arc.target, path.stack, &self.network);
                self.pending.push(Configuration { state: self.network.graph(graph).start, stack, ..path });
            }
            Input::Ahead(graph) | Input::NotAhead(graph) => {
                let start = self.network.graph(graph).start;
                match self.open_context(arc, start, class, classes) {
                    ContextStep::Passes => self.pending.push(onward),
                    ContextStep::Blocks => {}
                    // A path keeps one context. If it has an earlier one, this one is taken as passed.
                    ContextStep::GoesOn(_) if path.context != OpenContext::NONE => self.pending.push(onward),
                    ContextStep::GoesOn(context) => self.pending.push(Configuration { context, ..onward }),
                    ContextStep::Unknown => {
                        self.is_opaque = true;
                        if class == ClassId::SPACE || !self.context_blocks(arc, start, class, classes, first_sets) {
                            self.pending.push(onward);
                        }
                    }
                }
            }
            // `{^}`, `{$}` and the tests in outputs are taken as passed.
            _ => self.pending.push(onward),
        }
        Ok(())
    }

    /// Takes the arcs whose labels read the token.
    #[inline]
    fn take_labelled(&mut self, path: Configuration, class: ClassId, classes: &Classes) {
        for each_move in classes.moves(class).iter().filter(|each_move| each_move.is_readable()) {
            classes.set(each_move.set).for_each_match(self.network.arcs(path.state), |arc| {
                self.observations.push(Observation::Read { input: arc.input, len: each_move.len });
                // The parser looks at the next two tokens, to tell a full stop from "...".
                self.is_opaque |= classes.ellipsis_labels(class).contains(&arc.input);
                let phase = match arc.input() {
                    Input::Number(_) => Phase::InNumber,
                    Input::Label(_) => Phase::after_first_of(each_move.len),
                    // The set also has spans, which `take_unlabelled` has entered.
                    _ => return,
                };
                self.next.push(Configuration { state: arc.target, phase, ..path });
            });
        }
    }

    /// Reads the first token of the context of `arc`, whose graph begins at `start`.
    fn open_context(&mut self, arc: &Arc, start: StateId, class: ClassId, classes: &Classes) -> ContextStep {
        // The other dialects have rules of their own for line ends, and for where the next token is.
        if classes.dialect() != Dialect::Tokens || class == ClassId::SPACE || self.network.is_final(start) {
            return ContextStep::Unknown;
        }
        self.step_context(OpenContext::new(start, matches!(arc.input(), Input::NotAhead(_))), class, classes)
    }

    /// Moves a context over the token, and observes the arcs that read it.
    #[inline]
    fn step_context(&mut self, context: OpenContext, class: ClassId, classes: &Classes) -> ContextStep {
        if let Some(&known) = self.context_steps.get(&context) {
            return known;
        }
        let step = self.find_context_step(context, class, classes);
        self.context_steps.insert(context, step);
        step
    }

    #[inline(never)]
    fn find_context_step(&mut self, context: OpenContext, class: ClassId, classes: &Classes) -> ContextStep {
        let arcs = self.network.arcs(context.state());
        if arcs.first().is_some_and(|arc| !arc.reads()) {
            return ContextStep::Unknown;
        }
        // A space is skipped.
        let mut target = (class == ClassId::SPACE).then_some(context.state());
        let mut is_simple = true;
        for each_move in classes.moves(class).iter().filter(|each_move| each_move.is_readable()) {
            classes.set(each_move.set).for_each_match(arcs, |arc| {
                self.observations.push(Observation::Read { input: arc.input, len: each_move.len });
                // An output may hold a test.
                is_simple &= each_move.len == 1 && arc.output == 0 && matches!(arc.input(), Input::Label(_));
                is_simple &= *target.get_or_insert(arc.target) == arc.target;
            });
        }
        let matches = match target {
            _ if !is_simple => return ContextStep::Unknown,
            None => false,
            Some(state) if !self.network.is_final(state) => {
                return ContextStep::GoesOn(OpenContext::new(state, context.is_negative()));
            }
            Some(state) if self.network.arcs(state).is_empty() => true,
            // A longer path may set other variables.
            Some(_) => return ContextStep::Unknown,
        };
        if matches == context.is_negative() { ContextStep::Blocks } else { ContextStep::Passes }
    }

    /// Whether the token alone shows that a path cannot pass the context of `arc`, whose graph begins at `start`: a
    /// positive context cannot start with it, or a negative one is sure to match it.
    fn context_blocks(
        &mut self,
        arc: &Arc,
        start: StateId,
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> bool {
        if let Some(&known) = self.blocking_contexts.get(&(arc.input, class)) {
            return known;
        }
        let blocks = match arc.input() {
            Input::Ahead(_) => {
                !self.network.is_nullable(start) && !first_sets.can_read(start, classes.first_inputs(class))
            }
            _ => self.surely_ends(start, class, classes, MAX_CALLS),
        };
        self.blocking_contexts.insert((arc.input, class), blocks);
        blocks
    }

    /// Whether a graph is sure to end from `state` by reading the token of `class`, with no test on the way.
    fn surely_ends(&self, state: StateId, class: ClassId, classes: &Classes, calls: u32) -> bool {
        let arcs = self.network.arcs(state);
        // An output may hold a test.
        let is_last = |arc: &Arc| arc.output == 0 && self.network.is_final(arc.target);
        let mut ends = false;
        for each_move in classes.moves(class) {
            classes.set(each_move.set).for_each_match(arcs, |arc| {
                ends |= is_last(arc)
                    && matches!(arc.input(), Input::Label(_))
                    && !classes.ellipsis_labels(class).contains(&arc.input);
            });
        }
        let mut unlabelled = arcs.iter().take_while(|arc| !arc.reads()).take(MAX_BRANCHES);
        ends || unlabelled.any(|arc| match arc.input() {
            Input::Call(graph) if calls > 0 && is_last(arc) => {
                self.surely_ends(self.network.graph(graph).start, class, classes, calls - 1)
            }
            _ => false,
        })
    }
}
