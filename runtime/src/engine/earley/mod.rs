//! The exact engine: Earley's algorithm on a network of transducers, and the outputs of its paths.
//!
//! An *attempt* applies the main graph at one position of a text, its [`scope`]. It has two phases.
//!
//! 1. The [`recognizer`] fills a [`chart`] with all the paths from that position. The [`interpreter`] runs the
//!    [`outputs`] of arcs for their effect on [`variables`], and [`letters`] reads in morphological mode, with the
//!    help of a [`letter_index`]. It leaves out the [`dead_ends`] of earlier attempts.
//! 2. [`paths`] walks the [`subforest`] that leads to the matches, in Unitex's [`order`], and collects what each path
//!    writes in an [`output_trie`]. The results are [`templates`].
//!
//! A *morphological span* is the part of a graph between `$<` and `$>`. The compiler makes a graph of it, and of each
//! context.

pub mod chart;
mod dead_ends;
pub mod interpreter;
mod letter_index;
mod letters;
mod order;
mod output_trie;
pub mod outputs;
mod paths;
pub mod recognizer;
pub mod scope;
mod subforest;
pub mod templates;
#[cfg(test)]
mod tests;
pub mod variables;
