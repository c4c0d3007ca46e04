//! Finds the matches of a network in a text, position after position.
//!
//! A [`Matcher`] asks up to four things about a position, each dearer than the one before:
//!
//! 1. the [`prefilter`]: may a match start with these three tokens?
//! 2. the DFA: may one start here at all, and how far may it reach?
//! 3. the [`memo`]: has the parser seen a phrase of this shape?
//! 4. the parser.
//!
//! The first three only save time, and tests [switch them off](config). [`select`] then chooses among the matches, and
//! [`render`] writes their outputs.

mod config;
mod hit;
mod matcher;
mod memo;
mod prefilter;
pub mod render;
pub mod select;
mod suffixes;

pub use self::hit::Hit;
pub use self::matcher::Matcher;
