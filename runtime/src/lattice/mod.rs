//! Text automata, also called lattices: one acyclic automaton for each sentence, with every reading of its words.
//!
//! [`split`] finds the sentences. A [`sentence::Sentence`] lists the transitions of one, so that [`added_paths`] can
//! extend it and [`constraints`] can prune it. [`layout`] turns it back into a sequence that the engine reads.

pub mod added_paths;
pub mod constraints;
pub mod layout;
pub mod sentence;
pub mod split;
