//! A document as a list of chunks that threads share, whether it is a text or lies in an index.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use grammarc_formats::guard::contain;
use grammarc_formats::index::tokens;

use crate::error::Error;
use crate::index::file::Piece;
use crate::index::load::Stretch;
use crate::input::decode::{Chunk, Chunks};
use crate::input::header::Header;
use crate::lexicon::marker::Survey;
use crate::lexicon::text_dictionary::{CensusId, TextDictionary};
use crate::options::RunOptions;
use crate::prepare::boundary::{Boundary, Totals};

/// How many bytes after a chunk are read at first.
pub const MARGIN: usize = 1024;
/// The most bytes before a chunk that its boundary state is guessed from.
pub const MAX_LEAD: usize = 4096;
/// Places in a window are 32-bit numbers.
pub const MAX_WINDOW: usize = 2 << 30;

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for `cell`. Another thread is mostly about to set it, and waking from a sleep takes longer than that.
pub fn wait<T>(cell: &OnceLock<T>) -> &T {
    let start = Instant::now();
    while cell.get().is_none() && start.elapsed() < Duration::from_micros(500) {
        std::thread::yield_now();
    }
    cell.wait()
}

pub fn too_large() -> Error {
    Error::limit("this image needs more than 2 GB of the document at once; split it into several files")
}

pub struct Document {
    pub name: String,
    /// `None` in a second pass, since the first has delivered it.
    pub header: Option<Header>,
    pub content: Content,
    chunk_size: usize,
    pub pass: Pass,
}

/// Where the chunks of a document come from.
pub enum Content {
    Text(Box<Mutex<Chunks>>),
    /// The tokens of an index, from this piece on.
    Tokens(Piece),
    /// The text that an index was made from, from this piece on.
    Source(Piece),
}

impl Content {
    /// The same from its start, for a second pass.
    pub fn again(&self) -> Result<Self, Error> {
        Ok(match self {
            Self::Text(chunks) => Self::Text(Box::new(lock(chunks).again()?.into())),
            Self::Tokens(first) => Self::Tokens(first.clone()),
            Self::Source(first) => Self::Source(first.clone()),
        })
    }
}

/// Which reading of a document this is.
pub enum Pass {
    Only,
    /// The first of two, unless the document is a single chunk. The text dictionary grows as chunks are done.
    First(CensusId, Mutex<TextDictionary>, Arc<Taken>),
    Second(Arc<Taken>),
}

impl Pass {
    pub fn first() -> Self {
        let census = TextDictionary::default();
        Self::First(census.id, Mutex::new(census), Arc::default())
    }
}

/// A finished text dictionary; `None` if the first pass failed.
pub type Taken = OnceLock<Option<TextDictionary>>;

/// A chunk, in a list that is read as far as any thread needs, and freed as threads leave it.
pub struct Block {
    pub document: Arc<Document>,
    /// It has no text if the document is read as tokens.
    pub chunk: Chunk,
    /// In an index: this chunk's piece, and the one before.
    piece: Option<Piece>,
    previous: Option<Piece>,
    /// The end of the chunk before; `None` at the start of the document.
    pub before: Option<String>,
    pub last: bool,
    pub next: OnceLock<Result<Arc<Block>, Error>>,
    /// `None` if the chunk before failed.
    pub entry: OnceLock<Option<Entry>>,
    offer: OnceLock<Offer>,
}

/// What a chunk leaves to the next, if its own boundary state is `guess`. With this, any thread can hand its entry on.
pub struct Offer {
    pub guess: Boundary,
    pub exit: Boundary,
    pub counted: Totals,
}

/// What a chunk is left by those before it.
#[derive(Clone)]
pub struct Entry {
    pub boundary: Boundary,
    pub totals: Totals,
    /// How many chunks, from this one on, an earlier one took as its own. The boundary state is that after them.
    pub taken: usize,
}

