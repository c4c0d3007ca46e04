//! Maps byte offsets between a text and the result of a series of replacements in it.

use std::ops::Range;

/// One replacement: the bytes that it took from the source, and those that it put in the result.
struct Edit {
    source: Range<usize>,
    result: Range<usize>,
}

/// Replacements that do not overlap, in order. Between two of them, the result is a copy of the source.
#[derive(Default)]
pub struct Edits(Vec<Edit>);

impl Edits {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Records a replacement that follows all the others.
    #[inline]
    pub fn push(&mut self, source: Range<usize>, result: Range<usize>) {
        debug_assert!(self.0.last().is_none_or(|last| last.source.end <= source.start));
        debug_assert!(self.0.last().is_none_or(|last| last.result.end <= result.start));
        self.0.push(Edit { source, result });
    }

    /// The offset in the result of an offset in the source. One that is inside a replacement moves to its end.
    pub fn to_result(&self, source: usize) -> usize {
        match self.last_where(|edit| edit.source.start < source) {
            Some(edit) => edit.result.end + source.saturating_sub(edit.source.end),
            None => source,
        }
    }

    /// The offset in the source of a start in the result. One that is inside a replacement moves to its start.
    pub fn start_in_source(&self, result: usize) -> usize {
        match self.last_where(|edit| edit.result.start <= result) {
            Some(edit) if result < edit.result.end => edit.source.start,
            Some(edit) => edit.source.end + (result - edit.result.end),
            None => result,
        }
    }

    /// The offset in the source of an end in the result. One that is inside a replacement moves to its end.
    pub fn end_in_source(&self, result: usize) -> usize {
        match self.last_where(|edit| edit.result.start < result) {
            Some(edit) => edit.source.end + result.saturating_sub(edit.result.end),
            None => result,
        }
    }

    /// The last edit that `is_before`, by binary search.
    #[inline]
    fn last_where(&self, is_before: impl FnMut(&Edit) -> bool) -> Option<&Edit> {
        self.0[..self.0.partition_point(is_before)].last()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_inside_a_replacement_widens_to_all_of_it() {
        // "c<oe>ur" from "c<œ>ur", where "œ" has two bytes.
        let mut edits = Edits::default();
        edits.push(1..3, 1..3);
        assert_eq!((edits.start_in_source(2), edits.end_in_source(2)), (1, 3));
        assert_eq!(edits.to_result(2), 3);
    }

    #[test]
    fn deleted_text_belongs_to_neither_neighbour() {
        // "ab" from "a---b".
        let mut edits = Edits::default();
        edits.push(1..4, 1..1);
        assert_eq!((edits.end_in_source(1), edits.start_in_source(1)), (1, 4));
        assert_eq!((edits.to_result(5), edits.end_in_source(2)), (2, 5));
    }
}
