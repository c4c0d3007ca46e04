//! Text automata: one acyclic automaton for each sentence, with every reading of its words.

pub mod constraints;
pub mod layout;
pub mod sentence;
pub mod split;
