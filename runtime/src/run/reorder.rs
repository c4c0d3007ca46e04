//! Puts the results of threads back in the order of the corpus, and holds back threads that run too far ahead.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use grammarc_formats::guard::contain;

use crate::error::Error;
use crate::util::meter;
use crate::util::meter::Stage;

/// How many finished tasks, for each thread, may wait behind a slow one.
const BACKLOG: usize = 4;

pub struct ReorderBuffer<T, S> {
    state: Mutex<State<T, S>>,
    progress: Condvar,
    threads: usize,
}

struct State<T, S> {
    waiting: BTreeMap<u64, Vec<T>>,
    delivered: u64,
    sink: S,
    stopped: Option<Error>,
}

impl<T, S: FnMut(T) -> Result<(), Error>> State<T, S> {
    fn deliver(&mut self, results: Vec<T>) {
        meter::enter(Stage::Write);
        if self.stopped.is_none() {
            // A panic must stop the run, or other threads would wait for this one for ever.
            let delivered = contain(|| results.into_iter().try_for_each(&mut self.sink));
            self.stopped = delivered.unwrap_or_else(|cause| Err(cause.into())).err();
        }
        meter::enter(Stage::Wait);
    }
}

impl<T, S: FnMut(T) -> Result<(), Error>> ReorderBuffer<T, S> {
    /// An error from `sink` stops the run.
    pub fn new(sink: S, threads: usize) -> Self {
        let state = Mutex::new(State { waiting: BTreeMap::new(), delivered: 0, sink, stopped: None });
        Self { state, progress: Condvar::new(), threads }
    }

    fn lock(&self) -> MutexGuard<'_, State<T, S>> {
        meter::enter(Stage::Wait);
        crate::util::sync::lock(&self.state)
    }

    /// Takes the last results of task `rank`, and tells whether the run goes on. The thread is not held back for
    /// the task of rank `held`, which it must finish itself.
    pub fn finish(&self, rank: u64, results: Vec<T>, held: Option<u64>) -> bool {
        let mut guard = self.lock();
        let state = &mut *guard;
        state.waiting.insert(rank, results);
        while let Some(results) = state.waiting.remove(&state.delivered) {
            state.delivered += 1;
            state.deliver(results);
        }
        if self.threads > 1 {
            self.progress.notify_all();
        }
        let backlog = |state: &mut State<T, S>| {
            state.waiting.len() > BACKLOG * self.threads && held != Some(state.delivered) && state.stopped.is_none()
        };
        self.progress.wait_while(guard, backlog).unwrap_or_else(PoisonError::into_inner).stopped.is_none()
    }

    /// Waits for the turn of task `rank`, delivers what it has so far, and tells whether the run goes on.
    pub fn flush(&self, rank: u64, results: Vec<T>) -> bool {
        let early = |state: &mut State<T, S>| state.delivered < rank && state.stopped.is_none();
        let mut state = self.progress.wait_while(self.lock(), early).unwrap_or_else(PoisonError::into_inner);
        state.deliver(results);
        state.stopped.is_none()
    }

    pub fn close(self) -> Result<(), Error> {
        self.lock().stopped.take().map_or(Ok(()), Err)
    }
}
