//! The formats of `parse`.

pub mod dot;
pub mod json;

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::error::Error;
use crate::ops::parse::{Parsed, Report};
use crate::parse::forest::brackets::{brackets, labelled_brackets, word};
use crate::parse::forest::{Forest, Label, Word};

/// How `parse` prints its analyses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A heading for each sentence, then one bracketed tree a line.
    Tree,
    /// The same with a label on both brackets, and bare words: `(S (N John N) <V left V> S)`.
    Brackets,
    /// A heading for each sentence, then one word a line, with the readings that some analysis keeps.
    Tags,
    /// One JSON object a sentence, with offsets in the original file.
    Jsonl,
    /// The packed forest of each sentence, as a Graphviz graph.
    Dot,
    /// The number of analyses of each sentence.
    Count,
}

#[derive(Clone, Copy)]
pub struct Printer {
    pub format: Format,
    pub limit: usize,
    pub trace: bool,
    /// Puts into words the error of a sentence, which JSON Lines holds among the results.
    pub describe_error: fn(&Error) -> String,
}

/// The sentences of a chunk.
#[derive(Default)]
pub struct Printed {
    pub text: String,
    pub trace: String,
    pub statistics: Vec<(&'static str, u64)>,
    /// One for each sentence that could not be parsed.
    pub errors: Vec<Error>,
}

impl Report for Printer {
    type Output = Printed;

    fn wants_offsets(&self) -> bool {
        matches!(self.format, Format::Jsonl | Format::Tags)
    }

    fn draws(&self) -> bool {
        self.format == Format::Dot
    }

    fn wants_trace(&self) -> bool {
        self.trace
    }

    fn add(&mut self, parsed: &mut Parsed, out: &mut Printed) -> Result<(), Error> {
        out.statistics.append(&mut parsed.log.statistics);
        if let Some(trace) = &parsed.log.trace {
            let _ = write!(out.trace, "# {}\n{trace}", parsed.text);
        }
        let before = out.text.len();
        if let Err(error) = self.sentence(parsed, &mut out.text) {
            out.text.truncate(before);
            match self.format {
                Format::Count => out.text.push_str("error\n"),
                Format::Jsonl => json::error(parsed, &(self.describe_error)(&error), &mut out.text),
                Format::Tree | Format::Brackets | Format::Tags | Format::Dot => {}
            }
            out.errors.push(parsed.blame(error));
        }
        Ok(())
    }
}

impl Printer {
    fn sentence(&self, parsed: &mut Parsed, out: &mut String) -> Result<(), Error> {
        let outcome = parsed.outcome.clone()?;
        if let Some(failure) = outcome.as_ref().err().filter(|_| self.format != Format::Jsonl) {
            parsed.context.notes.push(format!("sentence {}: {}", parsed.number, failure.message(&parsed.sentence)));
        }
        match self.format {
            Format::Count => drop(writeln!(out, "{}", parsed.count)),
            Format::Tags => {
                let _ = writeln!(out, "# {}\n# analyses: {}", parsed.text, parsed.count);
                outcome.iter().for_each(|forest| tags(forest, parsed, out));
            }
            Format::Tree | Format::Brackets => {
                let spell = if self.format == Format::Tree { brackets } else { labelled_brackets };
                let _ = writeln!(out, "# {}\n# analyses: {}", parsed.text, parsed.count);
                for tree in outcome.iter().flat_map(Forest::trees).take(self.limit) {
                    out.extend([&spell(&tree?.steps), "\n"]);
                }
            }
            Format::Dot => dot::sentence(parsed, outcome.as_ref().ok(), out),
            Format::Jsonl => json::sentence(parsed, outcome, self.limit, out)?,
        }
        Ok(())
    }
}

/// The words of all analyses, in the order of the text. Those that have one place and one form share a line.
fn tags(forest: &Forest, parsed: &mut Parsed, out: &mut String) {
    let mut words = BTreeMap::new();
    for &node in forest.nodes() {
        if let Label::Word(own) = forest.label(node) {
            let (start, end) = parsed.offsets(&own.span);
            let merged = words.entry((start.byte, end.byte, &own.form)).or_insert_with(|| Word::clone(own));
            merged.readings.extend(own.readings.iter().cloned());
        }
    }
    for mut merged in words.into_values() {
        merged.readings.sort_by(|a, b| (&a.lemma, &a.codes).cmp(&(&b.lemma, &b.codes)));
        merged.readings.dedup();
        word(&merged, out);
        out.push('\n');
    }
}
