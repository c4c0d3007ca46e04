//! All the dictionaries of a language, merged: an automaton from forms to their readings.
//!
//! A lemma is stored as an edit of its form, so that words which inflect alike share one list of readings, and so
//! their endings in the automaton.

mod builder;
mod compounds;
mod filter_builder;
mod forms;
mod limits;
mod packed;
mod reader;
mod sharp_s;
mod states;
#[cfg(test)]
mod tests;
mod v1;
mod word_automata;

use bytemuck::{Pod, Zeroable};

pub use self::builder::{BadForm, LexiconBuilder};
pub use self::compounds::{Outlook, Pairs, Prefix};
pub use self::reader::Lexicon;
pub use self::states::StateId;
pub use self::word_automata::WordState;

/// Starts a section of version 2. One of version 1 starts with the length of an array, which is never so great.
///
/// A section tells its own version because `--lang` copies it as it is, into an image of the newest one.
const SIGNATURE: &[u8; 8] = b"LEXICON2";

/// What one dictionary says of a form: a lemma and codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Reading {
    /// The rank of the dictionary that gave it, in the order of application.
    pub dictionary: u16,
    /// The lemma is the form less this many characters, plus the ending.
    strip: u16,
    ending: u32,
    /// See [`Lexicon::codes`].
    pub codes: u32,
}

/// The longest form that a lexicon takes, in bytes.
pub const MAX_FORM_LEN: usize = u16::MAX as usize;

/// A dictionary form that matches the start of a text.
pub struct Hit<'h, 'a> {
    /// How many bytes of the text it covers.
    pub len: usize,
    /// As the dictionary spells it.
    pub form: &'h str,
    pub readings: &'a [Reading],
}
