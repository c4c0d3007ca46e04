//! The exact engine: Earley's algorithm on a network of transducers (Sastre and Forcada), with a packed forest.
//!
//! A *frame* is one call of a graph at one place, shared by all its callers; an *item* is a state reached in a frame.
//! A frame keeps both its callers and its results, and each new one of either meets all of the other. So left
//! recursion and graphs that read nothing need no special case, and items may be handled in any order.
//! Outputs are not in the items, only on the *links* between them, which keeps the chart polynomial in the input.

mod arcs;

use std::collections::hash_map::Entry;
use std::sync;

use grammarc_formats::network::{Arc, Graph, GraphId, Input, Network, StateId};
use rustc_hash::FxHashMap;

use super::letters::Word;
use super::paths::Paths;
use super::scope::Scope;
use super::variables::{EntryId, Env, Piece, Variables};
use crate::engine::Settings;
use crate::engine::alphabet::classes::Classes;
use crate::engine::dfa::first_sets::FirstSets;
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::text::position::Pos;

pub type ItemId = u32;
pub const NONE: u32 = u32::MAX;

/// The most links that one attempt may make.
const MAX_LINKS: usize = 1 << 24;
/// The most memory that the variables of one attempt may take, in bytes.
const MAX_VARIABLES: usize = 128 << 20;
const MAX_CONTEXT_DEPTH: u32 = 200;
/// How many tokens an attempt reads before it first asks whether it has its shortest match.
const FIRST_HORIZON: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    pub state: StateId,
    pub frame: u32,
    pub pos: Pos,
    pub env: Env,
    /// The last weight on the path within its graph, plus one; or 0.
    pub weight: u32,
}

/// One way to reach an item.
#[derive(Clone, Copy, Debug)]
pub struct Link<'m> {
    /// [`NONE`] for the start of a frame.
    pub from: ItemId,
    pub via: Via<'m>,
    next: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via<'m> {
    Start,
    /// An arc whose output goes at `at`.
    Arc {
        arc: &'m Arc,
        at: Pos,
        entry: EntryId,
    },
    /// A call, which ended in this item.
    Return(ItemId),
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub graph: GraphId,
    /// The token at which it was called.
    pub start: u32,
    pub letters: bool,
    /// Whether it must end with a token, as a morphological zone must.
    pub bounded: bool,
    /// Whether the frame is shared whatever the callers' variables, because it touches none.
    detached: bool,
    /// Frames of a context are apart from all others, which may be unfinished when the context must be decided.
    level: u32,
    callers: u32,
    results: u32,
}

impl Frame {
    /// Whether it reads whole tokens, outside any context.
    pub fn is_plain(&self) -> bool {
        !self.letters && self.level == 0
    }
}

