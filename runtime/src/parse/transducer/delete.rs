//! Deleting rules: subtracts Σ\*PΣ\* from an automaton, by a product with the subsets of the places in P.

use grammarc_formats::network::StateId;
use grammarc_formats::transduction::Step;
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{State, Store, Symbol};
use super::draft::Draft;
use super::rules::{Action, Rules};
use super::words::Words;
use crate::error::Error;
use crate::util::interner::Interner;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Task {
    Ready,
    Words,
    /// Within one item, in which this many brackets are open.
    Item(u32),
    /// The same, and more items may follow.
    Items(u32),
}

/// A match under way.
type Thread = (StateId, Task);
type Subset = u32;

/// The deterministic automaton of Σ\*P, built as far as one sentence needs it.
pub struct Deletions<'r, 'm> {
    rules: &'r Rules<'m>,
    start: StateId,
    subsets: Interner<Thread>,
    /// `None` where a match ends.
    moves: FxHashMap<(Subset, Symbol), Option<Subset>>,
}

impl<'r, 'm> Deletions<'r, 'm> {
    pub fn new(rules: &'r Rules<'m>, start: StateId) -> Self {
        Self { rules, start, subsets: Interner::default(), moves: FxHashMap::default() }
    }

    /// The strings of the automaton at `start` in which no deleting rule matches.
    pub fn subtract(&mut self, start: State, words: &mut Words, store: &mut Store) -> Result<Option<State>, Error> {
        let Some(first) = self.close(Vec::new()) else { return Ok(None) };
        let mut draft = Draft::new((start, first));
        while let Some((state, subset)) = draft.advance()? {
            for &(symbol, target) in store.transitions(state) {
                if let Some(next) = self.follow(subset, symbol, words)? {
                    draft.add(Some(symbol), (target, next));
                }
            }
        }
        draft.finish(store)
    }

    fn follow(&mut self, subset: Subset, symbol: Symbol, words: &mut Words) -> Result<Option<Subset>, Error> {
        if let Some(&known) = self.moves.get(&(subset, symbol)) {
            return Ok(known);
        }
        let mut next = Vec::new();
        for &(state, task) in self.subsets.get(subset) {
            match task {
                Task::Ready => self.take_arcs(state, symbol, words, &mut next)?,
                Task::Words => next.extend(matches!(symbol, Symbol::Word(_)).then_some((state, task))),
                Task::Item(depth) => next.extend(symbol.nest(depth).map(|depth| (state, Task::Item(depth)))),
                Task::Items(depth) => next.extend(symbol.nest(depth).map(|depth| (state, Task::Items(depth)))),
            }
        }
        let next = self.close(next);
        self.moves.insert((subset, symbol), next);
        Ok(next)
    }

    fn take_arcs(
        &self,
        state: StateId,
        symbol: Symbol,
        words: &mut Words,
        next: &mut Vec<Thread>,
    ) -> Result<(), Error> {
        let item = |state| symbol.nest(0).map(|depth| (state, Task::Item(depth)));
        next.extend(item(state).filter(|_| symbol == self.rules.operator && state != self.start));
        for arc in self.rules.steps(state) {
            next.extend(match self.rules.action(arc) {
                Action::Call(category) if symbol.starts(category) => item(arc.target),
                Action::Step(Step::Word) if matches!(symbol, Symbol::Word(_)) => item(arc.target),
                Action::Step(Step::Item) if symbol != self.rules.operator => item(arc.target),
                Action::Step(Step::Keep(own)) if own == symbol => Some((arc.target, Task::Ready)),
                _ => None,
            });
        }
        if let Symbol::Word(word) = symbol {
            for arc in self.rules.matches(state, words.labels(word)) {
                next.extend(words.narrow(word, arc.input)?.map(|_| (arc.target, Task::Ready)));
            }
        }
        Ok(())
    }

    /// Adds a new match, and all that is reached without reading. `None` if a match is complete.
    fn close(&mut self, mut pending: Vec<Thread>) -> Option<Subset> {
        pending.push((self.start, Task::Ready));
        let mut seen = FxHashSet::default();
        while let Some((state, task)) = pending.pop() {
            match task {
                Task::Item(0) => pending.push((state, Task::Ready)),
                _ if !seen.insert((state, task)) => {}
                Task::Ready if self.rules.network.is_final(state) => return None,
                Task::Ready => pending.extend(self.rules.steps(state).filter_map(|arc| match self.rules.action(arc) {
                    Action::Nothing | Action::Step(Step::Operators) => Some((arc.target, Task::Ready)),
                    Action::Step(Step::Words) => Some((arc.target, Task::Words)),
                    Action::Step(Step::Items) => Some((arc.target, Task::Items(0))),
                    _ => None,
                })),
                Task::Words | Task::Items(0) => pending.push((state, Task::Ready)),
                Task::Item(_) | Task::Items(_) => {}
            }
        }
        let mut threads = Vec::from_iter(seen);
        threads.sort_unstable();
        Some(self.subsets.intern(&threads))
    }
}
