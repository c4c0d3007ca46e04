//! Gives tokens their readings.

pub mod compounds;
pub mod entries;
pub mod features;
pub mod lookup;
pub mod marker;
pub mod morphology;
pub mod needs;
pub mod text_dictionary;
pub mod words;