impl Block {
    pub fn first(
        name: String,
        header: Option<Header>,
        content: Content,
        pass: Pass,
        options: &RunOptions,
    ) -> Result<Arc<Self>, Error> {
        Self::read(&Arc::new(Document { name, header, content, chunk_size: options.chunk_size, pass }), None)
    }

    /// A panic becomes the error of this block, or else the threads that wait for it would do so for ever.
    fn read(document: &Arc<Document>, before: Option<&Self>) -> Result<Arc<Self>, Error> {
        contain(|| Self::read_unguarded(document, before))
            .map_err(|cause| Error::from(cause).in_file(&document.name))?
    }

    fn read_unguarded(document: &Arc<Document>, before: Option<&Self>) -> Result<Arc<Self>, Error> {
        let previous = before.and_then(|before| before.piece.clone());
        let ((chunk, last), piece) = match &document.content {
            Content::Text(chunks) => {
                (lock(chunks).next(document.chunk_size).map_err(|error| error.in_file(&document.name))?, None)
            }
            Content::Tokens(first) | Content::Source(first) => {
                let piece = previous.as_ref().map_or_else(|| Ok(first.clone()), Piece::next)?;
                ((piece.chunk(matches!(document.content, Content::Source(_)))?, piece.record().last), Some(piece))
            }
        };
        let before = before.map(|Self { chunk: Chunk { text, .. }, .. }| {
            text[text.floor_char_boundary(text.len().saturating_sub(MAX_LEAD))..].to_owned()
        });
        let start = Entry { boundary: Boundary::start(), totals: Totals::default(), taken: 0 };
        let entry = if before.is_none() { OnceLock::from(Some(start)) } else { OnceLock::new() };
        Ok(Arc::new(Self {
            document: document.clone(),
            chunk,
            piece,
            previous,
            before,
            last,
            next: OnceLock::new(),
            entry,
            offer: OnceLock::new(),
        }))
    }

    pub fn next(&self) -> Option<&Result<Arc<Self>, Error>> {
        (!self.last).then(|| self.next.get_or_init(|| Self::read(&self.document, Some(self))))
    }

    /// Reads the next `count` blocks. One that cannot be read is reported by the block before it.
    pub fn read_ahead(&self, count: usize) {
        self.onwards().nth(count);
    }

    fn onwards(&self) -> impl Iterator<Item = &Self> {
        let mut last: Option<&Self> = None;
        // Unlike `successors`, this reads no block before it is asked for.
        std::iter::from_fn(move || Some(*last.insert(last.map_or(Some(self), |last| last.next()?.as_deref().ok())?)))
    }

    /// The length of the chunk's text, even if that is not at hand.
    pub fn len(&self) -> usize {
        self.piece.as_ref().map_or(self.chunk.text.len(), |piece| piece.record().origin.len as usize)
    }

    pub fn is_tokens(&self) -> bool {
        matches!(self.document.content, Content::Tokens(_))
    }

    /// The length of up to `count` chunks from this one on, and whether the last of the document is among them.
    pub fn extent(&self, count: usize) -> Result<(usize, bool), Error> {
        let (mut block, mut len) = (self, self.len());
        for _ in 1..count {
            let Some(next) = block.next() else { break };
            block = next.as_ref().map_err(Error::clone)?;
            len += block.len();
            if len > MAX_WINDOW {
                return Err(too_large());
            }
        }
        Ok((len, block.last))
    }

    /// How many chunks, from this one on, fit in `len` bytes.
    pub fn count_within(&self, mut len: usize) -> usize {
        self.onwards().map_while(|block| len.checked_sub(block.len()).map(|rest| len = rest)).count()
    }

    /// The tokens of up to `count` chunks from this one on, and about `margin` codes more.
    pub fn stretch(&self, count: usize, margin: usize) -> Result<Stretch, Error> {
        let (mut stretch, mut block) = (Stretch::default(), self);
        while let Some(piece) = &block.piece {
            stretch.parts.push((piece.clone(), 0..piece.record().codes.len()));
            stretch.own += 1;
            match block.next() {
                Some(next) if stretch.own < count => block = next.as_ref().map_err(Error::clone)?,
                Some(next) => return next.as_ref().map_err(Error::clone)?.extend(stretch, margin),
                None => break,
            }
        }
        Ok(Stretch { ends_document: true, last: true, ..stretch })
    }

