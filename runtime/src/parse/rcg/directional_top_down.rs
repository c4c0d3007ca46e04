//! Section 3, directional, which is Boullier's algorithm: a dot moves through each instantiated clause, and stops at
//! the first predicate that fails.

use grammarc_formats::clauses::START;
use rustc_hash::FxHashMap;

use super::chart::{Chart, Item, Operation};
use crate::error::Error;

pub fn deduce(chart: &mut Chart) -> Result<(), Error> {
    let solver = chart.solver;
    // For each predicate and its ranges: the items whose dot is before it, each with the item that moving it gives.
    let mut waiting = FxHashMap::<_, Vec<_>>::default();
    chart.add(Item::Expected(START, solver.whole()), Operation::Initialize)?;
    while let Some((id, item)) = chart.pop() {
        match item {
            // Scan, and predict-rule.
            Item::Expected(predicate, ranges) => {
                for clause in solver.clauses_of(predicate) {
                    for instance in solver.instances_over(clause, &ranges)? {
                        if solver.clause(clause).body.is_empty() {
                            chart.derive(instance, Operation::Scan(Some(id)))?;
                        } else {
                            chart.add(Item::Instantiated(instance, 0), Operation::PredictRule(id))?;
                        }
                    }
                }
            }
            Item::Instantiated(instance, dot) => {
                let Some(call) = solver.clause(instance.clause).body.get(dot) else {
                    chart.derive(instance, Operation::Convert(id))?;
                    continue;
                };
                // Predict-pred; then complete, now or once the predicate is completed.
                let ranges = instance.ranges(call);
                let moved = Item::Instantiated(instance, dot + 1);
                chart.add(Item::Expected(call.predicate, ranges.clone()), Operation::PredictPred(id))?;
                if let Some(completed) = chart.completed(call.predicate, ranges.clone()) {
                    chart.add(moved, Operation::Complete(Some(id), completed))?;
                } else {
                    waiting.entry((call.predicate, ranges)).or_default().push((id, moved));
                }
            }
            Item::Completed(predicate, ranges) => {
                for (active, moved) in waiting.remove(&(predicate, ranges)).unwrap_or_default() {
                    chart.add(moved, Operation::Complete(Some(active), id))?;
                }
            }
            _ => unreachable!("these rules make no other item"),
        }
    }
    Ok(())
}
