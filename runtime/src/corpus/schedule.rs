//! Shares chunks among threads, so that results never depend on their number or on where chunks fall.
//!
//! Work on a chunk is a pure function of the text from its start on, and of the [`Seam`] that the chunk before leaves.
//! A thread that lacks that seam guesses it from the last few words before its chunk. It checks the guess once the
//! true seam is known, and starts again if it was wrong. Results are delivered in the order of the corpus.
//!
//! Small files are handed out by the batch, unopened, so that the thread which takes them also reads them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use encoding_rs::Encoding;

use super::decode::{Chunk, Chunks};
use super::input::{Documents, Input};
use super::offsets::Locator;
use super::outbox::Outbox;
use crate::error::Halt;
use crate::meter::{self, Count, Meter, Stage};
use crate::prepare::{Seam, Survey, Window};
use crate::text::census::Census;
use crate::verbs::{Place, Totals, Verb};
use crate::worker::Worker;
use crate::{Error, ErrorKind};

/// How many bytes before a chunk its seam is guessed from, and how many after it are read at first.
const MARGIN: usize = 1024;
/// Places in a window are 32-bit numbers.
const MAX_WINDOW: usize = 2 << 30;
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
    pub(crate) meter: Option<Arc<Meter>>,
}

impl Default for Reading {
    fn default() -> Self {
        Self { threads: 0, chunk_size: 1 << 16, encoding: None, meter: None }
    }
}

pub enum Event<T> {
    Done(T),
    /// Something that the user should know.
    Note(String),
    /// The rest of a document is lost; the run goes on.
    Failed(Error),
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Document {
    name: String,
    chunks: Mutex<Chunks>,
    chunk_size: usize,
    pass: Pass,
}

/// Which reading of a document this is.
enum Pass {
    Only,
    /// The first of two, unless the document is a single chunk. The census grows as chunks are done.
    First(Mutex<Census>, Arc<Taken>),
    Second(Arc<Taken>),
}

/// A finished census; `None` if the first pass failed.
type Taken = OnceLock<Option<Census>>;

/// A chunk, in a list that is read as far as any thread needs, and freed as threads leave it.
struct Block {
    document: Arc<Document>,
    chunk: Chunk,
    /// The end of the chunk before; `None` at the start of the document.
    before: Option<String>,
    last: bool,
    next: OnceLock<Result<Arc<Block>, Error>>,
    /// What the chunk before leaves; `None` if that failed.
    entry: OnceLock<Option<(Seam, Totals)>>,
}

impl Block {
    fn first(name: String, chunks: Chunks, pass: Pass, reading: &Reading) -> Result<Arc<Self>, Error> {
        Self::read(&Arc::new(Document { name, chunks: Mutex::new(chunks), chunk_size: reading.chunk_size, pass }), None)
    }

    fn read(document: &Arc<Document>, before: Option<String>) -> Result<Arc<Self>, Error> {
        let (chunk, last) =
            lock(&document.chunks).next(document.chunk_size).map_err(|error| error.in_file(&document.name))?;
        let entry =
            if before.is_none() { OnceLock::from(Some((Seam::start(), Totals::default()))) } else { OnceLock::new() };
        Ok(Arc::new(Self { document: document.clone(), chunk, before, last, next: OnceLock::new(), entry }))
    }

    fn next(&self) -> Option<&Result<Arc<Self>, Error>> {
        let text = &self.chunk.text;
        let tail = || text[text.floor_char_boundary(text.len().saturating_sub(MARGIN))..].to_owned();
        (!self.last).then(|| self.next.get_or_init(|| Self::read(&self.document, Some(tail()))))
    }

    /// `None` if the first pass failed. In a second pass, this waits for the end of the first.
    fn survey(&self) -> Option<Survey<'_>> {
        match &self.document.pass {
            Pass::First(..) if self.before.is_some() || !self.last => Some(Survey::Taking),
            Pass::Only | Pass::First(..) => Some(Survey::Whole),
            Pass::Second(taken) => taken.wait().as_ref().map(Survey::Taken),
        }
    }

    /// Tells whoever still waits for this block that it failed.
    fn release(&self) {
        match (self.next(), &self.document.pass) {
            (Some(Ok(next)), _) => drop(next.entry.set(None)),
            (None, Pass::First(_, taken)) => drop(taken.set(None)),
            _ => {}
        }
    }

