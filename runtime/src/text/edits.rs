//! The way between a text and what replacements made of it.

/// One replacement: the ranges that it has in the source and in the result.
#[derive(Clone, Copy)]
pub struct Edit {
    pub source: (usize, usize),
    pub result: (usize, usize),
}

/// Replacements, in order.
#[derive(Default)]
pub struct Edits(pub Vec<Edit>);

impl Edits {
    /// The place in the result of a place in the source, or the first one after it.
    pub fn to_result(&self, source: usize) -> usize {
        match self.0[..self.0.partition_point(|edit| edit.source.0 < source)].last() {
            Some(edit) => edit.result.1 + source.saturating_sub(edit.source.1),
            None => source,
        }
    }

    /// Where what starts at `result` starts in the source.
    pub fn start_in_source(&self, result: usize) -> usize {
        match self.0[..self.0.partition_point(|edit| edit.result.0 <= result)].last() {
            Some(edit) if result < edit.result.1 => edit.source.0,
            Some(edit) => edit.source.1 + (result - edit.result.1),
            None => result,
        }
    }

    /// Where what ends at `result` ends in the source.
    pub fn end_in_source(&self, result: usize) -> usize {
        match self.0[..self.0.partition_point(|edit| edit.result.0 < result)].last() {
            Some(edit) => edit.source.1 + result.saturating_sub(edit.result.1),
            None => result,
        }
    }
}