pub struct Chart<'m> {
    pub network: Network<'m>,
    pub classes: Classes<'m>,
    pub first_sets: FirstSets<'m>,
    pub variables: Variables<'m>,
    pub items: Vec<Item>,
    item_ids: FxHashMap<Item, ItemId>,
    last_links: Vec<u32>,
    links: Vec<Link<'m>>,
    pub frames: Vec<Frame>,
    frame_ids: FxHashMap<(GraphId, Pos, Env, u32, bool), u32>,
    /// Linked lists: (item, its call, next) and (final item, next).
    callers: Vec<(ItemId, &'m Arc, u32)>,
    results: Vec<(ItemId, u32)>,
    agenda: Vec<ItemId>,
    contexts: FxHashMap<(GraphId, Pos, Env, bool), Option<Env>>,
    /// Whether any item has a weight.
    pub weighs: bool,
    /// Whether one link may stand for all the paths through a zone that write nothing.
    pub folds_zones: bool,
    /// Whether an attempt may end once it has all the paths of its shortest match.
    pub stops_early: bool,
    /// Whether arcs are followed even where the guide knows that they lead nowhere.
    pub tries_all: bool,
    /// Items past this token are put off, unless they belong to a context.
    horizon: u32,
    put_off: Vec<ItemId>,
    paths: Paths,
    words: FxHashMap<Pos, sync::Arc<[Word]>>,
    levels: u32,
    depth: u32,
    matched: Vec<(&'m Arc, u32)>,
    written: Vec<Piece>,
}

fn reset<K: Eq + std::hash::Hash, V>(map: &mut FxHashMap<K, V>) {
    if !map.is_empty() {
        let used = map.len();
        map.clear();
        map.shrink_to((used * 4).max(256));
    }
}

impl<'m> Chart<'m> {
    pub fn new(network: Network<'m>, settings: Settings, lookup: &Lookup<'m>) -> Result<Self, Error> {
        Ok(Self {
            classes: Classes::new(network.clone(), settings.dialect, lookup)?,
            first_sets: FirstSets::new(network.clone()),
            variables: Variables::new(network.clone(), settings),
            network,
            items: Vec::new(),
            item_ids: FxHashMap::default(),
            last_links: Vec::new(),
            links: Vec::new(),
            frames: Vec::new(),
            frame_ids: FxHashMap::default(),
            callers: Vec::new(),
            results: Vec::new(),
            agenda: Vec::new(),
            contexts: FxHashMap::default(),
            weighs: false,
            folds_zones: false,
            stops_early: false,
            tries_all: false,
            horizon: u32::MAX,
            put_off: Vec::new(),
            paths: Paths::default(),
            words: FxHashMap::default(),
            levels: 0,
            depth: 0,
            matched: Vec::new(),
            written: Vec::new(),
        })
    }

    /// Applies the main graph at the start of `scope`. Its frame is number 0.
    pub fn fill(&mut self, scope: &mut Scope) -> Result<(), Halt> {
        self.items.clear();
        self.last_links.clear();
        self.links.clear();
        self.frames.clear();
        self.callers.clear();
        self.results.clear();
        self.agenda.clear();
        self.matched.clear();
        reset(&mut self.item_ids);
        reset(&mut self.frame_ids);
        reset(&mut self.contexts);
        reset(&mut self.words);
        self.variables.reset();
        (self.levels, self.depth, self.weighs) = (0, 0, false);
        self.frame(0, Pos::default(), 0, 0, false);
        self.put_off.clear();
        self.horizon = if self.stops_early { FIRST_HORIZON } else { u32::MAX };
        loop {
            self.run(0, None, scope)?;
            if self.put_off.is_empty() || self.results(0).any(|id| self.items[id as usize].pos.token > 0) {
                return Ok(());
            }
            self.horizon = self.horizon.saturating_mul(2);
            self.agenda.append(&mut self.put_off);
        }
    }

    /// Whether `item` ends its frame.
    #[inline]
    pub fn is_result(&self, item: Item) -> bool {
        self.network.is_final(item.state) && (item.pos.byte == 0 || !self.frames[item.frame as usize].bounded)
    }

    /// The final items of a frame.
    pub fn results(&self, frame: u32) -> impl Iterator<Item = ItemId> {
        let first = self.results.get(self.frames[frame as usize].results as usize);
        std::iter::successors(first, |result| self.results.get(result.1 as usize)).map(|result| result.0)
    }

    pub fn link_ids(&self, item: ItemId) -> impl Iterator<Item = u32> {
        let some = |id: u32| (id != NONE).then_some(id);
        std::iter::successors(some(self.last_links[item as usize]), move |&id| some(self.links[id as usize].next))
    }

    pub fn link(&self, id: u32) -> Link<'m> {
        self.links[id as usize]
    }

    pub fn links(&self, item: ItemId) -> impl Iterator<Item = Link<'m>> {
        self.link_ids(item).map(|id| self.link(id))
    }

    /// Handles the agenda down to `floor` items, or until frame `until` has a result.
    fn run(&mut self, floor: usize, until: Option<u32>, scope: &mut Scope) -> Result<(), Halt> {
        while self.agenda.len() > floor && until.is_none_or(|frame| self.frames[frame as usize].results == NONE) {
            let id = self.agenda.pop().unwrap_or_default();
            let item = self.items[id as usize];
            if item.pos.token > self.horizon && self.depth == 0 {
                self.put_off.push(id);
                continue;
            }
            if self.is_result(item) {
                self.complete(id, item);
            }
            if self.network.arcs(item.state).is_empty() {
                continue;
            }
            if self.frames[item.frame as usize].letters {
                self.read_letters(id, item, scope)?;
            } else {
                self.read_tokens(id, item, scope)?;
            }
            if self.links.len() > MAX_LINKS || self.variables.memory_usage() > MAX_VARIABLES {
                let graph = self.network.graph_name(self.frames[item.frame as usize].graph);
                return Err(Error::limit(format!(
                    "graph {graph} has too many partial analyses of one stretch of text"
                ))
                .into());
            }
        }
        self.agenda.truncate(floor);
        Ok(())
    }

    #[inline]
    fn add(&mut self, item: Item, from: ItemId, via: Via<'m>) {
        let id = match self.item_ids.entry(item) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let id = *new.insert(self.items.len() as ItemId);
                self.items.push(item);
                self.last_links.push(NONE);
                self.agenda.push(id);
                id
            }
        };
        let next = std::mem::replace(&mut self.last_links[id as usize], self.links.len() as u32);
        self.links.push(Link { from, via, next });
    }

    fn frame(&mut self, graph: GraphId, start: Pos, env: Env, level: u32, bounded: bool) -> u32 {
        let Graph { start: state, flags } = self.network.graph(graph);
        let detached = flags & Graph::STATEFUL == 0 && !self.variables.is_capturing(env);
        let env = if detached { 0 } else { env };
        let fresh = self.frames.len() as u32;
        let frame = *self.frame_ids.entry((graph, start, env, level, bounded)).or_insert(fresh);
        if frame == fresh {
            let letters = flags & Graph::LETTERS != 0;
            self.frames.push(Frame {
                graph,
                start: start.token,
                letters,
                bounded,
                detached,
                level,
                callers: NONE,
                results: NONE,
            });
            self.add(Item { state, frame, pos: start, env, weight: 0 }, NONE, Via::Start);
        }
        frame
    }

    fn call(&mut self, id: ItemId, arc: &'m Arc, graph: GraphId, at: Pos) {
        let item = self.items[id as usize];
        let Frame { level, letters, .. } = self.frames[item.frame as usize];
        let frame = self.frame(graph, at, item.env, level, !letters && arc.input() == Input::Letters(graph)) as usize;
        let next = std::mem::replace(&mut self.frames[frame].callers, self.callers.len() as u32);
        self.callers.push((id, arc, next));
        let mut result = self.frames[frame].results;
        while let Some(&(end, next)) = self.results.get(result as usize) {
            self.resume(id, arc, end);
            result = next;
        }
    }

    fn complete(&mut self, id: ItemId, item: Item) {
        let frame = &mut self.frames[item.frame as usize];
        let next = std::mem::replace(&mut frame.results, self.results.len() as u32);
        self.results.push((id, next));
        let mut caller = frame.callers;
        while let Some(&(from, arc, next)) = self.callers.get(caller as usize) {
            self.resume(from, arc, id);
            caller = next;
        }
    }

    fn resume(&mut self, from: ItemId, arc: &'m Arc, result: ItemId) {
        let (caller, end) = (self.items[from as usize], self.items[result as usize]);
        let mut item = Item { state: arc.target, pos: end.pos, ..caller };
        if !self.frames[end.frame as usize].detached {
            item.env = end.env;
        }
        // A morphological zone is part of its graph as far as weights go.
        if let Input::Letters(_) = arc.input() {
            item.weight = if end.weight == 0 { caller.weight } else { end.weight };
        }
        self.add(item, from, Via::Return(result));
    }

    /// The environment of the last path by which a context matches at `pos`; with `any`, of whichever path.
    fn context(
        &mut self,
        graph: GraphId,
        pos: Pos,
        env: Env,
        any: bool,
        scope: &mut Scope,
    ) -> Result<Option<Env>, Halt> {
        if let Some(known) = self.contexts.get(&(graph, pos, env, any)) {
            return Ok(*known);
        }
        if self.depth == MAX_CONTEXT_DEPTH {
            let name = self.network.graph_name(graph);
            return Err(
                Error::limit(format!("contexts nest more than {MAX_CONTEXT_DEPTH} deep in graph {name}")).into()
            );
        }
        self.depth += 1;
        self.levels += 1;
        let floor = self.agenda.len();
        let frame = self.frame(graph, pos, env, self.levels, false);
        let detached = self.frames[frame as usize].detached;
        // A path that is found later may outweigh, in a subgraph, the one that was found first.
        let weighted = self.network.graph(graph).flags & Graph::WEIGHTED != 0;
        self.run(floor, ((any || detached) && !weighted).then_some(frame), scope)?;
        self.depth -= 1;
        let mut result = self.results(frame).next();
        if result.is_some() && (weighted || self.results(frame).nth(1).is_some() && !(any || detached)) {
            let mut paths = std::mem::take(&mut self.paths);
            paths.survey(self, frame)?;
            result = paths.results().map(|(id, _)| id).find(|&id| self.items[id as usize].frame == frame);
            self.paths = paths;
        }
        let inside = result.map(|id| self.items[id as usize].env);
        let after = inside.map(|inside| if detached { env } else { self.variables.after_context(env, inside) });
        self.contexts.insert((graph, pos, env, any), after);
        Ok(after)
    }
}
