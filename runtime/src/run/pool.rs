//! Keeps workers from one run to the next, with their caches.

use std::sync::Mutex;

use super::worker::Worker;
use crate::ops::Operation;
use crate::util::sync::lock;

/// Workers for one operation with the same options. It holds no more than have ever been busy at once.
pub struct Pool<'m, V> {
    /// The one last used comes last: its caches are the warmest.
    idle: Mutex<Vec<Box<Worker<'m, V>>>>,
}

impl<V> Default for Pool<'_, V> {
    fn default() -> Self {
        Self { idle: Mutex::default() }
    }
}

impl<'m, V: Operation<'m>> Pool<'m, V> {
    pub fn take(&self) -> Option<Box<Worker<'m, V>>> {
        lock(&self.idle).pop()
    }

    pub fn give_back(&self, mut worker: Box<Worker<'m, V>>) {
        if worker.is_worth_keeping() {
            worker.forget_document();
            lock(&self.idle).push(worker);
        }
    }
}
