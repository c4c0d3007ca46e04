//! Fills the chart of an attempt: the agenda loop of Earley's algorithm, and right contexts.

mod arcs;

use std::sync;

use grammarc_formats::network::{Arc, Graph, GraphId, Network, StateId};
use rustc_hash::FxHashMap;

use super::chart::{CallId, CallKey, Chart, ContextId, ItemId};
use super::dead_ends::{DeadEnds, PlacedChart};
use super::interpreter::Interpreter;
use super::letter_index::LetterIndex;
use super::letters::DictionaryMatch;
use super::order::ArcOrder;
use super::outputs::{OutputTable, Piece, Strings};
use super::paths::PathWalker;
use super::scope::Scope;
use super::variables::{EnvironmentId, Environments};
use crate::engine::alphabet::classes::Classes;
use crate::engine::dfa::first_sets::FirstSets;
use crate::engine::memory::{ATTEMPT_SCRATCH_LIMIT, clear_map};
use crate::engine::{MAIN_GRAPH, Settings};
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::text::position::Pos;

/// The most links that one attempt may make.
const MAX_LINKS: usize = 1 << 24;
/// The most memory that the variables of one attempt may take, in bytes.
const MAX_VARIABLE_BYTES: usize = 128 << 20;
/// Contexts are evaluated by recursion, so this bounds the stack.
const MAX_CONTEXT_DEPTH: u32 = 200;
/// How many tokens an attempt reads before it first asks whether it has its shortest match.
const FIRST_TOKEN_LIMIT: u32 = 16;

/// A network with its caches, which live as long as the grammar, and the scratch space of one [`Attempt`].
pub struct Recognizer<'m> {
    pub network: Network<'m>,
    /// Whether one link may stand for all the paths through a morphological span that write nothing.
    pub collapses_spans: bool,
    /// Whether an attempt may end once it has all the paths of its shortest match.
    pub stops_at_shortest: bool,
    /// Whether arcs are followed even where the FIRST sets, or an index of morphological mode, tell that they lead nowhere.
    pub ignores_first_sets: bool,

    pub classes: Classes<'m>,
    pub first_sets: FirstSets<'m>,
    pub strings: Strings,
    pub(super) outputs: OutputTable<'m>,
    pub(super) order: ArcOrder,
    /// For the states of morphological mode that have many arcs.
    letter_indexes: FxHashMap<StateId, sync::Arc<LetterIndex>>,

    /// Those of the text at hand.
    dead_ends: DeadEnds,
    pub attempt: Attempt<'m>,
}

/// All that one attempt makes. It holds until the next [`Recognizer::fill`] or [`Recognizer::end_attempt`].
pub struct Attempt<'m> {
    pub chart: Chart<'m>,
    pub environments: Environments,
    /// Whether it takes no shortcut that would lose the order of its paths.
    keeps_order: bool,
    /// Whether it has taken one: classes gave a span several ends, or items were deferred to look for dead ends. The
    /// paths to its matches are then the right ones, but in no particular order.
    pub has_lost_order: bool,
    /// Items past this token are deferred, unless they belong to a context.
    token_limit: u32,
    deferred: Vec<ItemId>,
    /// The environment after each context that was evaluated; `None` where it does not match.
    context_outcomes: FxHashMap<ContextQuery, Option<EnvironmentId>>,
    context_count: usize,
    context_depth: u32,
    context_paths: PathWalker,
    dictionary_matches: FxHashMap<Pos, sync::Arc<[DictionaryMatch]>>,
    /// The arcs whose labels the tokens at hand satisfy, each with the number of tokens that it reads.
    matched_arcs: Vec<(&'m Arc, u32)>,
    /// The tokens before which the span at hand ends.
    span_ends: Vec<u32>,
    /// Takes what outputs write, which is of no use until the matches are known.
    discarded: Vec<Piece>,
}

/// Asks whether the graph of a right context matches at some place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ContextQuery {
    graph: GraphId,
    start: Pos,
    environment: EnvironmentId,
    /// If so, it does not matter by which path.
    is_negative: bool,
}

impl<'m> Attempt<'m> {
    fn new(network: Network<'m>) -> Self {
        Self {
            chart: Chart::new(network),
            environments: Environments::default(),
            keeps_order: false,
            has_lost_order: false,
            token_limit: u32::MAX,
            deferred: Vec::new(),
            context_outcomes: FxHashMap::default(),
            context_count: 0,
            context_depth: 0,
            context_paths: PathWalker::default(),
            dictionary_matches: FxHashMap::default(),
            matched_arcs: Vec::new(),
            span_ends: Vec::new(),
            discarded: Vec::new(),
        }
    }

