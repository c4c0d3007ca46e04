//! Joins the graphs of a table's rows into one, which the optimizer makes minimal.
//!
//! Unitex calls a graph for each row, so the paths of a row come before those of the next. A shared automaton has no
//! such order: where outputs make it matter, each row ends with an [`Op::Row`], by which matches are sorted. The text
//! that a row writes before it reads, such as its name, moves behind that mark, or no two rows would share a prefix.

use grammarc_formats::network::{GraphId, Input, OutputId, StateId};
use grammarc_formats::output::Op;

use super::source_graph::{Edge, SourceGraph, State, Step, Tables};
use crate::read::grf::FINAL;

/// Makes `source_graphs[0]` the union of `rows`.
pub(super) fn merge(rows: Vec<SourceGraph>, source_graphs: &mut Vec<SourceGraph>, tables: &mut Tables) {
    let has_outputs = tables.outputs.values.len() > 1;
    // A left context drops what was written before it, and an output variable that stays open takes what follows.
    let may_postpone = !tables.tags.values.iter().any(|&(step, _)| step == Step::Plain(Input::LeftContext))
        && !tables.outputs.values.iter().flatten().any(|op| matches!(op, Op::OpenOutput(_)));
    let mut main = SourceGraph { states: vec![State::default()], ..SourceGraph::default() };
    let end = main.add_state();
    main.states[end as usize].is_final = true;
    for (number, mut row) in (1..).zip(rows) {
        (main.name, main.file) = (row.name.clone(), row.file.clone());
        if row.sites.is_empty() {
            continue;
        }
        let mut mark = 0;
        if has_outputs {
            let lead = if may_postpone { take_lead(&mut row, tables) } else { Vec::new() };
            mark = tables.outputs.add([vec![Op::Row(number)], lead].concat());
        }
        let site = main.sites.len() as u32;
        let weighs = |edge: &Edge| tables.outputs.get(edge.output).iter().any(|op| matches!(op, Op::Weight(_)));
        let exit = if row.states.iter().flat_map(|state| &state.edges).any(weighs) {
            // A weight ranks the paths of its own graph only.
            let (exit, step) = (main.add_state(), Step::Plain(Input::Call(source_graphs.len() as GraphId)));
            main.add_edge(0, Edge { step, output: 0, target: exit, site });
            main.sites.push(row.sites[0].clone());
            source_graphs.push(row);
            exit
        } else {
            append(&mut main, row)
        };
        main.add_edge(exit, Edge { step: Step::EPSILON, output: mark, target: end, site });
    }
    source_graphs[0] = main;
}

/// Makes `row` a branch from the start of `main`, and returns the state in which it ends.
fn append(main: &mut SourceGraph, mut row: SourceGraph) -> StateId {
    let (start, site) = (main.states.len() as StateId, main.sites.len() as u32);
    row.states[FINAL].is_final = false;
    for edge in row.states.iter_mut().flat_map(|state| &mut state.edges) {
        edge.target += start;
        edge.site += site;
    }
    main.add_edge(0, Edge { step: Step::EPSILON, output: 0, target: start, site });
    main.states.append(&mut row.states);
    main.sites.append(&mut row.sites);
    start + FINAL as StateId
}

/// Removes and returns the plain text that every path of `row` writes, once, before its first token.
fn take_lead(row: &mut SourceGraph, tables: &Tables) -> Vec<Op> {
    let mut entries = vec![0; row.states.len()];
    entries[0] = 1;
    row.states.iter().flat_map(|state| &state.edges).for_each(|edge| entries[edge.target as usize] += 1);
    let is_text = |output: OutputId| tables.outputs.get(output).iter().all(|op| matches!(op, Op::Text(_)));
    let (mut lead, mut state) = (Vec::new(), 0);
    while entries[state] == 1
        && let edges = &mut row.states[state].edges
        && let Some(&first) = edges.first()
        && is_text(first.output)
        && edges.iter().all(|edge| edge.output == first.output)
        && edges.iter().all(|edge| matches!(edge.step, Step::Plain(Input::Epsilon | Input::Label(_))))
    {
        lead.extend_from_slice(tables.outputs.get(first.output));
        edges.iter_mut().for_each(|edge| edge.output = 0);
        if edges.len() > 1 || first.step != Step::EPSILON {
            break;
        }
        state = first.target as usize;
    }
    lead
}
