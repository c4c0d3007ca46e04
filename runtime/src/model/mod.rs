//! The language and the programs of an image. They never change, and all threads share them.

pub mod language;
