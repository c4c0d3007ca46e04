//! Shares chunks among threads, so that results never depend on their number or on where chunks fall.
//!
//! Work on a chunk is a pure function of the text from its start on, and of the [`Seam`] that the chunk before leaves.
//! A thread that lacks that seam guesses it from the last few words before its chunk. It checks the guess once the
//! true seam is known, and starts again if it was wrong. Results are delivered in the order of the corpus.
//!
//! Small files are handed out by the batch, unopened, so that the thread which takes them also reads them.
//! So are the lines of JSON Lines, unparsed.
//! The chunks of an index are its pieces, and only the verb has a part in their seams.

use std::sync::{Arc, Mutex};

use encoding_rs::Encoding;
use grammarc_formats::guard::contain;

use super::block::{Block, Entry, MARGIN, Pass, lock, too_large, wait};
use super::feed::{Feed, Task};
use super::input::Input;
use super::offsets::{Locator, Source};
use super::outbox::Outbox;
use super::records::Layout;
use crate::Error;
use crate::error::Halt;
use crate::marker::Survey;
use crate::meter::{self, Count, Meter, Stage};
use crate::prepare::{Seam, Window};
use crate::verbs::{Place, Verb};
use crate::worker::Worker;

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
    pub(crate) layout: Layout,
    pub(crate) meter: Option<Arc<Meter>>,
}

impl Default for Reading {
    fn default() -> Self {
        Self { threads: 0, chunk_size: 1 << 16, encoding: None, layout: Layout::default(), meter: None }
    }
}

pub enum Event<T> {
    Done(T),
    /// Something that the user should know.
    Note(String),
    /// The rest of a document is lost; the run goes on.
    Failed(Error),
}

/// Runs the workers that `make` creates over `inputs`. An error from `sink` stops the run.
pub fn run<'m, V: Verb<'m>>(
    inputs: Vec<Input>,
    reading: &Reading,
    make: impl Fn() -> Result<Worker<'m, V>, Error> + Sync,
    sink: impl FnMut(Event<V::Output>) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let threads = match reading.threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    let make = || Ok::<_, Error>(make()?.among(threads));
    let first = make()?;
    let feed = Mutex::new(Feed::new(inputs, &first));
    let outbox = Outbox::new(sink, threads);
    let work = |mut worker: Option<Worker<'m, V>>| {
        let mut window = String::new();
        let mut handle = |block: Result<Arc<Block>, Error>, events: &mut Vec<_>| {
            let done = block.and_then(|block| {
                let attempt = contain(|| {
                    let mut ready = worker.take().filter(|worker| !worker.is_heavy()).map_or_else(&make, Ok)?;
                    process(&block, &mut ready, &mut window, events)?;
                    worker = Some(ready);
                    Ok(())
                });
                block.release();
                attempt.map_err(Error::from).flatten().map_err(|error| error.in_file(&block.document.name))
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
                        held += block.as_ref().map_or(0, |block| if block.last { block.len() } else { MAX_HELD });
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
    // A guess is not worth reading far ahead for.
    let early = early.map(|guess| (scan(block, &guess, survey, worker, window, block.len()), guess));
    let Some(entry @ Entry { totals, .. }) = wait(&block.entry) else { return Ok(()) };
    if entry.taken > 0 {
        block.hand_on(Entry { taken: entry.taken - 1, ..entry.clone() });
        return Ok(());
    }
    let early = early.filter(|(_, guess)| *guess == entry.seam).map(|(scanned, _)| scanned);
    let (seam, count) = match early {
        None | Some(Err(Halt::NeedMore)) => scan(block, &entry.seam, survey, worker, window, usize::MAX),
        Some(scanned) => scanned,
    }
    .map_err(|halt| match halt {
        Halt::Failed(error) => error,
        Halt::NeedMore => too_large(),
    })?;
    if let (Survey::Taking(id), Pass::First(_, census, _)) = (survey, &block.document.pass) {
        let keys = worker.count(id);
        lock(census).absorb(keys);
    }
    if !worker.needs_whole_documents() {
        block.hand_on(Entry { seam, totals: *totals + worker.counted(), taken: count - 1 });
    }
    if let Survey::Taking(_) = survey {
        return Ok(());
    }
    meter::count(Count::Documents, block.before.is_none().into());

    let name = &block.document.name;
    let mut encoding = block.chunk.encoding;
    let (mut source, mut len) = (Source { text: "", start: block.chunk.start, encoding, guessed: false }, 0);
    // Text before the chunk in which an encoding is found is ASCII, so that encoding serves the whole window.
    let read = std::iter::successors(Some(block), |block| block.next.get()?.as_deref().ok());
    for (index, block) in read.enumerate() {
        encoding = block.chunk.encoding;
        if index < count {
            (source.encoding, source.guessed, len) =
                (encoding, source.guessed | block.chunk.guessed, len + block.len());
        }
    }
    if source.guessed {
        events.push(Event::Note(format!("{name}: not Unicode; read as {} (--encoding sets this)", encoding.name())));
    }
    meter::count(Count::Text, len as u64);
    source.text = window.get(..len).unwrap_or_default();
    let locator = Locator::new(window, block.chunk.start, encoding);
    let mut place =
        Place { document: name, first: block.before.is_none(), totals: *totals, source, locator, notes: Vec::new() };
    let output = worker.finish(&mut place)?;
    events.extend(place.notes.into_iter().map(|note| Event::Note(format!("{name}: {note}"))));
    events.push(Event::Done(output));
    Ok(())
}

/// Works on a block, with as much of the following text as that takes, up to `max_margin`.
///
/// A block that needs much of that text takes as much again for its own, or else each of those blocks might need it all
/// once more. Returns the seam, and how many blocks lie before it, unless the document ends first.
fn scan<'m, V: Verb<'m>>(
    block: &Block,
    entry: &Seam,
    survey: Survey,
    worker: &mut Worker<'m, V>,
    window: &mut String,
    max_margin: usize,
) -> Result<(Seam, usize), Halt> {
    let mut count = if worker.needs_whole_documents() { usize::MAX } else { 1 };
    let mut margin = MARGIN.min(block.len()).max(1) + entry.overhang();
    loop {
        let (own, last) = block.extent(count)?;
        let scanned = if block.is_tokens() {
            worker.scan_stored(&block.stretch(count, margin)?, entry, window)
        } else {
            window.clear();
            let (start, ends_document) = (Some(block.chunk.start.byte), block.copy(own + margin, window)?);
            worker.scan(&Window { text: window, start, own, ends_document, last, survey }, entry)
        };
        match scanned {
            Err(Halt::NeedMore) if margin < max_margin => margin = margin.saturating_mul(4),
            scanned => return Ok((scanned?, count)),
        }
        count = count.max(block.count_within(margin));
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
        if block.is_tokens() {
            return worker.scan_stored(&block.lead_in(margin)?, &Seam::default(), window).ok();
        }
        window.clear();
        window.push_str(before);
        let ends_document = block.copy(margin, window).ok()?;
        worker
            .scan(
                &Window { text: window, start: None, own: before.len(), ends_document, last: false, survey },
                &Seam::default(),
            )
            .ok()
    })
}
