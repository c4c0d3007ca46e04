//! Applies a network to a text.
//!
//! [`classes`] reduces each unit to the labels that it satisfies. A lazy [`dfa`] over those classes rejects most
//! positions. Where it does not, the exact [`chart`] builds a forest, from which [`templates`] reads the outputs,
//! in the order of [`paths`].
//! [`search`] drives them, and remembers the outcome for each shape of phrase.

pub mod chart;
pub mod classes;
pub mod dfa;
mod finder;
mod forest;
pub mod guide;
mod labels;
mod letters;
mod memo;
mod order;
mod paths;
pub mod render;
pub mod search;
pub mod select;
mod sequences;
pub mod sets;
mod sieve;
mod speller;
mod suffixes;
pub mod templates;
pub mod variables;
mod zones;

use crate::error::Halt;
use crate::text::lookup::Lookup;
use crate::text::vocabulary::{UnitId, Vocabulary};

/// What the labels of a network are applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Tokens and compound words.
    Tokens,
    /// Text before look-up, in which a line end is no space, and tags are out of reach.
    Preprocessing,
    /// A text automaton, in which a compound word is one transition like any other.
    Lattice,
}

/// What becomes of a grammar's outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Outputs {
    /// Outputs, weights and tests on variables have no effect.
    #[default]
    Ignore,
    /// Outputs are inserted into the matched text.
    Merge,
    /// Outputs take the place of the matched text.
    Replace,
}

/// What to do when an output names a variable that has no value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum OnVariableError {
    /// The variable counts as empty.
    #[default]
    Ignore,
    /// The path fails.
    Backtrack,
    /// The run fails.
    Exit,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub dialect: Dialect,
    pub outputs: Outputs,
    pub on_variable_error: OnVariableError,
    /// Whether matches report their variables.
    pub variables: bool,
    /// Whether a match has only the output that rewriting applies.
    pub one_output: bool,
}

/// A place in the text, counted from where the attempt began. Only morphological mode goes inside a token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pos {
    pub token: u32,
    pub byte: u32,
}

impl Pos {
    #[inline]
    pub fn before(token: u32) -> Self {
        Self { token, byte: 0 }
    }
}

/// The text from where an attempt begins, and a record of what the attempt depended on.
pub struct Scope<'s, 'm> {
    units: &'s [UnitId],
    starts_document: bool,
    ends_document: bool,
    pub vocabulary: &'s Vocabulary,
    pub lookup: &'s mut Lookup<'m>,
    /// How many tokens were looked at, the end of the text counting as one.
    seen: u32,
    /// Whether more than their classes mattered.
    literal: bool,
    /// The class to give the first token, if the attempt begins inside it.
    first: Option<classes::ClassId>,
}

impl<'s, 'm> Scope<'s, 'm> {
    pub fn new(
        units: &'s [UnitId],
        ends: (bool, bool),
        vocabulary: &'s Vocabulary,
        lookup: &'s mut Lookup<'m>,
    ) -> Self {
        Self {
            units,
            starts_document: ends.0,
            ends_document: ends.1,
            vocabulary,
            lookup,
            seen: 0,
            literal: false,
            first: None,
        }
    }

    /// The unit at `token`, or `None` at the end of the document.
    #[inline]
    pub fn unit(&mut self, token: u32) -> Result<Option<UnitId>, Halt> {
        self.seen = self.seen.max(token + 1);
        match self.units.get(token as usize) {
            None if !self.ends_document => Err(Halt::NeedMore),
            unit => Ok(unit.copied()),
        }
    }

    /// The text between two places that the attempt has reached, as grammars see it.
    pub fn text(&mut self, from: Pos, to: Pos, out: &mut String) {
        self.literal = true;
        write_text_between(self.units, from, to, self.vocabulary, out);
    }
}

/// Appends what results show of the text between two places of `units`.
#[inline]
pub fn write_between(units: &[UnitId], from: Pos, to: Pos, vocabulary: &Vocabulary, out: &mut String) {
    if from.byte | to.byte == 0 {
        return vocabulary.write(units.get(from.token as usize..to.token as usize).unwrap_or(&[]), out);
    }
    for token in from.token..to.token + u32::from(to.byte != 0) {
        let Some(&unit) = units.get(token as usize) else { break };
        let start = if token == from.token { from.byte as usize } else { 0 };
        let end = if token == to.token { to.byte as usize } else { vocabulary.text_len(unit) };
        out.push_str(vocabulary.shown_part(unit, start..end));
    }
}

/// The same, with the text that grammars see.
fn write_text_between(units: &[UnitId], from: Pos, to: Pos, vocabulary: &Vocabulary, out: &mut String) {
    let (first, last) = (from.token as usize, to.token as usize);
    for (index, &unit) in units.iter().enumerate().take(last + 1).skip(first) {
        let text = vocabulary.text(unit);
        let start = if index == first { from.byte as usize } else { 0 };
        let end = if index == last { to.byte as usize } else { text.len() };
        out.push_str(text.get(start..end).unwrap_or(""));
    }
}
