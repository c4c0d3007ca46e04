//! Text automata in the form that the engine reads: a [`Text`] whose positions are states, and whose token types are
//! lattice nodes.

use std::ops::Range;

use super::sentence::Sentence;
use crate::engine::search::render::Anchor;
use crate::text::Text;
use crate::text::position::Pos;
use crate::text::vocabulary::{Edge, SPACE, STOP, Vocabulary};

#[derive(Default)]
pub struct Layout {
    pub text: Text,
    /// Where each position, and the end, lies in the tokens of the chunk.
    pub anchors: Vec<Anchor>,
    positions: Vec<u32>,
    edges: Vec<Edge>,
}

impl Layout {
    pub fn clear(&mut self, starts_document: bool) {
        self.text.clear(false);
        (self.text.starts_document, self.text.ends_document, self.text.last) = (starts_document, true, true);
        self.anchors.clear();
        self.anchors.push(Anchor::default());
    }

    /// Adds a position that nothing can be read across.
    pub fn add_barrier(&mut self) {
        self.text.types.push(STOP);
        self.anchors.push(self.anchors[self.anchors.len() - 1]);
        self.text.own = self.text.len();
    }

    /// Adds a sentence that no shaping changed.
    pub fn add_tokens(&mut self, text: &Text, tokens: Range<usize>, vocabulary: &mut Vocabulary) {
        self.anchors.pop();
        let mut end = tokens.start as u32;
        for (token, &token_type) in (tokens.start as u32..).zip(&text.types[tokens.clone()]) {
            // A compound word may run over the end of a line, or of a sentence that no `{S}` marks.
            let fits = |edge: &&Edge| token + edge.len <= tokens.end as u32;
            if vocabulary.edges(token_type).last().is_none_or(|longest| fits(&longest)) {
                self.text.types.push(token_type);
            } else {
                self.edges.clear();
                self.edges.extend(vocabulary.edges(token_type).iter().filter(fits));
                self.text.types.push(vocabulary.lattice_node(&self.edges));
            }
            self.anchors.push(Anchor { end: Pos::before(end), start: Pos::before(token) });
            end = if vocabulary.kind(token_type).is_separator() { end } else { token + 1 };
        }
        self.anchors.push(Anchor { end: Pos::before(end), start: Pos::before(tokens.end as u32) });
        self.text.own = self.text.len();
    }

    /// Adds a shaped sentence. A state that a space follows takes two positions.
    pub fn add_sentence(&mut self, sentence: &Sentence, vocabulary: &mut Vocabulary) {
        let first = sentence.transitions.first().map_or(Pos::before(sentence.tokens.start as u32), |first| first.start);
        let mut anchors = vec![Anchor { end: first, start: first }; sentence.states as usize];
        for transition in &sentence.transitions {
            anchors[transition.from as usize].start = transition.start;
            anchors[transition.to as usize] = Anchor { end: transition.end, start: transition.end };
        }
        self.anchors.pop();
        self.positions.clear();
        for &anchor in &anchors {
            self.positions.push(self.anchors.len() as u32);
            self.anchors.extend(std::iter::repeat_n(anchor, 1 + usize::from(anchor.start > anchor.end)));
        }
        for leaving in sentence.transitions.chunk_by(|a, b| a.from == b.from) {
            let anchor = anchors[leaving[0].from as usize];
            self.text.types.extend((anchor.start > anchor.end).then_some(SPACE));
            let here = self.text.len() as u32;
            self.edges.clear();
            self.edges.extend(
                leaving.iter().map(|t| Edge { len: self.positions[t.to as usize] - here, token_type: t.token_type }),
            );
            self.text.types.push(match self.edges[..] {
                [Edge { len: 1, token_type }] => token_type,
                _ => vocabulary.lattice_node(&self.edges),
            });
        }
        self.text.own = self.text.len();
    }
}
