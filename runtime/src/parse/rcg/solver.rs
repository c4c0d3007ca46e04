//! The side conditions of the deduction rules: how clauses can be instantiated in one string of words.

use std::cell::OnceCell;
use std::sync;

use grammarc_formats::clauses::{Boundary, Call, Clause, ClauseId, Clauses, PredicateId, Terminal};
use grammarc_formats::network::Arc;

use super::budget::Budget;
use super::words::Word;
use super::zone::{Point, Position, Zone};
use crate::error::Error;

/// A range vector φ: the start and the end of each argument.
pub type Ranges = sync::Arc<[Position]>;

/// An instantiated clause.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Instance {
    pub clause: ClauseId,
    /// The position of each class of boundaries.
    positions: sync::Arc<[Position]>,
}

impl Instance {
    pub fn at(&self, boundary: Boundary) -> Position {
        self.positions[boundary.class as usize] + boundary.offset as Position
    }

    /// The ranges of one of its predicates.
    pub fn ranges(&self, call: &Call) -> Ranges {
        boundaries(call).map(|boundary| self.at(boundary)).collect()
    }

    pub fn positions(&self) -> &[Position] {
        &self.positions
    }
}

fn boundaries(call: &Call) -> impl Iterator<Item = Boundary> {
    call.arguments.iter().flat_map(|argument| [argument.span.start, argument.span.end])
}

/// The start and the end of each argument, in the zone of its clause.
pub fn points(call: &Call) -> Vec<Point> {
    boundaries(call).map(Point::from).collect()
}

pub struct Solver<'s> {
    pub grammar: &'s Clauses,
    /// The arc of each label.
    pub terminals: &'s [&'s Arc],
    pub words: &'s [Word],
    pub budget: &'s Budget,
    zones: Vec<OnceCell<Option<Zone>>>,
}

impl<'s> Solver<'s> {
    pub fn new(grammar: &'s Clauses, terminals: &'s [&'s Arc], words: &'s [Word], budget: &'s Budget) -> Self {
        Self { grammar, terminals, words, budget, zones: vec![OnceCell::new(); grammar.clauses.len()] }
    }

    /// (⟨0, n⟩).
    pub fn whole(&self) -> Ranges {
        [0, self.words.len() as Position].into()
    }

    pub fn clause(&self, id: ClauseId) -> &'s Clause {
        &self.grammar.clauses[id as usize]
    }

    pub fn clauses_of(&self, predicate: PredicateId) -> impl Iterator<Item = ClauseId> + use<'s> {
        self.grammar.predicates[predicate as usize].clauses.iter().copied()
    }

    /// The constraints of a clause by itself, if they can be satisfied.
    pub fn zone(&self, id: ClauseId) -> Option<&Zone> {
        let clause = self.clause(id);
        let occurs = |terminal| (0..self.words.len()).any(|at| self.reads(terminal, at as Position));
        let solve = || {
            clause.terminals.iter().all(occurs).then_some(())?;
            self.narrow(clause, Zone::of_clause(clause, self.words.len() as Position)?)
        };
        self.zones[id as usize].get_or_init(solve).as_ref()
    }

    /// The constraints of a clause whose left side must satisfy `wanted`.
    pub fn expand(&self, id: ClauseId, wanted: &Zone) -> Result<Option<Zone>, Error> {
        let (clause, Some(mut zone)) = (self.clause(id), self.zone(id).cloned()) else { return Ok(None) };
        self.budget.add_steps(zone.size().div_ceil(4))?;
        Ok(zone.impose(&points(&clause.head), wanted).and_then(|()| self.narrow(clause, zone)))
    }

    /// The constraints `zone` of a clause, once its predicate `call` has these `ranges`.
    pub fn bind(&self, id: ClauseId, zone: &Zone, call: &Call, ranges: &[Position]) -> Result<Option<Zone>, Error> {
        self.budget.add_steps(zone.size().div_ceil(4))?;
        let mut zone = zone.clone();
        let bound = boundaries(call).zip(ranges).try_for_each(|(boundary, &at)| zone.confine(boundary.into(), at, at));
        Ok(bound.and_then(|()| self.narrow(self.clause(id), zone)))
    }

    /// The instantiations of a clause that give its left side these `ranges`.
    pub fn instances_over(&self, id: ClauseId, ranges: &[Position]) -> Result<Vec<Instance>, Error> {
        let Some(zone) = self.zone(id) else { return Ok(Vec::new()) };
        self.bind(id, zone, &self.clause(id).head, ranges)?.map_or(Ok(Vec::new()), |zone| self.instances(id, &zone))
    }

    /// The instantiations of a clause that satisfy `zone`.
    pub fn instances(&self, id: ClauseId, zone: &Zone) -> Result<Vec<Instance>, Error> {
        let (terminals, mut found) = (&self.clause(id).terminals, Vec::new());
        let (mut chosen, mut open) = (Vec::new(), Vec::new());
        loop {
            if chosen.len() == zone.unknowns() {
                found.push(Instance { clause: id, positions: chosen.as_slice().into() });
                self.budget.hold_instances(found.len())?;
            } else {
                let (least, greatest) = zone.choices(&chosen);
                self.budget.add_steps((least..=greatest).count())?;
                open.push(least..=greatest);
            }
            // The last class that has a position left takes it.
            loop {
                let Some(class) = open.len().checked_sub(1) else { return Ok(found) };
                chosen.truncate(class);
                let own = || terminals.iter().filter(|terminal| terminal.start.class as usize == class);
                let fits = |at: &Position| own().all(|it| self.reads(it, at + it.start.offset as Position));
                if let Some(at) = open[class].find(fits) {
                    chosen.push(at);
                    break;
                }
                open.pop();
            }
        }
    }

    fn reads(&self, terminal: &Terminal, at: Position) -> bool {
        self.words.get(at as usize).is_some_and(|word| word.matches(self.terminals[terminal.label as usize]))
    }

    /// Moves the bounds of each terminal inwards until both are at words that it reads.
    fn narrow(&self, clause: &Clause, mut zone: Zone) -> Option<Zone> {
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for terminal in &clause.terminals {
                let (least, greatest) = zone.range(terminal.start.into());
                let mut places = (least..=greatest).filter(|&at| self.reads(terminal, at));
                let first = places.next()?;
                let last = places.next_back().unwrap_or(first);
                moved |= (first, last) != (least, greatest);
                zone.confine(terminal.start.into(), first, last)?;
            }
        }
        Some(zone)
    }
}
