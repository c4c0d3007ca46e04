//! Follows the arcs of an item: what each kind reads or checks, in tokens and in letters.

use std::collections::hash_map::Entry;
use std::sync;

use grammarc_formats::network::{Arc, GraphId, Input, OutputId};

use super::{Chart, Item, ItemId, Via};
use crate::engine::alphabet::classes::{ClassId, ELLIPSIS};
use crate::engine::alphabet::labels::reads_unknown_words;
use crate::engine::alphabet::morphological::{Ending, Initials, SpanOutcome};
use crate::engine::earley::letters;
use crate::engine::earley::scope::Scope;
use crate::engine::earley::variables::{EntryId, Site};
use crate::error::Halt;
use crate::text::position::Pos;
use crate::text::vocabulary::Kind;

impl<'m> Chart<'m> {
    #[inline]
    fn class_at(&mut self, token: u32, scope: &mut Scope) -> Result<ClassId, Halt> {
        match scope.token_type(token)? {
            Some(_) if token == 0 && scope.first.is_some() => Ok(scope.first.unwrap_or(ClassId::END)),
            Some(token_type) => Ok(self.classes.of(token_type, scope.vocabulary, scope.lookup)?),
            None => Ok(ClassId::END),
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
            && self.class_at(at.token, scope)? == ClassId::SPACE;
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
            Input::TextEnd => scope.token_type(next.token)?.is_none().then_some(pos),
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
            passage = self.classes.span_outcome(class, zone);
        }
        if let Some(SpanOutcome { followers, .. }) = passage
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

    pub fn read_tokens(&mut self, id: ItemId, item: Item, scope: &mut Scope) -> Result<(), Halt> {
        let (mut next, mut class) = (item.pos, self.class_at(item.pos.token, scope)?);
        if class == ClassId::SPACE {
            next = Pos::before(next.token + 1);
            class = self.class_at(next.token, scope)?;
        }
        // A second space, which only preprocessing meets, hides the token that would tell which arcs are of use.
        if self.tries_all || class == ClassId::SPACE {
            for arc in self.network.arcs(item.state).iter().take_while(|arc| !arc.reads()) {
                self.pass(id, arc, next, scope)?;
            }
        } else {
            for index in self.first_sets.unlabelled(item.state, self.classes.first_inputs(class)) {
                self.pass(id, self.first_sets.arc(index), next, scope)?;
            }
        }
        // In preprocessing a line end is read by `<^>` alone, which skips no space.
        if next != item.pos
            && scope
                .token_type(next.token)?
                .is_some_and(|token_type| scope.vocabulary.kind(token_type) == Kind::Newline)
        {
            return Ok(());
        }
        let floor = self.matched.len();
        for step in self.classes.moves(class).iter().filter(|step| step.is_readable()) {
            self.classes
                .set(step.set)
                .for_each_match(self.network.arcs(item.state), |arc| self.matched.push((arc, step.len)));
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
                Input::Label(_) if self.classes.ellipsis_labels(class).contains(&arc.input) => {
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
        let here = scope.token_type(token)?.unwrap_or_default();
        let types = scope.vocabulary.ways(here).filter(|edge| edge.len == len).map(|edge| edge.token_type);
        let mut entries = Vec::new();
        for token_type in types {
            let range = scope.lookup.look_up(token_type, scope.vocabulary);
            for reading in
                scope.lookup.readings(range).iter().filter(|reading| label.accepts_reading(reading, scope.lookup))
            {
                entries.push(self.variables.entry_id(&sync::Arc::new(scope.lookup.entry(reading).into_owned())));
            }
        }
        Ok(entries)
    }

    pub fn read_letters(&mut self, id: ItemId, item: Item, scope: &mut Scope) -> Result<(), Halt> {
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
            if reads_unknown_words(&label) {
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