    fn reset(&mut self, keeps_order: bool) {
        self.keeps_order = keeps_order;
        self.has_lost_order = false;
        self.chart.clear();
        self.environments.clear();

        self.deferred.clear();
        clear_map(&mut self.context_outcomes);
        self.context_count = 0;
        self.context_depth = 0;
        clear_map(&mut self.dictionary_matches);
        self.matched_arcs.clear();
    }

    /// Roughly the bytes that it holds on to, used or not. What is left out grows no faster than the chart.
    pub fn allocated(&self) -> usize {
        self.chart.allocated() + self.environments.allocated() + self.context_paths.allocated()
    }
}

impl<'m> Recognizer<'m> {
    pub fn new(network: Network<'m>, settings: Settings, lookup: &Lookup<'m>) -> Result<Self, Error> {
        Ok(Self {
            collapses_spans: false,
            stops_at_shortest: false,
            ignores_first_sets: false,
            classes: Classes::new(network.clone(), settings.dialect, lookup)?,
            first_sets: FirstSets::new(network.clone()),
            strings: Strings::default(),
            outputs: OutputTable::new(network.clone(), settings),
            order: ArcOrder::default(),
            letter_indexes: FxHashMap::default(),
            dead_ends: DeadEnds::default(),
            attempt: Attempt::new(network.clone()),
            network,
        })
    }

    /// Roughly the bytes of the caches that grow with the texts. The FIRST sets have a limit of their own.
    pub fn memory_usage(&self) -> usize {
        self.classes.memory_usage() + self.strings.memory_usage()
    }

    /// Applies the main graph at the start of `scope`, as [`CallId::MAIN`].
    pub fn fill(&mut self, scope: &mut Scope) -> Result<(), Halt> {
        self.fill_chart(true, scope)
    }

    /// The same, but faster where that [loses the order](Attempt::has_lost_order) of the paths.
    pub fn fill_in_any_order(&mut self, scope: &mut Scope) -> Result<(), Halt> {
        self.fill_chart(false, scope)
    }

    fn fill_chart(&mut self, keeps_order: bool, scope: &mut Scope) -> Result<(), Halt> {
        let origin = scope.origin.filter(|_| !keeps_order);
        self.attempt.reset(keeps_order);
        let main = self.open_root_call(MAIN_GRAPH, Pos::default(), EnvironmentId::EMPTY, None);
        debug_assert_eq!(main, CallId::MAIN);
        // The attempt reads in lengths that double, if it has a reason to stop between them.
        let mut length = if self.stops_at_shortest { FIRST_TOKEN_LIMIT } else { 1 };
        loop {
            let stop = origin.and_then(|origin| self.dead_ends.next_stop(origin, length));
            self.attempt.token_limit = stop.unwrap_or(if self.stops_at_shortest { length } else { u32::MAX });
            self.run_agenda(0, None, scope)?;
            length = self.attempt.token_limit.saturating_mul(2);

            let Attempt { chart, environments, deferred, has_lost_order, .. } = &mut self.attempt;
            let outputs = &self.outputs;
            let placed = origin.map(|origin| PlacedChart { chart, environments, outputs, origin });
            // The order is that of an attempt that knows of no dead end, unless this one has gone far enough to differ.
            *has_lost_order |= stop.is_some() && (self.stops_at_shortest || !deferred.is_empty());
            // A match that a deferred item leads to is longer than any that was found.
            if self.stops_at_shortest && chart.results(main).any(|result| chart.item(result).pos.token > 0) {
                return Ok(());
            }
            if let Some(placed) = placed {
                let count = deferred.len();
                deferred.retain(|&item| {
                    // A call that starts past the stop may get more callers.
                    let has_all_callers = stop.is_some_and(|stop| chart.call_of(item).start <= stop);
                    !(has_all_callers && self.dead_ends.contains(chart.item(item), placed))
                });
                if deferred.len() < count {
                    scope.depend_on_all_tokens();
                }
                if deferred.is_empty() {
                    self.dead_ends.learn(placed, scope.tokens_seen);
                }
            }
            if deferred.is_empty() {
                return Ok(());
            }
            chart.agenda.append(deferred);
        }
    }

    /// Must come between the attempts on one text and those on another, if their scopes have an origin.
    pub fn forget_text(&mut self) {
        self.dead_ends.clear();
    }

    /// Must come once the chart has been read, or has failed. Frees the scratch space if the attempt was a huge one.
    pub fn end_attempt(&mut self) {
        self.limit_scratch(ATTEMPT_SCRATCH_LIMIT);
    }

    /// Frees the scratch space if it takes more than `limit` bytes. No attempt may be under way.
    pub fn limit_scratch(&mut self, limit: usize) {
        if self.attempt.allocated() > limit {
            self.attempt = Attempt::new(self.network.clone());
        }
    }

