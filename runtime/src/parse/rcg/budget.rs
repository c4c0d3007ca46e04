//! The limit on the chart of one sentence.

use std::cell::Cell;

use crate::error::Error;
use crate::message::Remedy;

/// Attempts that make no item take time too, and large items take more memory. Both are paid in steps.
const STEPS_PER_ITEM: usize = 256;

pub struct Budget {
    max_items: usize,
    items: Cell<usize>,
    instances: Cell<usize>,
    steps: Cell<usize>,
}

impl Budget {
    pub fn new(max_items: u32) -> Self {
        Self { max_items: max_items as usize, items: 0.into(), instances: 0.into(), steps: 0.into() }
    }

    pub fn items(&self) -> usize {
        self.items.get()
    }

    pub fn add_item(&self) -> Result<(), Error> {
        spend(&self.items, 1, self.max_items, "items")
    }

    /// Counts an instantiated clause that is kept.
    pub fn add_instance(&self) -> Result<(), Error> {
        spend(&self.instances, 1, self.max_items, "instantiated clauses")
    }

    /// Checks a number of instantiated clauses that are held for a moment.
    pub fn hold_instances(&self, count: usize) -> Result<(), Error> {
        spend(&Cell::new(0), count, self.max_items, "instantiations of one clause")
    }

    pub fn add_steps(&self, steps: usize) -> Result<(), Error> {
        spend(&self.steps, steps, self.max_items.saturating_mul(STEPS_PER_ITEM), "steps")
    }
}

fn spend(spent: &Cell<usize>, more: usize, most: usize, what: &str) -> Result<(), Error> {
    let total = spent.get().saturating_add(more);
    if total > most {
        return Err(Error::limit(format!("the chart needs more than {most} {what}")).with_remedy(Remedy::RaiseMaxItems));
    }
    spent.set(total);
    Ok(())
}
