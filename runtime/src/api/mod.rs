//! The interface of the library.

pub mod batch;
pub mod grammar;
pub mod matches;
pub mod parses;
