//! Dictionaries kept as automata, because they have too many forms to list: the German numerals up to a million make
//! 148 million words, in 899 states. They hold simple words only, as the filter of compounds cannot be built for them.

use bytemuck::{Pod, Zeroable};

use super::limits::Effort;
use super::{Hit, Reading};
use crate::Error;
use crate::alphabet::Alphabet;
use crate::section::{ArrayReader, ArrayWriter, Rows};

/// A state of an automaton under construction. State 0 is the initial one.
#[derive(Clone, Debug, Default)]
pub struct WordState {
    pub arcs: Vec<(char, u32)>,
    /// Those of every form that ends here.
    pub readings: Vec<Reading>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Arc {
    letter: u32,
    target: u32,
}

#[derive(Default)]
pub(super) struct WordAutomataBuilder {
    starts: Vec<u32>,
    arcs: Vec<Vec<Arc>>,
    readings: Vec<Vec<Reading>>,
}

impl WordAutomataBuilder {
    pub fn add(&mut self, states: Vec<WordState>) {
        let start = self.arcs.len() as u32;
        self.starts.push(start);
        for state in states {
            let arc = |&(letter, target): &(char, u32)| Arc { letter: letter.into(), target: start + target };
            let mut arcs: Vec<_> = state.arcs.iter().map(arc).collect();
            arcs.sort_unstable();
            self.arcs.push(arcs);
            self.readings.push(state.readings);
        }
    }

    /// Becomes a copy of `other`, with each reading passed through `translate`.
    pub fn copy(&mut self, other: &WordAutomata, mut translate: impl FnMut(&Reading) -> Reading) {
        let states = 0..other.arcs.len() as u32;
        self.starts = other.starts.to_vec();
        self.arcs = states.clone().map(|state| other.arcs.get(state).to_vec()).collect();
        self.readings = states.map(|state| other.readings.get(state).iter().map(&mut translate).collect()).collect();
    }

    pub fn write(&self, out: &mut ArrayWriter) {
        out.array(&self.starts);
        out.rows::<Arc>(&self.arcs);
        out.rows::<Reading>(&self.readings);
    }
}

#[derive(Clone)]
pub(super) struct WordAutomata<'a> {
    starts: &'a [u32],
    arcs: Rows<'a, Arc>,
    readings: Rows<'a, Reading>,
}

impl<'a> WordAutomata<'a> {
    pub fn new(arrays: &mut ArrayReader<'a>) -> Result<Self, Error> {
        Ok(Self { starts: arrays.array()?, arcs: arrays.rows()?, readings: arrays.rows()? })
    }

    pub fn is_empty(&self) -> bool {
        self.starts.is_empty()
    }

    /// As [`super::Lexicon::try_prefixes`].
    #[inline]
    pub fn prefixes(
        &self,
        text: &str,
        alphabet: &Alphabet,
        form: &mut String,
        visit: impl FnMut(Hit<'_, 'a>),
    ) -> Result<bool, Error> {
        if self.is_empty() { Ok(false) } else { self.walk(text, alphabet, form, visit) }
    }

    fn walk(
        &self,
        text: &str,
        alphabet: &Alphabet,
        form: &mut String,
        mut visit: impl FnMut(Hit<'_, 'a>),
    ) -> Result<bool, Error> {
        let (mut goes_on, mut effort) = (false, Effort::new(text));
        // A state, the length of text read, and the form that leads there, as a length of `form` and a last letter.
        let mut pending: Vec<_> = self.starts.iter().map(|&start| (start, 0, 0, None)).collect();
        while let Some((state, len, form_len, letter)) = pending.pop() {
            effort.spend()?;
            form.truncate(form_len);
            form.extend::<Option<char>>(letter);
            let (arcs, readings) = (self.arcs.get(state), self.readings.get(state));
            if len > 0 && !readings.is_empty() {
                visit(Hit { len, form, readings });
            }
            let Some(c) = text[len..].chars().next() else {
                goes_on |= !arcs.is_empty();
                continue;
            };
            let mut follow = |letter: char| {
                if let Ok(at) = arcs.binary_search_by_key(&letter.into(), |arc| arc.letter) {
                    pending.push((arcs[at].target, len + c.len_utf8(), form.len(), Some(letter)));
                }
            };
            alphabet.for_each_small(c, &mut follow);
            follow(c);
        }
        Ok(goes_on)
    }
}
