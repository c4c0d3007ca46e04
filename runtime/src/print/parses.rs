//! The formats of `parse`.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::brackets::{brackets, labelled_brackets, word};
use super::{dot_string, json_string};
use crate::Error;
use crate::parse::failure::Failure;
use crate::parse::forest::{Forest, Label, Span, Step, Word};
use crate::verbs::parse::{Parsed, Report};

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
                Format::Jsonl => {
                    head(parsed, &mut out.text);
                    field("error", &error.to_string(), &mut out.text);
                    out.text.push_str("}\n");
                }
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
        let trees = outcome.iter().flat_map(Forest::trees).take(self.limit);
        if let Some(failure) = outcome.as_ref().err().filter(|_| self.format != Format::Jsonl) {
            parsed.place.notes.push(format!("sentence {}: {}", parsed.number, failure.message(&parsed.sentence)));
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
                for tree in trees {
                    out.extend([&spell(&tree?.steps), "\n"]);
                }
            }
            Format::Dot => {
                let _ = write!(out, "digraph sentence{} {{\n  label=", parsed.number);
                dot_string(&parsed.text, out);
                out.push_str(";\n  ordering=out;\n");
                outcome.iter().for_each(|forest| dot(forest, out));
                out.push_str("}\n");
            }
            Format::Jsonl => {
                head(parsed, out);
                // A string, since readers of JSON round large numbers.
                let _ = write!(out, ",\"count\":\"{}\",\"analyses\":[", parsed.count);
                for tree in trees {
                    let tree = tree?;
                    comma(out);
                    let _ = write!(out, "{{\"weight\":{},\"tree\":", tree.weight);
                    tree.steps.iter().for_each(|&step| json_step(step, parsed, out));
                    out.push('}');
                }
                out.push(']');
                outcome.as_ref().err().into_iter().for_each(|failure| json_failure(failure, parsed, out));
                out.push_str("}\n");
            }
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

/// Starts a value or a field.
fn comma(out: &mut String) {
    out.extend((!out.ends_with(['[', '{', ':'])).then_some(','));
}

fn field(name: &str, value: &str, out: &mut String) {
    comma(out);
    out.extend(["\"", name, "\":"]);
    json_string(value, out);
}

fn offsets(span: &Span, parsed: &mut Parsed, out: &mut String) {
    let (start, end) = parsed.offsets(span);
    comma(out);
    let _ = write!(out, "\"start\":{},\"end\":{},", start.char, end.char);
    let _ = write!(out, "\"byte_start\":{},\"byte_end\":{}", start.byte, end.byte);
}

fn head(parsed: &mut Parsed, out: &mut String) {
    out.push('{');
    field("file", parsed.place.document, out);
    let _ = write!(out, ",\"sentence\":{}", parsed.number);
    offsets(&(0..parsed.sentence.end()), parsed, out);
    field("text", &parsed.text, out);
}

/// Writes a field whose value is a list with an object for each of `items`.
fn objects<T>(name: &str, items: &[T], out: &mut String, mut fields: impl FnMut(&T, &mut String)) {
    out.extend([",\"", name, "\":["]);
    for item in items {
        comma(out);
        out.push('{');
        fields(item, out);
        out.push('}');
    }
    out.push(']');
}

fn json_step(step: Step, parsed: &mut Parsed, out: &mut String) {
    if !matches!(step, Step::Close) {
        comma(out);
        out.push('{');
    }
    match step {
        Step::Open(name, spans) => {
            field("label", name, out);
            objects("spans", spans, out, |span, out| offsets(span, parsed, out));
            return out.push_str(",\"children\":[");
        }
        Step::Close => out.push(']'),
        Step::Word(word) => {
            field("form", &word.form, out);
            offsets(&word.span, parsed, out);
            objects("readings", &word.readings, out, |entry, out| {
                field("lemma", &entry.lemma, out);
                field("codes", &entry.codes, out);
            });
        }
        Step::Output(text) => field("output", text, out),
    }
    out.push('}');
}

fn json_failure(failure: &Failure, parsed: &mut Parsed, out: &mut String) {
    out.push_str(",\"failure\":{");
    field("message", &failure.message(&parsed.sentence), out);
    let at = parsed.sentence.skip_space(failure.position());
    offsets(&(at..parsed.sentence.end().min(at + 1)), parsed, out);
    match failure {
        Failure::UnknownWord(at) => field("unknown", parsed.sentence.token(*at).unwrap_or_default(), out),
        Failure::NothingLeft { .. } | Failure::NoDerivation => {}
        Failure::Stuck { expected, .. } => drop(write!(out, ",\"expected\":{}", serde_json::json!(expected))),
    }
    out.push('}');
}

/// A hidden node is a point, or a diamond if it offers a choice; each alternative of a choice is a point.
fn dot(forest: &Forest, out: &mut String) {
    let is_empty = |node| matches!((forest.label(node), forest.alternatives(node)), (Label::Hidden, [only]) if forest.children(only).is_empty());
    for &node in forest.nodes().iter().rev().filter(|&&node| !is_empty(node)) {
        let (alternatives, mut text) = (forest.alternatives(node), String::new());
        let shape = match forest.label(node) {
            Label::Hidden if alternatives.len() == 1 => "point",
            Label::Hidden => "diamond, width=0.2, height=0.2",
            Label::Constituent { name, .. } => {
                text.push_str(name);
                "ellipse"
            }
            Label::Word(own) => {
                word(own, &mut text);
                "plaintext"
            }
            Label::Output(output) => {
                text.push_str(output);
                "note"
            }
        };
        let _ = write!(out, "  n{node} [shape={shape}, label=");
        dot_string(&text, out);
        out.push_str("];\n");
        for (index, alternative) in alternatives.iter().enumerate() {
            let mut from = format!("n{node}");
            if alternatives.len() > 1 {
                let _ = write!(from, "_{index}");
                let _ = writeln!(out, "  {from} [shape=point];\n  n{node} -> {from} [style=dashed];");
            }
            for child in forest.children(alternative).iter().filter(|&&child| !is_empty(child)) {
                let _ = writeln!(out, "  {from} -> n{child};");
            }
        }
    }
}
