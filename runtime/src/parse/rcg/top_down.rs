//! Section 3, non-directional: instantiates each clause of a predicted item, and predicts its whole right side at once.

use grammarc_formats::clauses::START;
use rustc_hash::FxHashMap;

use super::chart::{Chart, Item, ItemId, Operation};
use super::solver::Instance;
use crate::error::Error;

/// The premises of one completion.
struct Pending {
    predicted: ItemId,
    instance: Instance,
    /// How many predicates of the right side are not completed yet.
    missing: usize,
}

pub fn deduce(chart: &mut Chart) -> Result<(), Error> {
    let solver = chart.solver;
    let mut pending = Vec::new();
    // For each predicate and its ranges, the indexes in `pending` of the completions that lack it.
    let mut waiting = FxHashMap::<_, Vec<usize>>::default();
    chart.add(Item::Expected(START, solver.whole()), Operation::Initialize)?;
    while let Some((id, item)) = chart.pop() {
        match item {
            Item::Expected(predicate, ranges) => {
                for clause in solver.clauses_of(predicate) {
                    for instance in solver.instances_over(clause, &ranges)? {
                        // Predict.
                        let mut missing = 0;
                        let mut operation = Operation::Scan(Some(id));
                        for call in &solver.clause(clause).body {
                            let ranges = instance.ranges(call);
                            chart.add(Item::Expected(call.predicate, ranges.clone()), Operation::Predict(id))?;
                            if let Some(completed) = chart.completed(call.predicate, ranges.clone()) {
                                operation = Operation::Complete(Some(id), completed);
                            } else {
                                waiting.entry((call.predicate, ranges)).or_default().push(pending.len());
                                missing += 1;
                            }
                        }
                        if missing == 0 {
                            // Scan, or complete with items that are all there.
                            chart.derive(instance, operation)?;
                        } else {
                            solver.budget.add_instance()?;
                            pending.push(Pending { predicted: id, instance, missing });
                        }
                    }
                }
            }
            // Complete.
            Item::Completed(predicate, ranges) => {
                for index in waiting.remove(&(predicate, ranges)).unwrap_or_default() {
                    let Pending { predicted, instance, missing } = &mut pending[index];
                    *missing -= 1;
                    if *missing == 0 {
                        chart.derive(instance.clone(), Operation::Complete(Some(*predicted), id))?;
                    }
                }
            }
            _ => unreachable!("these rules make no other item"),
        }
    }
    Ok(())
}
