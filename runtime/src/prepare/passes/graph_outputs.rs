//! The lines that a dictionary graph writes, and which of them become entries.

use rustc_hash::FxHashSet;

use crate::error::Error;
use crate::lexicon::document::DocumentLexicon;
use crate::lexicon::entries::FoundEntry;
use crate::model::language::Language;

#[derive(Clone)]
pub struct GraphOutput {
    pub line: String,
    /// Or why the line is none.
    pub entry: Result<FoundEntry, String>,
    /// The tokens of its form that the match was not seen to have. As in Unitex, an entry counts only if the document
    /// has each token of its form, in that case.
    pub unseen: Vec<String>,
}

/// Each line once, in the order of the document.
#[derive(Clone, Default)]
pub struct GraphOutputs {
    outputs: Vec<GraphOutput>,
    lines: FxHashSet<String>,
}

impl GraphOutputs {
    pub fn has(&self, line: &str) -> bool {
        self.lines.contains(line)
    }

    pub fn add(&mut self, output: GraphOutput) {
        if !self.has(&output.line) {
            self.lines.insert(output.line.clone());
            self.outputs.push(output);
        }
    }

    pub fn append(&mut self, later: Self) {
        if self.outputs.is_empty() {
            *self = later;
        } else {
            later.outputs.into_iter().for_each(|output| self.add(output));
        }
    }

    pub fn unseen_tokens(&self) -> FxHashSet<String> {
        self.outputs.iter().flat_map(|output| &output.unseen).cloned().collect()
    }

    /// Adds the entries to `lexicon`, given which of the unseen tokens are `present` in the document. Returns a warning
    /// if some lines of the dictionary of this rank are no entries.
    pub fn enter(
        self,
        rank: u16,
        present: &FxHashSet<String>,
        lexicon: &mut DocumentLexicon,
        language: &Language,
    ) -> Result<Option<String>, Error> {
        let mut entries = Vec::new();
        let mut invalid = Vec::new();
        for GraphOutput { line, entry, unseen } in self.outputs {
            match (entry, unseen.iter().find(|&token| !present.contains(token))) {
                (Err(cause), _) => invalid.push((line, cause)),
                (Ok(_), Some(absent)) => invalid.push((line, format!("the text has no `{absent}`"))),
                (Ok(found), None) => {
                    let best_priority = lexicon.priority_of(&found.entry.form, language)?;
                    if best_priority.is_none_or(|best| best >= language.priority(rank)) {
                        entries.push(found);
                    }
                }
            }
        }
        for found in entries {
            lexicon.add(found, language.alphabet);
        }
        Ok(invalid.first().map(|(line, cause)| {
            let (name, count) = (&language.dictionaries[usize::from(rank)].name, invalid.len());
            format!("dictionary graph {name}: {count} of its outputs are no entries, such as \"{line}\" ({cause})")
        }))
    }
}
