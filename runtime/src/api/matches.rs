//! Matches as the library gives them.

use std::ops::Range;

use crate::ops::locate::{MatchView, Report, Wants};

/// One match of a grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Match {
    /// Its place in the original text, in bytes.
    pub bytes: Range<usize>,
    /// The same in characters.
    pub chars: Range<usize>,
    /// The matched text, as preprocessing left it.
    pub text: String,
    /// What the grammar wrote; if outputs are ignored, the text.
    pub output: String,
    /// The names and values of the variables that were set.
    pub variables: Vec<(String, String)>,
}

struct Record {
    bytes: Range<usize>,
    chars: Range<usize>,
    /// Where its strings end in [`Packed::ends`]: the text, the output, then each name and value.
    strings: usize,
}

/// The matches of a chunk, with no allocation for each. It serves the Python module, and is no part of the interface.
#[derive(Default)]
pub struct Packed {
    records: Vec<Record>,
    /// Where each string ends in `texts`.
    ends: Vec<usize>,
    texts: String,
}

impl Packed {
    /// One match, given by its place in characters and its [strings](Self::strings).
    pub fn one<'s>(chars: Range<usize>, strings: impl Iterator<Item = &'s str>) -> Self {
        let mut packed = Self::default();
        strings.for_each(|string| packed.write(|out| out.push_str(string)));
        packed.records.push(Record { bytes: 0..0, chars, strings: packed.ends.len() });
        packed
    }

    fn write(&mut self, write: impl FnOnce(&mut String)) {
        write(&mut self.texts);
        self.ends.push(self.texts.len());
    }

    pub fn indexes(&self) -> Range<usize> {
        0..self.records.len()
    }

    pub fn chars(&self, index: usize) -> Range<usize> {
        self.records[index].chars.clone()
    }

    /// The text of a match, its output, and the name and the value of each variable.
    pub fn strings(&self, index: usize) -> impl Iterator<Item = &str> {
        let first = index.checked_sub(1).map_or(0, |before| self.records[before].strings);
        let start = |string: usize| string.checked_sub(1).map_or(0, |before| self.ends[before]);
        (first..self.records[index].strings).map(move |string| &self.texts[start(string)..self.ends[string]])
    }

    pub fn variables(&self, index: usize) -> impl Iterator<Item = (&str, &str)> {
        let mut strings = self.strings(index).skip(2);
        std::iter::from_fn(move || strings.next().zip(strings.next()))
    }

    pub(crate) fn matches(&self) -> impl Iterator<Item = Match> {
        self.indexes().map(|index| self.get(index))
    }

    pub fn get(&self, index: usize) -> Match {
        let mut strings = self.strings(index).map(String::from);
        let [text, output] = [(); 2].map(|()| strings.next().unwrap_or_default());
        let variables = self.variables(index).map(|(name, value)| (name.into(), value.into())).collect();
        Match { bytes: self.records[index].bytes.clone(), chars: self.chars(index), text, output, variables }
    }
}

pub struct Pack;

impl Report for Pack {
    type Output = Packed;

    fn wants(&self) -> Wants {
        Wants { offsets: true, variables: true, ..Wants::default() }
    }

    fn add(&mut self, found: &mut MatchView, out: &mut Packed) {
        let (start, end) = found.offsets();
        out.write(|out| found.write_text(out));
        out.write(|out| found.write_output(out));
        for (name, value) in found.variables() {
            out.write(|out| out.push_str(name));
            out.write(|out| out.push_str(&value));
        }
        let (bytes, chars) = (start.byte as usize..end.byte as usize, start.char as usize..end.char as usize);
        out.records.push(Record { bytes, chars, strings: out.ends.len() });
    }
}
