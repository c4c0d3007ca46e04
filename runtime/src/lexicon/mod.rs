//! Gives tokens their readings.
//!
//! [`lookup`] caches what the image's dictionaries say of each token type, and holds for every document. What one
//! document adds to that, or hides, is its [`document`] lexicon. The [`overlay`] applies it by replacing the few tokens
//! that it concerns with variants, so that no cache need be emptied between documents.

pub mod compounds;
pub mod document;
pub mod entries;
pub mod features;
pub mod lookup;
pub mod marker;
pub mod morphology;
pub mod needs;
pub mod overlay;
pub mod text_dictionary;
pub mod words;
