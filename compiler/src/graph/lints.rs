//! What `grammarc check` adds to the warnings of a build: things that are allowed, and seldom meant.

use std::path::Path;

use grammarc_formats::output::{Op, Operand, Variable};
use rustc_hash::FxHashSet;

use super::source_graph::{SourceGraph, Tables};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::read::boxes::is_comment;
use crate::read::grf::{FINAL, Grf, INITIAL};

/// A box with no link at all is the usual way to write a comment, and is left alone.
pub(super) fn unreachable_boxes(grf: &Grf, file: &Path, diagnostics: &mut Diagnostics) {
    let useful: FxHashSet<usize> = grf.useful_boxes().chain([INITIAL, FINAL]).collect();
    let targets: FxHashSet<usize> = grf.boxes.iter().flat_map(|found| &found.next).copied().collect();
    for (number, found) in grf.boxes.iter().enumerate() {
        let hint = match (targets.contains(&number), found.next.is_empty()) {
            _ if useful.contains(&number) || is_comment(&found.text) => continue,
            (false, true) => continue,
            (false, false) => "no link leads to it",
            (true, true) => "no link leaves it",
            (true, false) => "a link is missing further before or after it",
        };
        let warning = Diagnostic::warning("the box is on no path from the initial box to the final one");
        diagnostics.push(warning.in_file(file).at(Place::Box(number)).with_text(&found.text).with_hint(hint));
    }
}

/// Warns of variables that are read, and that no graph of the grammar sets.
pub(super) fn unset_variables(source_graphs: &[SourceGraph], tables: &Tables, diagnostics: &mut Diagnostics) {
    let ops = || {
        let edges = source_graphs
            .iter()
            .flat_map(|source_graph| source_graph.states.iter().flat_map(|s| &s.edges).map(move |e| (source_graph, e)));
        edges.flat_map(|(source_graph, edge)| {
            tables.outputs.get(edge.output).iter().map(move |op| (source_graph, edge.site, op))
        })
    };
    let all: FxHashSet<&Op> = ops().map(|(.., op)| op).collect();
    let is_set = |variable: Variable| {
        let has = |op: fn(Variable) -> Op| all.contains(&op(variable));
        has(Op::SetEntry) || (has(Op::OpenInput) && has(Op::CloseInput)) || has(Op::OpenOutput)
    };
    for (source_graph, site, op) in ops() {
        for variable in read_by(op).into_iter().filter(|&variable| !is_set(variable)) {
            let name = tables.variables.get(variable);
            // A malformed reference has a name that no box can set, and a warning of its own.
            if name.ends_with('/') {
                continue;
            }
            let warning = Diagnostic::warning(format!("the variable `{name}` is never set"))
                .with_hint(format!("put the boxes `${name}(` and `${name})` around its text"));
            diagnostics.push(source_graph.blame(site, warning));
        }
    }
}

fn read_by(op: &Op) -> Vec<Variable> {
    match *op {
        Op::Compare { variable, with: Operand::Variable(other), .. } => vec![variable, other],
        Op::Value(variable)
        | Op::Field(variable, _)
        | Op::HasCode(variable, _)
        | Op::Recased(variable, _)
        | Op::IsSet { variable, .. }
        | Op::Compare { variable, .. } => vec![variable],
        _ => Vec::new(),
    }
}
