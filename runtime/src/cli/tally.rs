//! Keeps track of what became of the documents of a run.

use std::collections::BTreeMap;

use crate::input::header::{DocumentKind, Remark, Topic};

#[derive(Default)]
pub struct Tally {
    /// Each kind of document that was met.
    kinds: Vec<DocumentKind>,
    /// Whether a document has started, and has neither ended nor failed.
    in_document: bool,
    /// Whether some document was processed to its end.
    completed: bool,
    /// How many documents had each kind of remark.
    remarks: BTreeMap<Topic, u64>,
}

impl Tally {
    pub fn start(&mut self, kind: DocumentKind) {
        self.in_document = true;
        if !self.kinds.contains(&kind) {
            self.kinds.push(kind);
        }
    }

    pub fn fail(&mut self) {
        self.in_document = false;
    }

    /// Ends the current document, and tells whether it had no failure.
    pub fn end(&mut self) -> bool {
        let succeeded = self.in_document;
        self.in_document = false;
        self.completed |= succeeded;
        succeeded
    }

    /// Ends the run before the last document, so that the kinds of the corpus stay unknown.
    pub fn stop(&mut self) {
        self.end();
        self.kinds.clear();
    }

    pub fn has_completed_any(&self) -> bool {
        self.completed
    }

    pub fn kinds(&self) -> &[DocumentKind] {
        &self.kinds
    }

    /// Counts `remark`, and tells whether it is the first of its kind. Only that one is shown.
    pub fn count(&mut self, remark: &Remark) -> bool {
        let count = self.remarks.entry(remark.topic).or_default();
        *count += 1;
        *count == 1
    }

    /// A warning for each kind of remark of which some were not shown.
    pub fn summaries(&self) -> impl Iterator<Item = String> {
        let repeated = self.remarks.iter().filter(|&(_, &count)| count > 1);
        repeated.map(|(topic, count)| format!("there are {count} {} in all", topic.summary()))
    }
}
