//! Tests on generated grammars, dictionaries and texts.
//!
//! `$FIRST_SEED` and `$SEEDS` choose other cases, or more. A case that fails is shrunk, and printed with its seed.

mod automata;
mod case;
mod differences;
mod files;
mod generate;
mod path_order;
mod properties;
mod ranges;
mod reference;
mod regressions;
mod shrink;
mod sources;
mod unitex;
