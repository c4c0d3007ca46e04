//! Maps byte offsets between a text and the result of a series of replacements in it.

use std::ops::Range;

use super::Span;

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
        start_after(self.last_where(|edit| edit.result.start <= result), result)
    }

    /// The offset in the source of an end in the result. One that is inside a replacement moves to its end.
    pub fn end_in_source(&self, result: usize) -> usize {
        end_after(self.last_where(|edit| edit.result.start < result), result)
    }

    /// Both of these for each of `spans`, in one walk. They must be in order, and none may be empty.
    pub fn spans_to_source(&self, spans: &mut [Span]) {
        if self.is_empty() {
            return;
        }
        let mut edits = self.0.iter().peekable();
        let mut last = None;
        for span in spans {
            let (start, end) = (span.start as usize, span.end as usize);
            debug_assert!(start < end);
            while let Some(edit) = edits.next_if(|edit| edit.result.start <= start) {
                last = Some(edit);
            }
            span.start = start_after(last, start) as u32;
            while let Some(edit) = edits.next_if(|edit| edit.result.start < end) {
                last = Some(edit);
            }
            span.end = end_after(last, end) as u32;
        }
    }

    /// The last edit that `is_before`, by binary search.
    #[inline]
    fn last_where(&self, is_before: impl FnMut(&Edit) -> bool) -> Option<&Edit> {
        self.0[..self.0.partition_point(is_before)].last()
    }
}

/// [`Edits::start_in_source`], given the last edit that starts at or before `result`.
#[inline]
fn start_after(last: Option<&Edit>, result: usize) -> usize {
    match last {
        Some(edit) if result < edit.result.end => edit.source.start,
        Some(edit) => edit.source.end + (result - edit.result.end),
        None => result,
    }
}

/// [`Edits::end_in_source`], given the last edit that starts before `result`.
#[inline]
fn end_after(last: Option<&Edit>, result: usize) -> usize {
    match last {
        Some(edit) => edit.source.end + result.saturating_sub(edit.result.end),
        None => result,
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
    fn a_walk_gives_the_spans_that_searching_does() {
        let mut edits = Edits::default();
        for (source, result) in [(1..4, 1..1), (4..5, 1..4), (7..7, 6..7), (9..12, 9..9)] {
            edits.push(source, result);
        }
        for len in 1..4 {
            let mut spans: Vec<_> =
                (0..12).step_by(len as usize).map(|start| Span { start, end: start + len }).collect();
            let search = |span: &Span| Span {
                start: edits.start_in_source(span.start as usize) as u32,
                end: edits.end_in_source(span.end as usize) as u32,
            };
            let expected: Vec<_> = spans.iter().map(search).collect();
            edits.spans_to_source(&mut spans);
            assert_eq!(spans, expected);
        }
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
