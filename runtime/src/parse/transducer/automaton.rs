//! Acyclic automata over words and brackets, always deterministic and minimal.
//!
//! All those of a sentence share one store, in which equal states are one state. So two automata hold the same strings
//! exactly if they have the same start, and a state's number is greater than those of the states that it leads to.

use grammarc_formats::transduction::Bracket;

use crate::error::Error;
use crate::util::bits::Bits;
use crate::util::interner::Interner;

/// The most transitions that one round may make, and that the automata of one sentence may have together.
const MAX_TRANSITIONS: usize = 1 << 22;

pub type State = u32;
/// Of a bracket or an atom. The name of a graph has the number of that graph.
pub type Name = u32;
pub type WordId = u32;

/// The one final state, which has no transition.
pub const FINAL: State = 0;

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
             do not converge; --algorithm earley takes any context-free rules"
        )));
    }
    Ok(())
}

pub struct Store {
    states: Interner<Transition>,
    size: usize,
}

impl Store {
    pub fn new() -> Self {
        Self { states: Interner::with_empty(), size: 0 }
    }

    pub fn transitions(&self, state: State) -> &[Transition] {
        self.states.get(state)
    }

    /// The state with these transitions, which are sorted; `None` if there are none.
    pub fn state(&mut self, transitions: &[Transition]) -> Option<State> {
        let known = self.states.len();
        let state = self.states.intern(transitions);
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
        reached.set(start, true);
        let mut states = Vec::new();
        for state in (0..=start).rev() {
            if reached.get(state) {
                states.push(state);
                self.transitions(state).iter().for_each(|&(_, target)| reached.set(target, true));
            }
        }
        states
    }

    /// How many transitions it holds.
    pub fn size(&self) -> usize {
        self.size
    }
}
