//! A corpus that was prepared once, to be searched many times. The format is in [`grammarc_formats::index`].
//!
//! An index holds all that any operation may need: lattice nodes, variants, readings and the source. Loading leaves out
//! what the operation at hand would not have got from the raw text, so that the two cannot differ.

pub mod annex;
pub mod file;
pub mod findings;
pub mod load;
pub mod readings;
pub mod table;
