//! Finds the items that may meet, by the boundaries that are already fixed.
//!
//! An index may give too much: whoever asks still checks the constraints of what it gives.

use std::hash::{Hash, Hasher};

use grammarc_formats::clauses::PredicateId;
use rustc_hash::{FxHashMap, FxHasher};

use super::chart::ItemId;
use super::dbm::{Dbm, Point, Position};
use super::solver::Ranges;

/// A bit for each of the first 64 boundaries of a predicate.
type Mask = u64;

#[derive(PartialEq, Eq, Hash)]
struct Key {
    predicate: PredicateId,
    mask: Mask,
    /// Of the positions in the mask. A collision only adds candidates.
    hash: u64,
}

/// A predicate, some of whose boundaries are fixed.
pub struct Pattern {
    predicate: PredicateId,
    /// The boundaries that are fixed.
    mask: Mask,
    /// Only those in the mask count.
    positions: Ranges,
}

impl Pattern {
    /// `points` are the boundaries of the predicate in `constraints`.
    pub fn new(predicate: PredicateId, constraints: &Dbm, points: &[Point]) -> Self {
        let mut mask = 0;
        for (bit, &point) in (0..Mask::BITS).zip(points) {
            if constraints.fixed(point).is_some() {
                mask |= 1 << bit;
            }
        }
        Self { predicate, mask, positions: points.iter().map(|&point| constraints.least(point)).collect() }
    }

    pub fn exact(predicate: PredicateId, ranges: &Ranges) -> Self {
        Self { predicate, mask: Mask::MAX, positions: ranges.clone() }
    }

    fn key(&self, mask: Mask) -> Key {
        key(self.predicate, mask, &self.positions)
    }
}

fn key(predicate: PredicateId, mask: Mask, positions: &[Position]) -> Key {
    let mut hasher = FxHasher::default();
    for (bit, at) in (0..Mask::BITS).zip(positions) {
        if mask & (1 << bit) != 0 {
            at.hash(&mut hasher);
        }
    }
    Key { predicate, mask, hash: hasher.finish() }
}

/// Items filed under patterns.
#[derive(Default)]
pub struct Patterns {
    masks: FxHashMap<PredicateId, Vec<Mask>>,
    items: FxHashMap<Key, Vec<ItemId>>,
}

impl Patterns {
    pub fn insert(&mut self, pattern: &Pattern, item: ItemId) {
        let masks = self.masks.entry(pattern.predicate).or_default();
        if !masks.contains(&pattern.mask) {
            masks.push(pattern.mask);
        }
        self.items.entry(pattern.key(pattern.mask)).or_default().push(item);
    }

    /// The items whose pattern fixes nothing that `pattern` does not fix alike.
    pub fn covering(&self, pattern: &Pattern) -> impl Iterator<Item = ItemId> {
        let masks = self.masks.get(&pattern.predicate).into_iter().flatten().filter(|&mask| mask & !pattern.mask == 0);
        masks.filter_map(|&mask| self.items.get(&pattern.key(mask))).flatten().copied()
    }
}

/// Completed items. They are filed under a mask once a pattern with that mask asks for them.
#[derive(Default)]
pub struct Facts {
    all: FxHashMap<PredicateId, Vec<(ItemId, Ranges)>>,
    /// How many of `all` are filed under each mask.
    filed: FxHashMap<(PredicateId, Mask), usize>,
    items: FxHashMap<Key, Vec<(ItemId, Ranges)>>,
}

impl Facts {
    pub fn insert(&mut self, predicate: PredicateId, ranges: &Ranges, item: ItemId) {
        self.all.entry(predicate).or_default().push((item, ranges.clone()));
    }

    pub fn matching(&mut self, pattern: &Pattern) -> &[(ItemId, Ranges)] {
        let &Pattern { predicate, mask, .. } = pattern;
        let Some(all) = self.all.get(&predicate) else { return &[] };
        let filed = self.filed.entry((predicate, mask)).or_default();
        for (item, ranges) in &all[*filed..] {
            self.items.entry(key(predicate, mask, ranges)).or_default().push((*item, ranges.clone()));
        }
        *filed = all.len();
        self.items.get(&pattern.key(mask)).map_or(&[], Vec::as_slice)
    }
}
