//! A packed forest as a Graphviz graph.

use std::fmt::Write;

use crate::ops::parse::Parsed;
use crate::parse::forest::brackets::word;
use crate::parse::forest::{Forest, Label};
use crate::util::escape::dot_string;

/// A sentence with no analysis has a graph too, with no node.
pub fn sentence(parsed: &Parsed, forest: Option<&Forest>, out: &mut String) {
    let _ = write!(out, "digraph sentence{} {{\n  label=", parsed.number);
    dot_string(&parsed.text, out);
    out.push_str(";\n  ordering=out;\n");
    if let Some(forest) = forest {
        nodes(forest, out);
    }
    out.push_str("}\n");
}

/// A hidden node is a point, or a diamond if it offers a choice; each alternative of a choice is a point.
fn nodes(forest: &Forest, out: &mut String) {
    let is_empty = |node| match (forest.label(node), forest.alternatives(node)) {
        (Label::Hidden, [only]) => forest.children(only).is_empty(),
        _ => false,
    };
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
