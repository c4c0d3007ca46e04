//! Section 4, non-directional: a left side is completed from its whole right side at once.

use grammarc_formats::clauses::ClauseId;

use super::chart::{Chart, Item, Operation};
use super::dbm::Dbm;
use super::index::{Facts, Pattern};
use super::solver::points;
use crate::error::Error;

pub fn deduce(chart: &mut Chart) -> Result<(), Error> {
    let solver = chart.solver;
    let mut facts = Facts::default();
    scan(chart)?;
    while let Some((id, Item::Completed(predicate, ranges))) = chart.pop() {
        facts.insert(predicate, &ranges, id);
        for &(clause, place) in &solver.grammar.predicates[predicate as usize].uses {
            let Some(constraints) = solver.constraints(clause) else { continue };
            let call = &solver.clause(clause).body[place as usize];
            if let Some(constraints) = solver.bind(clause, constraints, call, &ranges)? {
                complete(chart, &mut facts, clause, constraints, Operation::Complete(None, id))?;
            }
        }
    }
    Ok(())
}

/// Every instantiation of a clause with an empty right side is an axiom.
pub fn scan(chart: &mut Chart) -> Result<(), Error> {
    let solver = chart.solver;
    for (id, _) in (0..).zip(&solver.grammar.clauses).filter(|(_, clause)| clause.body.is_empty()) {
        if let Some(constraints) = solver.constraints(id) {
            chart.derive_all(id, constraints, Operation::Scan(None))?;
        }
    }
    Ok(())
}

/// Tries each way to match the right side with `facts`, within `constraints`.
fn complete(
    chart: &mut Chart,
    facts: &mut Facts,
    clause: ClauseId,
    constraints: Dbm,
    operation: Operation,
) -> Result<(), Error> {
    let solver = chart.solver;
    // Each has the number of predicates that are matched, and the constraints that those leave.
    let mut partial = vec![(0, constraints)];
    while let Some((matched, constraints)) = partial.pop() {
        let Some(call) = solver.clause(clause).body.get(matched) else {
            chart.derive_all(clause, &constraints, operation)?;
            continue;
        };
        for (_, ranges) in facts.matching(&Pattern::new(call.predicate, &constraints, &points(call))) {
            if let Some(bound) = solver.bind(clause, &constraints, call, ranges)? {
                partial.push((matched + 1, bound));
            }
        }
    }
    Ok(())
}
