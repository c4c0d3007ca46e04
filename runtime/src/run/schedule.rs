//! Shares chunks among threads, so that results never depend on their number or on where chunks fall.
//!
//! Work on a chunk is a pure function of the text from its start on, of the facts of its pass, and of the boundary
//! state that the chunk before leaves. A thread that lacks that boundary state guesses it, and where it can, keeps the
//! result as a speculation and goes on to another chunk. Results are delivered in the order of the corpus.
//!
//! Small files are handed out by the batch, unopened, so that the thread which takes them also reads them. So are the
//! lines of JSON Lines, unparsed.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use grammarc_formats::guard::contain;

use super::corpus::Corpus;
use super::delivery::{Deliverer, Delivery, Event};
use super::executor::{Executor, Shared, Speculation};
use super::pool::Pool;
use super::reorder::ReorderBuffer;
use super::task_queue::{Job, Mode, Task, TaskQueue};
use super::worker::Worker;
use crate::error::Error;
use crate::input::documents::Input;
use crate::lexicon::lookup::Lookup;
use crate::model::Model;
use crate::ops::Operation;
use crate::options::RunOptions;
use crate::prepare::passes::plan::Plan;
use crate::util::meter;
use crate::util::sync::lock;

/// How many speculations a thread may hold before it waits for the boundary state of the oldest.
const MAX_SPECULATIONS: usize = 4;
/// How much text a batch may go through before it must deliver its results.
const MAX_HELD: usize = 4 << 20;
/// That of the main thread on most systems, so that no result depends on which thread takes a chunk.
pub const STACK_SIZE: usize = 8 << 20;

/// Applies an operation to `inputs`. Threads take their workers from `pool`, and `make` creates the operation for each
/// that is lacking. An error from `sink` stops the run.
pub fn run<'m, V: Operation<'m>>(
    model: &'m Model,
    inputs: Vec<Input>,
    options: &RunOptions,
    pool: &Pool<'m, V>,
    make: impl Fn(&Lookup<'m>) -> Result<V, Error> + Sync,
    mut sink: impl FnMut(Event<V::Output>) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let hire = || match pool.take() {
        Some(worker) => Ok(worker),
        None => {
            let worker = Worker::new(model.language_view(options.tags)?, &make);
            worker.map(Box::new).map_err(|error| error.in_file(&model.name))
        }
    };
    let mut sink = |event| match event {
        Event::Failed(error) => sink(Event::Failed(model.diagnose(error))),
        event => sink(event),
    };
    let done = contain(|| run_threads(Corpus::new(inputs), options, pool, &hire, &mut sink));
    done.unwrap_or_else(|cause| Err(cause.into())).map_err(|error| model.diagnose(error))
}

type Sink<'s, T> = &'s mut (dyn FnMut(T) -> Result<(), Error> + Send);

fn run_threads<'m, V: Operation<'m>>(
    corpus: Corpus,
    options: &RunOptions,
    pool: &Pool<'m, V>,
    hire: &(dyn Fn() -> Result<Box<Worker<'m, V>>, Error> + Sync),
    sink: Sink<Event<V::Output>>,
) -> Result<(), Error> {
    let threads = match options.threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    let first_worker = hire()?;
    let plan = &*first_worker.plan.clone();
    let seeks_misread = &AtomicBool::new(plan.language.alphabet.is_unitex());
    let shared = Shared { hire, cache_limit: options.memory.token_types, seeks_misread };
    let queue = Mutex::new(TaskQueue::new(corpus, plan, options));
    let mut deliverer = Deliverer::new(sink, plan, seeks_misread);
    let reorder = ReorderBuffer::new(|delivery| deliverer.deliver(delivery), threads);
    let work = |worker| {
        let executor = Executor::new(&shared, worker);
        let mut thread = Thread { executor, speculations: VecDeque::new(), reorder: &reorder, plan, options };
        meter::watch(options.meter.as_ref(), || {
            while let Some((rank, task)) = { lock(&queue).take() } {
                if let Task::Job(Ok(job)) = &task {
                    // This is most likely the thread's next chunk, and it stays in the cache of its processor.
                    job.chunk.read_ahead(threads);
                }
                if !thread.handle(rank, task) {
                    break;
                }
            }
            thread.settle(0, None);
        });
        if let Some(worker) = thread.executor.worker {
            pool.give_back(worker);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // With fewer threads than asked for, the others do the work.
            let _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || work(None));
        }
        work(Some(first_worker));
    });
    reorder.close()
}

