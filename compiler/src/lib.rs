//! The compiler.

pub mod diagnostic;
pub mod graph;
mod read;
