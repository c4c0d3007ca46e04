//! The interface of the library.
//!
//! A [`grammar`] turns each call into one of the [`requests`], whose workers it keeps. Results come as a [`batch`] or
//! as a [`stream`], and are [`matches`], [`parses`] or [`tags`]. The last two are [`tree`]s.

pub mod batch;
pub mod grammar;
pub mod matches;
pub mod parses;
pub mod requests;
pub mod stream;
pub mod tags;
pub mod tree;
