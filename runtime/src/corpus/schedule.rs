//! Shares chunks among threads, so that results never depend on their number or on where chunks fall.
//!
//! Work on a chunk is a pure function of the text from its start on, and of the seam that the chunk before leaves.
//! A thread that lacks that seam guesses it, and where it can, keeps the result as a draft and goes on to another
//! chunk. Results are delivered in the order of the corpus.
//!
//! Small files are handed out by the batch, unopened, so that the thread which takes them also reads them.
//! So are the lines of JSON Lines, unparsed.
//! The chunks of an index are its pieces, and only the verb has a part in their seams.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use encoding_rs::Encoding;

use super::block::lock;
use super::decode::OnInvalid;
use super::desk::{Desk, Draft};
use super::feed::{Feed, Task};
use super::header::Header;
use super::input::Input;
use super::outbox::Outbox;
use super::records::Layout;
use crate::Error;
use crate::meter::{self, Meter};
use crate::verbs::Verb;
use crate::worker::Worker;

/// How many drafts a thread may hold before it waits for the seam of the oldest.
const MAX_DRAFTS: usize = 4;
/// How much text a batch may go through before it must deliver its results.
const MAX_HELD: usize = 4 << 20;

/// How a corpus is read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// 0 is one for each processor.
    pub threads: usize,
    /// The size of the pieces that threads take, in bytes. It never changes a result.
    pub chunk_size: usize,
    /// The encoding of files that have no byte-order mark; `None` detects it.
    pub encoding: Option<&'static Encoding>,
    /// What becomes of bytes that the encoding of a file does not allow. A `&str` has none.
    pub on_invalid: OnInvalid,
    /// Whether texts may have lexical tags and marks such as `{S}`. If not, all their braces are plain text.
    pub tags: bool,
    pub(crate) layout: Layout,
    pub(crate) meter: Option<Arc<Meter>>,
}

impl Default for Reading {
    fn default() -> Self {
        Self {
            threads: 0,
            chunk_size: 1 << 16,
            encoding: None,
            on_invalid: OnInvalid::default(),
            tags: true,
            layout: Layout::default(),
            meter: None,
        }
    }
}

pub enum Event<T> {
    /// A document begins. One that cannot even be opened has only [`Self::Failed`].
    Started(Header),
    /// The result of a chunk.
    Done(T),
    /// The last result of a document has come.
    Ended,
    /// Something that the user should know.
    Note(String),
    /// The language has an alphabet, and Unicode's conventions would read this character differently.
    Misread { document: String, character: char },
    /// The rest of a document is lost; the run goes on.
    Failed(Error),
}

/// Runs the workers that `make` creates, given how many there are, over `inputs`. An error from `sink` stops the run.
pub fn run<'m, V: Verb<'m>>(
    inputs: Vec<Input>,
    reading: &Reading,
    make: impl Fn(usize) -> Result<Worker<'m, V>, Error> + Sync,
    sink: impl FnMut(Event<V::Output>) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let threads = match reading.threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    let make = || make(threads);
    let first = make()?;
    let feed = Mutex::new(Feed::new(inputs, &first));
    let outbox = Outbox::new(sink, threads);
    let work = |worker| {
        let mut thread = Thread { desk: Desk::new(&make, worker), drafts: VecDeque::new(), outbox: &outbox, reading };
        meter::watch(reading.meter.as_ref(), || {
            while let Some((rank, task)) = { lock(&feed).take(reading) } {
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
    outbox.close()
}

struct Thread<'r, 'm, V: Verb<'m>, S> {
    desk: Desk<'r, 'm, V>,
    /// Each after its rank, oldest first. The thread waits for nothing but the seam of the oldest, or earlier ranks.
    drafts: VecDeque<(u64, Draft<V::Output>)>,
    outbox: &'r Outbox<Event<V::Output>, S>,
    reading: &'r Reading,
}

impl<'m, V: Verb<'m>, S: FnMut(Event<V::Output>) -> Result<(), Error>> Thread<'_, 'm, V, S> {
    /// Tells whether the run goes on.
    fn handle(&mut self, rank: u64, task: Task) -> bool {
        if let Task::Block(Ok(block)) = &task
            && let Some(draft) = self.desk.draft(block)
        {
            self.drafts.push_back((rank, draft));
            return self.settle(MAX_DRAFTS);
        }
        self.settle(0);
        let mut events = Vec::new();
        match task {
            Task::Block(block) => self.desk.process(block, &mut events),
            Task::Batch(mut batch) => {
                let mut held = 0;
                while let Some(block) = batch.resume(self.reading).or_else(|| batch.open(self.reading)) {
                    // A small file that is compressed may hold any amount of text, whose results must not pile up.
                    held += block.as_ref().map_or(0, |block| if block.last { block.len() } else { MAX_HELD });
                    self.desk.process(block, &mut events);
                    if held >= MAX_HELD && !self.outbox.flush(rank, std::mem::take(&mut events)) {
                        break;
                    }
                }
            }
        }
        self.outbox.finish(rank, events, None)
    }

    /// Delivers the drafts whose seams are known, and waits for others until `kept` are left. Tells whether the run
    /// goes on.
    fn settle(&mut self, kept: usize) -> bool {
        let (mut goes_on, mut surplus) = (true, self.drafts.len().saturating_sub(kept));
        while let Some((rank, draft)) = self.drafts.pop_front_if(|(_, draft)| surplus > 0 || draft.is_due()) {
            let mut events = Vec::new();
            self.desk.settle(draft, &mut events);
            goes_on = self.outbox.finish(rank, events, self.drafts.front().map(|&(rank, _)| rank));
            surplus = surplus.saturating_sub(1);
        }
        goes_on
    }
}
