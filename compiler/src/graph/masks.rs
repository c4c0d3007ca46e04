//! Warns of lexical masks that no dictionary entry can satisfy, which are most often slips of the keyboard.

use grammarc_formats::label::Test;
use grammarc_formats::network::Input;

use super::source_graph::{SourceGraph, Step, Tables};
use crate::diagnostic::Diagnostics;
use crate::inventory::Inventory;

/// The grammar's own outputs count too: it may be run again on a text that it has tagged.
pub(super) fn check(
    mut inventory: Inventory,
    source_graphs: &[SourceGraph],
    tables: &Tables,
    diagnostics: &mut Diagnostics,
) {
    tables.outputs.values.iter().for_each(|ops| inventory.add_output(ops));
    let warning = |test: &Test| if let Test::Mask { mask, .. } = test { inventory.warning(mask) } else { None };
    let warnings: Vec<_> = tables.labels.values.iter().map(|label| warning(&label.test)).collect();
    for source_graph in source_graphs {
        for edge in source_graph.states.iter().flat_map(|state| &state.edges) {
            if let Step::Plain(Input::Label(label)) = edge.step
                && let Some(warning) = &warnings[label as usize]
            {
                diagnostics.push(source_graph.blame(edge.site, warning.clone()));
            }
        }
    }
}
