//! One thread's work on a chunk: with its true boundary state, or ahead of time with a guess that is checked later.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use grammarc_formats::guard::contain;

use super::chunk::{Chunk, Entry, Prediction};
use super::delivery::{Delivery, Event};
use super::gather::{Gatherer, Part};
use super::speculation::Guesser;

use super::task_queue::{Job, Mode};
use super::window::{MARGIN, too_large};
use super::worker::{Scan, Worker};
use crate::error::{Error, Halt};
use crate::message::{Message, Remedy};
use crate::ops::Operation;
use crate::prepare::boundary::{Boundary, Totals};
use crate::prepare::context::Context;
use crate::text::advice::misread_note;
use crate::text::offsets::{Locator, Replacement, Source};
use crate::util::meter;
use crate::util::meter::{Count, Stage};

/// What the executors of a run share.
pub struct Shared<'r, 'm, V> {
    /// Gives a worker from the pool, or a new one.
    pub hire: &'r (dyn Fn() -> Result<Box<Worker<'m, V>>, Error> + Sync),
    /// See [`Worker::shed`].
    pub cache_limit: usize,
    pub seeks_misread: &'r AtomicBool,
}

pub struct Executor<'r, 'm, V> {
    shared: &'r Shared<'r, 'm, V>,
    /// `None` until the first chunk, and after a failure, which may have left its caches half changed.
    pub worker: Option<Box<Worker<'m, V>>>,
    /// The text of the window at hand.
    buffer: String,
    guesser: Guesser,
}

/// The outcome of a chunk, if the guess in its [`Prediction`] is right.
pub struct Speculation<T> {
    job: Job,
    outcome: Outcome<T>,
}

impl<T> Speculation<T> {
    /// Whether it can be settled without waiting.
    pub fn is_due(&self) -> bool {
        self.job.chunk.entry.get().is_some()
    }
}

struct Outcome<T> {
    misread: Option<char>,
    product: Product<T>,
}

enum Product<T> {
    /// Of a pass that is not the last.
    Part(Arc<Gatherer>, Box<Part>),
    Result {
        output: T,
        notes: Vec<Message>,
        first_notes: BTreeMap<usize, String>,
        /// The bytes and the tokens that it covers.
        len: usize,
        tokens: u64,
        /// Whether it ends its document.
        last: bool,
    },
}

impl<'r, 'm, V: Operation<'m>> Executor<'r, 'm, V> {
    pub fn new(shared: &'r Shared<'r, 'm, V>, worker: Option<Box<Worker<'m, V>>>) -> Self {
        Self { shared, worker, buffer: String::new(), guesser: Guesser::default() }
    }

    fn with_worker<T>(
        &mut self,
        job: &Job,
        act: impl FnOnce(&mut Work<'_, 'm, V>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        contain(|| {
            let mut worker = match self.worker.take() {
                Some(worker) if !worker.must_be_replaced() => worker,
                _ => (self.shared.hire)()?,
            };
            worker.shed(self.shared.cache_limit);
            let scan = Scan {
                facts: &job.facts,
                is_whole_document: matches!(job.mode, Mode::Whole),
                seeks_misread: self.shared.seeks_misread.load(Ordering::Relaxed),
            };
            let done = act(&mut Work {
                job,
                scan,
                worker: &mut worker,
                buffer: &mut self.buffer,
                guesser: &mut self.guesser,
            })?;
            self.worker = Some(worker);
            Ok(done)
        })?
    }

    /// Finishes a chunk whose boundary state is not known yet, if the pass allows that. It never waits.
    ///
    /// A failure may come from the guess, and is left for [`Self::process`] to find again.
    pub fn speculate(&mut self, job: &Job) -> Option<Speculation<V::Output>> {
        if job.chunk.entry.get().is_some() {
            return None;
        }
        let outcome = self.with_worker(job, |work| work.speculate()).ok()??;
        Some(Speculation { job: job.clone(), outcome })
    }

    /// Waits for the boundary state of a speculation, and starts again if it is not the one that was guessed.
    pub fn settle(&mut self, speculation: Speculation<V::Output>, out: &mut Vec<Delivery<V::Output>>) {
        meter::enter(Stage::Wait);
        let Speculation { job, outcome } = speculation;
        let entry = job.chunk.wait_for_entry().filter(|entry| job.chunk.confirm(entry).is_some());
        self.guesser.learn(entry.is_some());
        match entry {
            Some(entry) => {
                job.chunk.relay();
                deliver::<V>(&job.chunk, outcome, entry.totals, out);
            }
            None => self.process(&job, out),
        }
    }

    /// Finishes a chunk, and waits for its boundary state if it must.
    pub fn process(&mut self, job: &Job, out: &mut Vec<Delivery<V::Output>>) {
        let document = &job.chunk.document;
        if let Some(header) = document.header.as_ref().filter(|_| job.chunk.is_first()) {
            out.push(Event::Started(document.name.clone(), header.clone()).into());
        }
        let done = self.with_worker(job, |work| work.process(out));
        job.chunk.release();
        if let Err(error) = done {
            out.push(Event::Failed(error.in_file(&document.name)).into());
        }
    }
}

