//! Follows the arcs of an item: what each kind reads or checks, in tokens and in morphological mode.

use std::collections::hash_map;
use std::sync;

use grammarc_formats::network::{Arc, GraphId, Input, LabelId, StateId};

use super::{Attempt, ContextQuery, Recognizer};
use crate::engine::alphabet::classes::{ClassId, ELLIPSIS};
use crate::engine::alphabet::labels::reads_unknown_words;
use crate::engine::alphabet::morphological::{Ending, Initials};
use crate::engine::earley::chart::{Item, ItemId, TakenArc, Via};
use crate::engine::earley::letter_index::LetterIndex;
use crate::engine::earley::letters::{self, DictionaryMatch};
use crate::engine::earley::outputs::{NO_OUTPUT, Weight};
use crate::engine::earley::scope::Scope;
use crate::engine::earley::variables::EntryId;
use crate::error::Halt;
use crate::text::position::Pos;
use crate::text::vocabulary::Kind;

/// In morphological mode, a state with more arcs than this gets a [`LetterIndex`]. Tests index nearly all.
const MAX_UNINDEXED: usize = if cfg!(test) { 1 } else { 4 };

/// What both modes share.
impl<'m> Recognizer<'m> {
    /// Takes an arc from item `from` up to `end`, unless a test in its output fails.
    #[inline]
    fn take(&mut self, from: ItemId, taken: TakenArc<'m>, end: Pos, scope: &mut Scope) -> Result<(), Halt> {
        let arc = taken.arc;
        let mut item = Item { state: arc.target, pos: end, ..self.attempt.chart.item(from) };
        if arc.output != NO_OUTPUT {
            let output = self.outputs.get(arc.output)?;
            if output.weight != Weight::NONE {
                item.weight = output.weight;
                self.attempt.chart.has_weights = true;
            }
            if !output.is_constant || self.attempt.environments.is_capturing(item.environment) {
                let mut written = std::mem::take(&mut self.attempt.discarded);
                let environment = self.interpreter().run(from, taken, scope, &mut written)?;
                written.clear();
                self.attempt.discarded = written;
                match environment {
                    Some(environment) => item.environment = environment,
                    None => return Ok(()),
                }
            }
        }
        // What a right context reads is given back, so a `$*` that it meets cannot move the start of the match.
        if arc.input == Input::LeftContext.pack() && self.attempt.chart.call(item.call).context.is_none() {
            item.environment = self.attempt.environments.with_match_start(item.environment, end);
        }
        self.attempt.chart.add(item, from, Via::Arc(taken));
        Ok(())
    }

    /// Follows an arc that has no label. `next` is the item's place, or the one after the space that is there.
    fn follow_unlabelled(&mut self, from: ItemId, arc: &'m Arc, next: Pos, scope: &mut Scope) -> Result<(), Halt> {
        let item = self.attempt.chart.item(from);
        let Item { pos, environment, .. } = item;
        let taken = TakenArc::new(arc, pos);
        let end = match arc.input() {
            Input::Epsilon => Some(pos),
            Input::NoSpace => (next == pos).then_some(pos),
            Input::Space => (next != pos).then_some(next),
            Input::TextStart => (scope.ends.at_start && pos == Pos::default()).then_some(pos),
            Input::TextEnd => scope.token_type(next.token)?.is_none().then_some(pos),
            Input::LeftContext => Some(next),
            Input::NotAhead(graph) => {
                let query = ContextQuery { graph, start: pos, environment, is_negative: true };
                self.context(query, scope)?.is_none().then_some(pos)
            }
            Input::Ahead(graph) => {
                let query = ContextQuery { graph, start: pos, environment, is_negative: false };
                if let Some(environment) = self.context(query, scope)? {
                    self.attempt.chart.add(Item { state: arc.target, environment, ..item }, from, Via::Arc(taken));
                }
                return Ok(());
            }
            Input::Call(graph) => {
                self.attempt.chart.predict(from, arc, graph, pos, &self.attempt.environments);
                return Ok(());
            }
            Input::Letters(span) => return self.enter_span(from, arc, span, next, scope),
            Input::Label(_) | Input::Number(_) => None,
        };
        match end {
            Some(end) => self.take(from, taken, end, scope),
            None => Ok(()),
        }
    }

