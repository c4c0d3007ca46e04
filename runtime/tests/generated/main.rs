//! Tests on generated grammars, dictionaries and texts.
//!
//! `$FIRST_SEED` and `$SEEDS` choose other cases, or more. A case that fails is shrunk, and printed with its seed.
//!
//! The unit tests of the engine use `case`, `files` and `generate` too, so those three name each other by `super`.

mod automata;
mod case;
mod differences;
mod files;
mod generate;
mod path_order;
mod program;
mod properties;
mod ranges;
mod reference;
mod regressions;
mod shrink;
mod sources;
mod unitex;
