//! Sets of range constraints, as difference-bound matrices.
//!
//! Each constraint of the paper bounds the difference of two positions, if 0 counts as one. A matrix holds the
//! tightest such bound for every pair. So two sets with the same solutions are equal matrices, and hash alike.

use std::ops::RangeInclusive;
use std::sync::Arc;

use grammarc_formats::clauses::{Boundary, Clause};

/// A position between two words.
pub type Position = i32;

/// An unknown of a matrix, plus a constant.
#[derive(Clone, Copy)]
pub struct Point {
    unknown: usize,
    offset: i32,
}

impl Point {
    /// Position 0.
    pub const ORIGIN: Self = Self { unknown: 0, offset: 0 };

    /// The unknown of this rank, from 0.
    pub fn nth(rank: usize) -> Self {
        Self { unknown: rank + 1, offset: 0 }
    }
}

impl From<Boundary> for Point {
    fn from(Boundary { class, offset }: Boundary) -> Self {
        Self { unknown: class as usize + 1, offset: offset as i32 }
    }
}

/// A difference-bound matrix.
///
/// It always has a solution: a method that would leave none returns `None`, and the matrix must then be dropped.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Dbm {
    /// The number of unknowns, with the origin.
    side: usize,
    /// Row `a`, column `b`: the greatest value of `b - a`.
    bounds: Arc<[i32]>,
}

impl Dbm {
    /// The constraints of a clause in a sentence of `n` words (definition 6). Its classes are the unknowns.
    pub fn of_clause(clause: &Clause, n: Position) -> Option<Self> {
        let side = clause.classes.len() + 1;
        let cell = |a: usize, b: usize| a * side + b;
        let mut bounds = vec![n; side * side];
        for a in 0..side {
            bounds[cell(a, a)] = 0;
        }
        // Each class leaves room for the terminals before and after it.
        for (unknown, room) in (1..).zip(&clause.classes) {
            bounds[cell(0, unknown)] = n - room.after as i32;
            bounds[cell(unknown, 0)] = -(room.before as i32);
        }
        // `first + gap <= second` is `first - second <= -gap`.
        for order in &clause.orders {
            let bound = &mut bounds[cell(order.second as usize + 1, order.first as usize + 1)];
            *bound = (*bound).min(-order.gap);
        }
        // The tightest bounds are shortest paths (Floyd and Warshall). A negative cycle is a contradiction.
        for via in 0..side {
            for a in 0..side {
                for b in 0..side {
                    bounds[cell(a, b)] = bounds[cell(a, b)].min(bounds[cell(a, via)] + bounds[cell(via, b)]);
                }
            }
            if (0..side).any(|a| bounds[cell(a, a)] < 0) {
                return None;
            }
        }
        Some(Self { side, bounds: bounds.into() })
    }

    /// The matrix whose only solution is `positions`.
    pub fn exactly(positions: &[Position]) -> Self {
        let all = || std::iter::once(&0).chain(positions);
        Self { side: positions.len() + 1, bounds: all().flat_map(|a| all().map(move |b| b - a)).collect() }
    }

    pub fn unknowns(&self) -> usize {
        self.side - 1
    }

    /// The number of bounds that it stores.
    pub fn size(&self) -> usize {
        self.bounds.len()
    }

    /// The greatest value of `b - a`.
    pub fn max_difference(&self, a: Point, b: Point) -> i32 {
        self.bounds[a.unknown * self.side + b.unknown] + b.offset - a.offset
    }

    /// The least position of `point`.
    pub fn least(&self, point: Point) -> Position {
        -self.max_difference(point, Point::ORIGIN)
    }

    /// The greatest position of `point`.
    pub fn greatest(&self, point: Point) -> Position {
        self.max_difference(Point::ORIGIN, point)
    }

    /// The position of `point`, if it has only one.
    pub fn fixed(&self, point: Point) -> Option<Position> {
        let least = self.least(point);
        (least == self.greatest(point)).then_some(least)
    }