/// A job in the hands of a worker.
struct Work<'w, 'm, V> {
    job: &'w Job,
    scan: Scan<'w>,
    worker: &'w mut Worker<'m, V>,
    buffer: &'w mut String,
    guesser: &'w mut Guesser,
}

/// The boundary state after a scan, and how many chunks the scan took for its own.
type Scanned = Result<(Boundary, usize), Halt>;

impl<'m, V: Operation<'m>> Work<'_, 'm, V> {
    /// A guess, and the scan from it. It is not worth reading far ahead for.
    fn scan_from_guess(&mut self) -> Option<(Boundary, Scanned)> {
        let guess = self.guesser.guess(&self.job.chunk, self.scan, self.worker, self.buffer)?;
        let scanned = self.scan_from(&guess, self.job.chunk.len);
        Some((guess, scanned))
    }

    fn speculate(&mut self) -> Result<Option<Outcome<V::Output>>, Error> {
        if !self.worker.allows_speculation(&self.job.facts) {
            return Ok(None);
        }
        let Some((guess, Ok((exit, 1)))) = self.scan_from_guess() else { return Ok(None) };
        self.job.chunk.predict(Prediction { guess, exit, counted: self.worker.counted() });
        self.finish(1, Totals::default()).map(Some)
    }

    fn process(&mut self, out: &mut Vec<Delivery<V::Output>>) -> Result<(), Error> {
        let chunk = &*self.job.chunk;
        // Even where no result may come from a guess, the scan need not wait.
        let early = if chunk.entry.get().is_none() { self.scan_from_guess() } else { None };
        meter::enter(Stage::Wait);
        let Some(entry) = chunk.wait_for_entry() else { return Ok(()) };
        if entry.taken > 0 {
            chunk.hand_on(Entry { taken: entry.taken - 1, ..entry.clone() });
            return Ok(());
        }
        let scanned = match early.filter(|(guess, _)| self.guesser.learn(*guess == entry.boundary)) {
            None | Some((_, Err(Halt::NeedMore))) => self.scan_from(&entry.boundary, usize::MAX),
            Some((_, scanned)) => scanned,
        };
        let (boundary, count) = scanned.map_err(|halt| match halt {
            Halt::Failed(error) => error,
            Halt::NeedMore => too_large(),
        })?;
        if !self.scan.is_whole_document {
            chunk.hand_on(Entry { boundary, totals: entry.totals + self.worker.counted(), taken: count - 1 });
        }
        deliver::<V>(chunk, self.finish(count, entry.totals)?, entry.totals, out);
        Ok(())
    }

    /// Scans the chunk, with as much look-ahead as that takes, up to `max_margin`.
    ///
    /// A chunk that needs much look-ahead takes as much again for its own, or else each of those chunks might need it
    /// all once more.
    fn scan_from(&mut self, entry: &Boundary, max_margin: usize) -> Scanned {
        let chunk = &*self.job.chunk;
        let mut count = if self.scan.is_whole_document { usize::MAX } else { 1 };
        let mut margin = (MARGIN * chunk.document.scale).min(chunk.len).max(1) + entry.overhang();
        loop {
            match self.worker.scan(chunk.window(count, margin, self.buffer)?, entry, self.scan) {
                Err(Halt::NeedMore) if margin < max_margin => margin = margin.saturating_mul(4),
                scanned => return Ok((scanned?, count)),
            }
            count = count.max(chunk.count_within(margin).0);
        }
    }