    /// Runs the outputs of the links of the chart.
    #[inline]
    pub fn interpreter(&mut self) -> Interpreter<'_, 'm> {
        Interpreter {
            chart: &self.attempt.chart,
            outputs: &self.outputs,
            classes: &mut self.classes,
            strings: &mut self.strings,
            environments: &mut self.attempt.environments,
        }
    }

    /// Opens a call that no item makes.
    fn open_root_call(
        &mut self,
        graph: GraphId,
        start: Pos,
        environment: EnvironmentId,
        context: Option<ContextId>,
    ) -> CallId {
        let key = CallKey { graph, start, environment, context, is_span: false };
        self.attempt.chart.open_call(key, &self.attempt.environments)
    }

    /// Handles the items of the agenda above the first `base`, or as many as it takes for `until` to have a result.
    fn run_agenda(&mut self, base: usize, until: Option<CallId>, scope: &mut Scope) -> Result<(), Halt> {
        while self.attempt.chart.agenda.len() > base
            && !until.is_some_and(|call| self.attempt.chart.call(call).has_result())
            && let Some(id) = self.attempt.chart.agenda.pop()
        {
            self.handle(id, scope)?;
        }
        self.attempt.chart.agenda.truncate(base);
        Ok(())
    }

    #[inline]
    fn handle(&mut self, id: ItemId, scope: &mut Scope) -> Result<(), Halt> {
        let item = self.attempt.chart.item(id);
        if item.pos.token > self.attempt.token_limit && self.attempt.context_depth == 0 {
            self.attempt.deferred.push(id);
            return Ok(());
        }
        if self.attempt.chart.is_result(item) {
            self.attempt.chart.complete(id);
        }
        // Such an item must not look at the next token, on which the outcome does not depend.
        if self.network.arcs(item.state).is_empty() {
            return Ok(());
        }
        if self.attempt.chart.call(item.call).reads_letters {
            self.follow_arcs_in_letters(id, item, scope)?;
        } else {
            self.follow_arcs_in_tokens(id, item, scope)?;
        }
        let Attempt { chart, environments, .. } = &self.attempt;
        if chart.link_count() > MAX_LINKS || environments.memory_usage() > MAX_VARIABLE_BYTES {
            let graph = self.network.graph_name(chart.call(item.call).graph);
            let message = format!("graph {graph} has too many partial analyses of one stretch of text");
            return Err(Error::limit(message).into());
        }
        Ok(())
    }

    /// The environment after a right context, or `None` if it does not match.
    fn context(&mut self, query: ContextQuery, scope: &mut Scope) -> Result<Option<EnvironmentId>, Halt> {
        if let Some(&known) = self.attempt.context_outcomes.get(&query) {
            return Ok(known);
        }
        if self.attempt.context_depth == MAX_CONTEXT_DEPTH {
            let graph = self.network.graph_name(query.graph);
            let message = format!("contexts nest more than {MAX_CONTEXT_DEPTH} deep in graph {graph}");
            return Err(Error::limit(message).into());
        }
        self.attempt.context_depth += 1;
        let outcome = self.evaluate_context(query, scope)?;
        self.attempt.context_depth -= 1;
        self.attempt.context_outcomes.insert(query, outcome);
        Ok(outcome)
    }

    /// Runs a context to its end, on top of the agenda. As in Unitex, the variables of its last path are kept.
    fn evaluate_context(&mut self, query: ContextQuery, scope: &mut Scope) -> Result<Option<EnvironmentId>, Halt> {
        let context = ContextId::new(self.attempt.context_count);
        self.attempt.context_count += 1;
        let base = self.attempt.chart.agenda.len();
        let call = self.open_root_call(query.graph, query.start, query.environment, Some(context));

        let ignores_variables = self.attempt.chart.call(call).ignores_variables;
        let path_matters = !query.is_negative && !ignores_variables;
        // A path that is found later may outweigh, in a subgraph, the one that was found first.
        let is_weighted = self.network.graph(query.graph).flags & Graph::WEIGHTED != 0;
        let until = if path_matters || is_weighted { None } else { Some(call) };
        self.run_agenda(base, until, scope)?;

        let Attempt { chart, environments, context_paths, .. } = &mut self.attempt;
        let Some(mut result) = chart.results(call).next() else { return Ok(None) };
        let has_several_results = chart.results(call).nth(1).is_some();
        if is_weighted || (path_matters && has_several_results) {
            // This walk runs backwards, so it finds the last path first.
            context_paths.find_results(chart, &mut self.order, call)?;
            match context_paths.results().find(|&(item, _)| chart.item(item).call == call) {
                Some((last, _)) => result = last,
                None => return Ok(None),
            }
        }
        if ignores_variables {
            return Ok(Some(query.environment));
        }
        Ok(Some(environments.after_context(query.environment, chart.item(result).environment)))
    }
}
