//! The exact engine: Earley's algorithm on a network of transducers (Sastre and Forcada), with a packed forest.
//!
//! A *frame* is one call of a graph at one place, shared by all its callers; an *item* is a state reached in a frame.
//! A frame keeps both its callers and its results, and each new one of either meets all of the other. So left
//! recursion and graphs that read nothing need no special case, and items may be handled in any order.
//! Outputs are not in the items, only on the *links* between them, which keeps the chart polynomial in the input.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use grammarc_formats::network::{Arc, Graph, GraphId, Input, Network, OutputId, StateId};
use rustc_hash::FxHashMap;

use super::classes::{ClassId, Classes, ELLIPSIS, END, SPACE};
use super::guide::{Guide, for_each_match};
use super::letters::{self, Word};
use super::paths::Paths;
use super::variables::{EntryId, Env, Piece, Site, Variables};
use super::zones::{Ending, Initials, Passage};
use super::{Pos, Scope, Settings};
use crate::Error;
use crate::error::Halt;
use crate::text::lookup::Lookup;

pub type ItemId = u32;
pub const NONE: u32 = u32::MAX;

/// The most links that one attempt may make.
const MAX_LINKS: usize = 1 << 24;
/// The most memory that the variables of one attempt may take, in bytes.
const MAX_VARIABLES: usize = 128 << 20;
const MAX_CONTEXT_DEPTH: u32 = 200;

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

#[derive(Clone, Copy, Debug)]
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
    pub letters: bool,
    /// Whether the frame is shared whatever the callers' variables, because it touches none.
    detached: bool,
    /// Frames of a context are apart from all others, which may be unfinished when the context must be decided.
    level: u32,
    callers: u32,
    results: u32,
}

