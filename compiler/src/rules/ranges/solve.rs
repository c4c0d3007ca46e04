//! Solves the constraints between the boundaries of a clause.
//!
//! Equations merge boundaries into classes. Inequalities are then closed by Floyd and Warshall's algorithm, which
//! finds contradictions and further equations.

use grammarc_formats::clauses::{Boundary, ClassId, MAX_CLASSES, MAX_DISTANCE, Order, Room};

/// A boundary, numbered in the order of creation.
pub(super) type Point = usize;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Unsolved {
    Contradiction,
    TooLarge,
}

#[derive(Default)]
pub(super) struct Constraints {
    /// For each point, those at a fixed distance after it, and that distance.
    equations: Vec<Vec<(Point, i64)>>,
    /// The first point is not after the second.
    inequalities: Vec<(Point, Point)>,
}

pub(super) struct Solution {
    /// By point.
    pub boundaries: Vec<Boundary>,
    pub classes: Vec<Room>,
    pub orders: Vec<Order>,
}

/// `gaps[a][b]` is the least that class `b` lies after class `a`, if anything bounds it.
type Gaps = Vec<Vec<Option<i64>>>;

impl Constraints {
    pub fn point(&mut self) -> Point {
        self.equations.push(Vec::new());
        self.equations.len() - 1
    }

    /// `first + distance = second`
    pub fn equate(&mut self, first: Point, distance: i64, second: Point) {
        self.equations[first].push((second, distance));
        self.equations[second].push((first, -distance));
    }

    /// `first <= second`
    pub fn order(&mut self, first: Point, second: Point) {
        self.inequalities.push((first, second));
    }

    pub fn solve(mut self) -> Result<Solution, Unsolved> {
        // No distance exceeds the number of points.
        if self.equations.len() > MAX_DISTANCE as usize {
            return Err(Unsolved::TooLarge);
        }
        loop {
            let (boundaries, firsts) = self.merge()?;
            let gaps = self.close(&boundaries, firsts.len())?;
            let mut is_solved = true;
            for (a, b, gap) in bounded_pairs(&gaps).filter(|&(a, b, gap)| a < b && gaps[b][a] == Some(-gap)) {
                self.equate(firsts[a], gap, firsts[b]);
                is_solved = false;
            }
            if is_solved {
                return Ok(Solution::new(boundaries, &gaps));
            }
        }
    }

    /// The boundary of each point, and for each class a point whose offset is 0.
    fn merge(&self) -> Result<(Vec<Boundary>, Vec<Point>), Unsolved> {
        let mut positions = vec![None; self.equations.len()];
        let mut boundaries = vec![Boundary { class: 0, offset: 0 }; self.equations.len()];
        let mut firsts = Vec::new();
        for seed in 0..self.equations.len() {
            if positions[seed].is_some() {
                continue;
            }
            positions[seed] = Some(0);
            let (mut members, mut visited) = (vec![(0, seed)], 0);
            while let Some(&(position, point)) = members.get(visited) {
                visited += 1;
                for &(next, distance) in &self.equations[point] {
                    match positions[next].replace(position + distance) {
                        None => members.push((position + distance, next)),
                        Some(known) if known != position + distance => return Err(Unsolved::Contradiction),
                        Some(_) => {}
                    }
                }
            }
            let (least, first) = members.iter().copied().fold(members[0], std::cmp::min);
            for (position, point) in members {
                boundaries[point] = Boundary { class: firsts.len() as ClassId, offset: (position - least) as u32 };
            }
            firsts.push(first);
        }
        if firsts.len() > MAX_CLASSES { Err(Unsolved::TooLarge) } else { Ok((boundaries, firsts)) }
    }

    fn close(&self, boundaries: &[Boundary], classes: usize) -> Result<Gaps, Unsolved> {
        let mut gaps: Gaps = (0..classes).map(|a| (0..classes).map(|b| (a == b).then_some(0)).collect()).collect();
        for &(first, second) in &self.inequalities {
            let (first, second) = (boundaries[first], boundaries[second]);
            let gap = &mut gaps[first.class as usize][second.class as usize];
            *gap = Some(i64::from(first.offset) - i64::from(second.offset)).max(*gap);
        }
        for middle in 0..classes {
            let onward = gaps[middle].clone();
            for (class, row) in gaps.iter_mut().enumerate() {
                if let Some(to_middle) = row[middle] {
                    for (gap, onward) in row.iter_mut().zip(&onward) {
                        *gap = onward.map(|onward| to_middle + onward).max(*gap);
                    }
                }
                if row[class] > Some(0) {
                    return Err(Unsolved::Contradiction);
                }
            }
        }
        Ok(gaps)
    }
}

fn bounded_pairs(gaps: &Gaps) -> impl Iterator<Item = (usize, usize, i64)> {
    let rows = gaps.iter().enumerate();
    rows.flat_map(|(a, row)| row.iter().enumerate().filter_map(move |(b, &gap)| Some((a, b, gap?))))
}

impl Solution {
    fn new(boundaries: Vec<Boundary>, gaps: &Gaps) -> Self {
        let mut widths = vec![0; gaps.len()];
        for &Boundary { class, offset } in &boundaries {
            widths[class as usize] = i64::from(offset).max(widths[class as usize]);
        }
        let (mut classes, mut orders) = (vec![Room::default(); gaps.len()], Vec::new());
        for (a, b, gap) in bounded_pairs(gaps) {
            classes[b].before = classes[b].before.max(gap.max(0) as u32);
            classes[a].after = classes[a].after.max((gap + widths[b]).max(0) as u32);
            if a != b {
                orders.push(Order { first: a as ClassId, second: b as ClassId, gap: gap as i32 });
            }
        }
        Self { boundaries, classes, orders }
    }
}
