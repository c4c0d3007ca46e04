//! The side conditions of the deduction rules: how clauses can be instantiated in one string of words.

use std::cell::OnceCell;
use std::sync;

use grammarc_formats::clauses::{Boundary, Call, Clause, ClauseId, Clauses, PredicateId, Terminal};
use grammarc_formats::network::Arc;

use super::budget::Budget;
use super::dbm::{Dbm, Point, Position};
use super::segmentation::Segment;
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

/// The start and the end of each argument, in the constraints of its clause.
pub fn points(call: &Call) -> Vec<Point> {
    boundaries(call).map(Point::from).collect()
}

pub struct Solver<'s> {
    pub grammar: &'s Clauses,
    /// The arc of each label.
    pub terminals: &'s [&'s Arc],
    pub words: &'s [Segment],
    pub budget: &'s Budget,
    /// For each clause, its own constraints, once they are asked for.
    constraints: Vec<OnceCell<Option<Dbm>>>,
}

impl<'s> Solver<'s> {
    pub fn new(grammar: &'s Clauses, terminals: &'s [&'s Arc], words: &'s [Segment], budget: &'s Budget) -> Self {
        Self { grammar, terminals, words, budget, constraints: vec![OnceCell::new(); grammar.clauses.len()] }
    }

    /// The range vector of the whole sentence, (⟨0, n⟩).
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
    pub fn constraints(&self, id: ClauseId) -> Option<&Dbm> {
        let clause = self.clause(id);
        let occurs = |terminal| (0..self.words.len()).any(|at| self.reads(terminal, at as Position));
        let solve = || {
            if !clause.terminals.iter().all(occurs) {
                return None;
            }
            self.narrow(clause, Dbm::of_clause(clause, self.words.len() as Position)?)
        };
        self.constraints[id as usize].get_or_init(solve).as_ref()
    }

    /// The constraints of a clause whose left side must satisfy `wanted`.
    pub fn expand(&self, id: ClauseId, wanted: &Dbm) -> Result<Option<Dbm>, Error> {
        let Some(mut constraints) = self.constraints(id).cloned() else { return Ok(None) };
        self.pay_for_copy(&constraints)?;
        let clause = self.clause(id);
        if constraints.impose(&points(&clause.head), wanted).is_none() {
            return Ok(None);
        }
        Ok(self.narrow(clause, constraints))
    }

    /// The `constraints` of a clause, once its predicate `call` has these `ranges`.
    pub fn bind(
        &self,
        id: ClauseId,
        constraints: &Dbm,
        call: &Call,
        ranges: &[Position],
    ) -> Result<Option<Dbm>, Error> {
        self.pay_for_copy(constraints)?;
        let mut constraints = constraints.clone();
        for (boundary, &at) in boundaries(call).zip(ranges) {
            if constraints.confine(boundary.into(), at, at).is_none() {
                return Ok(None);
            }
        }
        Ok(self.narrow(self.clause(id), constraints))
    }

    fn pay_for_copy(&self, constraints: &Dbm) -> Result<(), Error> {
        const BOUNDS_PER_STEP: usize = 4;
        self.budget.add_steps(constraints.size().div_ceil(BOUNDS_PER_STEP))
    }

    /// The instantiations of a clause that give its left side these `ranges`.
    pub fn instances_over(&self, id: ClauseId, ranges: &[Position]) -> Result<Vec<Instance>, Error> {
        let Some(constraints) = self.constraints(id) else { return Ok(Vec::new()) };
        match self.bind(id, constraints, &self.clause(id).head, ranges)? {
            Some(bound) => self.instances(id, &bound),
            None => Ok(Vec::new()),
        }
    }

    /// The instantiations of a clause that satisfy `constraints`.
    pub fn instances(&self, id: ClauseId, constraints: &Dbm) -> Result<Vec<Instance>, Error> {
        let terminals = &self.clause(id).terminals;
        let mut found = Vec::new();
        // A search with backtracking. For each class so far: its position, and those that it has yet to try.
        let mut chosen = Vec::new();
        let mut untried = Vec::new();
        loop {
            if chosen.len() == constraints.unknowns() {
                found.push(Instance { clause: id, positions: chosen.as_slice().into() });
                self.budget.hold_instances(found.len())?;
            } else {
                let choices = constraints.choices(&chosen);
                self.budget.add_steps(choices.clone().count())?;
                untried.push(choices);
            }
            // The last class that has a position left takes it.
            loop {
                let Some(class) = untried.len().checked_sub(1) else { return Ok(found) };
                chosen.truncate(class);
                let own = || terminals.iter().filter(|terminal| terminal.start.class as usize == class);
                let fits = |at: &Position| own().all(|it| self.reads(it, at + it.start.offset as Position));
                if let Some(at) = untried[class].find(fits) {
                    chosen.push(at);
                    break;
                }
                untried.pop();
            }
        }
    }

    fn reads(&self, terminal: &Terminal, at: Position) -> bool {
        self.words.get(at as usize).is_some_and(|word| word.matches(self.terminals[terminal.label as usize]))
    }

    /// Moves the bounds of each terminal inwards until both are at words that it reads.
    fn narrow(&self, clause: &Clause, mut constraints: Dbm) -> Option<Dbm> {
        let mut moved = true;
        while moved {
            moved = false;
            for terminal in &clause.terminals {
                let start = Point::from(terminal.start);
                let least = constraints.least(start);
                let greatest = constraints.greatest(start);
                let mut places = (least..=greatest).filter(|&at| self.reads(terminal, at));
                let first = places.next()?;
                let last = places.next_back().unwrap_or(first);
                moved |= (first, last) != (least, greatest);
                constraints.confine(start, first, last)?;
            }
        }
        Some(constraints)
    }
}