pub struct Chart<'m> {
    pub network: Network<'m>,
    pub classes: Classes<'m>,
    pub guide: Guide<'m>,
    pub variables: Variables<'m>,
    pub items: Vec<Item>,
    item_ids: FxHashMap<Item, ItemId>,
    last_links: Vec<u32>,
    links: Vec<Link<'m>>,
    pub frames: Vec<Frame>,
    frame_ids: FxHashMap<(GraphId, Pos, Env, u32), u32>,
    /// Linked lists: (item, its call, next) and (final item, next).
    callers: Vec<(ItemId, &'m Arc, u32)>,
    results: Vec<(ItemId, u32)>,
    agenda: Vec<ItemId>,
    contexts: FxHashMap<(GraphId, Pos, Env, bool), Option<Env>>,
    /// Whether any item has a weight.
    pub weighs: bool,
    /// Whether one link may stand for all the paths through a zone that write nothing.
    pub folds_zones: bool,
    paths: Paths,
    words: FxHashMap<Pos, Rc<[Word]>>,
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
            guide: Guide::new(network.clone()),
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
        self.frame(0, Pos::default(), 0, 0);
        self.run(0, None, scope)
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
            if self.network.is_final(item.state) {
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
            if self.links.len() > MAX_LINKS || self.variables.weight() > MAX_VARIABLES {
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

    fn frame(&mut self, graph: GraphId, start: Pos, env: Env, level: u32) -> u32 {
        let Graph { start: state, flags } = self.network.graph(graph);
        let detached = flags & Graph::STATEFUL == 0 && !self.variables.is_capturing(env);
        let env = if detached { 0 } else { env };
        let fresh = self.frames.len() as u32;
        let frame = *self.frame_ids.entry((graph, start, env, level)).or_insert(fresh);
        if frame == fresh {
            let letters = flags & Graph::LETTERS != 0;
            self.frames.push(Frame { graph, letters, detached, level, callers: NONE, results: NONE });
            self.add(Item { state, frame, pos: start, env, weight: 0 }, NONE, Via::Start);
        }
        frame
    }

    fn call(&mut self, id: ItemId, arc: &'m Arc, graph: GraphId, at: Pos) {
        let item = self.items[id as usize];
        let frame = self.frame(graph, at, item.env, self.frames[item.frame as usize].level) as usize;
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
        // A morphological zone must end with a token, and is part of its graph as far as weights go.
        if let Input::Letters(_) = arc.input() {
            if end.pos.byte != 0 && !self.frames[caller.frame as usize].letters {
                return;
            }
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
        let frame = self.frame(graph, pos, env, self.levels);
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
        let after = result.map(|id| if detached { env } else { self.items[id as usize].env });
        self.contexts.insert((graph, pos, env, any), after);
        Ok(after)
    }

    #[inline]
    fn class_at(&mut self, token: u32, scope: &mut Scope) -> Result<ClassId, Halt> {
        match scope.unit(token)? {
            Some(_) if token == 0 && scope.first.is_some() => Ok(scope.first.unwrap_or(END)),
            Some(unit) => Ok(self.classes.of(unit, scope.vocabulary, scope.lookup)?),
            None => Ok(END),
        }
    }

    /// Where an arc taken at `at` stands. The space is only looked for if the output cares.
    pub fn site(
        &mut self,
        item: Item,
        output: OutputId,
        at: Pos,
        entry: EntryId,
        scope: &mut Scope,
    ) -> Result<Site, Halt> {
        let skips = self.variables.output(output)?.opens
            && !self.frames[item.frame as usize].letters
            && self.class_at(at.token, scope)? == SPACE;
        Ok(Site { at, after_space: if skips { Pos::before(at.token + 1) } else { at }, entry })
    }

    /// Follows `arc` from item `id` to `pos`, unless a test in its output fails.
    #[inline]
    fn take(
        &mut self,
        id: ItemId,
        arc: &'m Arc,
        (at, pos): (Pos, Pos),
        entry: EntryId,
        scope: &mut Scope,
    ) -> Result<(), Halt> {
        let from = self.items[id as usize];
        let mut item = Item { state: arc.target, pos, ..from };
        if arc.output != 0 {
            let output = self.variables.output(arc.output)?.clone();
            if output.weight != 0 {
                (item.weight, self.weighs) = (output.weight, true);
            }
            if !output.plain || self.variables.is_capturing(item.env) {
                let site = self.site(from, arc.output, at, entry, scope)?;
                self.written.clear();
                let Some(env) = self.variables.run(&output, item.env, site, scope, &mut self.written)? else {
                    return Ok(());
                };
                item.env = env;
            }
        }
        // What a right context reads is given back, so a `$*` that it meets cannot move the start of the match.
        if arc.input == Input::LeftContext.pack() && self.frames[from.frame as usize].level == 0 {
            item.env = self.variables.with_match_start(item.env, pos);
        }
        self.add(item, id, Via::Arc { arc, at, entry });
        Ok(())
    }

    /// Follows an arc that has no label. `next` is the item's place, or the one after the space that is there.
    fn pass(&mut self, id: ItemId, arc: &'m Arc, next: Pos, scope: &mut Scope) -> Result<(), Halt> {
        let item @ Item { pos, .. } = self.items[id as usize];
        let to = match arc.input() {
            Input::Epsilon => Some(pos),
            Input::NoSpace => (next == pos).then_some(pos),
            Input::Space => (next != pos).then_some(next),
            Input::TextStart => (scope.starts_document && pos == Pos::default()).then_some(pos),
            Input::TextEnd => scope.unit(next.token)?.is_none().then_some(pos),
            Input::LeftContext => Some(next),
            Input::Call(graph) => {
                self.call(id, arc, graph, pos);
                None
            }
            Input::Letters(zone) => return self.enter_zone(id, arc, zone, next, scope),
            Input::NotAhead(graph) => self.context(graph, pos, item.env, true, scope)?.is_none().then_some(pos),
            Input::Ahead(graph) => {
                if let Some(env) = self.context(graph, pos, item.env, false, scope)? {
                    self.add(Item { state: arc.target, env, ..item }, id, Via::Arc { arc, at: pos, entry: 0 });
                }
                None
            }
            Input::Label(_) | Input::Number(_) => None,
        };
        to.map_or(Ok(()), |to| self.take(id, arc, (pos, to), 0, scope))
    }

    /// Calls a zone, unless classes tell its outcome, which then holds for other words too.
    fn enter_zone(&mut self, id: ItemId, arc: &'m Arc, zone: GraphId, at: Pos, scope: &mut Scope) -> Result<(), Halt> {
        let item = self.items[id as usize];
        let mut passage = None;
        if !self.frames[item.frame as usize].letters {
            let class = self.class_at(at.token, scope)?;
            passage = self.classes.passage(class, zone);
        }
        if let Some(Passage { followers, .. }) = passage
            && followers != Initials::NONE
        {
            let class = self.class_at(at.token + 1, scope)?;
            passage = passage.filter(|_| !followers.meets(self.classes.initial(class)));
        }
        match passage.map(|passage| passage.ending) {
            Some(Ending::No) => {}
            Some(Ending::Plainly) if self.folds_zones => {
                let item = Item { state: arc.target, pos: Pos::before(at.token + 1), ..item };
                self.add(item, id, Via::Arc { arc, at, entry: 0 });
            }
            _ => self.call(id, arc, zone, at),
        }
        Ok(())
    }

    fn read_tokens(&mut self, id: ItemId, item: Item, scope: &mut Scope) -> Result<(), Halt> {
        let (mut next, mut class) = (item.pos, self.class_at(item.pos.token, scope)?);
        if class == SPACE {
            next = Pos::before(next.token + 1);
            class = self.class_at(next.token, scope)?;
        }
        let firsts = self.classes.firsts(class);
        for index in self.guide.unlabelled(item.state, firsts, self.classes.set(firsts)) {
            self.pass(id, self.guide.arc(index), next, scope)?;
        }
        let floor = self.matched.len();
        for step in self.classes.moves(class).iter().filter(|step| step.set != 0) {
            for_each_match(self.network.arcs(item.state), self.classes.set(step.set), |arc| {
                self.matched.push((arc, step.len))
            });
        }
        while self.matched.len() > floor
            && let Some((arc, len)) = self.matched.pop()
        {
            let mut end = Pos::before(next.token + len);
            match arc.input() {
                Input::Number(label) => {
                    while {
                        let class = self.class_at(end.token, scope)?;
                        self.classes.is_digit(class)
                    } {
                        end.token += 1;
                    }
                    let label = self.classes.labels.get(label, &scope.lookup.language)?;
                    if label.has_filter() {
                        let mut digits = String::new();
                        scope.text(next, end, &mut digits);
                        if !label.passes_filter(&digits) {
                            continue;
                        }
                    }
                }
                Input::Label(_) if self.classes.signs(class).contains(&arc.input) => {
                    let stops = self.class_at(next.token + 1, scope)? == class
                        && self.class_at(next.token + 2, scope)? == class;
                    if stops != (len == ELLIPSIS) {
                        continue;
                    }
                }
                Input::Label(label) if arc.output != 0 && self.variables.output(arc.output)?.sets_entry => {
                    let entries = self.entries_read(label, next.token, len, scope)?;
                    for &entry in if entries.is_empty() { &[0] } else { &entries[..] } {
                        self.take(id, arc, (next, end), entry, scope)?;
                    }
                    continue;
                }
                Input::Label(_) => {}
                _ => continue,
            }
            self.take(id, arc, (next, end), 0, scope)?;
        }
        Ok(())
    }

    /// The readings by which `label` reads `len` tokens, for `$:x$`.
    fn entries_read(&mut self, label: u32, token: u32, len: u32, scope: &mut Scope) -> Result<Vec<EntryId>, Halt> {
        scope.literal = true;
        let label = self.classes.labels.get(label, &scope.lookup.language)?.clone();
        let here = scope.unit(token)?.unwrap_or_default();
        let edges = scope.vocabulary.edges(here);
        let units =
            edges.iter().filter(|edge| edge.len == len).map(|edge| edge.unit).chain(edges.is_empty().then_some(here));
        let mut entries = Vec::new();
        for unit in units {
            let range = scope.lookup.look_up(unit, scope.vocabulary);
            for reading in
                scope.lookup.readings(range).iter().filter(|reading| label.accepts_reading(reading, scope.lookup))
            {
                entries.push(self.variables.entry_id(&Rc::new(scope.lookup.entry(reading).into_owned())));
            }
        }
        Ok(entries)
    }

    fn read_letters(&mut self, id: ItemId, item: Item, scope: &mut Scope) -> Result<(), Halt> {
        let pos = item.pos;
        for arc in self.network.arcs(item.state) {
            let (Input::Label(label) | Input::Number(label)) = arc.input() else {
                self.pass(id, arc, pos, scope)?;
                continue;
            };
            let label = self.classes.labels.get(label, &scope.lookup.language)?;
            if !label.needs_readings() {
                if let Some(end) = letters::read(label, pos, scope)? {
                    self.take(id, arc, (pos, end), 0, scope)?;
                }
                continue;
            }
            let label = label.clone();
            let words = match self.words.entry(pos) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(new) => new.insert(letters::words(pos, scope)?.into()).clone(),
            };
            if letters::reads_unknown_words(&label) {
                for end in letters::unknown_words(&label, pos, &words, scope)? {
                    self.take(id, arc, (pos, end), 0, scope)?;
                }
                continue;
            }
            let keeps = self.variables.output(arc.output)?.sets_entry;
            let mut last = None;
            for word in words.iter().filter(|word| word.satisfies(&label)) {
                let entry = if keeps { self.variables.entry_id(&word.entry) } else { 0 };
                if last.replace((word.end, entry)) != Some((word.end, entry)) {
                    self.take(id, arc, (pos, word.end), entry, scope)?;
                }
            }
        }
        Ok(())
    }
}
