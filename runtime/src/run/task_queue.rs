//! Hands out the blocks of a corpus in order, and small documents by the batch.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use grammarc_formats::guard::contain;
use grammarc_formats::image::Language;

use super::chunk::{Block, Content, Document, Pass};
use super::worker::Worker;
use crate::error::Error;
use crate::index::file::Catalogue;
use crate::input::binary;
use crate::input::decode::Chunks;
use crate::input::documents::{Documents, Input};
use crate::input::header::{DocumentKind, Header, Remark, Topic, colour_codes};
use crate::input::records::{Records, refuse_array};
use crate::message::{Message, Remedy};
use crate::ops::Operation;
use crate::options::RunOptions;
use crate::util::meter;
use crate::util::meter::Stage;

pub struct TaskQueue<'m> {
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
    Batch(Box<TaskQueue<'m>>),
}

impl<'m> TaskQueue<'m> {
    pub fn new<V: Operation<'m>>(inputs: Vec<Input>, worker: &Worker<'m, V>) -> Self {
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
    pub fn take(&mut self, options: &RunOptions) -> Option<(u64, Task<'m>)> {
        meter::enter(Stage::Read);
        let task = if let Some(block) = self.resume(options) {
            Task::Block(block)
        } else if let Some(stored) = self.stored.small_documents(options.chunk_size) {
            Task::Batch(Box::new(Self { stored, ..self.empty() }))
        } else if let Some(records) = self.records.small_documents(options.chunk_size) {
            Task::Batch(Box::new(Self { records, ..self.empty() }))
        } else if self.stored.is_empty()
            && self.records.is_empty()
            && let Some(documents) = self.documents.small_files(options.chunk_size)
        {
            Task::Batch(Box::new(Self { documents, ..self.empty() }))
        } else {
            Task::Block(self.open(options)?)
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
    pub fn resume(&mut self, options: &RunOptions) -> Option<Result<Arc<Block>, Error>> {
        // A block that cannot be read is reported by the one before it, which looks ahead.
        let next = self.current.take().and_then(|block| match (block.next(), &block.document.pass) {
            (Some(next), _) => next.as_ref().ok().cloned().map(Ok),
            (None, Pass::First(.., taken)) if block.before.is_some() => {
                let Document { name, content, .. } = &*block.document;
                let again = content.again().map_err(|error| error.in_file(name));
                Some(again.and_then(|content| {
                    Block::first(name.clone(), None, content, Pass::Second(taken.clone()), options)
                }))
            }
            (None, _) => None,
        });
        Some(self.keep(next?))
    }

    /// The first block of the next document.
    pub fn open(&mut self, options: &RunOptions) -> Option<Result<Arc<Block>, Error>> {
        meter::enter(Stage::Read);
        let document = contain(|| self.next_document(options)).unwrap_or_else(|cause| Err(cause.into()));
        let block = document.transpose()?.and_then(|(name, header, content)| {
            let twice = self.twice && !matches!(content, Content::Tokens(_));
            let pass = if twice { Pass::first() } else { Pass::Only };
            Block::first(name, Some(header), content, pass, options)
        });
        Some(self.keep(block))
    }

    fn next_document(&mut self, options: &RunOptions) -> Result<Option<(String, Header, Content)>, Error> {
        loop {
            if let Some((name, first)) = self.stored.next().transpose()? {
                let frame = if options.layout.keeps_frames { first.annex()?.frame.map(Arc::new) } else { None };
                let header = Header { frame, ..Header::new(DocumentKind::Stored) };
                let content = if self.as_source { Content::Source(first) } else { Content::Tokens(first) };
                return Ok(Some((name, header, content)));
            }
            if let Some((opened, header)) = self.records.open(options)? {
                let name = opened.name.clone();
                let chunks = Chunks::new(opened, None, options.on_invalid, self.twice);
                return Ok(Some((name, header, Content::Text(Box::new(chunks.into())))));
            }
            let Some((opened, mut header)) = self.documents.next().transpose()? else { return Ok(None) };
            let (name, has_records) = (opened.name.clone(), options.layout.applies_to(&opened));
            let mut chunks = Chunks::new(opened, options.encoding, options.on_invalid, self.twice && !has_records);
            let named = |error: Error| error.in_file(&name);
            if let Some(index) = chunks.index().map_err(named)? {
                self.stored = Catalogue::new(&name, index, self.language).map_err(named)?;
                continue;
            }
            if header.kind == DocumentKind::File {
                binary::refuse(chunks.head(), options.encoding).map_err(named)?;
                header.remarks.extend(doubt(&name, chunks.head(), has_records, options));
            }
            if !has_records {
                return Ok(Some((name, header, Content::Text(Box::new(chunks.into())))));
            }
            refuse_array(chunks.head()).map_err(named)?;
            self.records = Records::new(name, chunks, header.remarks);
        }
    }

    fn keep(&mut self, block: Result<Arc<Block>, Error>) -> Result<Arc<Block>, Error> {
        self.current = block.as_ref().ok().filter(|_| !self.whole).cloned();
        block
    }
}

/// Tells if the file `name`, which starts with `head`, is not what the options say.
fn doubt(name: &str, head: &[u8], has_records: bool, options: &RunOptions) -> Option<Remark> {
    match (options.encoding, Encoding::for_bom(head)) {
        (Some(declared), Some((marked, _))) if declared != marked => {
            let (marked, declared) = (marked.name(), declared.name());
            let cause = format!("read as {marked}, since its byte-order mark prevails over the declared {declared}");
            Some(Topic::MarkPrevails.at(name, Message::with_remedy(cause, Remedy::DropEncoding)))
        }
        // A line of JSON Lines that is valid UTF-8 is read as such.
        _ if has_records => None,
        (Some(declared), None) if is_utf8_instead(head, declared) => {
            let cause = format!("this looks like UTF-8, but is read as the declared {}", declared.name());
            Some(Topic::LooksLikeUtf8.at(name, Message::with_remedy(cause, Remedy::SetEncoding)))
        }
        _ if options.layout.suits(head) => {
            let cause = "this looks like JSON Lines, but is read as plain text";
            Some(Topic::LooksLikeRecords.at(name, Message::with_remedy(cause, Remedy::ReadAsJsonLines)))
        }
        _ => colour_codes(head, || name.into()),
    }
}

/// Whether `head` is valid UTF-8 that `declared` would read as another text.
fn is_utf8_instead(head: &[u8], declared: &'static Encoding) -> bool {
    let text = match std::str::from_utf8(head) {
        Ok(_) => head,
        // The end of `head` may cut a character.
        Err(error) if error.error_len().is_none() => &head[..error.valid_up_to()],
        Err(_) => return false,
    };
    if declared == UTF_16LE || declared == UTF_16BE {
        // In UTF-16, each space and line end has a zero byte.
        text.iter().any(u8::is_ascii_whitespace) && !text.contains(&0)
    } else {
        declared != UTF_8 && !text.is_ascii()
    }
}
