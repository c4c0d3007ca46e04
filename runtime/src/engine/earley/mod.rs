//! The exact engine: Earley's algorithm on a network of transducers, and the outputs of its paths.

pub mod chart;
pub mod forest;
pub mod letters;
pub mod order;
pub mod output_trie;
pub mod paths;
pub mod scope;
pub mod templates;
pub mod variables;
