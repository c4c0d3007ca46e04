//! From the token types of a segment's table to those of a worker's vocabulary.

use grammarc_formats::index::bytes::{Cursor, invalid};
use grammarc_formats::index::{Unit, UnitKind};

use super::file::Piece;
use super::readings;
use crate::error::Error;
use crate::lexicon::needs::Needs;
use crate::lexicon::words::Words;
use crate::text::normalize::{Brace, read_brace};
use crate::text::vocabulary::{Adjustment, Edge, Kind, ReadingId, STOP, TokenTypeId};

/// The most text that the compound words and readings of one table may spell, in bytes.
const TEXT_BUDGET: usize = 256 << 20;

/// A table, as far as it has been read.
pub struct Table {
    /// Any piece of the segment.
    pub piece: Piece,
    pub types: Vec<TokenTypeId>,
    /// The same as plain numbers, which the reader of the format takes.
    numbers: Vec<u32>,
    /// In tokens.
    pub longest_edge: usize,
    /// Whether the worker has read no table before.
    is_first: bool,
    bytes_read: usize,
    budget: usize,
    edges: Vec<Edge>,
    readings: readings::Reader,
}

impl Table {
    pub fn new(piece: Piece, is_first: bool) -> Self {
        let (types, numbers, edges, readings) = Default::default();
        Self { piece, types, numbers, longest_edge: 0, is_first, bytes_read: 0, budget: TEXT_BUDGET, edges, readings }
    }

    /// Reads on until it has the token types that `piece` uses, in the form that `needs` asks for.
    pub fn extend(&mut self, piece: &Piece, needs: Needs, words: &mut Words) -> Result<(), Error> {
        let table = piece.arrays()?.table;
        let (mut cursor, mut parts) = (Cursor(&table[self.bytes_read..]), Vec::new());
        let with_readings = needs.readings && !words.lookup.language.has_dictionary_graphs();
        while self.types.len() < piece.record().units {
            let stored = Unit::read(&mut cursor, &self.numbers, &mut parts)?;
            let token_type = self.adopt(&stored, needs, words)?;
            if with_readings && token_type != STOP && has_readings(stored.kind) {
                self.readings.read(token_type, stored.data, words, &mut self.budget)?;
            }
            self.types.push(token_type);
            self.numbers.push(token_type.0);
            self.bytes_read = table.len() - cursor.0.len();
        }
        Ok(())
    }

    fn adopt(&mut self, token_type: &Unit, needs: Needs, words: &mut Words) -> Result<TokenTypeId, Error> {
        let Words { vocabulary, lookup, .. } = words;
        let takes_readings = needs.takes_stored_readings(&lookup.language);
        let (&Unit { text, parts, .. }, mut data) = (token_type, Cursor(token_type.data));
        let parts: Vec<TokenTypeId> = parts.iter().map(|&part| TokenTypeId(part)).collect();
        let is_token = |&part: &TokenTypeId| vocabulary.kind(part) != Kind::Compound;
        let is_plain = |&part: &TokenTypeId| vocabulary.base(part) == part;
        Ok(match token_type.kind {
            _ if text.len() == 1 => TokenTypeId::of_ascii(text.as_bytes()[0]),
            UnitKind::Separator => vocabulary.separator(text),
            UnitKind::Word if self.is_first => vocabulary.list_word(text),
            UnitKind::Word => vocabulary.intern(text, Kind::Word),
            UnitKind::Symbol => vocabulary.intern(text, Kind::Symbol),
            UnitKind::Tag if matches!(read_brace(text), Brace::Tag(len) if len == text.len()) => {
                vocabulary.intern(text, Kind::Tag)
            }
            // Only lattice nodes lead to a compound word, and they are left out.
            UnitKind::Compound if !takes_readings => STOP,
            UnitKind::Twin | UnitKind::Fork if !takes_readings => parts[0],
            UnitKind::Compound if parts.iter().all(is_token) => {
                let len = parts.iter().map(|&part| vocabulary.text(part).len()).sum();
                self.budget = self.budget.checked_sub(len).ok_or_else(invalid)?;
                vocabulary.compound(&parts)
            }
            UnitKind::Twin if is_plain(&parts[0]) && !vocabulary.kind(parts[0]).is_separator() => {
                let mut adjustment = Adjustment::default();
                if needs.text_dictionary {
                    adjustment.excused = data.number::<u8>()? != 0 && needs.unknown_words;
                    // The bits tell which of the readings that priority hides apply after all.
                    let mut hidden = lookup.hidden(parts[0], vocabulary).enumerate();
                    let revealed = set_bits(data)?.into_iter().map(|rank| hidden.find(|&(at, _)| at == rank as usize));
                    let revealed: Vec<usize> = revealed.flatten().map(|(_, reading)| reading).collect();
                    if !revealed.is_empty() {
                        let all = lookup.look_up(parts[0], vocabulary).chain(revealed).map(ReadingId::new);
                        adjustment.readings = Some(vocabulary.intern_reading_list(&all.collect::<Vec<_>>()));
                    }
                }
                vocabulary.variant(parts[0], adjustment)
            }
            UnitKind::Fork => {
                self.edges.clear();
                for (rank, &token_type) in parts.iter().enumerate() {
                    let len = data.number()?;
                    let fits = match vocabulary.kind(token_type) {
                        Kind::Word | Kind::Digit | Kind::Symbol => rank == 0 && len == 1,
                        Kind::Compound => rank != 0 && len > 1 && len as usize <= vocabulary.text(token_type).len(),
                        _ => false,
                    };
                    if !fits || !vocabulary.edges(token_type).is_empty() {
                        return Err(invalid().into());
                    }
                    self.longest_edge = self.longest_edge.max(len as usize);
                    self.edges.push(Edge { len, token_type });
                }
                vocabulary.lattice_node(&self.edges)
            }
            _ => return Err(invalid().into()),
        })
    }
}

/// The ranks of the bits that are set in a series of 64-bit numbers.
fn set_bits(mut data: Cursor) -> Result<Vec<u32>, Error> {
    let (mut ranks, mut first) = (Vec::new(), 0u32);
    while !data.is_empty() {
        let word: u64 = data.number()?;
        ranks.extend((0..64).filter(|bit| word >> bit & 1 != 0).map(|bit| first + bit));
        first = first.checked_add(64).ok_or_else(invalid)?;
    }
    Ok(ranks)
}

/// Whether a table has the readings of such a token type. A tag spells its own.
pub fn has_readings(kind: UnitKind) -> bool {
    matches!(kind, UnitKind::Word | UnitKind::Symbol | UnitKind::Compound)
}
