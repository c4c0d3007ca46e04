//! Reduces each token type to a class: the labels of a network that it satisfies.

pub mod char_dfa;
pub mod classes;
pub mod finder;
pub mod labels;
pub mod morphological;
pub mod sets;
