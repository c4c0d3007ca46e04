//! Chooses among matches that contain each other: the longest, the shortest, or all. Matches that only overlap are
//! kept.

use std::cmp::Reverse;

use grammarc_formats::image::Selection;
use grammarc_formats::network::{Graph, Input, Network};
use grammarc_formats::output::Op;

use super::{Hit, Matcher};
use crate::engine::Settings;
use crate::error::Halt;
use crate::lexicon::words::Words;
use crate::options::OnVariableError;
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
        if selection != Selection::Shortest {
            self.hits.retain(|hit| hit.start < until);
        }
        self.keep(selection, covered, |hit| (hit.start, hit.end));
        self.hits.truncate(self.hits.partition_point(|hit| hit.start < until));
        self.until = until;
        self.covered = self.hits.last().filter(|_| selection == Selection::Longest).map_or(covered, |hit| hit.end);
        Ok(())
    }

    /// Applies `selection` to the spans that `bounds` gives, and sorts them. An earlier match reaches to `covered`.
    #[inline]
    pub fn keep<T: Copy + Ord>(&mut self, selection: Selection, covered: T, bounds: impl Fn(&Hit) -> (T, T)) {
        let mut kept = None;
        match selection {
            Selection::Longest => self.hits.sort_by_key(|hit| (bounds(hit).0, Reverse(bounds(hit).1))),
            Selection::Shortest => self.hits.sort_by_key(|hit| (Reverse(bounds(hit).0), bounds(hit).1)),
            Selection::All => {}
        }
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
            kept == Some(span)
        });
        if selection != Selection::Longest {
            self.hits.sort_by_key(bounds);
        }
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

/// Whether longer paths are of no use once the shortest match is known: none can outweigh it, start elsewhere or fail
/// the run.
pub fn may_stop_early(network: &Network, settings: Settings) -> bool {
    network.graph(0).flags & Graph::WEIGHTED == 0
        && settings.on_variable_error != OnVariableError::Exit
        && !has_left_contexts(network)
}

fn has_left_contexts(network: &Network) -> bool {
    network.graph(0).flags & Graph::STATEFUL != 0
        && network.all_arcs().iter().any(|arc| arc.input() == Input::LeftContext)
}

/// Whether a network has both left contexts and weights.
pub fn weighs_left_contexts(network: &Network) -> bool {
    let mut ops = (0..network.output_count() as u32).filter_map(|id| network.output(id).ok()).flatten();
    has_left_contexts(network) && ops.any(|op| matches!(op, Op::Weight(_)))
}
