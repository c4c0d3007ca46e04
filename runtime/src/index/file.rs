//! An open index, and the way from one of its pieces to the next.

use std::sync::{Arc, OnceLock};

use grammarc_formats::container::Container;
use grammarc_formats::image::Language;
use grammarc_formats::index::bytes::{Cursor, invalid};
use grammarc_formats::index::{self, Metadata, Unit, source, tokens};

use super::annex::Annex;
use super::findings::StoredFindings;
use crate::error::{Error, ErrorKind};
use crate::input::decode::Decoded;
use crate::text::Span;
use crate::text::offsets::Offset;

/// What a document costs beyond its text, in bytes of text.
const DOCUMENT_COST: usize = 256;

struct File {
    name: String,
    container: Container,
}

struct Segment {
    file: Arc<File>,
    rank: u32,
    pieces: Vec<index::Piece>,
    spellings: OnceLock<Result<Spellings, Error>>,
}

/// The text of each token type of a table, for those who need the source.
#[derive(Default)]
struct Spellings {
    texts: Vec<Box<str>>,
    of_type: Vec<u32>,
}

impl Spellings {
    fn new(table: &[u8]) -> Result<Self, Error> {
        let (mut table, mut parts, mut all) = (Cursor(table), Vec::new(), Self::default());
        while !table.is_empty() {
            let token_type = Unit::read(&mut table, &all.of_type, &mut parts)?;
            all.of_type.push(token_type.parts.first().copied().unwrap_or(all.texts.len() as u32));
            all.texts.extend(token_type.kind.is_spelled().then(|| token_type.text.into()));
        }
        Ok(all)
    }
}

/// A chunk of a document in an index.
#[derive(Clone)]
pub struct Piece {
    segment: Arc<Segment>,
    rank: usize,
}

impl Piece {
    fn first_of(file: &Arc<File>, rank: u32) -> Result<Option<Self>, Error> {
        let Some(segment) = index::Segment::read(&file.container, rank)? else { return Ok(None) };
        let segment = Segment { file: file.clone(), rank, pieces: segment.pieces()?, spellings: OnceLock::new() };
        Ok(Some(Self { segment: Arc::new(segment), rank: 0 }))
    }

    /// The next piece of the index, whatever its document.
    fn following(&self) -> Result<Option<Self>, Error> {
        if self.rank + 1 < self.segment.pieces.len() {
            return Ok(Some(Self { segment: self.segment.clone(), rank: self.rank + 1 }));
        }
        Self::first_of(&self.segment.file, self.segment.rank + 1)
    }

    /// The next piece of a document that goes on.
    pub fn next(&self) -> Result<Self, Error> {
        let next = self.following().map_err(|error| error.in_file(self.file_name()))?;
        next.filter(|next| next.record().name.is_none()).ok_or_else(|| Error::from(invalid()).in_file(self.file_name()))
    }

    pub fn file_name(&self) -> &str {
        &self.segment.file.name
    }

    pub fn record(&self) -> &index::Piece {
        &self.segment.pieces[self.rank]
    }

