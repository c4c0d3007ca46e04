//! The chart and the agenda of all five algorithms.

use std::collections::hash_map::Entry;

use grammarc_formats::clauses::{ClauseId, PredicateId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dbm::Dbm;
use super::solver::{Instance, Ranges, Solver};
use crate::error::Error;
use crate::util::id::define_id;

define_id! {
    /// The rank of an item in the order of deduction.
    pub struct ItemId;
}

/// Each is shown in the notation of the paper, where `p` marks a predicted item and `c` a completed one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Item {
    /// [A, φ, p]: predicted over known ranges.
    Expected(PredicateId, Ranges),
    /// [A, ⟨ρ, C⟩, p]: predicted over any ranges that satisfy the constraints.
    Predicted(PredicateId, Dbm),
    /// [A, φ, c]
    Completed(PredicateId, Ranges),
    /// [A(x) → Φ • Ψ, φ], with the length of Φ.
    Instantiated(Instance, usize),
    /// [A(x) → Φ • Ψ, ⟨ρ, C⟩]
    Active(Active),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Active {
    pub clause: ClauseId,
    /// The length of Φ.
    pub dot: usize,
    pub constraints: Dbm,
}

/// The deduction that first gave an item, with its premises.
#[derive(Clone, Copy)]
pub enum Operation {
    Initialize,
    Predict(ItemId),
    PredictRule(ItemId),
    PredictPred(ItemId),
    /// Bottom-up, it has no premise.
    Scan(Option<ItemId>),
    /// The item that waited, if there is one, and the completed item that came last.
    Complete(Option<ItemId>, ItemId),
    Convert(ItemId),
}

pub struct Chart<'s> {
    pub solver: &'s Solver<'s>,
    /// In the order of their deduction.
    pub items: Vec<(Item, Operation)>,
    ids: FxHashMap<Item, ItemId>,
    /// The agenda is a queue: the items from this one on.
    next: usize,
    /// The instantiated clauses whose right side is completed, each with the item of its left side.
    pub derivations: FxHashSet<(ItemId, Instance)>,
}

impl<'s> Chart<'s> {
    pub fn new(solver: &'s Solver<'s>) -> Self {
        Self { solver, items: Vec::new(), ids: FxHashMap::default(), next: 0, derivations: FxHashSet::default() }
    }

    /// Puts an item in the chart and on the agenda, unless it is known.
    pub fn add(&mut self, item: Item, operation: Operation) -> Result<ItemId, Error> {
        match self.ids.entry(item) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(new) => {
                self.solver.budget.add_item()?;
                let id = ItemId::new(self.items.len());
                self.items.push((new.key().clone(), operation));
                Ok(*new.insert(id))
            }
        }
    }

    /// Takes the oldest item off the agenda.
    pub fn pop(&mut self) -> Option<(ItemId, Item)> {
        let (item, _) = self.items.get(self.next)?;
        let id = ItemId::new(self.next);
        self.next += 1;
        Some((id, item.clone()))
    }

    pub fn item(&self, id: ItemId) -> &Item {
        &self.items[id].0
    }

    pub fn completed(&self, predicate: PredicateId, ranges: Ranges) -> Option<ItemId> {
        self.ids.get(&Item::Completed(predicate, ranges)).copied()
    }

    /// Completes the left side of `instance`, whose right side is completed, and keeps it for the forest.
    pub fn derive(&mut self, instance: Instance, operation: Operation) -> Result<(), Error> {
        let head = &self.solver.clause(instance.clause).head;
        let id = self.add(Item::Completed(head.predicate, instance.ranges(head)), operation)?;
        if self.derivations.insert((id, instance)) {
            self.solver.budget.add_instance()?;
        }
        Ok(())
    }

    /// The same for each instantiation of `clause` that satisfies `constraints`.
    pub fn derive_all(&mut self, clause: ClauseId, constraints: &Dbm, operation: Operation) -> Result<(), Error> {
        for instance in self.solver.instances(clause, constraints)? {
            self.derive(instance, operation)?;
        }
        Ok(())
    }
}
