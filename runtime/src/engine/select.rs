//! Chooses among matches that contain each other: the longest, the shortest, or all. Matches that only overlap are kept.

use std::cmp::Reverse;

use grammarc_formats::image::Selection;
use grammarc_formats::network::{Graph, Input, Network};
use grammarc_formats::output::Op;

use super::search::{Hit, Matcher, Words};
use crate::error::Halt;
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
    /// `from` and `covered` are `until` and `covered` of the chunk before, counted from the start of this one.
    pub fn find<'m>(
        &mut self,
        matcher: &mut Matcher<'m>,
        text: &Text,
        words: &mut Words<'m>,
        from: u32,
        covered: u32,
    ) -> Result<(), Halt> {
        let (selection, has_rivals) = (matcher.selection(), matcher.has_rivals);
        matcher.begin(words);
        self.hits.clear();
        // A match that lies inside another may still outweigh a rival.
        let skips = selection == Selection::Longest && !has_rivals;
        let (mut at, mut skippable) = (0, if skips { covered } else { 0 });
        let mut search = |until: usize, hits: &mut Vec<Hit>| {
            if until > text.len() && !text.ends_document {
                return Err(Halt::NeedMore);
            }
            while let Some(origin) = matcher.next(text, at..until, skippable, words, hits).map_err(|(_, halt)| halt)? {
                at = origin + 1;
                if let Some(last) = hits.last().filter(|hit| skips && hit.start == hit.origin) {
                    skippable = skippable.max(last.end);
                }
            }
            at = at.max(until);
            Ok(())
        };
        search(text.own, &mut self.hits)?;
        let until = self.hits.iter().map(|hit| hit.start + 1).fold(from.max(text.own as u32), u32::max);
        search(until as usize, &mut self.hits)?;
        if selection == Selection::Shortest {
            search(self.hits.iter().map(|hit| hit.end as usize).max().unwrap_or(0), &mut self.hits)?;
        }
        self.hits.retain(|hit| hit.start >= from);
        if has_rivals {
            self.keep_heaviest(matcher);
        }
        (self.until, self.covered) = (until, covered);
        let mut kept = None;
        match selection {
            Selection::Longest => {
                self.hits.sort_by_key(|hit| (hit.start, Reverse(hit.end)));
                self.hits.retain(|hit| {
                    if hit.start < until && hit.end > self.covered {
                        (self.covered, kept) = (hit.end, Some((hit.start, hit.end)));
                    }
                    kept == Some((hit.start, hit.end))
                });
            }
            Selection::Shortest => {
                self.hits.sort_by_key(|hit| (Reverse(hit.start), hit.end));
                self.hits.retain(|hit| {
                    if kept.is_none_or(|(_, end)| hit.end < end) {
                        kept = Some((hit.start, hit.end));
                    }
                    kept == Some((hit.start, hit.end))
                });
            }
            Selection::All => {}
        }
        if selection != Selection::Longest {
            self.hits.retain(|hit| hit.start < until);
            self.hits.sort_by_key(|hit| (hit.start, hit.end));
        }
        Ok(())
    }

    /// Of the matches with one start, keeps those of the greatest weight, whatever their left contexts.
    fn keep_heaviest(&mut self, matcher: &Matcher) {
        self.hits.sort_by_key(|hit| (hit.start, Reverse(matcher.path_weight(hit))));
        let mut best = None;
        self.hits.retain(|hit| {
            let own = (hit.start, matcher.path_weight(hit));
            best = best.filter(|&(start, _)| start == hit.start).or(Some(own));
            best == Some(own)
        });
    }

    /// Keeps the matches that rewriting applies from token `at` on: the leftmost, then the leftmost after it, and so
    /// on, with one output each. Returns where the last one ends.
    pub fn keep_leftmost(&mut self, mut at: u32) -> u32 {
        self.hits.dedup_by_key(|hit| hit.start);
        self.hits.retain(|hit| {
            let free = hit.start >= at;
            if free {
                at = hit.end;
            }
            free
        });
        at
    }
}

/// Whether a network has both left contexts and weights.
pub(super) fn weighs_left_contexts(network: &Network) -> bool {
    let mut ops = (0..network.output_count() as u32).filter_map(|id| network.output(id).ok()).flatten();
    network.graph(0).flags & Graph::STATEFUL != 0
        && network.all_arcs().iter().any(|arc| arc.input() == Input::LeftContext)
        && ops.any(|op| matches!(op, Op::Weight(_)))
}
