//! Parses each sentence of a text, and hands the outcome to a report.

use super::{Handover, Place, Totals, Verb};
use crate::corpus::offsets::Offset;
use crate::engine::render::Anchor;
use crate::error::Halt;
use crate::lattice::Automata;
use crate::lattice::layout::Layout;
use crate::meter::{self, Stage};
use crate::parse::forest::{Count, Span};
use crate::parse::sentence::Sentence;
use crate::parse::{Algorithm, Log, Outcome, Parser, parser};
use crate::prepare::{Needs, Preparer};
use crate::text::Text;
use crate::text::lookup::Lookup;
use crate::text::vocabulary::STOP;
use crate::{Error, Grammar};

/// How to parse.
#[derive(Clone, Copy, Debug)]
pub struct Parsing {
    pub algorithm: Algorithm,
    /// Whether each line is a sentence.
    pub lines: bool,
    /// The most analyses to list for one sentence.
    pub limit: usize,
    /// Whether to list only an analysis of the greatest weight.
    pub best: bool,
    /// The most rounds of transduction for one sentence. `None` allows 50, and 10 more for each token.
    pub max_rounds: Option<u32>,
    /// The most items in the chart of one sentence, for a range concatenation grammar.
    pub max_items: u32,
}

impl Default for Parsing {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            lines: false,
            limit: 10,
            best: false,
            max_rounds: None,
            max_items: 2_000_000,
        }
    }
}

/// A sentence that was parsed.
pub struct Parsed<'p, 'w, 'm> {
    /// Its number in its document, from 1.
    pub number: u64,
    pub text: String,
    /// Of all its analyses, even if only the best is kept.
    pub count: Count,
    pub outcome: Result<&'p Outcome, Error>,
    pub log: Log,
    pub sentence: Sentence<'p, 'm>,
    pub place: &'p mut Place<'w>,
    tokens: &'p Text,
    anchors: &'p [Anchor],
}

impl Parsed<'_, '_, '_> {
    /// Where a span of the sentence lies in the original file.
    pub fn offsets(&mut self, span: &Span) -> (Offset, Offset) {
        let (start, vocabulary) = (self.sentence.skip_space(span.start), &self.sentence.words.vocabulary);
        let end = self.anchors[span.end as usize].end;
        if start >= span.end {
            let (here, _) = self.place.offsets(end, end, self.tokens, vocabulary);
            return (here, here);
        }
        self.place.offsets(self.anchors[start as usize].start, end, self.tokens, vocabulary)
    }

    /// Names the sentence in an error.
    pub fn blame(&self, error: Error) -> Error {
        error.within(format_args!("sentence {}", self.number)).in_file(self.place.document)
    }
}

/// What becomes of the sentences of a chunk.
pub trait Report {
    type Output: Default + Send;

    fn wants_offsets(&self) -> bool;

    fn wants_trace(&self) -> bool {
        false
    }

    /// Whether the trace is for Graphviz.
    fn draws(&self) -> bool {
        false
    }

    fn add(&mut self, parsed: &mut Parsed, out: &mut Self::Output) -> Result<(), Error>;
}

pub struct ParseSentences<'m, R> {
    automata: Automata<'m>,
    parser: Box<dyn Parser<'m> + 'm>,
    best: bool,
    report: R,
    layouts: Vec<Layout>,
}

impl<'m, R> ParseSentences<'m, R> {
    pub fn new(grammar: &'m Grammar, parsing: Parsing, report: R, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let (automata, parser) = (Automata::new(parsing.lines, lookup)?, parser(parsing, grammar, lookup)?);
        Ok(Self { automata, parser, best: parsing.best, report, layouts: Vec::new() })
    }
}

impl<'m, R: Report> Verb<'m> for ParseSentences<'m, R> {
    type Output = R::Output;

    fn needs(&self) -> Needs {
        Needs { spans: self.report.wants_offsets(), ..self.automata.needs() }
    }

    fn weight(&self) -> usize {
        self.parser.weight()
    }

    fn scan(&mut self, prepared: &mut Preparer<'m>, entry: &Handover) -> Result<Handover, Halt> {
        let from = self.automata.begin(prepared, entry.from)?;
        self.layouts.resize_with(self.automata.sentences.len(), Layout::default);
        for (index, layout) in self.layouts.iter_mut().enumerate() {
            self.automata.lay_out(index..index + 1, prepared, layout)?;
        }
        Ok(Handover { from, ..Handover::default() })
    }

    fn counted(&self) -> Totals {
        self.automata.counted()
    }

    /// Parsing waits until here, so that only one forest is held at a time.
    fn finish(&mut self, prepared: &mut Preparer<'m>, place: &mut Place) -> Result<R::Output, Error> {
        self.automata.report(prepared, place);
        let (Preparer { text: tokens, words, .. }, mut out) = (prepared, R::Output::default());
        for ((number, layout), own) in (place.totals.sentences + 1..).zip(&self.layouts).zip(&self.automata.sentences) {
            let units = layout.text.units.strip_suffix(&[STOP]).unwrap_or(&layout.text.units);
            let is_word = |&unit: &_| !words.vocabulary.kind(unit).is_separator();
            let Some((first, last)) = units.iter().position(is_word).zip(units.iter().rposition(is_word)) else {
                continue;
            };
            let mut text = String::new();
            words.vocabulary.write(&tokens.units[own.clone()], &mut text);
            let mut sentence = Sentence { units: &units[first..=last], words };
            let mut log = Log {
                trace: self.report.wants_trace().then(String::new),
                draws: self.report.draws(),
                ..Log::default()
            };
            meter::enter(Stage::Search);
            let mut count = Count::from(0);
            let outcome = self.parser.parse(&mut sentence, &mut log).and_then(|mut outcome: Outcome| {
                if let Ok(forest) = &mut outcome {
                    count = forest.count();
                    self.best.then(|| forest.keep_best()).transpose()?;
                }
                Ok(outcome)
            });
            meter::enter(Stage::Format);
            let (text, outcome, anchors) =
                (text.trim().into(), outcome.as_ref().map_err(Error::clone), &layout.anchors[first..]);
            self.report
                .add(&mut Parsed { number, text, count, outcome, log, sentence, place, tokens, anchors }, &mut out)?;
        }
        Ok(out)
    }
}
