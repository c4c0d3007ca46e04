//! Text automata as Unitex's `.tfst`, as JSON lines and as Graphviz graphs.

pub mod labels;
pub mod operation;
pub mod tfst;

use std::fmt::Write;

use grammarc_formats::dela::Entry;

use self::labels::Label;
pub use self::labels::Labels;
use crate::lattice::sentence::Sentence;
use crate::prepare::Prepared;
use crate::prepare::context::Context;
use crate::text::offsets::json_offsets;
use crate::util::escape::{dot_string, json_string, number};

/// How `lattice` prints its automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Unitex's text.tfst.
    Tfst,
    /// One JSON object a sentence, with offsets in the original file.
    Jsonl,
    /// One Graphviz graph a sentence.
    Dot,
}

/// Appends each number after its prefix.
#[inline]
fn numbers<const N: usize>(parts: [(&str, usize); N], out: &mut String) {
    for (prefix, value) in parts {
        out.push_str(prefix);
        number(value as u64, out);
    }
}

/// The tokens of a sentence, spelled.
fn text(sentence: &Sentence, prepared: &Prepared) -> String {
    let mut text = String::new();
    prepared.words.vocabulary.write_text(&prepared.text.types[sentence.tokens.clone()], &mut text);
    text
}

pub fn jsonl(
    number: u64,
    sentence: &Sentence,
    labels: &mut Labels,
    prepared: &mut Prepared,
    context: &mut Context,
    out: &mut String,
) {
    out.push_str("{\"file\":");
    json_string(context.document, out);
    let _ = write!(out, ",\"sentence\":{number},\"text\":");
    json_string(text(sentence, prepared).trim(), out);
    let _ = write!(out, ",\"states\":{},\"transitions\":[", sentence.states);
    for transition in &sentence.transitions {
        let (start, end) =
            context.offsets(transition.start, transition.end, &prepared.text, &prepared.words.vocabulary);
        for Label { text: label, entry } in labels.of(transition.token_type, &mut prepared.words) {
            if !out.ends_with('[') {
                out.push(',');
            }
            numbers([("{\"from\":", transition.from.index()), (",\"to\":", transition.to.index())], out);
            json_offsets(start, end, out);
            out.push_str(",\"form\":");
            json_string(entry.as_ref().map_or(label, |entry| &entry.form), out);
            if let Some(Entry { lemma, codes, .. }) = entry {
                out.push_str(",\"lemma\":");
                json_string(lemma, out);
                out.push_str(",\"codes\":");
                json_string(codes, out);
            }
            out.push('}');
        }
    }
    out.push_str("]}\n");
}

pub fn dot(number: u64, sentence: &Sentence, labels: &mut Labels, prepared: &mut Prepared, out: &mut String) {
    let _ = write!(out, "digraph sentence{number} {{\n  label=");
    dot_string(text(sentence, prepared).trim(), out);
    let _ = writeln!(
        out,
        ";\n  rankdir=LR;\n  node [shape=circle];\n  {} [shape=doublecircle];",
        sentence.last_state().index()
    );
    for transition in &sentence.transitions {
        for label in labels.of(transition.token_type, &mut prepared.words) {
            let _ = write!(out, "  {} -> {} [label=", transition.from.index(), transition.to.index());
            dot_string(&label.text, out);
            out.push_str("];\n");
        }
    }
    out.push_str("}\n");
}
