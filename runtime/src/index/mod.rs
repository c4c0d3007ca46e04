//! A corpus that was prepared once, to be searched many times. The format is in [`grammarc_formats::index`].
//!
//! An index holds all that any verb may need: forks, twins, readings and the source. Loading leaves out what the verb
//! at hand would not have got from the raw text, so that the two cannot differ.

pub mod annex;
pub mod file;
mod findings;
pub mod load;
mod readings;
pub mod store;
mod table;