    /// Calls a morphological span, unless classes tell its outcome, which then holds for other words too.
    fn enter_span(
        &mut self,
        from: ItemId,
        arc: &'m Arc,
        span: GraphId,
        at: Pos,
        scope: &mut Scope,
    ) -> Result<(), Halt> {
        let item = self.attempt.chart.item(from);
        let is_nested = self.attempt.chart.call(item.call).reads_letters;
        self.attempt.span_ends.clear();
        let is_known = !is_nested && self.find_span_ends(span, at.token, scope)?;
        let Attempt { chart, environments, span_ends, keeps_order, has_lost_order, .. } = &mut self.attempt;
        // Only the letters tell which end comes first. A context keeps the variables of its last path, so needs to know.
        let loses_order = span_ends.len() > 1;
        if !is_known || (loses_order && (*keeps_order || chart.call(item.call).context.is_some())) {
            chart.predict(from, arc, span, at, environments);
            return Ok(());
        }
        *has_lost_order |= loses_order;
        for &end in &*span_ends {
            let after = Item { state: arc.target, pos: Pos::before(end), ..item };
            chart.add(after, from, Via::Arc(TakenArc::new(arc, at)));
        }
        Ok(())
    }

    /// Lists in `span_ends` the tokens before which a span that starts at `token` ends. False if classes cannot tell,
    /// or if the span must be called for its effects.
    fn find_span_ends(&mut self, span: GraphId, mut token: u32, scope: &mut Scope) -> Result<bool, Halt> {
        let class = scope.class(token, &mut self.classes)?;
        let mut known = self.classes.span_outcome(class, span);
        while let Some(outcome) = known {
            token += 1;
            match outcome.ending {
                Ending::No => {}
                Ending::WithoutEffects if self.collapses_spans => self.attempt.span_ends.push(token),
                _ => break,
            }
            if outcome.next_initials == Initials::NONE {
                return Ok(true);
            }
            let next = scope.class(token, &mut self.classes)?;
            if !outcome.next_initials.intersects(self.classes.initial(next)) {
                return Ok(true);
            }
            known = self.classes.outcome_after(outcome, next).filter(|_| self.collapses_spans);
        }
        Ok(false)
    }
}

/// Whole tokens.
impl<'m> Recognizer<'m> {
    pub(super) fn follow_arcs_in_tokens(&mut self, from: ItemId, item: Item, scope: &mut Scope) -> Result<(), Halt> {
        let arcs = self.network.arcs(item.state);
        // Outputs at the end of a graph are written whatever follows. A look at that would lengthen the memo's key.
        if arcs.iter().all(|arc| arc.input == Input::Epsilon.pack() && self.network.is_nullable(arc.target)) {
            return arcs.iter().try_for_each(|arc| self.take(from, TakenArc::new(arc, item.pos), item.pos, scope));
        }
        let mut next = item.pos;
        let mut class = scope.class(next.token, &mut self.classes)?;
        let skips_space = class == ClassId::SPACE;
        if skips_space {
            next = Pos::before(next.token + 1);
            class = scope.class(next.token, &mut self.classes)?;
        }

        // A second space, which only preprocessing meets, hides the token that would tell which arcs are of use.
        if self.ignores_first_sets || class == ClassId::SPACE {
            for arc in arcs.iter().take_while(|arc| !arc.reads()) {
                self.follow_unlabelled(from, arc, next, scope)?;
            }
        } else {
            for index in self.first_sets.unlabelled(item.state, self.classes.first_inputs(class)) {
                let arc = self.first_sets.arc(index);
                match arc.input() {
                    Input::Ahead(graph) if !self.may_match(graph, class) => {}
                    Input::NotAhead(graph) if !self.may_match(graph, class) => {
                        self.take(from, TakenArc::new(arc, item.pos), item.pos, scope)?;
                    }
                    _ => self.follow_unlabelled(from, arc, next, scope)?,
                }
            }
        }

        // In preprocessing a line end is read by `<^>` alone, which skips no space.
        if skips_space
            && let Some(token_type) = scope.token_type(next.token)?
            && scope.vocabulary.kind(token_type) == Kind::Newline
        {
            return Ok(());
        }
        // The arcs are listed first, since following one may add classes.
        debug_assert!(self.attempt.matched_arcs.is_empty(), "an arc that reads starts no context");
        for each_move in self.classes.moves(class).iter().filter(|each_move| each_move.is_readable()) {
            self.classes
                .set(each_move.set)
                .for_each_match(arcs, |arc| self.attempt.matched_arcs.push((arc, each_move.len)));
        }
        while let Some((arc, len)) = self.attempt.matched_arcs.pop() {
            self.read_tokens(from, TakenArc::new(arc, next), class, len, scope)?;
        }
        Ok(())
    }

