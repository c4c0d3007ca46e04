//! The entries of a word, as the rows of a table.

use crate::ops::lookup::{EntrySource, LookedUp};

pub fn rows(LookedUp { word, entries }: &LookedUp) -> String {
    if entries.is_empty() {
        return format!("{word}\t\tin no dictionary\n");
    }
    let mut rows = String::new();
    for entry in entries {
        let (name, remark) = match &entry.source {
            EntrySource::Dictionary { name, is_hidden: false } => (name.as_str(), ""),
            EntrySource::Dictionary { name, is_hidden: true } => (name.as_str(), " (hidden by priority)"),
            EntrySource::Graph { name } => (name.as_str(), " (graph)"),
            EntrySource::Morphological => ("morphological mode", ""),
        };
        rows.extend([word, "\t", &entry.line, "\t", name, remark, "\n"]);
    }
    rows
}
