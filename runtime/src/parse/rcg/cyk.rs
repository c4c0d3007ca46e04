//! Section 4, non-directional: a left side is completed from its whole right side at once.

use grammarc_formats::clauses::ClauseId;

use super::chart::{Chart, Item, Operation};
use super::index::{Facts, Pattern};
use super::solver::points;
use super::zone::Zone;
use crate::error::Error;

pub fn deduce(chart: &mut Chart) -> Result<(), Error> {
    let (solver, mut facts) = (chart.solver, Facts::default());
    scan(chart)?;
    while let Some((id, Item::Completed(predicate, ranges))) = chart.pop() {
        facts.insert(predicate, &ranges, id);
        for &(clause, place) in &solver.grammar.predicates[predicate as usize].uses {
            let (call, Some(zone)) = (&solver.clause(clause).body[place as usize], solver.zone(clause)) else {
                continue;
            };
            if let Some(zone) = solver.bind(clause, zone, call, &ranges)? {
                complete(chart, &mut facts, clause, zone, Operation::Complete(None, id))?;
            }
        }
    }
    Ok(())
}

/// Every instantiation of a clause with an empty right side is an axiom.
pub fn scan(chart: &mut Chart) -> Result<(), Error> {
    let solver = chart.solver;
    for (id, _) in (0..).zip(&solver.grammar.clauses).filter(|(_, clause)| clause.body.is_empty()) {
        solver.zone(id).map_or(Ok(()), |zone| chart.derive_all(id, zone, Operation::Scan(None)))?;
    }
    Ok(())
}

/// Tries each way to match the right side with `facts`, within `zone`.
fn complete(chart: &mut Chart, facts: &mut Facts, clause: ClauseId, zone: Zone, rule: Operation) -> Result<(), Error> {
    let (solver, mut partial) = (chart.solver, vec![(0, zone)]);
    while let Some((matched, zone)) = partial.pop() {
        let Some(call) = solver.clause(clause).body.get(matched) else {
            chart.derive_all(clause, &zone, rule)?;
            continue;
        };
        for (_, ranges) in facts.matching(&Pattern::new(call.predicate, &zone, &points(call))) {
            partial.extend(solver.bind(clause, &zone, call, ranges)?.map(|zone| (matched + 1, zone)));
        }
    }
    Ok(())
}
