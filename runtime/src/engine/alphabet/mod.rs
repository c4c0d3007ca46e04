//! Reduces each token type to a *class*: the labels of a network that it satisfies.
//!
//! Labels overlap (a word may be `<N>`, `<V>` and `<LOWER>` at once), so they are no alphabet for a deterministic
//! automaton. Classes are: they are the minterms of a symbolic automaton, less those that no text has shown.
//!
//! | module | job |
//! |---|---|
//! | [`labels`] | what each label means |
//! | [`sets`] | numbered sets of labels |
//! | [`finder`] | which labels a token type satisfies |
//! | [`entry_index`] | which labels of morphological mode a dictionary entry may satisfy |
//! | [`morphological`], [`char_dfa`], [`span_finder`] | what becomes of the morphological spans that start at it |
//! | [`classes`] | both together, cached |

mod char_dfa;
pub mod classes;
pub mod entry_index;
mod finder;
pub mod labels;
pub mod morphological;
pub mod sets;
mod span_finder;
#[cfg(test)]
mod tests;
