//! Acyclic automata over words and brackets, always deterministic and minimal.
//!
//! All those of a sentence share one store, in which equal states are one state. So two automata hold the same strings
//! exactly if they have the same start, and a state's number is greater than those of the states that it leads to.

use grammarc_formats::transduction::Bracket;

use crate::error::Error;
use crate::message::Remedy;
use crate::util::bits::Bits;
use crate::util::id::define_id;
use crate::util::interner::Interner;

/// The most transitions that one round may make, and that the automata of one sentence may have together.
const MAX_TRANSITIONS: usize = 1 << 22;

define_id! {
    /// A state of the [`Store`], which also stands for the automaton that starts there.
    pub struct State;
}

define_id! {
    /// The name of a bracket or an atom. That of a graph has the number of the graph.
    pub struct Name;
}

define_id! {
    /// A word of the sentence, with the readings that are left to it.
    pub struct WordId;
}

/// The one final state. It has no transition, so it is the empty slice of the store.
pub const FINAL: State = State(0);

/// The name of the main graph, `S`.
pub const START_CATEGORY: Name = Name(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    Word(WordId),
    Open(Bracket, Name),
    Close(Bracket, Name),
    Atom(Name),
    /// Ends every string.
    End,
}

impl Symbol {
    /// How many brackets are open after this symbol, if `depth` were before; `None` if it cannot be part of an item.
    pub fn nest(self, depth: u32) -> Option<u32> {
        match self {
            Self::Word(_) | Self::Atom(_) => Some(depth),
            Self::Open(..) => Some(depth + 1),
            Self::Close(..) => depth.checked_sub(1),
            Self::End => None,
        }
    }

    /// Whether it starts a `category` that is marked already.
    pub fn starts(self, category: Name) -> bool {
        matches!(self, Self::Open(Bracket::Pending | Bracket::Settled, name) | Self::Atom(name) if name == category)
    }
}

pub type Transition = (Symbol, State);

pub fn check_size(transitions: usize) -> Result<(), Error> {
    if transitions > MAX_TRANSITIONS {
        return Err(Error::limit(format!(
            "transduction needs more than {MAX_TRANSITIONS} transitions: the sentence is too ambiguous, or the rules \
             do not converge"
        ))
        .with_remedy(Remedy::UseEarleyIfContextFree));
    }
    Ok(())
}

/// The states of all the automata of one sentence. Each is known by its transitions.
pub struct Store {
    states: Interner<Transition>,
    size: usize,
}

impl Store {
    pub fn new() -> Self {
        Self { states: Interner::with_empty(), size: 0 }
    }

    pub fn transitions(&self, state: State) -> &[Transition] {
        self.states.get(state.0)
    }

    /// The state with these transitions, which are sorted; `None` if there are none.
    pub fn state(&mut self, transitions: &[Transition]) -> Option<State> {
        debug_assert!(transitions.is_sorted());
        let known = self.states.len();
        let state = State(self.states.intern(transitions));
        self.size += (self.states.len() - known) * transitions.len();
        (state != FINAL).then_some(state)
    }

    /// The strings of `state` whose first symbol passes `keep`.
    pub fn restrict(&mut self, state: State, keep: impl Fn(Symbol) -> bool) -> Option<State> {
        let all = self.transitions(state);
        if all.iter().all(|&(symbol, _)| keep(symbol)) {
            return Some(state);
        }
        let kept: Vec<_> = all.iter().copied().filter(|&(symbol, _)| keep(symbol)).collect();
        self.state(&kept)
    }

    /// The states of the automaton that starts at `start`, each before those that it leads to.
    pub fn reachable(&self, start: State) -> Vec<State> {
        let mut reached = Bits::default();
        reached.set(start.0, true);
        let mut states = Vec::new();
        for state in (0..=start.0).rev().map(State) {
            if reached.get(state.0) {
                states.push(state);
                for &(_, target) in self.transitions(state) {
                    reached.set(target.0, true);
                }
            }
        }
        states
    }

    /// How many transitions it holds.
    pub fn size(&self) -> usize {
        self.size
    }
}
