//! The verbs of `grammarc`, run as a user runs them.

mod building;
mod looking;
mod mistakes;
mod pictures;
mod projects;
mod support;
