//! Prints the automaton of each sentence: Unitex's Txt2Tfst.

use super::{Handover, Place, Totals, Verb};
use crate::Error;
use crate::error::Halt;
use crate::lattice::Automata;
use crate::lattice::sentence::Sentence;
use crate::prepare::{Needs, Preparer};
use crate::print::automata::{self, Format, Labels, tfst};
use crate::text::lookup::Lookup;

/// The automata of a chunk.
pub enum Printed {
    Text(String),
    /// For a [`tfst::Writer`] to complete.
    Tfst(tfst::Chunk),
}

pub struct PrintAutomata<'m> {
    automata: Automata<'m>,
    format: Format,
    built: Vec<Sentence>,
    labels: Labels,
    /// In the chunk's own tokens.
    chars: u64,
}

impl<'m> PrintAutomata<'m> {
    pub fn new(format: Format, lines: bool, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let automata = Automata::new(lines, lookup)?;
        Ok(Self { automata, format, built: Vec::new(), labels: Labels::default(), chars: 0 })
    }
}

impl<'m> Verb<'m> for PrintAutomata<'m> {
    type Output = Printed;

    fn needs(&self) -> Needs {
        Needs { spans: self.format == Format::Jsonl, ..self.automata.needs() }
    }

    fn weight(&self) -> usize {
        self.labels.weight()
    }

    fn scan(&mut self, prepared: &mut Preparer<'m>, entry: &Handover) -> Result<Handover, Halt> {
        let from = self.automata.begin(prepared, entry.from)?;
        self.built.clear();
        for index in 0..self.automata.sentences.len() {
            self.built.push(self.automata.sentence(index, prepared)?.clone());
        }
        let Preparer { text, words, .. } = prepared;
        self.chars = text.units[..text.own].iter().map(|&unit| words.vocabulary.chars(unit) as u64).sum();
        Ok(Handover { from, ..Handover::default() })
    }

    fn counted(&self) -> Totals {
        Totals { chars: self.chars, ..self.automata.counted() }
    }

    fn finish(&mut self, prepared: &mut Preparer<'m>, place: &mut Place) -> Result<Printed, Error> {
        self.automata.report(prepared, place);
        let (labels, mut out) = (&mut self.labels, String::new());
        let numbered = (place.totals.sentences + 1..).zip(&self.built);
        match self.format {
            Format::Tfst => return Ok(Printed::Tfst(tfst::Chunk::new(&self.built, labels, prepared, place))),
            Format::Jsonl => numbered.for_each(|(n, own)| automata::jsonl(n, own, labels, prepared, place, &mut out)),
            Format::Dot => numbered.for_each(|(n, own)| automata::dot(n, own, labels, prepared, &mut out)),
        }
        Ok(Printed::Text(out))
    }
}