    /// Adds `b - a <= most`, and all that follows from it.
    fn limit(&mut self, a: Point, b: Point, most: i32) -> Option<()> {
        if self.max_difference(a, b) <= most {
            return Some(());
        }
        if self.max_difference(b, a) + most < 0 {
            return None;
        }
        // The same bound, between the unknowns of the two points.
        let most = most + a.offset - b.offset;
        let side = self.side;
        let bounds = Arc::make_mut(&mut self.bounds);
        // The other bounds were tight, so only a path through the new one can be shorter.
        for from in 0..side {
            let to_b = bounds[from * side + a.unknown] + most;
            for to in 0..side {
                bounds[from * side + to] = bounds[from * side + to].min(to_b + bounds[b.unknown * side + to]);
            }
        }
        Some(())
    }

    /// Adds `least <= point <= greatest`.
    pub fn confine(&mut self, point: Point, least: Position, greatest: Position) -> Option<()> {
        self.limit(Point::ORIGIN, point, greatest)?;
        self.limit(point, Point::ORIGIN, -least)
    }

    /// Adds the constraints of `other`, whose unknowns are `points` here.
    pub fn impose(&mut self, points: &[Point], other: &Self) -> Option<()> {
        debug_assert_eq!(points.len(), other.unknowns());
        pairs(points).zip(other.bounds.iter()).try_for_each(|((a, b), &most)| self.limit(a, b, most))
    }

    /// All that it implies about `points`, which become the unknowns.
    pub fn project(&self, points: &[Point]) -> Self {
        Self { side: points.len() + 1, bounds: pairs(points).map(|(a, b)| self.max_difference(a, b)).collect() }
    }

    /// Whether each solution of `other`, which has the same unknowns, is one of this matrix.
    pub fn includes(&self, other: &Self) -> bool {
        debug_assert_eq!(self.side, other.side);
        self.bounds.iter().zip(other.bounds.iter()).all(|(own, other)| own >= other)
    }

    /// The positions of the unknown after those that are `chosen`. Each leads to a solution.
    pub fn choices(&self, chosen: &[Position]) -> RangeInclusive<Position> {
        let next = Point::nth(chosen.len());
        let mut least = self.least(next);
        let mut greatest = self.greatest(next);
        for (rank, at) in chosen.iter().enumerate() {
            let earlier = Point::nth(rank);
            least = least.max(at - self.max_difference(next, earlier));
            greatest = greatest.min(at + self.max_difference(earlier, next));
        }
        least..=greatest
    }
}

/// In the order of the bounds of a matrix over `points`.
fn pairs(points: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    let all = || std::iter::once(Point::ORIGIN).chain(points.iter().copied());
    all().flat_map(move |a| all().map(move |b| (a, b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two unknowns from 0 to 5, of which the second is at least 2 after the first.
    fn apart() -> Dbm {
        let mut dbm = Dbm { side: 3, bounds: [0, 5, 5, 0, 0, 5, 0, 5, 0].into() };
        dbm.limit(Point::nth(1), Point::nth(0), -2).unwrap();
        dbm
    }

    #[test]
    fn a_bound_tightens_all_that_follow_from_it() {
        let dbm = apart();
        assert_eq!(dbm.choices(&[]), 0..=3);
        assert_eq!(dbm.choices(&[1]), 3..=5);
        assert!(dbm.includes(&Dbm::exactly(&[1, 3])));
        assert!(!dbm.includes(&Dbm::exactly(&[1, 2])));
    }

    #[test]
    fn the_same_solutions_make_equal_matrices() {
        let mut dbm = apart();
        dbm.confine(Point::nth(0), 3, 5).unwrap();
        assert!(dbm == Dbm::exactly(&[3, 5]));
        assert_eq!(dbm.confine(Point::nth(1), 0, 4), None);
    }
}