    /// Appends at least `len` bytes from this chunk on, and tells whether that reached the end of the document.
    fn copy(&self, mut len: usize, out: &mut String) -> Result<bool, Error> {
        let mut block = self;
        loop {
            let text = &block.chunk.text;
            out.push_str(&text[..text.ceil_char_boundary(len)]);
            if out.len() > MAX_WINDOW {
                return Err(Error::limit(
                    "this image needs more than 2 GB of the document at once; split it into several files",
                ));
            }
            if len < text.len() {
                return Ok(false);
            }
            len -= text.len();
            match block.next() {
                Some(next) => block = next.as_ref().map_err(Error::clone)?,
                None => return Ok(true),
            }
        }
    }
}

impl Drop for Block {
    /// A long list must not be freed by recursion.
    fn drop(&mut self) {
        let mut next = self.next.take();
        while let Some(Ok(block)) = next {
            next = Arc::into_inner(block).and_then(|mut block| block.next.take());
        }
    }
}

/// Hands out blocks in order.
struct Feed {
    documents: Documents,
    current: Option<Arc<Block>>,
    given: u64,
    whole: bool,
    twice: bool,
}

enum Task {
    Block(Result<Arc<Block>, Error>),
    /// Small files, all for one thread.
    Batch(Feed),
}

impl Feed {
    /// The next task, and its rank.
    fn take(&mut self, reading: &Reading) -> Option<(u64, Task)> {
        meter::enter(Stage::Read);
        let task = if let Some(block) = self.resume(reading) {
            Task::Block(block)
        } else if let Some(documents) = self.documents.small_files(reading.chunk_size) {
            Task::Batch(Self { documents, current: None, ..*self })
        } else {
            Task::Block(self.open(reading)?)
        };
        self.given += 1;
        Some((self.given - 1, task))
    }

    /// The next block of the document that is open.
    fn resume(&mut self, reading: &Reading) -> Option<Result<Arc<Block>, Error>> {
        // A block that cannot be read is reported by the one before it, which looks ahead.
        let next = self.current.take().and_then(|block| match (block.next(), &block.document.pass) {
            (Some(next), _) => next.as_ref().ok().cloned().map(Ok),
            (None, Pass::First(_, taken)) if block.before.is_some() => {
                let Document { name, chunks, .. } = &*block.document;
                let again = lock(chunks).again().map_err(|error| error.in_file(name));
                Some(again.and_then(|chunks| Block::first(name.clone(), chunks, Pass::Second(taken.clone()), reading)))
            }
            (None, _) => None,
        });
        Some(self.keep(next?))
    }

    /// The first block of the next document.
    fn open(&mut self, reading: &Reading) -> Option<Result<Arc<Block>, Error>> {
        meter::enter(Stage::Read);
        let block = self.documents.next()?.and_then(|opened| {
            let pass = if self.twice { Pass::First(Mutex::default(), Arc::default()) } else { Pass::Only };
            Block::first(opened.name.clone(), Chunks::new(opened, reading.encoding, self.twice), pass, reading)
        });
        Some(self.keep(block))
    }

    fn keep(&mut self, block: Result<Arc<Block>, Error>) -> Result<Arc<Block>, Error> {
        self.current = block.as_ref().ok().filter(|_| !self.whole).cloned();
        block
    }
}

/// Runs the workers that `make` creates over `inputs`. An error from `sink` stops the run.
pub fn run<'m, V: Verb<'m>>(
    inputs: Vec<Input>,
    reading: &Reading,
    make: impl Fn() -> Result<Worker<'m, V>, Error> + Sync,
    sink: impl FnMut(Event<V::Output>) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let first = make()?;
    let threads = match reading.threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    let feed = Mutex::new(Feed {
        documents: Documents::new(inputs),
        current: None,
        given: 0,
        whole: first.needs_whole_documents(),
        twice: first.needs_two_passes(),
    });
    let outbox = Outbox::new(sink, threads);
    let work = |mut worker: Option<Worker<'m, V>>| {
        let mut window = String::new();
        let mut handle = |block: Result<Arc<Block>, Error>, events: &mut Vec<_>| {
            let done = block.and_then(|block| {
                let attempt = catch_unwind(AssertUnwindSafe(|| {
                    let mut ready = worker.take().filter(|worker| !worker.is_heavy()).map_or_else(&make, Ok)?;
                    process(&block, &mut ready, &mut window, events)?;
                    worker = Some(ready);
                    Ok(())
                }));
                block.release();
                let damaged =
                    |_| Err(Error::new(ErrorKind::Image, "the image is damaged, or this program has a fault"));
                attempt.unwrap_or_else(damaged).map_err(|error: Error| error.in_file(&block.document.name))
            });
            events.extend(done.err().map(Event::Failed));
        };
        while let Some((rank, task)) = { lock(&feed).take(reading) } {
            let mut events = Vec::new();
            match task {
                Task::Block(block) => handle(block, &mut events),
                Task::Batch(mut batch) => {
                    let mut held = 0;
                    while let Some(block) = batch.resume(reading).or_else(|| batch.open(reading)) {
                        // A small file that is compressed may hold any amount of text, whose results must not pile up.
                        held += block
                            .as_ref()
                            .map_or(0, |block| if block.last { block.chunk.text.len() } else { MAX_HELD });
                        handle(block, &mut events);
                        if held >= MAX_HELD && !outbox.flush(rank, std::mem::take(&mut events)) {
                            break;
                        }
                    }
                }
            }
            if !outbox.finish(rank, events) {
                break;
            }
        }
    };
    let work = |worker| meter::watch(reading.meter.as_ref(), || work(worker));
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // With fewer threads than asked for, the others do the work.
            let _ = std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, || work(None));
        }
        work(Some(first));
    });
    outbox.close()
}