    pub fn arrays(&self) -> Result<index::Segment<'_>, Error> {
        Ok(index::Segment::read(&self.segment.file.container, self.segment.rank)?.ok_or_else(invalid)?)
    }

    pub fn codes(&self) -> Result<&[u16], Error> {
        Ok(&self.arrays()?.codes[self.record().codes.clone()])
    }

    pub fn annex(&self) -> Result<Annex, Error> {
        let data = index::Segment::annex(&self.segment.file.container, self.segment.rank, self.rank);
        data.map_err(Error::from).and_then(Annex::read).map_err(|error| error.in_file(self.file_name()))
    }

    /// Only a language with dictionary graphs has any.
    pub fn findings(&self) -> Result<StoredFindings<'_>, Error> {
        let data = &self.arrays()?.directory[self.record().findings.clone()];
        StoredFindings::read(data).map_err(|error| error.in_file(self.file_name()))
    }

    pub fn shares_table_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.segment.file, &other.segment.file) && self.segment.rank == other.segment.rank
    }

    /// The chunk that this piece was made from; its text is left out unless it is asked for.
    pub fn decoded(&self, with_text: bool) -> Result<Decoded, Error> {
        let (origin, mut text) = (self.record().origin, String::new());
        if with_text {
            self.write_source(self.codes()?, &mut text, |_| {}).map_err(|error| error.in_file(self.file_name()))?;
            if text.len() != origin.len as usize {
                return Err(Error::from(invalid()).in_file(self.file_name()));
            }
        }
        let start = Offset { byte: origin.byte, char: origin.char };
        Ok(Decoded {
            text,
            start,
            encoding: origin.encoding,
            guessed: origin.guessed,
            replacements: self.annex()?.replacements,
        })
    }

    /// Appends the source of `codes`, which start the piece, and gives `span` the place of each token there.
    pub fn write_source(&self, codes: &[u16], out: &mut String, mut span: impl FnMut(Span)) -> Result<(), Error> {
        let arrays = self.arrays()?;
        let spellings = self.segment.spellings.get_or_init(|| Spellings::new(arrays.table));
        let Spellings { texts, of_type } = spellings.as_ref().map_err(Error::clone)?;
        let (mut tokens, mut spaced) = (tokens::read(codes), false);
        let spellings = std::iter::from_fn(|| {
            if std::mem::take(&mut spaced) {
                return Some(" ");
            }
            let token = tokens.next()?;
            spaced = token.spaced;
            Some(&*texts[*of_type.get(token.unit as usize)? as usize])
        });
        let script = &arrays.directory[self.record().script.clone()];
        Ok(source::read(script, spellings, out, |start, end| span(Span { start, end }))?)
    }
}

/// The name and the first piece of each document of an index.
#[derive(Clone, Default)]
pub struct Catalogue {
    next: Option<Piece>,
    name: String,
    /// How many more documents it may give, if it is a batch.
    left: Option<usize>,
}

impl Catalogue {
    /// Refuses an index that `language` did not make.
    pub fn new(name: &str, container: Container, language: &Language) -> Result<Self, Error> {
        let made: Metadata = container.metadata()?;
        if made.fingerprint != language.fingerprint {
            let (theirs, ours) = (made.language, &language.name);
            let message = format!(
                "this index was made with the language \"{theirs}\" ({:016x}), and the image has the language \
                 \"{ours}\" ({:016x}); index the texts again with this image",
                made.fingerprint, language.fingerprint
            );
            return Err(Error::new(ErrorKind::Image, message));
        }
        Ok(Self { next: Piece::first_of(&Arc::new(File { name: name.into(), container }), 0)?, ..Self::default() })
    }

    pub fn is_empty(&self) -> bool {
        self.next.is_none()
    }

    /// Takes the documents of one piece that come next, about `len` bytes of them.
    pub fn small_documents(&mut self, len: usize) -> Option<Self> {
        if !self.next.as_ref()?.record().last {
            return None;
        }
        let mut batch = self.clone();
        let (mut count, mut total) = (0, 0);
        while total < len
            && let Some(piece) = self.next.clone().filter(|next| next.record().last)
        {
            count += 1;
            total += piece.record().origin.len as usize + DOCUMENT_COST;
            // The batch meets an error again, and reports it.
            if self.open(&piece).is_err() {
                self.next = None;
            }
        }
        batch.left = Some(count);
        (count != 0).then_some(batch)
    }

    fn open(&mut self, first: &Piece) -> Result<(), Error> {
        let name = first.record().name.as_ref().filter(|(shared, _)| self.name.is_char_boundary(*shared));
        let (shared, rest) = name.ok_or_else(invalid)?;
        self.name.replace_range(*shared.., rest);
        let mut piece = first.clone();
        while !piece.record().last {
            piece = piece.next()?;
        }
        self.next = piece.following()?;
        Ok(())
    }
}

impl Iterator for Catalogue {
    type Item = Result<(String, Piece), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let first = self.next.take().filter(|_| self.left != Some(0))?;
        self.left = self.left.map(|left| left - 1);
        Some(self.open(&first).map_err(|error| error.in_file(first.file_name())).map(|()| (self.name.clone(), first)))
    }
}