    /// Whether the graph of a context may match before a token of this class. Most cannot, and so need no call.
    #[inline]
    fn may_match(&mut self, graph: GraphId, class: ClassId) -> bool {
        let start = self.network.graph(graph).start;
        self.network.is_nullable(start) || self.first_sets.can_read(start, self.classes.first_inputs(class))
    }

    /// Takes an arc whose label is satisfied by `len` tokens of this class.
    #[inline]
    fn read_tokens(
        &mut self,
        from: ItemId,
        taken: TakenArc<'m>,
        class: ClassId,
        len: u32,
        scope: &mut Scope,
    ) -> Result<(), Halt> {
        let TakenArc { arc, at, .. } = taken;
        let end = Pos::before(at.token + len);
        match arc.input() {
            Input::Number(label) => {
                if let Some(end) = self.end_of_number(label, at, end, scope)? {
                    self.take(from, taken, end, scope)?;
                }
            }
            // `<PNC>` reads three full stops as one sign, and then does not read the first alone.
            Input::Label(_) if self.classes.ellipsis_labels(class).contains(&arc.input) => {
                let is_ellipsis = scope.class(at.token + 1, &mut self.classes)? == class
                    && scope.class(at.token + 2, &mut self.classes)? == class;
                if is_ellipsis == (len == ELLIPSIS) {
                    self.take(from, taken, end, scope)?;
                }
            }
            Input::Label(label) if arc.output != NO_OUTPUT && self.outputs.get(arc.output)?.sets_entry => {
                let entries = self.entries_read(label, at.token, len, scope)?;
                if entries.is_empty() {
                    self.take(from, taken, end, scope)?;
                }
                for entry in entries {
                    self.take(from, TakenArc { entry: Some(entry), ..taken }, end, scope)?;
                }
            }
            Input::Label(_) => self.take(from, taken, end, scope)?,
            // A class also lists the spans that may start at its token. Their arcs have no label, and were followed.
            _ => {}
        }
        Ok(())
    }

    /// `<NB>` reads all the digits that follow those from `start` to `end`. `None` if its filter refuses them.
    fn end_of_number(
        &mut self,
        label: LabelId,
        start: Pos,
        mut end: Pos,
        scope: &mut Scope,
    ) -> Result<Option<Pos>, Halt> {
        loop {
            let class = scope.class(end.token, &mut self.classes)?;
            if !self.classes.is_digit(class) {
                break;
            }
            end.token += 1;
        }
        let label = self.classes.labels.get(label, &scope.lookup.language)?;
        if label.has_filter() {
            let mut digits = String::new();
            scope.write_text(start, end, &mut digits);
            if !label.passes_filter(&digits) {
                return Ok(None);
            }
        }
        Ok(Some(end))
    }