fn process<'m, V: Verb<'m>>(
    block: &Block,
    worker: &mut Worker<'m, V>,
    window: &mut String,
    events: &mut Vec<Event<V::Output>>,
) -> Result<(), Error> {
    meter::enter(Stage::Wait);
    let Some(survey) = block.survey() else { return Ok(()) };
    let early = match (block.entry.get(), &block.before) {
        (None, Some(before)) => guess(block, before, survey, worker, window),
        _ => None,
    };
    let early = early.map(|guess| (scan(block, &guess, survey, worker, window), guess));
    let Some((entry, totals)) = block.entry.wait() else { return Ok(()) };
    let exit = match early {
        Some((exit, guess)) if guess == *entry => exit?,
        _ => scan(block, entry, survey, worker, window)?,
    };
    let whole = worker.needs_whole_documents();
    if let (Survey::Taking, Pass::First(census, taken)) = (survey, &block.document.pass) {
        let mut census = lock(census);
        census.absorb(worker.census());
        if block.last {
            taken.get_or_init(|| Some(std::mem::take(&mut census)));
        }
    }
    if let Some(Ok(next)) = block.next().filter(|_| !whole) {
        next.entry.get_or_init(|| Some((exit, *totals + worker.counted())));
    }
    if let Survey::Taking = survey {
        return Ok(());
    }
    meter::count(Count::Documents, block.before.is_none().into());
    meter::count(Count::Text, if whole { window.len() } else { block.chunk.text.len() } as u64);
    let name = &block.document.name;
    let mut encoding = block.chunk.encoding;
    // Text before the chunk in which an encoding is found is ASCII, so that encoding serves the whole window.
    let read = std::iter::successors(Some(block), |block| block.next.get()?.as_deref().ok());
    for (index, Block { chunk, .. }) in read.enumerate() {
        encoding = chunk.encoding;
        if chunk.guessed && (whole || index == 0) {
            events
                .push(Event::Note(format!("{name}: not Unicode; read as {} (--encoding sets this)", encoding.name())));
        }
    }
    let locator = Locator::new(window, block.chunk.start, encoding);
    let mut place =
        Place { document: name, first: block.before.is_none(), totals: *totals, locator, notes: Vec::new() };
    let output = worker.finish(&mut place)?;
    events.extend(place.notes.into_iter().map(|note| Event::Note(format!("{name}: {note}"))));
    events.push(Event::Done(output));
    Ok(())
}

/// Works on a block, with as much of the following text as that takes.
fn scan<'m, V: Verb<'m>>(
    block: &Block,
    entry: &Seam,
    survey: Survey,
    worker: &mut Worker<'m, V>,
    window: &mut String,
) -> Result<Seam, Error> {
    let own = if worker.needs_whole_documents() { MAX_WINDOW } else { block.chunk.text.len() };
    let mut margin = MARGIN.min(own).max(1) + entry.overhang();
    loop {
        window.clear();
        let ends_document = block.copy(own + margin, window)?;
        let last = block.last || own == MAX_WINDOW;
        match worker.scan(&Window { text: window, own, ends_document, last, survey }, entry) {
            Ok(exit) => return Ok(exit),
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::NeedMore) => margin *= 4,
        }
    }
}

fn guess<'m, V: Verb<'m>>(
    block: &Block,
    before: &str,
    survey: Survey,
    worker: &mut Worker<'m, V>,
    window: &mut String,
) -> Option<Seam> {
    [MARGIN, 16 * MARGIN].into_iter().find_map(|margin| {
        window.clear();
        window.push_str(before);
        let ends_document = block.copy(margin, window).ok()?;
        worker
            .scan(&Window { text: window, own: before.len(), ends_document, last: false, survey }, &Seam::default())
            .ok()
    })
}
