//! What paths have written, in a trie, so that equal outputs are one number.

use grammarc_formats::network::Input;
use rustc_hash::FxHashMap;

use super::chart::{Chart, Via};
use super::paths::Writer;
use super::scope::Scope;
use super::variables::Piece;
use crate::error::{Error, Halt};

/// A sequence of pieces, as a node of the trie.
pub type Sequence = u32;
pub const EMPTY: Sequence = 0;

/// The most nodes that the outputs of one attempt may take.
const MAX_NODES: usize = 1 << 23;

#[derive(Default)]
pub struct Sequences {
    /// Sequence `n` is at `n - 1`: a shorter one, and its last piece.
    nodes: Vec<(Sequence, Piece)>,
    ids: FxHashMap<(Sequence, Piece), Sequence>,
    written: Vec<Piece>,
}

impl Sequences {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.ids.clear();
        self.ids.shrink_to(256);
    }

    /// Appends the pieces of a sequence. Only the first can be a `Restart`.
    pub fn spell(&self, mut sequence: Sequence, out: &mut Vec<Piece>) {
        let start = out.len();
        while sequence != EMPTY {
            let (before, piece) = self.nodes[sequence as usize - 1];
            out.push(piece);
            sequence = before;
        }
        out[start..].reverse();
    }

    /// As [`Self::spell`], for a whole match: what its row wrote last goes first, and no `Restart` or `Row` is left.
    pub fn spell_match(&self, sequence: Sequence, out: &mut Vec<Piece>) {
        let start = out.len();
        self.spell(sequence, out);
        if out.get(start) == Some(&Piece::Restart) {
            out.remove(start);
        }
        if let Some(mark) = out[start..].iter().rposition(|piece| matches!(piece, Piece::Row(_))) {
            out.remove(start + mark);
            out[start..].rotate_left(mark);
        }
    }

    /// The row of a table whose path wrote `sequence`.
    pub fn row(&self, mut sequence: Sequence) -> Option<u32> {
        loop {
            match self.nodes[(sequence as usize).checked_sub(1)?] {
                (_, Piece::Row(row)) => return Some(row),
                (before, _) => sequence = before,
            }
        }
    }

    /// `sequence`, followed by `written`.
    fn append(&mut self, mut sequence: Sequence) -> Result<Sequence, Halt> {
        for piece in self.written.drain(..) {
            let before = if piece == Piece::Restart { EMPTY } else { sequence };
            sequence = *self.ids.entry((before, piece)).or_insert_with(|| {
                self.nodes.push((before, piece));
                self.nodes.len() as Sequence
            });
        }
        if self.nodes.len() > MAX_NODES {
            return Err(too_many_outputs().into());
        }
        Ok(sequence)
    }
}

pub fn too_many_outputs() -> Error {
    Error::limit(
        "the grammar gives one match too many different outputs; weights can choose among them, and `parse` can \
         count them"
            .to_owned(),
    )
}

/// Runs the outputs of arcs on the text of an attempt.
pub struct TrieWriter<'a, 's, 'm> {
    pub sequences: &'a mut Sequences,
    pub scope: &'a mut Scope<'s, 'm>,
    /// Whether it matters where in the text an output goes.
    pub merges: bool,
}

impl Writer for TrieWriter<'_, '_, '_> {
    fn arc(&mut self, before: Sequence, link: u32, chart: &mut Chart) -> Result<Sequence, Halt> {
        let link = chart.link(link);
        let Via::Arc { arc, at, entry } = link.via else { return Ok(before) };
        let written = &mut self.sequences.written;
        written.clear();
        if arc.output != 0 {
            let from = chart.items[link.from as usize];
            let site = chart.site(from, arc.output, at, entry, self.scope)?;
            let output = chart.variables.output(arc.output)?.clone();
            chart.variables.run(&output, from.env, site, self.scope, written)?;
            if self.merges && !written.is_empty() {
                written.insert(0, Piece::At(at));
            }
        }
        if arc.input() == Input::LeftContext {
            written.push(Piece::Restart);
        }
        self.sequences.append(before)
    }

    fn call(&mut self, before: Sequence, inner: Sequence) -> Result<Sequence, Halt> {
        if before == EMPTY {
            return Ok(inner);
        }
        let mut written = std::mem::take(&mut self.sequences.written);
        self.sequences.spell(inner, &mut written);
        self.sequences.written = written;
        self.sequences.append(before)
    }
}
