//! Section 5: directional CYK with prediction. A prediction carries constraints, so a boundary stays open until a
//! completed item or a terminal fixes it.
//!
//! Two things spare items that the paper's rules would make. A prediction that no clause fits is not made, and one
//! that a more general prediction includes is not expanded.

use grammarc_formats::clauses::{PredicateId, START};

use super::chart::{Active, Chart, Item, ItemId, Operation};
use super::dbm::{Dbm, Point};
use super::directional_cyk::Completer;
use super::index::{Pattern, Patterns};
use super::solver::{Solver, points};
use crate::error::Error;

/// How many predictions a new one is compared with. To miss a more general one only costs items.
const MAX_COMPARISONS: usize = 16;

pub fn deduce(chart: &mut Chart) -> Result<(), Error> {
    let mut completer = Completer::default();
    let mut predictions = Patterns::default();
    chart.add(Item::Predicted(START, Dbm::exactly(&chart.solver.whole())), Operation::Initialize)?;
    while let Some((id, item)) = chart.pop() {
        match item {
            Item::Predicted(predicate, wanted) => {
                if !is_included(chart, &predictions, id, predicate, &wanted) {
                    predict_rule_and_scan(chart, id, predicate, &wanted)?;
                }
            }
            Item::Active(active) => {
                predict_pred(chart, &mut predictions, id, &active)?;
                completer.active(chart, id, &active)?;
            }
            Item::Completed(predicate, ranges) => completer.completed(chart, id, predicate, &ranges)?,
            _ => unreachable!("these rules make no other item"),
        }
    }
    Ok(())
}

fn predict_rule_and_scan(chart: &mut Chart, id: ItemId, predicate: PredicateId, wanted: &Dbm) -> Result<(), Error> {
    for clause in chart.solver.clauses_of(predicate) {
        let Some(constraints) = chart.solver.expand(clause, wanted)? else { continue };
        if chart.solver.clause(clause).body.is_empty() {
            chart.derive_all(clause, &constraints, Operation::Scan(Some(id)))?;
        } else {
            chart.add(Item::Active(Active { clause, dot: 0, constraints }), Operation::PredictRule(id))?;
        }
    }
    Ok(())
}

fn predict_pred(chart: &mut Chart, predictions: &mut Patterns, id: ItemId, active: &Active) -> Result<(), Error> {
    let solver = chart.solver;
    let Some(call) = solver.clause(active.clause).body.get(active.dot) else { return Ok(()) };
    let wanted = active.constraints.project(&points(call));
    if !some_clause_fits(solver, call.predicate, &wanted)? {
        return Ok(());
    }
    let pattern = pattern(call.predicate, &wanted);
    let known_items = chart.items.len();
    let prediction = chart.add(Item::Predicted(call.predicate, wanted), Operation::PredictPred(id))?;
    if chart.items.len() > known_items {
        predictions.insert(&pattern, prediction);
    }
    Ok(())
}

fn some_clause_fits(solver: &Solver, predicate: PredicateId, wanted: &Dbm) -> Result<bool, Error> {
    for clause in solver.clauses_of(predicate) {
        if solver.expand(clause, wanted)?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether another prediction asks for all that item `id` does, and so for more.
fn is_included(chart: &Chart, predictions: &Patterns, id: ItemId, predicate: PredicateId, wanted: &Dbm) -> bool {
    let pattern = pattern(predicate, wanted);
    let mut others = predictions.covering(&pattern).filter(|&other| other != id).take(MAX_COMPARISONS);
    others.any(|other| matches!(chart.item(other), Item::Predicted(_, constraints) if constraints.includes(wanted)))
}

fn pattern(predicate: PredicateId, wanted: &Dbm) -> Pattern {
    Pattern::new(predicate, wanted, &Vec::from_iter((0..wanted.unknowns()).map(Point::nth)))
}