    /// About `lead` codes of the chunk before, and `margin` codes from this one on.
    pub fn lead_in(&self, lead: usize, margin: usize) -> Option<Stretch> {
        let previous = self.previous.as_ref()?;
        let codes = previous.codes().ok()?;
        let tail = tokens::boundary(codes, codes.len().saturating_sub(lead))..codes.len();
        self.extend(Stretch { parts: vec![(previous.clone(), tail)], own: 1, ..Stretch::default() }, margin).ok()
    }

    fn extend(&self, mut stretch: Stretch, mut margin: usize) -> Result<Stretch, Error> {
        let mut block = self;
        while let Some(piece) = &block.piece {
            let codes = piece.codes()?;
            stretch.parts.push((piece.clone(), 0..tokens::boundary(codes, margin)));
            if margin < codes.len() {
                return Ok(stretch);
            }
            margin -= codes.len();
            let Some(next) = block.next() else { break };
            block = next.as_ref().map_err(Error::clone)?;
        }
        Ok(Stretch { ends_document: true, ..stretch })
    }

    /// `None` if the first pass failed. In a second pass, this waits for the end of the first.
    pub fn survey(&self) -> Option<Survey<'_>> {
        match &self.document.pass {
            Pass::First(id, ..) if self.before.is_some() || !self.last => Some(Survey::Taking(*id)),
            Pass::Only | Pass::First(..) => Some(Survey::Whole),
            Pass::Second(taken) => taken.wait().as_ref().map(Survey::Taken),
        }
    }

    /// Whether the document needs no text dictionary, or has it.
    pub fn is_surveyed(&self) -> bool {
        match &self.document.pass {
            Pass::Only => true,
            Pass::First(..) => false,
            Pass::Second(taken) => taken.get().is_some(),
        }
    }

    pub fn offer(&self, offer: Offer) {
        let _ = self.offer.set(offer);
        self.relay();
    }

    /// The entry of the next block, if `entry` bears out the offer of this one.
    pub fn accept(&self, entry: &Entry) -> Option<Entry> {
        let offer = self.offer.get().filter(|offer| entry.taken == 0 && offer.guess == entry.boundary)?;
        Some(Entry { boundary: offer.exit.clone(), totals: entry.totals + offer.counted, taken: 0 })
    }

    /// Hands entries on from this block, for as long as they are known and bear out offers.
    pub fn relay(&self) {
        let mut block = self;
        while let Some(entry) = block.entry.get().and_then(|entry| block.accept(entry.as_ref()?))
            && let Some(Ok(next)) = block.next()
            && next.entry.set(Some(entry)).is_ok()
        {
            block = next;
        }
    }

    /// Gives the next block its entry. After the last block of a first pass, the text dictionary is complete.
    pub fn hand_on(&self, entry: Entry) {
        match (self.next(), &self.document.pass) {
            (Some(Ok(next)), _) => {
                let _ = next.entry.set(Some(entry));
                next.relay();
            }
            (None, Pass::First(_, census, taken)) => drop(taken.set(Some(std::mem::take(&mut lock(census))))),
            _ => {}
        }
    }

    /// Tells whoever still waits for this block that it failed.
    pub fn release(&self) {
        match (self.next(), &self.document.pass) {
            (Some(Ok(next)), _) => drop(next.entry.set(None)),
            (None, Pass::First(.., taken)) => drop(taken.set(None)),
            _ => {}
        }
    }

    /// Appends at least `len` bytes from this chunk on, and tells whether that reached the end of the document.
    pub fn copy(&self, mut len: usize, out: &mut String) -> Result<bool, Error> {
        let mut block = self;
        loop {
            let text = &block.chunk.text;
            out.push_str(&text[..text.ceil_char_boundary(len)]);
            if out.len() > MAX_WINDOW {
                return Err(too_large());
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
