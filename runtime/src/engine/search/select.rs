//! Chooses among matches that contain each other: the longest, the shortest, or all. Matches that only overlap are
//! kept.

use std::cmp::Reverse;

use grammarc_formats::image::Selection;

use super::hit::Hit;
use super::matcher::Matcher;
use crate::engine::memory::TEXT_SCRATCH_LIMIT;
use crate::error::Halt;
use crate::lexicon::words::Words;
use crate::text::Text;

/// The matches that belong to a chunk, by start and then by end.
#[derive(Default)]
pub struct Selected {
    pub hits: Vec<Hit>,
    /// The matches that start before this token were dealt with. Left contexts can put it past the chunk's own tokens.
    pub until: u32,
    /// Where the furthest of the longest matches ends.
    pub covered: u32,
}

impl Selected {
    /// Finds the matches of the chunk in `text` that the matcher's selection keeps.
    ///
    /// `from` and `covered` are `until` and `covered` of the chunk before, counted from the start of this one.
    pub fn find<'m>(
        &mut self,
        matcher: &mut Matcher<'m>,
        text: &Text,
        words: &mut Words<'m>,
        from: u32,
        covered: u32,
    ) -> Result<(), Halt> {
        let selection = matcher.selection();
        let compares_weights = matcher.compares_weights();
        matcher.begin(words);
        self.hits.clear();
        self.hits.shrink_to(TEXT_SCRATCH_LIMIT / size_of::<Hit>());
        // A match that lies inside another may still outweigh one that has its start.
        let skips_covered = selection == Selection::Longest && !compares_weights;
        let mut skippable = if skips_covered { covered } else { 0 };
        let mut at = 0;
        // Goes on with the attempts up to `until`.
        let mut search = |until: usize, hits: &mut Vec<Hit>| {
            if until > text.len() && !text.ends_document {
                return Err(Halt::NeedMore);
            }
            while let Some(origin) = matcher.next(text, at..until, skippable, words, hits).map_err(|(_, halt)| halt)? {
                at = origin + 1;
                // A match that has a left context does not cover those that start within that context.
                if skips_covered
                    && let Some(last) = hits.last()
                    && last.start == last.origin
                {
                    skippable = skippable.max(last.end);
                }
            }
            at = at.max(until);
            Ok(())
        };
        search(text.own, &mut self.hits)?;
        // A left context may put a start past the chunk. All other matches with that start must be found here too.
        let until = self.hits.iter().map(|hit| hit.start + 1).fold(from.max(text.own as u32), u32::max);
        search(until as usize, &mut self.hits)?;
        if selection == Selection::Shortest {
            // A match loses to any that lies inside it, even to one that belongs to the next chunk.
            let furthest = self.hits.iter().map(|hit| hit.end as usize).max().unwrap_or(0);
            search(furthest, &mut self.hits)?;
        }
        self.hits.retain(|hit| hit.start >= from);
        if compares_weights {
            self.keep_heaviest(matcher);
        }
        if selection != Selection::Shortest {
            self.hits.retain(|hit| hit.start < until);
        }
        self.keep(selection, covered, |hit| (hit.start, hit.end));
        self.hits.truncate(self.hits.partition_point(|hit| hit.start < until));
        self.until = until;
        self.covered = match self.hits.last() {
            Some(last) if selection == Selection::Longest => last.end,
            _ => covered,
        };
        Ok(())
    }

    /// Applies `selection` to the spans that `bounds` gives, and sorts them. An earlier match reaches to `covered`.
    #[inline]
    pub fn keep<T: Copy + Ord>(&mut self, selection: Selection, covered: T, bounds: impl Fn(&Hit) -> (T, T)) {
        // In this order, a span comes after all those that beat it, so it is enough to look at the last that was kept.
        match selection {
            Selection::Longest => self.hits.sort_by_key(|hit| (bounds(hit).0, Reverse(bounds(hit).1))),
            Selection::Shortest => self.hits.sort_by_key(|hit| (Reverse(bounds(hit).0), bounds(hit).1)),
            Selection::All => {}
        }
        let mut kept = None;
        self.hits.retain(|hit| {
            let span = bounds(hit);
            let wins = match selection {
                Selection::Longest => span.1 > kept.map_or(covered, |(_, end)| end),
                Selection::Shortest => kept.is_none_or(|(_, end)| span.1 < end),
                Selection::All => true,
            };
            if wins {
                kept = Some(span);
            }
            // All the outputs of a span stay or go together.
            kept == Some(span)
        });
        if selection != Selection::Longest {
            self.hits.sort_by_key(bounds);
        }
    }

    /// Of the matches with one start, keeps those of the greatest weight, whatever their left contexts.
    fn keep_heaviest(&mut self, matcher: &Matcher) {
        self.hits.sort_by_key(|hit| (hit.start, Reverse(matcher.path_weight(hit))));
        let mut heaviest: Option<Hit> = None;
        self.hits.retain(|hit| match heaviest {
            Some(first) if first.start == hit.start => matcher.path_weight(hit) == matcher.path_weight(&first),
            _ => {
                heaviest = Some(*hit);
                true
            }
        });
    }

    /// Keeps the matches that rewriting applies from token `at` on: the leftmost, then the leftmost after it, and so
    /// on, with one output each. Returns where the last one ends.
    pub fn keep_leftmost(&mut self, at: u32) -> u32 {
        self.keep_leftmost_by(at, |hit| (hit.start, hit.end))
    }

    /// The same for the spans that `bounds` gives.
    pub fn keep_leftmost_by<T: Copy + Ord>(&mut self, mut at: T, bounds: impl Fn(&Hit) -> (T, T)) -> T {
        self.hits.dedup_by_key(|hit| bounds(hit).0);
        self.hits.retain(|hit| {
            let (start, end) = bounds(hit);
            let free = start >= at;
            if free {
                at = end;
            }
            free
        });
        at
    }
}
