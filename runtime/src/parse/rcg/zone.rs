//! Sets of range constraints, in a canonical form.
//!
//! Each constraint of the paper bounds the difference of two positions, if 0 counts as one. A zone holds the tightest
//! such bound for every pair. So two sets with the same solutions are equal zones, and hash alike.

use std::sync::Arc;

use grammarc_formats::clauses::{Boundary, Clause};

/// A position between two words.
pub type Position = i32;

/// An unknown of a zone, plus a constant.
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

/// A zone always has a solution: a method that would leave none returns `None`, and the zone must then be dropped.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Zone {
    /// The number of unknowns, with the origin.
    side: usize,
    /// Row `a`, column `b`: the greatest value of `b - a`.
    bounds: Arc<[i32]>,
}

impl Zone {
    /// The constraints of a clause in a sentence of `n` words (definition 6). Its classes are the unknowns.
    pub fn of_clause(clause: &Clause, n: Position) -> Option<Self> {
        let side = clause.classes.len() + 1;
        let mut bounds = vec![n; side * side];
        bounds.iter_mut().step_by(side + 1).for_each(|own| *own = 0);
        for (unknown, room) in (1..).zip(&clause.classes) {
            (bounds[unknown], bounds[unknown * side]) = (n - room.after as i32, -(room.before as i32));
        }
        for order in &clause.orders {
            let bound = &mut bounds[(order.second as usize + 1) * side + order.first as usize + 1];
            *bound = (*bound).min(-order.gap);
        }
        for via in 0..side {
            for a in 0..side {
                for b in 0..side {
                    bounds[a * side + b] = bounds[a * side + b].min(bounds[a * side + via] + bounds[via * side + b]);
                }
            }
            if bounds.iter().step_by(side + 1).any(|&own| own < 0) {
                return None;
            }
        }
        Some(Self { side, bounds: bounds.into() })
    }

    /// The zone whose only solution is `positions`.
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
    pub fn most(&self, a: Point, b: Point) -> i32 {
        self.bounds[a.unknown * self.side + b.unknown] + b.offset - a.offset
    }

    /// The least and the greatest position of `point`.
    pub fn range(&self, point: Point) -> (Position, Position) {
        (-self.most(point, Point::ORIGIN), self.most(Point::ORIGIN, point))
    }

    /// The position of `point`, if it has only one.
    pub fn fixed(&self, point: Point) -> Option<Position> {
        let (least, greatest) = self.range(point);
        (least == greatest).then_some(least)
    }

    /// Adds `b - a <= most`, and all that follows from it.
    fn limit(&mut self, a: Point, b: Point, most: i32) -> Option<()> {
        if self.most(a, b) <= most {
            return Some(());
        }
        if self.most(b, a) + most < 0 {
            return None;
        }
        let (side, most, bounds) = (self.side, most + a.offset - b.offset, Arc::make_mut(&mut self.bounds));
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
        pairs(points).zip(other.bounds.iter()).try_for_each(|((a, b), &most)| self.limit(a, b, most))
    }

    /// All that it implies about `points`, which become the unknowns.
    pub fn project(&self, points: &[Point]) -> Self {
        Self { side: points.len() + 1, bounds: pairs(points).map(|(a, b)| self.most(a, b)).collect() }
    }

    /// Whether each solution of `other`, which has the same unknowns, is one of this zone.
    pub fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(other.bounds.iter()).all(|(own, other)| own >= other)
    }

    /// The least and the greatest position of the unknown after those that are `chosen`. Each leads to a solution.
    pub fn choices(&self, chosen: &[Position]) -> (Position, Position) {
        let next = Point::nth(chosen.len());
        chosen.iter().enumerate().fold(self.range(next), |(least, greatest), (rank, at)| {
            let earlier = Point::nth(rank);
            (least.max(at - self.most(next, earlier)), greatest.min(at + self.most(earlier, next)))
        })
    }
}

/// In the order of the bounds of a zone over `points`.
fn pairs(points: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    let all = || std::iter::once(Point::ORIGIN).chain(points.iter().copied());
    all().flat_map(move |a| all().map(move |b| (a, b)))
}
