//! One thread's work on a block: with its true boundary state, or ahead of time with a guess that is checked later.

use std::sync::Arc;

use grammarc_formats::guard::contain;

use super::chunk::{Block, Entry, MARGIN, Offer, Pass, lock, too_large, wait};
use super::schedule::Event;
use super::speculation::Guesser;
use super::worker::Worker;
use crate::error::{Error, Halt};
use crate::lexicon::marker::Survey;
use crate::message::{Message, Remedy};
use crate::ops::Operation;
use crate::prepare::Window;
use crate::prepare::boundary::{Boundary, Totals};
use crate::prepare::context::Context;
use crate::text::offsets::{Locator, Replacement, Source};
use crate::util::meter;
use crate::util::meter::{Count, Stage};

type Make<'r, 'm, V> = &'r dyn Fn() -> Result<Worker<'m, V>, Error>;

pub struct Executor<'r, 'm, V> {
    make: Make<'r, 'm, V>,
    worker: Option<Worker<'m, V>>,
    window: String,
    guesser: Guesser,
}

/// The result of a block, if the guess in its [`Offer`] is right.
pub struct Draft<T> {
    block: Arc<Block>,
    outcome: Outcome<T>,
}

impl<T> Draft<T> {
    /// Whether it can be settled without waiting.
    pub fn is_due(&self) -> bool {
        self.block.entry.get().is_some()
    }
}

struct Outcome<T> {
    output: T,
    notes: Vec<Message>,
    misread: Option<char>,
    /// The bytes and the tokens that it covers.
    len: usize,
    tokens: u64,
    /// Whether it ends its document.
    last: bool,
}

impl<'r, 'm, V: Operation<'m>> Executor<'r, 'm, V> {
    pub fn new(make: Make<'r, 'm, V>, worker: Option<Worker<'m, V>>) -> Self {
        Self { make, worker, window: String::new(), guesser: Guesser::default() }
    }

    /// A worker that has failed, or grown heavy, is replaced.
    fn with_worker<T>(
        &mut self,
        work: impl FnOnce(&mut Worker<'m, V>, &mut String, &mut Guesser) -> Result<T, Error>,
    ) -> Result<T, Error> {
        contain(|| {
            let mut worker = self.worker.take().filter(|worker| !worker.is_heavy()).map_or_else(self.make, Ok)?;
            let done = work(&mut worker, &mut self.window, &mut self.guesser)?;
            self.worker = Some(worker);
            Ok(done)
        })?
    }

    /// Finishes a block whose boundary state is not known yet, if the operation allows that. It never waits.
    ///
    /// A failure may come from the guess, and is left for [`Self::process`] to find again.
    pub fn draft(&mut self, block: &Arc<Block>) -> Option<Draft<V::Output>> {
        if block.entry.get().is_some() || !block.is_surveyed() {
            return None;
        }
        let survey = block.survey()?;
        let outcome = self.with_worker(|worker, window, guesser| {
            let guess = worker.allows_speculation().then(|| guesser.guess(block, survey, worker, window));
            let Some(guess) = guess.flatten() else { return Ok(None) };
            let Ok((exit, 1)) = scan(block, &guess, survey, worker, window, block.len()) else { return Ok(None) };
            block.offer(Offer { guess, exit, counted: worker.counted() });
            finish(block, 1, Totals::default(), worker, window).map(Some)
        });
        Some(Draft { block: block.clone(), outcome: outcome.ok()?? })
    }

    /// Waits for the boundary state of a draft, and starts again if it is not the one that was guessed.
    pub fn settle(&mut self, Draft { block, outcome }: Draft<V::Output>, events: &mut Vec<Event<V::Output>>) {
        meter::enter(Stage::Wait);
        let entry = wait(&block.entry).as_ref().filter(|entry| block.accept(entry).is_some());
        self.guesser.learn(entry.is_some());
        match entry {
            Some(entry) => {
                block.relay();
                deliver::<V>(&block, outcome, entry.totals, events);
            }
            None => self.process(Ok(block), events),
        }
    }

    /// Finishes a block, and waits for its boundary state if it must.
    pub fn process(&mut self, block: Result<Arc<Block>, Error>, events: &mut Vec<Event<V::Output>>) {
        let done = block.and_then(|block| {
            if block.before.is_none() {
                events.extend(block.document.header.clone().map(Event::Started));
            }
            let done = self.with_worker(|worker, window, guesser| process(&block, worker, window, guesser, events));
            block.release();
            done.map_err(|error| error.in_file(&block.document.name))
        });
        events.extend(done.err().map(Event::Failed));
    }
}

