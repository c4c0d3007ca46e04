//! Text automata in the form that the engine reads.
//!
//! The engine reads a [`Text`], which is a sequence of token types. Here each position of that sequence is a state of an
//! automaton. Its token type is a lattice node, whose edges tell how many positions ahead each transition leads.

use std::ops::Range;

use super::sentence::{Sentence, Transition};
use crate::engine::search::render::Anchor;
use crate::text::Text;
use crate::text::position::Pos;
use crate::text::vocabulary::{Edge, SPACE, STOP, TokenTypeId, Vocabulary};

#[derive(Default)]
pub struct Layout {
    pub text: Text,
    /// Where each position, and the end, lies in the tokens of the chunk.
    pub anchors: Vec<Anchor>,
    /// Scratch space: the position of each state of a sentence, and the edges of one node.
    positions: Vec<u32>,
    edges: Vec<Edge>,
}

impl Layout {
    pub fn clear(&mut self, starts_document: bool) {
        self.text.clear(false);
        self.text.starts_document = starts_document;
        // Sentences are laid out whole, so the engine never needs more text.
        self.text.ends_document = true;
        self.text.last = true;
        self.anchors.clear();
        self.anchors.push(Anchor::default());
    }

    /// Adds a position that nothing can be read across.
    pub fn add_barrier(&mut self) {
        self.text.types.push(STOP);
        self.anchors.push(self.anchors[self.anchors.len() - 1]);
        self.text.own = self.text.len();
    }

    /// Adds a sentence to which no path was added and from which none was removed. Each token is one position.
    pub fn add_tokens(&mut self, text: &Text, tokens: Range<usize>, vocabulary: &mut Vocabulary) {
        // The first position of the sentence takes the place of the old end.
        self.anchors.pop();
        let sentence_end = tokens.end as u32;
        let mut last_word_end = Pos::before(tokens.start as u32);
        for (token, &token_type) in (tokens.start as u32..).zip(&text.types[tokens]) {
            let clipped = self.clip(token_type, sentence_end - token, vocabulary);
            self.text.types.push(clipped);
            self.anchors.push(Anchor { end: last_word_end, start: Pos::before(token) });
            if !vocabulary.kind(token_type).is_separator() {
                last_word_end = Pos::before(token + 1);
            }
        }
        self.anchors.push(Anchor { end: last_word_end, start: Pos::before(sentence_end) });
        self.text.own = self.text.len();
    }

    /// `token_type` less its edges of more than `max_len` tokens. A compound word may run over the end of a line, or of
    /// a sentence that no `{S}` marks.
    fn clip(&mut self, token_type: TokenTypeId, max_len: u32, vocabulary: &mut Vocabulary) -> TokenTypeId {
        let edges = vocabulary.edges(token_type);
        if edges.last().is_none_or(|longest| longest.len <= max_len) {
            return token_type;
        }
        self.edges.clear();
        self.edges.extend(edges.iter().filter(|edge| edge.len <= max_len));
        vocabulary.lattice_node(&self.edges)
    }

    /// Adds a sorted automaton. A state at a space takes two positions: that of the space, then that of its transitions.
    pub fn add_sentence(&mut self, sentence: &Sentence, vocabulary: &mut Vocabulary) {
        let anchors = anchors_of_states(sentence);
        let is_at_space = |anchor: Anchor| anchor.start > anchor.end;
        // The start of the sentence takes the place of the old end.
        self.anchors.pop();
        self.positions.clear();
        for &anchor in &anchors {
            self.positions.push(self.anchors.len() as u32);
            self.anchors.push(anchor);
            if is_at_space(anchor) {
                self.anchors.push(anchor);
            }
        }
        for leaving in sentence.transitions.chunk_by(|a, b| a.from == b.from) {
            if is_at_space(anchors[leaving[0].from]) {
                self.text.types.push(SPACE);
            }
            let here = self.text.len() as u32;
            self.edges.clear();
            for &Transition { to, token_type, .. } in leaving {
                self.edges.push(Edge { len: self.positions[to] - here, token_type });
            }
            self.text.types.push(match self.edges[..] {
                // A lone transition to the next position is an ordinary token.
                [Edge { len: 1, token_type }] => token_type,
                _ => vocabulary.lattice_node(&self.edges),
            });
        }
        self.text.own = self.text.len();
        debug_assert_eq!(self.anchors.len(), self.text.len() + 1);
    }
}

/// For each state, where the transitions into it end and where those out of it start.
fn anchors_of_states(sentence: &Sentence) -> Vec<Anchor> {
    let first = sentence.transitions.first().map_or(Pos::before(sentence.tokens.start as u32), |first| first.start);
    let mut anchors = vec![Anchor { end: first, start: first }; sentence.states as usize];
    // The transitions out of a state come after those into it, so only the end of the sentence keeps this `start`.
    for transition in &sentence.transitions {
        anchors[transition.from].start = transition.start;
        anchors[transition.to] = Anchor { end: transition.end, start: transition.end };
    }
    anchors
}
