//! Applies a network to a text, in four layers. Each uses only those before it.
//!
//! | layer | job |
//! |---|---|
//! | [`alphabet`] | reduces each token type to a class: the labels that it satisfies |
//! | [`dfa`] | a lazy DFA over classes, which rejects most positions |
//! | [`earley`] | the parser, which finds the paths from one position, and their outputs |
//! | [`search`] | drives them over a text, and remembers the outcome for each shape of phrase |
//!
//! A [`Matcher`](search::Matcher) owns the caches of all four, and lives as long as its grammar. Each cache numbers its
//! entries in the order in which texts first need them, so the frequent ones come first. One that is full *sheds*: it
//! drops its later entries, and whatever holds their numbers forgets those.

pub mod alphabet;
pub mod dfa;
pub mod earley;
mod memory;
pub mod search;
#[cfg(test)]
mod tests;

use grammarc_formats::network::GraphId;

use crate::options::{OnVariableError, Outputs};

/// The graph at which matches begin.
const MAIN_GRAPH: GraphId = 0;

/// What the labels of a network are applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Tokens and compound words.
    Tokens,
    /// Text before look-up, in which a line end is no space, and tags are out of reach.
    Preprocessing,
    /// A text automaton, in which a compound word is one transition like any other.
    Lattice,
}

/// What a search does with the paths that it finds.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub dialect: Dialect,
    pub outputs: Outputs,
    pub on_variable_error: OnVariableError,
    /// Whether matches report their variables.
    pub variables: bool,
    /// Whether a match has only the output that rewriting applies.
    pub one_output: bool,
}
