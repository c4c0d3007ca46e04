//! The verbs of `grammarc` beyond the build of one image, run as a user runs them.

mod looking;
mod mistakes;
mod pictures;
mod projects;
mod support;
