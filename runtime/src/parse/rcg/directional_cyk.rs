//! Section 4, directional: a dot moves through each clause, whose constraints gather the boundaries found so far.

use grammarc_formats::clauses::PredicateId;

use super::chart::{Active, Chart, Item, ItemId, Operation};
use super::cyk::scan;
use super::index::{Facts, Pattern, Patterns};
use super::solver::{Ranges, points};
use crate::error::Error;

pub fn deduce(chart: &mut Chart) -> Result<(), Error> {
    let solver = chart.solver;
    let mut completer = Completer::default();
    scan(chart)?;
    for (clause, _) in (0..).zip(&solver.grammar.clauses).filter(|(_, clause)| !clause.body.is_empty()) {
        if let Some(constraints) = solver.constraints(clause).cloned() {
            chart.add(Item::Active(Active { clause, dot: 0, constraints }), Operation::Initialize)?;
        }
    }
    while let Some((id, item)) = chart.pop() {
        match item {
            Item::Active(active) => completer.active(chart, id, &active)?,
            Item::Completed(predicate, ranges) => completer.completed(chart, id, predicate, &ranges)?,
            _ => unreachable!("these rules make no other item"),
        }
    }
    Ok(())
}

/// The rules complete and convert. Two premises meet when the later one leaves the agenda.
#[derive(Default)]
pub struct Completer {
    waiting: Patterns,
    facts: Facts,
}

impl Completer {
    pub fn active(&mut self, chart: &mut Chart, id: ItemId, active: &Active) -> Result<(), Error> {
        let Some(call) = chart.solver.clause(active.clause).body.get(active.dot) else {
            return chart.derive_all(active.clause, &active.constraints, Operation::Convert(id));
        };
        let pattern = Pattern::new(call.predicate, &active.constraints, &points(call));
        self.waiting.insert(&pattern, id);
        self.facts.matching(&pattern).iter().try_for_each(|(completed, ranges)| complete(chart, id, *completed, ranges))
    }

    pub fn completed(
        &mut self,
        chart: &mut Chart,
        id: ItemId,
        predicate: PredicateId,
        ranges: &Ranges,
    ) -> Result<(), Error> {
        self.facts.insert(predicate, ranges, id);
        let pattern = Pattern::exact(predicate, ranges);
        self.waiting.covering(&pattern).try_for_each(|active| complete(chart, active, id, ranges))
    }
}

/// Moves the dot over a completed item, if its `ranges` satisfy the constraints.
fn complete(chart: &mut Chart, active: ItemId, completed: ItemId, ranges: &Ranges) -> Result<(), Error> {
    let &Item::Active(Active { clause, dot, ref constraints }) = chart.item(active) else {
        unreachable!("only active items wait")
    };
    if let Some(constraints) = chart.solver.bind(clause, constraints, &chart.solver.clause(clause).body[dot], ranges)? {
        chart.add(
            Item::Active(Active { clause, dot: dot + 1, constraints }),
            Operation::Complete(Some(active), completed),
        )?;
    }
    Ok(())
}
