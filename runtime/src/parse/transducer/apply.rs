//! One round: the product of T_dic and an automaton, of which the output side is kept.
//!
//! [`grammarc_formats::transduction`] says what each arc means.

use grammarc_formats::network::StateId;
use grammarc_formats::transduction::{Bracket, Step};
use rustc_hash::FxHashMap;

use super::automaton::{Name, State, Store, Symbol, Transition, WordId};
use super::nfa::Nfa;
use super::rules::{Action, Rules};
use super::word_symbols::WordSymbols;
use crate::error::Error;

/// What the transducer is in the middle of.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Task {
    /// Copying what lies outside the pending brackets.
    #[default]
    Outside,
    /// About to take an arc.
    Ready,
    /// The same, where only the dropping of the bracket came before.
    Unwrapped,
    /// The same after an operator span, which commits it to an arc that passes over spans.
    Skipped,
    /// After the `[Y` that a call inserts, and before its first word.
    Opened(Name),
    /// After one or more words of a call.
    Bracketing(Name),
    /// At the `Y]` of a call that takes no word.
    Empty(Name),
    /// Within [`Step::Words`].
    Words,
    /// Within [`Step::Items`], and between two items.
    Items,
    /// Copying until this many brackets are closed.
    Nested(u32, Then),
}

/// The task that follows a nested copy.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Then {
    Ready,
    Skipped,
    Items,
}

impl Then {
    fn after(self, depth: u32) -> Task {
        match (depth, self) {
            (0, Self::Ready) => Task::Ready,
            (0, Self::Skipped) => Task::Skipped,
            (0, Self::Items) => Task::Items,
            _ => Task::Nested(depth, self),
        }
    }
}

/// A state of the product.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct ProductState {
    /// The state of the automaton that is read.
    at: State,
    task: Task,
    /// The bracket that is being rewritten.
    category: Name,
    /// The state of the rules; the one to go on from, if a task is under way.
    state: StateId,
    /// Whether the opening bracket was dropped, so that the closing one must be too.
    unwrapped: bool,
}

impl ProductState {
    fn outside(at: State) -> Self {
        Self { at, ..Self::default() }
    }

    fn to(self, at: State, task: Task) -> Self {
        Self { at, task, ..self }
    }
}

/// Whether a word may be the first of a category. It holds for all the rounds of a sentence.
pub type Lookahead = FxHashMap<(Name, WordId), bool>;

/// The image of the automaton at `start`; `None` if it is empty.
pub fn apply(
    start: State,
    rules: &Rules,
    words: &mut WordSymbols,
    store: &mut Store,
    lookahead: &mut Lookahead,
) -> Result<Option<State>, Error> {
    let mut round = Round { rules, words, store, lookahead, nfa: Nfa::new(ProductState::outside(start)) };
    while let Some(source) = round.nfa.advance()? {
        round.expand(source)?;
    }
    round.nfa.finish(store)
}

struct Round<'r, 'w, 's, 'm, 'n> {
    rules: &'r Rules<'n>,
    words: &'r mut WordSymbols<'w, 's, 'm>,
    store: &'r mut Store,
    lookahead: &'r mut Lookahead,
    nfa: Nfa<ProductState>,
}

