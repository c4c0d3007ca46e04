//! Lets one worker read the token types of another, or its own from before its vocabulary was shed.
//!
//! A spooled chunk keeps the numbers of the worker that made it. That worker defines them, once each, in a table. If it
//! gets the chunk again it needs no table, and others translate each type at its first sight.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use bincode::{Decode, Encode};

use crate::lexicon::words::Words;
use crate::text::vocabulary::{Edge, Kind, TokenTypeId, Vocabulary};

/// For how many tables of others a worker keeps its translation.
const KEPT_TRANSLATIONS: usize = 8;
const UNTRANSLATED: TokenTypeId = TokenTypeId(u32::MAX);

/// One generation of the vocabulary of one worker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Encode, Decode)]
pub struct TableId {
    pub worker: u64,
    pub generation: u32,
}

/// It only grows.
#[derive(Default, Encode, Decode)]
pub struct Table {
    /// By token type.
    definitions: Vec<Definition>,
    spellings: String,
    /// The length and the token type of each edge, and of each token of a compound word.
    parts: Vec<(u32, u32)>,
}

pub type SharedTable = Arc<RwLock<Table>>;

#[derive(Encode, Decode)]
enum Definition {
    /// With its place in the spellings.
    Token(Kind, Range<u32>),
    /// Each with its place in the parts.
    Compound(Range<u32>),
    LatticeNode(Range<u32>),
    /// Of this token type. How they differ is not kept, since the lexicon of the document tells it again.
    Variant(u32),
}

impl Table {
    /// Defines the token types that are new.
    fn extend(&mut self, vocabulary: &Vocabulary) {
        for token_type in TokenTypeId::range(self.definitions.len()..vocabulary.len()) {
            let (edges, original) = (vocabulary.edges(token_type), vocabulary.original(token_type).0);
            let first = self.parts.len() as u32;
            let definition = if !edges.is_empty() {
                self.parts.extend(edges.iter().map(|edge| (edge.len, edge.token_type.0)));
                Definition::LatticeNode(first..self.parts.len() as u32)
            } else if original != token_type {
                Definition::Variant(original.0)
            } else if let Some(tokens) = vocabulary.tokens_of_compound(token_type) {
                self.parts.extend(tokens.iter().map(|token| (1, token.0)));
                Definition::Compound(first..self.parts.len() as u32)
            } else {
                let start = self.spellings.len() as u32;
                self.spellings.push_str(vocabulary.spelling(token_type));
                Definition::Token(vocabulary.kind(token_type), start..self.spellings.len() as u32)
            };
            self.definitions.push(definition);
        }
    }

    /// The type in `vocabulary` for one of this table. `known` has the answers so far.
    #[inline]
    fn translate(&self, foreign: u32, known: &mut [TokenTypeId], vocabulary: &mut Vocabulary) -> TokenTypeId {
        if known[foreign as usize] == UNTRANSLATED {
            known[foreign as usize] = self.rebuild(foreign, known, vocabulary);
        }
        known[foreign as usize]
    }

    #[inline(never)]
    fn rebuild(&self, foreign: u32, known: &mut [TokenTypeId], vocabulary: &mut Vocabulary) -> TokenTypeId {
        let mut edges = |range: &Range<u32>| -> Vec<Edge> {
            let parts = self.parts[range.start as usize..range.end as usize].iter();
            parts.map(|&(len, part)| Edge { len, token_type: self.translate(part, known, vocabulary) }).collect()
        };
        match &self.definitions[foreign as usize] {
            Definition::Token(kind, range) => {
                vocabulary.restore(&self.spellings[range.start as usize..range.end as usize], *kind)
            }
            Definition::Compound(range) => {
                let tokens: Vec<_> = edges(range).iter().map(|edge| edge.token_type).collect();
                vocabulary.compound(&tokens)
            }
            Definition::LatticeNode(range) => {
                let edges = edges(range);
                vocabulary.lattice_node(&edges)
            }
            Definition::Variant(original) => self.translate(*original, known, vocabulary),
        }
    }
}

/// One worker's own table, and its translations of others.
pub struct Translator {
    id: TableId,
    own: SharedTable,
    /// By the token types of each table. The one last used comes last.
    translations: Vec<(TableId, Vec<TokenTypeId>)>,
}

impl Default for Translator {
    fn default() -> Self {
        static WORKERS: AtomicU64 = AtomicU64::new(0);
        let id = TableId { worker: WORKERS.fetch_add(1, Ordering::Relaxed), generation: 0 };
        Self { id, own: SharedTable::default(), translations: Vec::new() }
    }
}

impl Translator {
    fn follow_generation(&mut self, words: &Words) {
        if self.id.generation != words.lookup.generation {
            self.id.generation = words.lookup.generation;
            self.own = SharedTable::default();
            self.translations.clear();
        }
    }

    /// The table that defines all the token types of `words`.
    pub fn publish(&mut self, words: &Words) -> (TableId, SharedTable) {
        self.follow_generation(words);
        self.own.write().unwrap_or_else(PoisonError::into_inner).extend(&words.vocabulary);
        (self.id, self.own.clone())
    }

    /// Replaces the token types of a table by those of `words`, less their variants. False if they are those already.
    pub fn translate(
        &mut self,
        types: &mut [TokenTypeId],
        id: TableId,
        table: &SharedTable,
        words: &mut Words,
    ) -> bool {
        self.follow_generation(words);
        if id == self.id {
            return false;
        }
        let mut known = match self.translations.iter().position(|(kept, _)| *kept == id) {
            Some(rank) => self.translations.remove(rank).1,
            None => Vec::new(),
        };
        let table = table.read().unwrap_or_else(PoisonError::into_inner);
        known.resize(table.definitions.len(), UNTRANSLATED);
        for token_type in types {
            *token_type = table.translate(token_type.0, &mut known, &mut words.vocabulary);
        }
        if self.translations.len() == KEPT_TRANSLATIONS {
            self.translations.remove(0);
        }
        self.translations.push((id, known));
        true
    }

    /// Frees what only the passes over a document need.
    pub fn forget_translations(&mut self) {
        self.translations.clear();
    }
}
