//! Applies a network to a text.
//!
//! [`classes`] reduces each token type to the labels that it satisfies. A lazy [`dfa`] over those classes rejects most
//! positions. Where it does not, the exact [`chart`] builds a forest, from which [`templates`] reads the outputs,
//! in the order of [`paths`].
//! [`search`] drives them, and remembers the outcome for each shape of phrase.

pub mod alphabet;
pub mod dfa;
pub mod earley;
pub mod search;

use crate::options::{OnVariableError, Outputs};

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