impl Round<'_, '_, '_, '_, '_> {
    fn expand(&mut self, source: ProductState) -> Result<(), Error> {
        let ready = source.to(source.at, Task::Ready);
        match source.task {
            Task::Outside => self.outside(source.at),
            Task::Ready | Task::Unwrapped | Task::Skipped => self.take_arcs(source)?,
            Task::Opened(category) => self.copy_word(source, Task::Bracketing(category)),
            Task::Bracketing(category) => {
                self.nfa.add(Some(Symbol::Close(Bracket::Pending, category)), ready);
                self.copy_word(source, source.task);
            }
            Task::Empty(category) => self.nfa.add(Some(Symbol::Close(Bracket::Pending, category)), ready),
            Task::Words => {
                self.nfa.add(None, ready);
                self.copy_word(source, Task::Words);
            }
            Task::Items => {
                self.nfa.add(None, ready);
                self.copy_nested(source, 0, Then::Items, |_| true);
            }
            Task::Nested(depth, then) => self.copy_nested(source, depth, then, |_| true),
        }
        Ok(())
    }

    /// The "any other symbol" loop, and the ways from it into the rules.
    fn outside(&mut self, at: State) {
        for &(symbol, at) in self.store.transitions(at) {
            let Symbol::Open(Bracket::Pending, category) = symbol else {
                self.nfa.add(Some(symbol), ProductState::outside(at));
                continue;
            };
            let Some(state) = self.rules.start(category) else { continue };
            let settled = ProductState { at, task: Task::Ready, category, state, unwrapped: false };
            self.nfa.add(Some(Symbol::Open(Bracket::Settled, category)), settled);
            for arc in self.rules.steps(state).filter(|arc| self.rules.action(arc) == Action::Step(Step::Unwrap)) {
                self.nfa
                    .add(None, ProductState { task: Task::Unwrapped, state: arc.target, unwrapped: true, ..settled });
            }
        }
    }

    fn copy_word(&mut self, source: ProductState, task: Task) {
        for &(symbol, at) in
            self.store.transitions(source.at).iter().filter(|(symbol, _)| matches!(symbol, Symbol::Word(_)))
        {
            self.nfa.add(Some(symbol), source.to(at, task));
        }
    }

    /// Copies one symbol of an item, in which `depth` brackets are open.
    fn copy_nested(&mut self, source: ProductState, depth: u32, then: Then, accept: impl Fn(Symbol) -> bool) {
        for &(symbol, at) in self.store.transitions(source.at).iter().filter(|&&(symbol, _)| accept(symbol)) {
            if let Some(depth) = symbol.nest(depth) {
                self.nfa.add(Some(symbol), source.to(at, then.after(depth)));
            }
        }
    }

    /// Reads `symbol`, and writes `written`.
    fn read(&mut self, from: State, symbol: Symbol, written: Option<Symbol>, next: impl Fn(State) -> ProductState) {
        if let Some(&(_, at)) = self.store.transitions(from).iter().find(|&&(own, _)| own == symbol) {
            self.nfa.add(written, next(at));
        }
    }

    fn take_arcs(&mut self, source: ProductState) -> Result<(), Error> {
        let rules = self.rules;
        let operator = rules.operator;
        self.copy_nested(source, 0, Then::Skipped, |symbol| symbol == operator);
        // The strings in which no operator span is left to pass over.
        let clear = self.store.restrict(source.at, |symbol| symbol != operator);
        for arc in rules.steps(source.state) {
            let action = rules.action(arc);
            let next = ProductState { state: arc.target, ..source };
            if action == Action::Nothing {
                self.act(action, next);
            } else if self.passes_spans(action, next) {
                if let Some(at) = clear {
                    self.act(action, next.to(at, Task::Ready));
                }
            } else if source.task != Task::Skipped {
                self.act(action, next.to(source.at, Task::Ready));
            }
        }
        if rules.network.is_final(source.state) {
            let written = (!source.unwrapped).then_some(Symbol::Close(Bracket::Settled, source.category));
            self.read(source.at, Symbol::Close(Bracket::Pending, source.category), written, ProductState::outside);
        }
        self.labels(source)
    }

    /// Whether operator spans are copied before `action`, which leads to `next`.
    fn passes_spans(&self, action: Action, next: ProductState) -> bool {
        let Action::Step(step) = action else { return true };
        match step {
            Step::Insert(Symbol::Open(Bracket::Pending | Bracket::Settled, _)) => next.task != Task::Unwrapped,
            Step::Insert(Symbol::Close(Bracket::Pending | Bracket::Settled, _)) => {
                next.unwrapped && self.rules.network.is_final(next.state)
            }
            Step::Insert(Symbol::Close(..)) | Step::Ensure(Symbol::Close(..)) => false,
            Step::Keep(symbol) | Step::Consume(symbol) | Step::Ensure(symbol) => symbol != self.rules.operator,
            _ => true,
        }
    }

    /// Does `action` at `next.at`.
    fn act(&mut self, action: Action, next: ProductState) {
        match action {
            Action::Nothing => self.nfa.add(None, next),
            Action::Call(category) => self.call(category, next),
            Action::Step(step) => self.step(step, next),
        }
    }

    fn step(&mut self, step: Step<Symbol>, next: ProductState) {
        let ready = |at| next.to(at, Task::Ready);
        match step {
            Step::Word => self.copy_word(next, Task::Ready),
            Step::Words => self.nfa.add(None, next.to(next.at, Task::Words)),
            Step::Item => self.copy_nested(next, 0, Then::Ready, |_| true),
            Step::Items => self.nfa.add(None, next.to(next.at, Task::Items)),
            Step::Operators => self.nfa.add(None, next),
            Step::Insert(symbol) => self.nfa.add(Some(symbol), next),
            Step::Consume(symbol) => self.read(next.at, symbol, None, ready),
            Step::Keep(symbol) => self.read(next.at, symbol, Some(symbol), ready),
            Step::Ensure(symbol) => {
                self.read(next.at, symbol, Some(symbol), ready);
                if let Some(at) = self.store.restrict(next.at, |other| other != symbol) {
                    self.nfa.add(Some(symbol), ready(at));
                }
            }
            // `outside` and `labels` take these.
            Step::Unwrap | Step::Peek => {}
        }
    }

    /// Opens a bracket only before a word that may start it.
    fn call(&mut self, category: Name, next: ProductState) {
        self.copy_nested(next, 0, Then::Ready, |symbol| symbol.starts(category));
        let open = Some(Symbol::Open(Bracket::Pending, category));
        if self.rules.may_be_empty(category) {
            self.nfa.add(open, next.to(next.at, Task::Empty(category)));
        }
        let may_start = |&(symbol, _): &Transition| {
            let Symbol::Word(word) = symbol else { return false };
            let known = self.lookahead.entry((category, word));
            *known.or_insert_with(|| self.rules.may_start(category, self.words.labels(word)))
        };
        let firsts: Vec<_> = self.store.transitions(next.at).iter().copied().filter(may_start).collect();
        if let Some(at) = self.store.state(&firsts) {
            self.nfa.add(open, next.to(at, Task::Opened(category)));
        }
    }

    /// Takes the arcs that test a word.
    fn labels(&mut self, source: ProductState) -> Result<(), Error> {
        // By index, since the store grows within the loop.
        for index in 0..self.store.transitions(source.at).len() {
            let (Symbol::Word(word), after) = self.store.transitions(source.at)[index] else { continue };
            for arc in self.rules.matches(source.state, self.words.labels(word)) {
                let Some(symbol) = self.words.narrow(word, arc.input)?.map(Symbol::Word) else { continue };
                let next = ProductState { state: arc.target, ..source };
                if self.rules.action(arc) != Action::Step(Step::Peek) {
                    self.nfa.add(Some(symbol), next.to(after, Task::Ready));
                } else if let Some(at) = self.store.state(&[(symbol, after)]) {
                    // The word stays unread, with only the readings that passed.
                    self.nfa.add(None, next.to(at, Task::Ready));
                }
            }
        }
        Ok(())
    }
}
