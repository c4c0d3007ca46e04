//! What `grammarc` writes and `grammar-run` reads: the image, and the types that both sides share.
//!
//! This crate is the contract between the two programs, not an interface for others: use `grammarc` or `grammar-run`.
//! The file layout is described in `docs/image-format.md`.

pub mod accents;
pub mod alphabet;
pub mod audit;
pub mod boxes;
pub mod clauses;
pub mod container;
pub mod dela;
pub mod encoding;
mod error;
pub mod file;
pub mod filter;
pub mod guard;
pub mod image;
pub mod index;
pub mod label;
pub mod lexicon;
pub mod network;
pub mod notation;
pub mod output;
mod rewrite;
mod section;
mod shortcut;
pub mod transduction;
pub mod unicode;

pub use error::Error;
