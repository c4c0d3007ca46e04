//! Shares chunks among threads, so that results never depend on their number or on where chunks fall.
//!
//! Work on a chunk is a pure function of the text from its start on, and of the boundary state that the chunk before
//! leaves. A thread that lacks that boundary state guesses it, and where it can, keeps the result as a draft and goes
//! on to another chunk. Results are delivered in the order of the corpus.
//!
//! Small files are handed out by the batch, unopened, so that the thread which takes them also reads them.
//! So are the lines of JSON Lines, unparsed.
//! The chunks of an index are its pieces, and only the operation has a part in their boundary states.

use std::collections::VecDeque;
use std::sync::Mutex;

use super::chunk::lock;
use super::executor::{Draft, Executor};
use super::reorder::ReorderBuffer;
use super::task_queue::{Task, TaskQueue};
use super::worker::Worker;
use crate::error::Error;
use crate::input::documents::Input;
use crate::input::header::Header;
use crate::message::Message;
use crate::ops::Operation;
use crate::options::RunOptions;
use crate::util::meter;

/// How many drafts a thread may hold before it waits for the boundary state of the oldest.
const MAX_DRAFTS: usize = 4;
/// How much text a batch may go through before it must deliver its results.
const MAX_HELD: usize = 4 << 20;

pub enum Event<T> {
    /// A document begins. One that cannot even be opened has only [`Self::Failed`].
    Started(Header),
    /// The result of a chunk.
    Done(T),
    /// The last result of a document has come.
    Ended,
    /// Something that the user should know.
    Note(Message),
    /// The language has an alphabet, and Unicode's conventions would read this character differently.
    Misread { document: String, character: char },
    /// The rest of a document is lost; the run goes on.
    Failed(Error),
}

/// Runs the workers that `make` creates, given how many there are, over `inputs`. An error from `sink` stops the run.
pub fn run<'m, V: Operation<'m>>(
    inputs: Vec<Input>,
    options: &RunOptions,
    make: impl Fn(usize) -> Result<Worker<'m, V>, Error> + Sync,
    sink: impl FnMut(Event<V::Output>) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let threads = match options.threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    let make = || make(threads);
    let first = make()?;
    let queue = Mutex::new(TaskQueue::new(inputs, &first));
    let reorder = ReorderBuffer::new(sink, threads);
    let work = |worker| {
        let mut thread =
            Thread { executor: Executor::new(&make, worker), drafts: VecDeque::new(), reorder: &reorder, options };
        meter::watch(options.meter.as_ref(), || {
            while let Some((rank, task)) = { lock(&queue).take(options) } {
                if let Task::Block(Ok(block)) = &task {
                    // This is most likely the thread's next block, and it stays in the cache of its processor.
                    block.read_ahead(threads);
                }
                if !thread.handle(rank, task) {
                    break;
                }
            }
            thread.settle(0);
        });
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // With fewer threads than asked for, the others do the work.
            let _ = std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, || work(None));
        }
        work(Some(first));
    });
    reorder.close()
}

struct Thread<'r, 'm, V: Operation<'m>, S> {
    executor: Executor<'r, 'm, V>,
    /// Each after its rank, oldest first. The thread waits for nothing but the boundary state of the oldest, or earlier
    /// ranks.
    drafts: VecDeque<(u64, Draft<V::Output>)>,
    reorder: &'r ReorderBuffer<Event<V::Output>, S>,
    options: &'r RunOptions,
}

impl<'m, V: Operation<'m>, S: FnMut(Event<V::Output>) -> Result<(), Error>> Thread<'_, 'm, V, S> {
    /// Tells whether the run goes on.
    fn handle(&mut self, rank: u64, task: Task) -> bool {
        if let Task::Block(Ok(block)) = &task
            && let Some(draft) = self.executor.draft(block)
        {
            self.drafts.push_back((rank, draft));
            return self.settle(MAX_DRAFTS);
        }
        self.settle(0);
        let mut events = Vec::new();
        match task {
            Task::Block(block) => self.executor.process(block, &mut events),
            Task::Batch(mut batch) => {
                let mut held = 0;
                while let Some(block) = batch.resume(self.options).or_else(|| batch.open(self.options)) {
                    // A small file that is compressed may hold any amount of text, whose results must not pile up.
                    held += block.as_ref().map_or(0, |block| if block.last { block.len() } else { MAX_HELD });
                    self.executor.process(block, &mut events);
                    if held >= MAX_HELD && !self.reorder.flush(rank, std::mem::take(&mut events)) {
                        break;
                    }
                }
            }
        }
        self.reorder.finish(rank, events, None)
    }

    /// Delivers the drafts whose boundary states are known, and waits for others until `kept` are left. Tells whether
    /// the run goes on.
    fn settle(&mut self, kept: usize) -> bool {
        let (mut goes_on, mut surplus) = (true, self.drafts.len().saturating_sub(kept));
        while let Some((rank, draft)) = self.drafts.pop_front_if(|(_, draft)| surplus > 0 || draft.is_due()) {
            let mut events = Vec::new();
            self.executor.settle(draft, &mut events);
            goes_on = self.reorder.finish(rank, events, self.drafts.front().map(|&(rank, _)| rank));
            surplus = surplus.saturating_sub(1);
        }
        goes_on
    }
}
