//! A parsed sentence as one line of JSON.

use std::fmt::Write;

use crate::error::Error;
use crate::ops::parse::Parsed;
use crate::parse::Outcome;
use crate::parse::failure::Failure;
use crate::parse::forest::{Forest, Span, Step};
use crate::text::offsets::json_offsets;
use crate::util::escape::json_string;

/// With its first `limit` analyses, or with why it has none.
pub fn sentence(parsed: &mut Parsed, outcome: &Outcome, limit: usize, out: &mut String) -> Result<(), Error> {
    head(parsed, out);
    // A string, since readers of JSON round large numbers.
    let _ = write!(out, ",\"count\":\"{}\",\"analyses\":[", parsed.count);
    for tree in outcome.iter().flat_map(Forest::trees).take(limit) {
        let tree = tree?;
        comma(out);
        let _ = write!(out, "{{\"weight\":{},\"tree\":", tree.weight);
        tree.steps.iter().for_each(|&step| tree_step(step, parsed, out));
        out.push('}');
    }
    out.push(']');
    if let Err(failure) = outcome {
        failure_field(failure, parsed, out);
    }
    out.push_str("}\n");
    Ok(())
}

/// A sentence that could not be parsed.
pub fn error(parsed: &mut Parsed, message: &str, out: &mut String) {
    head(parsed, out);
    field("error", message, out);
    out.push_str("}\n");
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
    json_offsets(start, end, out);
}

fn head(parsed: &mut Parsed, out: &mut String) {
    out.push('{');
    field("file", parsed.context.document, out);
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

fn tree_step(step: Step, parsed: &mut Parsed, out: &mut String) {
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

fn failure_field(failure: &Failure, parsed: &mut Parsed, out: &mut String) {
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