    /// The readings by which `label` reads `len` tokens, for `$:x$`.
    fn entries_read(&mut self, label: LabelId, token: u32, len: u32, scope: &mut Scope) -> Result<Vec<EntryId>, Halt> {
        scope.depends_on_text = true;
        let label = self.classes.labels.get(label, &scope.lookup.language)?;
        let mut entries = Vec::new();
        let Some(token_type) = scope.token_type(token)? else { return Ok(entries) };
        for edge in scope.vocabulary.ways(token_type).filter(|edge| edge.len == len) {
            let readings = scope.lookup.look_up(edge.token_type, scope.vocabulary);
            for reading in scope.lookup.readings(readings) {
                if label.accepts_reading(reading, scope.lookup) {
                    let entry = sync::Arc::new(scope.lookup.entry(reading).into_owned());
                    entries.push(self.attempt.environments.entry_id(&entry));
                }
            }
        }
        Ok(entries)
    }
}

/// Morphological mode.
impl<'m> Recognizer<'m> {
    pub(super) fn follow_arcs_in_letters(&mut self, from: ItemId, item: Item, scope: &mut Scope) -> Result<(), Halt> {
        let arcs = self.network.arcs(item.state);
        let first_labelled = arcs.partition_point(|arc| !arc.reads());
        for arc in &arcs[..first_labelled] {
            self.follow_unlabelled(from, arc, item.pos, scope)?;
        }
        if arcs.len() - first_labelled <= MAX_UNINDEXED || self.ignores_first_sets {
            for arc in &arcs[first_labelled..] {
                self.read_letters(from, TakenArc::new(arc, item.pos), scope)?;
            }
            return Ok(());
        }
        let index = self.letter_index(item.state, scope)?;
        let words = if index.reads_dictionary_words() { Some(self.dictionary_matches(item.pos, scope)?) } else { None };
        for place in index.candidates(item.pos, words.as_deref().unwrap_or_default(), scope)? {
            self.read_letters(from, TakenArc::new(&arcs[place], item.pos), scope)?;
        }
        Ok(())
    }

    fn letter_index(&mut self, state: StateId, scope: &Scope) -> Result<sync::Arc<LetterIndex>, Halt> {
        Ok(match self.letter_indexes.entry(state) {
            hash_map::Entry::Occupied(known) => known.get().clone(),
            hash_map::Entry::Vacant(vacant) => {
                let arcs = self.network.arcs(state);
                vacant.insert(LetterIndex::new(arcs, &mut self.classes.labels, &scope.lookup.language)?.into()).clone()
            }
        })
    }

    /// Takes an arc to each place up to which its label reads.
    #[inline]
    fn read_letters(&mut self, from: ItemId, taken: TakenArc<'m>, scope: &mut Scope) -> Result<(), Halt> {
        let (Input::Label(label) | Input::Number(label)) = taken.arc.input() else {
            unreachable!("the arc has a label")
        };
        let label = self.classes.labels.get(label, &scope.lookup.language)?;
        if !label.needs_readings() {
            if let Some(end) = letters::read(label, taken.at, scope)? {
                self.take(from, taken, end, scope)?;
            }
            return Ok(());
        }
        let label = label.clone();
        let words = self.dictionary_matches(taken.at, scope)?;
        if reads_unknown_words(&label) {
            for end in letters::unknown_word_ends(&label, taken.at, &words, scope)? {
                self.take(from, taken, end, scope)?;
            }
            return Ok(());
        }
        let keeps_entry = self.outputs.get(taken.arc.output)?.sets_entry;
        let mut previous = None;
        for word in words.iter().filter(|word| word.satisfies(&label)) {
            let entry = if keeps_entry { Some(self.attempt.environments.entry_id(&word.entry)) } else { None };
            // The entries of one word follow each other, and make one link unless they are kept.
            if previous != Some((word.end, entry)) {
                previous = Some((word.end, entry));
                self.take(from, TakenArc { entry, ..taken }, word.end, scope)?;
            }
        }
        Ok(())
    }

    fn dictionary_matches(&mut self, start: Pos, scope: &mut Scope) -> Result<sync::Arc<[DictionaryMatch]>, Halt> {
        Ok(match self.attempt.dictionary_matches.entry(start) {
            hash_map::Entry::Occupied(known) => known.get().clone(),
            hash_map::Entry::Vacant(vacant) => vacant.insert(letters::dictionary_matches(start, scope)?.into()).clone(),
        })
    }
}