fn process<'m, V: Operation<'m>>(
    block: &Block,
    worker: &mut Worker<'m, V>,
    window: &mut String,
    guesser: &mut Guesser,
    events: &mut Vec<Event<V::Output>>,
) -> Result<(), Error> {
    meter::enter(Stage::Wait);
    let Some(survey) = block.survey() else { return Ok(()) };
    let guess = block.entry.get().is_none().then(|| guesser.guess(block, survey, worker, window)).flatten();
    // A guess is not worth reading far ahead for.
    let early = guess.map(|guess| (scan(block, &guess, survey, worker, window, block.len()), guess));
    let Some(entry @ Entry { totals, .. }) = wait(&block.entry) else { return Ok(()) };
    if entry.taken > 0 {
        block.hand_on(Entry { taken: entry.taken - 1, ..entry.clone() });
        return Ok(());
    }
    let early = early.filter(|(_, guess)| guesser.learn(*guess == entry.boundary)).map(|(scanned, _)| scanned);
    let (boundary, count) = match early {
        None | Some(Err(Halt::NeedMore)) => scan(block, &entry.boundary, survey, worker, window, usize::MAX),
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
        block.hand_on(Entry { boundary, totals: *totals + worker.counted(), taken: count - 1 });
    }
    if !matches!(survey, Survey::Taking(_)) {
        deliver::<V>(block, finish(block, count, *totals, worker, window)?, *totals, events);
    }
    Ok(())
}

/// Works on a block, with as much of the following text as that takes, up to `max_margin`.
///
/// A block that needs much of that text takes as much again for its own, or else each of those blocks might need it all
/// once more. Returns the boundary state, and how many blocks lie before it, unless the document ends first.
fn scan<'m, V: Operation<'m>>(
    block: &Block,
    entry: &Boundary,
    survey: Survey,
    worker: &mut Worker<'m, V>,
    window: &mut String,
    max_margin: usize,
) -> Result<(Boundary, usize), Halt> {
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

/// The outcome of the last scan, which took `count` blocks for its own.
fn finish<'m, V: Operation<'m>>(
    block: &Block,
    count: usize,
    totals: Totals,
    worker: &mut Worker<'m, V>,
    window: &str,
) -> Result<Outcome<V::Output>, Error> {
    let (start, mut encoding) = (block.chunk.start, block.chunk.encoding);
    let mut source = Source { text: "", start, encoding, guessed: false, replacements: &[] };
    let (mut len, mut last) = (0, false);
    let (mut replacements, mut block_start) = (Vec::new(), 0);
    // Text before the chunk in which an encoding is found is ASCII, so that encoding serves the whole window.
    let read = std::iter::successors(Some(block), |block| block.next.get()?.as_deref().ok());
    for (index, block) in read.enumerate() {
        encoding = block.chunk.encoding;
        if index < count || block_start < window.len() {
            let in_window = |own: &Replacement| Replacement { at: block_start + own.at, ..*own };
            replacements.extend(block.chunk.replacements.iter().map(in_window));
        }
        block_start += block.len();
        if index < count {
            source.encoding = encoding;
            source.guessed |= block.chunk.guessed;
            (len, last) = (block_start, block.last);
        }
    }
    source.text = window.get(..len).unwrap_or_default();
    source.replacements = &replacements[..replacements.partition_point(|replacement| replacement.at < len)];

    let mut notes = Vec::new();
    if source.guessed {
        notes.push(Message::with_remedy(format!("not Unicode; read as {}", encoding.name()), Remedy::SetEncoding));
    }
    if let Some(byte) = source.replacements.first().and_then(|replacement| replacement.first_byte) {
        let encoding = encoding.name();
        notes.push(
            format!("byte {byte} is not valid {encoding}; it and any other invalid bytes are read as U+FFFD").into(),
        );
    }
    let mut context = Context {
        document: &block.document.name,
        first: block.before.is_none(),
        totals,
        source,
        locator: Locator::new(window, start, encoding, &replacements),
        notes: Vec::new(),
    };
    let output = worker.finish(&mut context)?;
    notes.extend(context.notes.into_iter().map(Message::from));
    Ok(Outcome { output, notes, misread: worker.misread, len, tokens: worker.counted().tokens, last })
}

fn deliver<'m, V: Operation<'m>>(
    block: &Block,
    Outcome { mut output, notes, misread, len, tokens, last }: Outcome<V::Output>,
    before: Totals,
    events: &mut Vec<Event<V::Output>>,
) {
    meter::enter(Stage::Format);
    V::number(&mut output, before);
    meter::count(Count::Documents, block.before.is_none().into());
    meter::count(Count::Text, len as u64);
    meter::count(Count::Tokens, tokens);
    events.extend(notes.into_iter().map(|note| Event::Note(note.within(&block.document.name))));
    events.extend(misread.map(|character| Event::Misread { document: block.document.name.to_string(), character }));
    events.push(Event::Done(output));
    events.extend(last.then_some(Event::Ended));
}
