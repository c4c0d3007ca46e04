//! What paths have written, in a trie, so that equal outputs are one number.

use std::collections::hash_map;

use grammarc_formats::network::Input;
use rustc_hash::FxHashMap;

use super::chart::{ItemId, TakenArc};
use super::interpreter::Interpreter;
use super::outputs::{NO_OUTPUT, Piece};
use super::scope::Scope;
use crate::engine::memory::allocated;
use crate::error::{Error, Halt};
use crate::message::Remedy;
use crate::util::id::define_id;

/// The most nodes that the outputs of one attempt may take.
const MAX_NODES: usize = 1 << 23;

define_id! {
    /// A sequence of pieces, as a node of an [`OutputTrie`].
    pub struct SequenceId;
}

impl SequenceId {
    /// The root.
    pub const EMPTY: Self = Self(0);
}

/// A sequence that is not empty.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TrieNode {
    parent: SequenceId,
    last: Piece,
}

#[derive(Default)]
pub struct OutputTrie {
    /// The root has none, so sequence `n` is at `n - 1`.
    nodes: Vec<TrieNode>,
    ids: FxHashMap<TrieNode, SequenceId>,
}

impl OutputTrie {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.ids.clear();
        self.ids.shrink_to(256);
    }

    /// Roughly the bytes that it holds on to, used or not.
    pub fn allocated(&self) -> usize {
        2 * allocated(&self.nodes)
    }

    /// The pieces of a sequence, the last first.
    fn backwards(&self, mut sequence: SequenceId) -> impl Iterator<Item = Piece> {
        std::iter::from_fn(move || {
            if sequence == SequenceId::EMPTY {
                return None;
            }
            let TrieNode { parent, last } = self.nodes[sequence.index() - 1];
            sequence = parent;
            Some(last)
        })
    }

    /// Appends the pieces of a sequence. Only the first can be a `LeftContextEnd`.
    fn append_pieces(&self, sequence: SequenceId, out: &mut Vec<Piece>) {
        let start = out.len();
        out.extend(self.backwards(sequence));
        out[start..].reverse();
    }

    /// Appends the pieces of a whole match: what its row wrote last goes first, and no `LeftContextEnd` or `Row` is
    /// left.
    pub fn append_match(&self, sequence: SequenceId, out: &mut Vec<Piece>) {
        let start = out.len();
        self.append_pieces(sequence, out);
        if out.get(start) == Some(&Piece::LeftContextEnd) {
            out.remove(start);
        }
        if let Some(mark) = out[start..].iter().rposition(|piece| matches!(piece, Piece::Row(_))) {
            out.remove(start + mark);
            out[start..].rotate_left(mark);
        }
    }

    /// The row of a table whose path wrote `sequence`.
    pub fn row(&self, sequence: SequenceId) -> Option<u32> {
        self.backwards(sequence).find_map(|piece| match piece {
            Piece::Row(row) => Some(row),
            _ => None,
        })
    }

    /// `sequence`, followed by `pieces`.
    fn extend(&mut self, mut sequence: SequenceId, pieces: &[Piece]) -> Result<SequenceId, Error> {
        for &last in pieces {
            // A `LeftContextEnd` stays in the sequence, so that it also drops what the callers of its graph wrote.
            let parent = if last == Piece::LeftContextEnd { SequenceId::EMPTY } else { sequence };
            sequence = match self.ids.entry(TrieNode { parent, last }) {
                hash_map::Entry::Occupied(known) => *known.get(),
                hash_map::Entry::Vacant(vacant) => {
                    self.nodes.push(*vacant.key());
                    *vacant.insert(SequenceId::new(self.nodes.len()))
                }
            };
        }
        if self.nodes.len() > MAX_NODES {
            return Err(too_many_outputs());
        }
        Ok(sequence)
    }
}

pub fn too_many_outputs() -> Error {
    Error::limit("the grammar gives one match too many different outputs").with_remedy(Remedy::WeighOrCountOutputs)
}

/// Tells a walk what its paths write.
pub trait Writer {
    /// `before`, and then what an arc that leaves `from` writes.
    fn arc(&mut self, before: SequenceId, from: ItemId, taken: TakenArc) -> Result<SequenceId, Halt>;
    /// `before`, and then what a call wrote.
    fn call(&mut self, before: SequenceId, inner: SequenceId) -> Result<SequenceId, Halt>;
}

/// For walks that only find which results there are.
pub struct NullWriter;

impl Writer for NullWriter {
    fn arc(&mut self, _: SequenceId, _: ItemId, _: TakenArc) -> Result<SequenceId, Halt> {
        Ok(SequenceId::EMPTY)
    }

    fn call(&mut self, _: SequenceId, _: SequenceId) -> Result<SequenceId, Halt> {
        Ok(SequenceId::EMPTY)
    }
}

/// Runs the outputs of arcs on the text of an attempt.
pub struct TrieWriter<'a, 's, 'l, 'm> {
    pub trie: &'a mut OutputTrie,
    pub interpreter: Interpreter<'a, 'm>,
    pub scope: &'a mut Scope<'s, 'l>,
    pub buffer: &'a mut Vec<Piece>,
    /// Whether it matters where in the text an output goes.
    pub merges: bool,
}

impl Writer for TrieWriter<'_, '_, '_, '_> {
    fn arc(&mut self, before: SequenceId, from: ItemId, taken: TakenArc) -> Result<SequenceId, Halt> {
        self.buffer.clear();
        if taken.arc.output != NO_OUTPUT {
            self.interpreter.run(from, taken, self.scope, self.buffer)?;
            if self.merges && !self.buffer.is_empty() {
                self.buffer.insert(0, Piece::InsertAt(taken.at));
            }
        }
        if taken.arc.input() == Input::LeftContext {
            self.buffer.push(Piece::LeftContextEnd);
        }
        Ok(self.trie.extend(before, self.buffer)?)
    }

    fn call(&mut self, before: SequenceId, inner: SequenceId) -> Result<SequenceId, Halt> {
        if before == SequenceId::EMPTY {
            return Ok(inner);
        }
        self.buffer.clear();
        self.trie.append_pieces(inner, self.buffer);
        Ok(self.trie.extend(before, self.buffer)?)
    }
}
