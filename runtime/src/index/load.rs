//! Fills a worker's text from an index.

use std::ops::Range;

use grammarc_formats::index::bytes::invalid;
use grammarc_formats::index::tokens;

use super::file::Piece;
use super::table::Table;
use crate::error::Error;
use crate::lexicon::needs::Needs;
use crate::prepare::{Marks, Prepared};
use crate::text::Text;
use crate::text::vocabulary::{SPACE, TokenTypeId, Vocabulary};

/// Looking ahead may lead into the next segment, and the next chunk back again.
const TABLES_KEPT: usize = 2;

#[derive(Default)]
pub struct Loader {
    /// The one last used comes last.
    tables: Vec<Table>,
    /// That of the vocabulary, when the tables were read.
    generation: u32,
    has_read_a_table: bool,
    /// In tokens, of all the tables so far.
    longest_edge: usize,
}

impl Loader {
    /// Appends a range of the codes of `piece` to `prepared`. If that has spans, their source is appended to `source`.
    pub fn append(
        &mut self,
        piece: &Piece,
        range: Range<usize>,
        needs: Needs,
        prepared: &mut Prepared,
        source: &mut String,
    ) -> Result<(), Error> {
        let Prepared { text, words, annotations, marks, .. } = prepared;
        if self.generation != words.lookup.generation {
            self.generation = words.lookup.generation;
            self.tables.clear();
        }
        let language = &words.lookup.language;
        if needs.takes_stored_readings(language) {
            *marks = Marks::Readings;
        }
        if needs.tag_paths && language.has_dictionary_graphs() && range.start == 0 {
            annotations.paths.extend(piece.findings()?.paths.iter().map(|path| path.shifted(text.len() as u32)));
        }
        let codes = &piece.codes()?[range];
        let table = self.table(piece);
        table.extend(piece, needs, words)?;
        expand(codes, &table.types, &mut text.types)?;
        self.longest_edge = table.longest_edge.max(self.longest_edge);
        if text.tracked {
            piece.write_source(codes, source, |span| text.spans.push(span))?;
            if text.spans.len() != text.len() {
                return Err(invalid().into());
            }
        }
        Ok(())
    }

    /// The first token with an edge that ends beyond `text`, or with a span that is not in `source`.
    pub fn first_overrun(&self, text: &Text, source: &str, vocabulary: &Vocabulary) -> Option<usize> {
        let overruns =
            |&at: &usize| vocabulary.edges(text.types[at]).iter().any(|edge| at + edge.len as usize > text.len());
        let is_place = |place: u32| source.is_char_boundary(place as usize);
        let by_edge = (text.len().saturating_sub(self.longest_edge)..text.len()).find(overruns);
        let by_span = text.spans.iter().position(|span| !(is_place(span.start) && is_place(span.end)));
        by_edge.into_iter().chain(by_span).min()
    }

    /// Lets go of the files.
    pub fn close(&mut self) {
        self.tables.clear();
    }

    fn table(&mut self, piece: &Piece) -> &mut Table {
        match self.tables.iter().position(|table| table.piece.shares_table_with(piece)) {
            Some(rank) => self.tables[rank..].rotate_left(1),
            None => {
                let is_first = !std::mem::replace(&mut self.has_read_a_table, true);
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
