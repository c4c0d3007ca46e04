//! Applies an image made by `grammarc build` to texts.

mod bits;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod corpus;
mod dictionary_graphs;
mod engine;
mod error;
mod grammar;
mod index;
mod interner;
mod language;
mod lattice;
mod meter;
mod parse;
mod prepare;
mod print;
mod text;
mod verbs;
mod worker;

pub use corpus::schedule::Reading;
pub use engine::{OnVariableError, Outputs};
pub use error::{Error, ErrorKind};
pub use grammar::{Grammar, Match};
pub use parse::Algorithm;
pub use parse::forest::Count;
pub use parse::summary::Parse;
pub use verbs::locate::{Matches, Search};
pub use verbs::parse::Parsing;
