//! Parses each sentence of a text, and hands the outcome to a report.

use super::Operation;
use crate::engine::search::render::Anchor;
use crate::error::{Error, Halt};
use crate::lattice::layout::Layout;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::model::Model;
use crate::options::Parsing;
use crate::parse::forest::{Count, Span};
use crate::parse::sentence::Sentence;
use crate::parse::{Log, Outcome, Parser, parser};
use crate::prepare::Prepared;
use crate::prepare::automata::Automata;
use crate::prepare::boundary::{SearchBoundary, Totals};
use crate::prepare::context::Context;
use crate::text::Text;
use crate::text::offsets::Offset;
use crate::text::vocabulary::STOP;
use crate::util::meter;
use crate::util::meter::Stage;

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
    pub context: &'p mut Context<'w>,
    tokens: &'p Text,
    anchors: &'p [Anchor],
}

impl Parsed<'_, '_, '_> {
    /// Where a span of the sentence lies in the original file.
    pub fn offsets(&mut self, span: &Span) -> (Offset, Offset) {
        let (start, vocabulary) = (self.sentence.skip_space(span.start), &self.sentence.words.vocabulary);
        let end = self.anchors[span.end as usize].end;
        if start >= span.end {
            let (here, _) = self.context.offsets(end, end, self.tokens, vocabulary);
            return (here, here);
        }
        self.context.offsets(self.anchors[start as usize].start, end, self.tokens, vocabulary)
    }

    /// Names the sentence in an error.
    pub fn blame(&self, error: Error) -> Error {
        error.within(format_args!("sentence {}", self.number)).in_file(self.context.document)
    }
}

/// What becomes of the sentences of a chunk.
pub trait Report: Send {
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
    pub fn new(model: &'m Model, parsing: Parsing, report: R, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let (automata, parser) = (Automata::new(parsing.lines, lookup)?, parser(parsing, model, lookup)?);
        Ok(Self { automata, parser, best: parsing.best, report, layouts: Vec::new() })
    }
}

impl<'m, R: Report> Operation<'m> for ParseSentences<'m, R> {
    type Output = R::Output;

    fn needs(&self) -> Needs {
        Needs { spans: self.report.wants_offsets(), ..self.automata.needs() }
    }

    fn memory_usage(&self) -> usize {
        self.parser.memory_usage()
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        let from = self.automata.begin(prepared, entry.from)?;
        self.layouts.resize_with(self.automata.sentences.len(), Layout::default);
        for (index, layout) in self.layouts.iter_mut().enumerate() {
            self.automata.lay_out(index..index + 1, prepared, layout)?;
        }
        Ok(SearchBoundary { from, ..SearchBoundary::default() })
    }

    fn counted(&self) -> Totals {
        self.automata.counted()
    }

    /// Parsing waits until here, so that only one forest is held at a time.
    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<R::Output, Error> {
        self.automata.report(prepared, context);
        let Prepared { text: tokens, words, .. } = prepared;
        let mut out = R::Output::default();
        let sentences = self.layouts.iter().zip(&self.automata.sentences);
        for (number, (layout, own)) in (context.totals.sentences + 1..).zip(sentences) {
            let types = layout.text.types.strip_suffix(&[STOP]).unwrap_or(&layout.text.types);
            let is_word = |&token_type: &_| !words.vocabulary.kind(token_type).is_separator();
            let (Some(first), Some(last)) = (types.iter().position(is_word), types.iter().rposition(is_word)) else {
                continue;
            };
            let mut text = String::new();
            words.vocabulary.write(&tokens.types[own.clone()], &mut text);
            let mut sentence = Sentence { types: &types[first..=last], words };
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
                    if self.best {
                        forest.keep_best()?;
                    }
                }
                Ok(outcome)
            });
            meter::enter(Stage::Format);
            let mut parsed = Parsed {
                number,
                text: text.trim().into(),
                count,
                outcome: outcome.as_ref().map_err(Error::clone),
                log,
                sentence,
                context,
                tokens,
                anchors: &layout.anchors[first..],
            };
            self.report.add(&mut parsed, &mut out)?;
        }
        Ok(out)
    }
}
