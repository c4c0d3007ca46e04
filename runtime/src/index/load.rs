//! Fills a worker's text from an index.

use std::ops::Range;

use grammarc_formats::index::bytes::invalid;
use grammarc_formats::index::tokens;

use super::file::Piece;
use super::findings;
use super::table::Table;
use crate::error::{Error, Halt};
use crate::lexicon::marker::Survey;
use crate::lexicon::needs::Needs;
use crate::prepare::Prepared;
use crate::text::Text;
use crate::text::vocabulary::{SPACE, TokenTypeId, Vocabulary};

/// Looking ahead may lead into the next segment, and the next chunk back again.
const TABLES_KEPT: usize = 2;

/// What a [`crate::prepare::Window`] is to a raw text: a chunk's tokens, and some of those after them.
#[derive(Default)]
pub struct Stretch {
    /// Consecutive ranges of codes, each in its piece.
    pub parts: Vec<(Piece, Range<usize>)>,
    /// How many parts belong to the chunk.
    pub own: usize,
    pub ends_document: bool,
    /// Whether no chunk follows.
    pub last: bool,
}

#[derive(Default)]
pub struct Loader {
    /// The one last used comes last.
    tables: Vec<Table>,
}

impl Loader {
    /// Leaves `prepared` as the raw text would. With `needs.spans`, the source is written to `source`.
    pub fn load(
        &mut self,
        stretch: &Stretch,
        needs: Needs,
        prepared: &mut Prepared,
        source: &mut String,
    ) -> Result<(), Halt> {
        let (first, range) = &stretch.parts[0];
        let Prepared { text, words, imported, .. } = prepared;
        let damaged = |error: Error| error.in_file(first.file_name());
        *imported = None;
        source.clear();
        text.clear(needs.spans);
        text.starts_document = first.record().origin.at_start && range.start == 0;
        (text.ends_document, text.last) = (stretch.ends_document, stretch.last);
        let mut longest_edge = 0;
        for (rank, (piece, range)) in stretch.parts.iter().enumerate() {
            let (table, codes) = (self.table(piece), &piece.codes()?[range.clone()]);
            table.extend(piece, needs, words).map_err(damaged)?;
            longest_edge = table.longest_edge.max(longest_edge);
            expand(codes, &table.types, &mut text.types).map_err(damaged)?;
            if needs.spans {
                piece.write_source(codes, source, |span| text.spans.push(span)).map_err(damaged)?;
            }
            if rank < stretch.own {
                text.own = text.len();
            }
        }
        if needs.spans && text.spans.len() != text.len() {
            return Err(damaged(invalid().into()).into());
        }
        match first_overrun(text, source, longest_edge, &words.vocabulary) {
            Some(_) if text.ends_document => return Err(damaged(invalid().into()).into()),
            Some(token) => text.truncate(token),
            None => {}
        }
        if !text.ends_document && text.len() <= text.own {
            return Err(Halt::NeedMore);
        }
        if needs.readings && words.lookup.language.has_dictionary_graphs() {
            findings::read(&first.arrays()?.directory[first.record().findings.clone()], prepared).map_err(damaged)?;
        }
        if needs.readings && !needs.takes_stored_marks() {
            prepared.marker.mark(&mut prepared.text, needs, Survey::Whole, &mut prepared.words)?;
        }
        Ok(())
    }

    fn table(&mut self, piece: &Piece) -> &mut Table {
        match self.tables.iter().position(|table| table.piece.shares_table_with(piece)) {
            Some(rank) => self.tables[rank..].rotate_left(1),
            None => {
                let is_first = self.tables.is_empty();
                self.tables.drain(..self.tables.len().saturating_sub(TABLES_KEPT - 1));
                self.tables.push(Table::new(piece.clone(), is_first));
            }
        }
        let last = self.tables.len() - 1;
        &mut self.tables[last]
    }
}

/// Appends the tokens of `codes`. A space is written after each, and kept if it is there, so that no branch is needed.
fn expand(codes: &[u16], table: &[TokenTypeId], out: &mut Vec<TokenTypeId>) -> Result<(), Error> {
    const BATCH: usize = 1024;
    let (mut batch, mut len) = ([SPACE; BATCH + 2], 0);
    for (token, count) in tokens::steps(codes) {
        if len >= BATCH {
            out.extend_from_slice(&batch[..std::mem::take(&mut len)]);
        }
        (batch[len], batch[len + 1]) = (*table.get(token.unit as usize).ok_or_else(invalid)?, SPACE);
        len += count;
    }
    out.extend_from_slice(&batch[..len]);
    Ok(())
}

/// The first token with an edge that ends beyond `text`, or with a span that is not in `source`.
fn first_overrun(text: &Text, source: &str, longest_edge: usize, vocabulary: &Vocabulary) -> Option<usize> {
    let overruns =
        |&at: &usize| vocabulary.edges(text.types[at]).iter().any(|edge| at + edge.len as usize > text.len());
    let is_place = |place: u32| source.is_char_boundary(place as usize);
    let by_edge = (text.len().saturating_sub(longest_edge)..text.len()).find(overruns);
    let by_span = text.spans.iter().position(|span| !(is_place(span.start) && is_place(span.end)));
    by_edge.into_iter().chain(by_span).min()
}
