//! Prints the automaton of each sentence: Unitex's Txt2Tfst.

use super::{Format, Labels, tfst};
use crate::error::{Error, Halt};
use crate::lattice::sentence::Sentence;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::ops::Operation;
use crate::prepare::Prepared;
use crate::prepare::automata::Automata;
use crate::prepare::boundary::{SearchBoundary, Totals};
use crate::prepare::context::Context;
use crate::print::automata;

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

impl<'m> Operation<'m> for PrintAutomata<'m> {
    type Output = Printed;

    fn needs(&self) -> Needs {
        Needs { spans: self.format == Format::Jsonl, ..self.automata.needs() }
    }

    fn memory_usage(&self) -> usize {
        self.labels.memory_usage()
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        let from = self.automata.begin(prepared, entry.from)?;
        self.built.clear();
        for index in 0..self.automata.sentences.len() {
            self.built.push(self.automata.sentence(index, prepared)?.clone());
        }
        let Prepared { text, words, .. } = prepared;
        self.chars = text.types[..text.own].iter().map(|&token_type| words.vocabulary.chars(token_type) as u64).sum();
        Ok(SearchBoundary { from, ..SearchBoundary::default() })
    }

    fn counted(&self) -> Totals {
        Totals { chars: self.chars, ..self.automata.counted() }
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<Printed, Error> {
        self.automata.report(prepared, context);
        let (labels, mut out) = (&mut self.labels, String::new());
        let numbered = (context.totals.sentences + 1..).zip(&self.built);
        match self.format {
            Format::Tfst => return Ok(Printed::Tfst(tfst::Chunk::new(&self.built, labels, prepared, context))),
            Format::Jsonl => numbered.for_each(|(n, own)| automata::jsonl(n, own, labels, prepared, context, &mut out)),
            Format::Dot => numbered.for_each(|(n, own)| automata::dot(n, own, labels, prepared, &mut out)),
        }
        Ok(Printed::Text(out))
    }
}
