//! Deleting rules: subtracts Σ\*PΣ\* from an automaton, by a product with the subsets of the partial matches of P.

use grammarc_formats::network::StateId;
use grammarc_formats::transduction::Step;
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{State, Store, Symbol};
use super::nfa::Nfa;
use super::rules::{Action, Rules};
use super::word_symbols::WordSymbols;
use crate::error::Error;
use crate::util::id::define_id;
use crate::util::interner::Interner;

/// What a match is in the middle of.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Progress {
    /// About to take an arc.
    Ready,
    /// Within [`Step::Words`].
    Words,
    /// Within one item, in which this many brackets are open.
    Item(u32),
    /// The same, and more items may follow.
    Items(u32),
}

/// The state of the rules from which a match goes on, and what it must finish first.
type PartialMatch = (StateId, Progress);

define_id! {
    /// A set of partial matches: a state of [`Deletions`].
    struct MatchSet;
}

/// The deterministic automaton of Σ\*P, built as far as one sentence needs it.
pub struct Deletions<'r, 'm> {
    rules: &'r Rules<'m>,
    start: StateId,
    subsets: Interner<PartialMatch>,
    /// `None` where a match ends.
    moves: FxHashMap<(MatchSet, Symbol), Option<MatchSet>>,
}

impl<'r, 'm> Deletions<'r, 'm> {
    pub fn new(rules: &'r Rules<'m>, start: StateId) -> Self {
        Self { rules, start, subsets: Interner::default(), moves: FxHashMap::default() }
    }

    /// The strings of the automaton at `start` in which no deleting rule matches.
    pub fn subtract(
        &mut self,
        start: State,
        words: &mut WordSymbols,
        store: &mut Store,
    ) -> Result<Option<State>, Error> {
        let Some(first) = self.close(Vec::new()) else { return Ok(None) };
        let mut nfa = Nfa::new((start, first));
        while let Some((state, subset)) = nfa.advance()? {
            for &(symbol, target) in store.transitions(state) {
                if let Some(next) = self.follow(subset, symbol, words)? {
                    nfa.add(Some(symbol), (target, next));
                }
            }
        }
        nfa.finish(store)
    }

    fn follow(&mut self, subset: MatchSet, symbol: Symbol, words: &mut WordSymbols) -> Result<Option<MatchSet>, Error> {
        if let Some(&known) = self.moves.get(&(subset, symbol)) {
            return Ok(known);
        }
        let mut next = Vec::new();
        for &(state, progress) in self.subsets.get(subset.0) {
            match progress {
                Progress::Ready => self.take_arcs(state, symbol, words, &mut next)?,
                Progress::Words => {
                    if let Symbol::Word(_) = symbol {
                        next.push((state, progress));
                    }
                }
                Progress::Item(depth) => next.extend(symbol.nest(depth).map(|depth| (state, Progress::Item(depth)))),
                Progress::Items(depth) => next.extend(symbol.nest(depth).map(|depth| (state, Progress::Items(depth)))),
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
        words: &mut WordSymbols,
        next: &mut Vec<PartialMatch>,
    ) -> Result<(), Error> {
        let item = |state| symbol.nest(0).map(|depth| (state, Progress::Item(depth)));
        // A match that has begun passes over an operator span.
        if symbol == self.rules.operator && state != self.start {
            next.extend(item(state));
        }
        for arc in self.rules.steps(state) {
            next.extend(match self.rules.action(arc) {
                Action::Call(category) if symbol.starts(category) => item(arc.target),
                Action::Step(Step::Word) if matches!(symbol, Symbol::Word(_)) => item(arc.target),
                Action::Step(Step::Item) if symbol != self.rules.operator => item(arc.target),
                Action::Step(Step::Keep(own)) if own == symbol => Some((arc.target, Progress::Ready)),
                _ => None,
            });
        }
        if let Symbol::Word(word) = symbol {
            for arc in self.rules.matches(state, words.labels(word)) {
                if words.narrow(word, arc.input)?.is_some() {
                    next.push((arc.target, Progress::Ready));
                }
            }
        }
        Ok(())
    }

    /// Adds a new match, and all that is reached without reading. `None` if a match is complete.
    fn close(&mut self, mut pending: Vec<PartialMatch>) -> Option<MatchSet> {
        pending.push((self.start, Progress::Ready));
        let mut seen = FxHashSet::default();
        while let Some((state, progress)) = pending.pop() {
            // A finished item is no state of its own.
            let progress = if progress == Progress::Item(0) { Progress::Ready } else { progress };
            if !seen.insert((state, progress)) {
                continue;
            }
            match progress {
                Progress::Ready if self.rules.network.is_final(state) => return None,
                Progress::Ready => {
                    for arc in self.rules.steps(state) {
                        let next = match self.rules.action(arc) {
                            Action::Nothing | Action::Step(Step::Operators) => Progress::Ready,
                            Action::Step(Step::Words) => Progress::Words,
                            Action::Step(Step::Items) => Progress::Items(0),
                            _ => continue,
                        };
                        pending.push((arc.target, next));
                    }
                }
                Progress::Words | Progress::Items(0) => pending.push((state, Progress::Ready)),
                Progress::Item(_) | Progress::Items(_) => {}
            }
        }
        let mut matches = Vec::from_iter(seen);
        matches.sort_unstable();
        Some(MatchSet(self.subsets.intern(&matches)))
    }
}
