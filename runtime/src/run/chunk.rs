//! One pass over a document, as a list of chunks that threads share. The list is read as far as any thread needs, and
//! freed as threads leave it.

use std::sync::{Arc, Mutex, OnceLock};

use grammarc_formats::guard::contain;
use grammarc_formats::index::tokens;

use super::spool::{Spool, Spooled};
use crate::error::Error;
use crate::index::file::Piece;
use crate::input::decode::{Chunks, Decoded};
use crate::input::header::Header;
use crate::prepare::boundary::{Boundary, Totals};
use crate::util::meter::{self, Stage};
use crate::util::sync::lock;

/// The most bytes before a chunk that its boundary state is guessed from, unless chunks are scaled.
pub const MAX_LEAD: usize = 4096;

pub struct Document {
    pub name: String,
    /// `None` after the first pass, which has delivered it.
    pub header: Option<Header>,
    pub content: Content,
    /// A chunk of text is `scale` reads of `read_len` bytes.
    pub read_len: usize,
    pub scale: usize,
}

/// Where the chunks of a document come from.
pub enum Content {
    Text(Box<Mutex<Chunks>>),
    /// The text that an index was made from, from this piece on.
    IndexedText(Piece),
    /// The tokens of an index, from this piece on.
    IndexedTokens(Piece),
    /// The tokens that an earlier pass left.
    Spooled(Arc<Spool>),
}

impl Content {
    /// The same for another pass, if it is tokens. A text is read and preprocessed only once.
    pub fn again(&self) -> Option<Self> {
        match self {
            Self::Text(_) | Self::IndexedText(_) => None,
            Self::IndexedTokens(first) => Some(Self::IndexedTokens(first.clone())),
            Self::Spooled(spool) => Some(Self::Spooled(spool.clone())),
        }
    }
}

/// A chunk as it is stored.
#[derive(Clone)]
pub enum Stored {
    Piece(Piece),
    Spooled(Arc<Spooled>),
}

impl Stored {
    /// How many codes it has. In an index, a code is a token and the space after it; in a spool, one token.
    pub fn len(&self) -> Result<usize, Error> {
        match self {
            Self::Piece(piece) => Ok(piece.codes()?.len()),
            Self::Spooled(spooled) => Ok(spooled.packed.token_count()),
        }
    }

    /// The last place up to code `at` at which a token starts, or the end.
    pub fn boundary(&self, at: usize) -> Result<usize, Error> {
        match self {
            Self::Piece(piece) => Ok(tokens::boundary(piece.codes()?, at)),
            Self::Spooled(spooled) => Ok(at.min(spooled.packed.token_count())),
        }
    }

    /// Whether the document has no token before it but a space.
    pub fn starts_document(&self) -> bool {
        match self {
            Self::Piece(piece) => piece.record().origin.at_start,
            Self::Spooled(spooled) => spooled.packed.starts_document,
        }
    }
}

/// What a chunk is left by those before it.
#[derive(Clone)]
pub struct Entry {
    pub boundary: Boundary,
    pub totals: Totals,
    /// How many chunks, from this one on, an earlier one took as its own. The boundary state is that after them.
    pub taken: usize,
}

/// What a chunk leaves to the next, if its own boundary state is `guess`.
pub struct Prediction {
    pub guess: Boundary,
    pub exit: Boundary,
    pub counted: Totals,
}

pub struct Chunk {
    pub document: Arc<Document>,
    /// From 0.
    pub number: u64,
    pub last: bool,
    /// It has no text if the document is read as tokens.
    pub decoded: Decoded,
    /// The length of the text, even if that is not at hand.
    pub len: usize,
    /// This chunk and the one before, unless the document is a file or a stream of text.
    pub stored: Option<Stored>,
    pub stored_before: Option<Stored>,
    /// The end of the text of the chunk before.
    pub text_before: String,
    next: OnceLock<Result<Arc<Chunk>, Error>>,
    /// `None` if the chunk before failed.
    pub entry: OnceLock<Option<Entry>>,
    pub prediction: OnceLock<Prediction>,
}

impl Chunk {
    pub fn first(document: Document) -> Result<Arc<Self>, Error> {
        Self::read(&Arc::new(document), None)
    }

