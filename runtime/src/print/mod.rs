//! The output formats.

#[cfg(feature = "cli")]
pub mod automata;
#[cfg(feature = "cli")]
mod cells;
#[cfg(feature = "cli")]
pub mod collation;
#[cfg(feature = "cli")]
pub mod entries;
#[cfg(feature = "cli")]
pub mod matches;
#[cfg(feature = "cli")]
pub mod parses;
pub mod rewritten;