struct Thread<'r, 'm, V: Operation<'m>, S> {
    executor: Executor<'r, 'm, V>,
    /// Each after its rank, oldest first. The thread waits for nothing but the boundary state of the oldest, or for
    /// earlier ranks, so that no two threads can wait for each other.
    speculations: VecDeque<(u64, Speculation<V::Output>)>,
    reorder: &'r ReorderBuffer<Delivery<V::Output>, S>,
    plan: &'r Plan<'m>,
    options: &'r RunOptions,
}

impl<'m, V: Operation<'m>, S: FnMut(Delivery<V::Output>) -> Result<(), Error>> Thread<'_, 'm, V, S> {
    /// Tells whether the run goes on.
    fn handle(&mut self, rank: u64, task: Task) -> bool {
        if let Task::Job(Ok(job)) = &task
            && let Some(speculation) = self.executor.speculate(job)
        {
            self.speculations.push_back((rank, speculation));
            return self.settle(MAX_SPECULATIONS, None);
        }
        self.settle(0, Some(rank));
        let is_barrier = matches!(task, Task::Barrier(_));
        let mut out = Vec::new();
        let goes_on = self.perform(rank, task, &mut out);
        if is_barrier { goes_on } else { self.reorder.finish(rank, out, None) }
    }

    /// Leaves in `out` what is still to be delivered, and tells whether the run goes on.
    fn perform(&mut self, rank: u64, task: Task, out: &mut Vec<Delivery<V::Output>>) -> bool {
        match task {
            Task::Job(Ok(job)) => self.executor.process(&job, out),
            Task::Job(Err(error)) => out.push(Event::Failed(error).into()),
            Task::Batch(corpus) => return self.perform_batch(rank, *corpus, out),
            Task::Barrier(gatherer) => {
                let goes_on = self.reorder.flush(rank, std::mem::take(out));
                gatherer.end();
                return goes_on;
            }
        }
        true
    }

    /// All the tasks of a batch have its one rank.
    fn perform_batch(&mut self, rank: u64, corpus: Corpus, out: &mut Vec<Delivery<V::Output>>) -> bool {
        let mut queue = TaskQueue::of_batch(corpus, self.plan, self.options);
        let mut held = 0;
        while let Some((_, task)) = queue.take() {
            // A small file that is compressed may hold any amount of text, whose results must not pile up.
            held += match &task {
                Task::Job(Ok(Job { chunk, mode: Mode::Whole, .. })) if chunk.last => chunk.len,
                Task::Job(Ok(_)) => MAX_HELD,
                _ => 0,
            };
            if !self.perform(rank, task, out) || (held >= MAX_HELD && !self.reorder.flush(rank, std::mem::take(out))) {
                return false;
            }
        }
        true
    }

    /// Delivers the speculations whose boundary states are known, and waits for others until `kept` are left. Tells
    /// whether the run goes on. `taken` is the rank of a task that the thread has still to perform.
    fn settle(&mut self, kept: usize, taken: Option<u64>) -> bool {
        let mut goes_on = true;
        let mut surplus = self.speculations.len().saturating_sub(kept);
        while let Some((rank, oldest)) = self.speculations.pop_front_if(|(_, oldest)| surplus > 0 || oldest.is_due()) {
            let mut out = Vec::new();
            self.executor.settle(oldest, &mut out);
            let held = self.speculations.front().map(|&(rank, _)| rank).or(taken);
            goes_on = self.reorder.finish(rank, out, held);
            surplus = surplus.saturating_sub(1);
        }
        goes_on
    }
}