    /// A panic becomes the error of this chunk, or else the threads that wait for it would do so for ever.
    fn read(document: &Arc<Document>, before: Option<&Self>) -> Result<Arc<Self>, Error> {
        let read = contain(|| Self::read_unguarded(document, before)).unwrap_or_else(|cause| Err(cause.into()));
        read.map(Arc::new).map_err(|error| error.in_file(&document.name))
    }

    fn read_unguarded(document: &Arc<Document>, before: Option<&Self>) -> Result<Self, Error> {
        meter::enter(Stage::Read);
        let number = before.map_or(0, |before| before.number + 1);
        let stored_before = before.and_then(|before| before.stored.clone());
        let (decoded, len, last, stored) = match &document.content {
            Content::Text(chunks) => {
                let (decoded, last) = read_text(&mut lock(chunks), document)?;
                let len = decoded.text.len();
                (decoded, len, last, None)
            }
            content @ (Content::IndexedText(first) | Content::IndexedTokens(first)) => {
                let piece = match &stored_before {
                    Some(Stored::Piece(before)) => before.next()?,
                    _ => first.clone(),
                };
                let decoded = piece.decoded(matches!(content, Content::IndexedText(_)))?;
                (decoded, piece.record().origin.len as usize, piece.record().last, Some(Stored::Piece(piece)))
            }
            Content::Spooled(spool) => {
                let spooled = Arc::new(spool.read(number)?);
                let packed = &spooled.packed;
                (packed.decoded(), packed.source_len, packed.last, Some(Stored::Spooled(spooled)))
            }
        };
        let text_before = before.map_or("", |before| &before.decoded.text);
        let lead_start = text_before.floor_char_boundary(text_before.len().saturating_sub(MAX_LEAD * document.scale));
        let entry = match before {
            None => OnceLock::from(Some(Entry { boundary: Boundary::start(), totals: Totals::default(), taken: 0 })),
            Some(_) => OnceLock::new(),
        };
        Ok(Self {
            document: document.clone(),
            number,
            last,
            decoded,
            len,
            stored,
            stored_before,
            text_before: text_before[lead_start..].to_owned(),
            next: OnceLock::new(),
            entry,
            prediction: OnceLock::new(),
        })
    }

    pub fn is_first(&self) -> bool {
        self.number == 0
    }

    pub fn is_tokens(&self) -> bool {
        matches!(self.document.content, Content::IndexedTokens(_) | Content::Spooled(_))
    }

    /// The next chunk, which is read if no thread has done so yet. `None` after the last.
    pub fn next(&self) -> Result<Option<&Arc<Self>>, Error> {
        if self.last {
            return Ok(None);
        }
        let next = self.next.get_or_init(|| Self::read(&self.document, Some(self)));
        next.as_ref().map(Some).map_err(Error::clone)
    }

    /// This chunk and those after it that have been read.
    pub fn read_so_far(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |chunk| chunk.next.get()?.as_deref().ok())
    }

    /// Reads the next `count` chunks. One that cannot be read is reported by the chunk before it, which looks ahead.
    pub fn read_ahead(&self, count: usize) {
        let mut chunk = self;
        for _ in 0..count {
            let Ok(Some(next)) = chunk.next() else { break };
            chunk = next;
        }
    }

    /// How many chunks, from this one on, fit in `len` bytes; and whether none can be read after those.
    pub fn count_within(&self, len: usize) -> (usize, bool) {
        let (mut chunk, mut count, mut total) = (self, 0, self.len);
        while total <= len {
            count += 1;
            let Ok(Some(next)) = chunk.next() else { return (count, true) };
            chunk = next;
            total += chunk.len;
        }
        (count, false)
    }
}

fn read_text(chunks: &mut Chunks, document: &Document) -> Result<(Decoded, bool), Error> {
    let (mut decoded, mut last) = chunks.next(document.read_len)?;
    for _ in 1..document.scale {
        if !last {
            let more;
            (more, last) = chunks.next(document.read_len)?;
            decoded.append(more);
        }
    }
    Ok((decoded, last))
}

impl Drop for Chunk {
    /// A long list must not be freed by recursion.
    fn drop(&mut self) {
        let mut next = self.next.take();
        while let Some(Ok(chunk)) = next {
            next = Arc::into_inner(chunk).and_then(|mut chunk| chunk.next.take());
        }
    }
}
