//! Hands out the blocks of a corpus in order, and small documents by the batch.

use std::sync::Arc;

use grammarc_formats::image::Language;

use super::block::{Block, Content, Document, Pass};
use super::decode::Chunks;
use super::input::{Documents, Input};
use super::records::Records;
use super::schedule::Reading;
use crate::Error;
use crate::index::file::Catalogue;
use crate::meter::{self, Stage};
use crate::verbs::Verb;
use crate::worker::Worker;

pub struct Feed<'m> {
    documents: Documents,
    /// What is left of an index; it comes before `documents`.
    stored: Catalogue,
    /// The same for a file of JSON Lines.
    records: Records,
    language: &'m Language,
    current: Option<Arc<Block>>,
    given: u64,
    whole: bool,
    twice: bool,
    /// Whether an index is read as the text that it was made from.
    as_source: bool,
}

pub enum Task<'m> {
    Block(Result<Arc<Block>, Error>),
    /// Small documents, all for one thread.
    Batch(Feed<'m>),
}

impl<'m> Feed<'m> {
    pub fn new<V: Verb<'m>>(inputs: Vec<Input>, worker: &Worker<'m, V>) -> Self {
        Self {
            documents: Documents::new(inputs),
            stored: Catalogue::default(),
            records: Records::default(),
            language: &worker.language().image.metadata().language,
            current: None,
            given: 0,
            whole: worker.needs_whole_documents(),
            twice: worker.needs_two_passes(),
            as_source: worker.needs_source(),
        }
    }

    /// The next task, and its rank.
    pub fn take(&mut self, reading: &Reading) -> Option<(u64, Task<'m>)> {
        meter::enter(Stage::Read);
        let task = if let Some(block) = self.resume(reading) {
            Task::Block(block)
        } else if let Some(stored) = self.stored.small_documents(reading.chunk_size) {
            Task::Batch(Self { stored, ..self.empty() })
        } else if let Some(records) = self.records.small_documents(reading.chunk_size) {
            Task::Batch(Self { records, ..self.empty() })
        } else if self.stored.is_empty()
            && self.records.is_empty()
            && let Some(documents) = self.documents.small_files(reading.chunk_size)
        {
            Task::Batch(Self { documents, ..self.empty() })
        } else {
            Task::Block(self.open(reading)?)
        };
        self.given += 1;
        Some((self.given - 1, task))
    }

    /// A feed with the same settings and no document.
    fn empty(&self) -> Self {
        Self {
            documents: Documents::new(Vec::new()),
            stored: Catalogue::default(),
            records: Records::default(),
            current: None,
            ..*self
        }
    }

    /// The next block of the document that is open.
    pub fn resume(&mut self, reading: &Reading) -> Option<Result<Arc<Block>, Error>> {
        // A block that cannot be read is reported by the one before it, which looks ahead.
        let next = self.current.take().and_then(|block| match (block.next(), &block.document.pass) {
            (Some(next), _) => next.as_ref().ok().cloned().map(Ok),
            (None, Pass::First(.., taken)) if block.before.is_some() => {
                let Document { name, content, .. } = &*block.document;
                let again = content.again().map_err(|error| error.in_file(name));
                Some(
                    again.and_then(|content| Block::first(name.clone(), content, Pass::Second(taken.clone()), reading)),
                )
            }
            (None, _) => None,
        });
        Some(self.keep(next?))
    }

    /// The first block of the next document.
    pub fn open(&mut self, reading: &Reading) -> Option<Result<Arc<Block>, Error>> {
        meter::enter(Stage::Read);
        let block = self.next_document(reading).transpose()?.and_then(|(name, content)| {
            let twice = self.twice && !matches!(content, Content::Tokens(_));
            let pass = if twice { Pass::first() } else { Pass::Only };
            Block::first(name, content, pass, reading)
        });
        Some(self.keep(block))
    }

    fn next_document(&mut self, reading: &Reading) -> Result<Option<(String, Content)>, Error> {
        loop {
            if let Some((name, first)) = self.stored.next().transpose()? {
                return Ok(Some((name, if self.as_source { Content::Source(first) } else { Content::Tokens(first) })));
            }
            if let Some(opened) = self.records.open(reading)? {
                return Ok(Some((
                    opened.name.clone(),
                    Content::Text(Box::new(Chunks::new(opened, None, self.twice).into())),
                )));
            }
            let Some(opened) = self.documents.next().transpose()? else { return Ok(None) };
            let (name, has_records) = (opened.name.clone(), reading.layout.applies_to(&opened));
            let mut chunks = Chunks::new(opened, reading.encoding, self.twice && !has_records);
            let named = |error: Error| error.in_file(&name);
            match chunks.index().map_err(named)? {
                Some(index) => self.stored = Catalogue::new(&name, index, self.language).map_err(named)?,
                None if has_records => self.records = Records::new(name, chunks),
                None => return Ok(Some((name, Content::Text(Box::new(chunks.into()))))),
            }
        }
    }

    fn keep(&mut self, block: Result<Arc<Block>, Error>) -> Result<Arc<Block>, Error> {
        self.current = block.as_ref().ok().filter(|_| !self.whole).cloned();
        block
    }
}
