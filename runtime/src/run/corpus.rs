//! The documents of some inputs, one after the other, whether they are files, lines of JSON Lines or parts of an index.

use std::sync::Arc;

use super::chunk::Content;
use crate::error::Error;
use crate::index::file::Catalogue;
use crate::input::binary;
use crate::input::decode::Chunks;
use crate::input::documents::{Documents, Input};
use crate::input::doubt::doubt;
use crate::input::header::{DocumentKind, Header};
use crate::input::records::{Records, refuse_array};
use crate::options::RunOptions;
use crate::prepare::passes::plan::Plan;

pub struct Corpus {
    /// What is left of an index, and of a file of JSON Lines. Both come before `files`.
    stored: Catalogue,
    records: Records,
    files: Documents,
}

impl Corpus {
    pub fn new(inputs: Vec<Input>) -> Self {
        Self { stored: Catalogue::default(), records: Records::default(), files: Documents::new(inputs) }
    }

    /// Takes the small documents that come next, about `len` bytes of them, without opening any.
    pub fn small_documents(&mut self, len: usize) -> Option<Self> {
        let mut batch = Self::new(Vec::new());
        if !self.stored.is_empty() {
            batch.stored = self.stored.small_documents(len)?;
        } else if !self.records.is_empty() {
            batch.records = self.records.small_documents(len)?;
        } else {
            batch.files = self.files.small_files(len)?;
        }
        Some(batch)
    }

    /// The name, the header and the content of the next document.
    pub fn open(&mut self, plan: &Plan, options: &RunOptions) -> Result<Option<(String, Header, Content)>, Error> {
        loop {
            if let Some((name, first)) = self.stored.next().transpose()? {
                let frame = if options.layout.keeps_frames { first.annex()?.frame.map(Arc::new) } else { None };
                let header = Header { frame, ..Header::new(DocumentKind::Stored) };
                // The tokens of an index went through all the preprocessing graphs.
                let takes_tokens = plan.needs.is_preprocessed_in_full(&plan.language);
                let content = if takes_tokens { Content::IndexedTokens(first) } else { Content::IndexedText(first) };
                return Ok(Some((name, header, content)));
            }
            if let Some((opened, header)) = self.records.open(options)? {
                let name = opened.name.clone();
                let chunks = Chunks::new(opened, None, options.on_invalid);
                return Ok(Some((name, header, Content::Text(Box::new(chunks.into())))));
            }
            let Some((opened, mut header)) = self.files.next().transpose()? else { return Ok(None) };
            let (name, has_records) = (opened.name.clone(), options.layout.applies_to(&opened));
            let mut chunks = Chunks::new(opened, options.encoding, options.on_invalid);
            let named = |error: Error| error.in_file(&name);
            if let Some(index) = chunks.index().map_err(named)? {
                self.stored = Catalogue::new(&name, index, &plan.language.image.metadata().language).map_err(named)?;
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
}