    /// The outcome of the last scan, which took `count` chunks for its own.
    fn finish(&mut self, count: usize, totals: Totals) -> Result<Outcome<V::Output>, Error> {
        let (chunk, window) = (&*self.job.chunk, self.buffer.as_str());
        let start = chunk.decoded.start;
        let mut source =
            Source { text: "", start, encoding: chunk.decoded.encoding, guessed: false, replacements: &[] };
        // The text before the chunk in which an encoding is found is ASCII, so that encoding serves the whole window.
        let mut encoding = source.encoding;
        let mut replacements = Vec::new();
        let (mut len, mut last_own, mut offset) = (0, chunk, 0);
        for (index, part) in chunk.read_so_far().enumerate() {
            if index >= count && offset >= window.len() {
                break;
            }
            encoding = part.decoded.encoding;
            replacements
                .extend(part.decoded.replacements.iter().map(|own| Replacement { at: offset + own.at, ..*own }));
            offset += part.len;
            if index < count {
                source.encoding = encoding;
                source.guessed |= part.decoded.guessed;
                (len, last_own) = (offset, part);
            }
        }
        source.text = window.get(..len).unwrap_or_default();
        source.replacements = &replacements[..replacements.partition_point(|replacement| replacement.at < len)];

        let last = last_own.last;
        let product = if let Mode::EarlierPass(gatherer) = &self.job.mode {
            let findings = self.worker.findings()?;
            let record = gatherer.spools.then(|| self.worker.pack(&source, len)).transpose()?;
            let part = Part { first: chunk.number, next: last_own.number + 1, last, findings, record };
            Product::Part(gatherer.clone(), Box::new(part))
        } else {
            let mut notes = decoding_notes(&source);
            let mut context = Context {
                document: &chunk.document.name,
                first: chunk.is_first(),
                totals,
                source,
                locator: Locator::new(window, start, encoding, &replacements),
                notes: Vec::new(),
                first_notes: BTreeMap::new(),
            };
            let output = self.worker.finish(&mut context)?;
            notes.extend(context.notes.into_iter().map(Message::from));
            let tokens = self.worker.counted().tokens;
            Product::Result { output, notes, first_notes: context.first_notes, len, tokens, last }
        };
        Ok(Outcome { misread: self.worker.misread, product })
    }
}

fn decoding_notes(source: &Source) -> Vec<Message> {
    let encoding = source.encoding.name();
    let mut notes = Vec::new();
    if source.guessed {
        notes.push(Message::with_remedy(format!("not Unicode; read as {encoding}"), Remedy::SetEncoding));
    }
    if let Some(byte) = source.replacements.first().and_then(|replacement| replacement.first_byte) {
        notes.push(
            format!("byte {byte} is not valid {encoding}; it and any other invalid bytes are read as U+FFFD").into(),
        );
    }
    notes
}

fn deliver<'m, V: Operation<'m>>(
    chunk: &Chunk,
    outcome: Outcome<V::Output>,
    before: Totals,
    out: &mut Vec<Delivery<V::Output>>,
) {
    meter::enter(Stage::Format);
    let name = &chunk.document.name;
    out.extend(outcome.misread.map(|character| Delivery::Misread(misread_note(character).within(name))));
    match outcome.product {
        Product::Part(gatherer, part) => out.push(Delivery::Part(gatherer, part)),
        Product::Result { mut output, notes, first_notes, len, tokens, last } => {
            V::number(&mut output, before);
            meter::count(Count::Documents, chunk.is_first().into());
            meter::count(Count::Text, len as u64);
            meter::count(Count::Tokens, tokens);
            out.extend(notes.into_iter().map(|note| Event::Note(note.within(name)).into()));
            out.extend(
                first_notes.into_iter().map(|(key, note)| Delivery::FirstNote(key, Message::from(note).within(name))),
            );
            out.push(Event::Done(output).into());
            out.extend(last.then_some(Event::Ended.into()));
        }
    }
}
