//! A search that is done, seen alike whether it read tokens or text automata.
//!
//! A *position* is a place in what the engine read. It is a token, or else a state of an automaton.

use std::ops::Range;

use crate::engine::search::render::Renderer;
use crate::engine::search::{Hit, Matcher};
use crate::lattice::layout::Layout;
use crate::prepare::automata::Automata;
use crate::text::Text;
use crate::text::position::{Pos, write_between};
use crate::text::vocabulary::{Kind, Vocabulary};

#[derive(Clone, Copy)]
pub struct SearchResult<'a, 'm> {
    pub matcher: &'a Matcher<'m>,
    pub hits: &'a [Hit],
    pub tokens: &'a Text,
    /// `None` if the engine read the tokens.
    pub lattice: Option<&'a (Automata<'m>, Layout)>,
}

impl<'a, 'm> SearchResult<'a, 'm> {
    /// What the engine read.
    pub fn text(self) -> &'a Text {
        self.lattice.map_or(self.tokens, |(_, layout)| &layout.text)
    }

    pub fn renderer(self, vocabulary: &'a Vocabulary) -> Renderer<'a, 'm> {
        let mut renderer = self.matcher.renderer(self.tokens, vocabulary);
        renderer.anchors = self.lattice.map(|(_, layout)| &layout.anchors[..]);
        renderer
    }

    /// The tokens of each sentence. Outside text automata, they include the `{S}` that ends it.
    pub fn sentences(self, vocabulary: &Vocabulary) -> Vec<Range<usize>> {
        if let Some((automata, _)) = self.lattice {
            return automata.sentences.clone();
        }
        let mut sentences = Vec::new();
        let mut start = 0;
        for types in self.tokens.types.split_inclusive(|&token_type| vocabulary.kind(token_type) == Kind::Sentence) {
            sentences.push(start..start + types.len());
            start += types.len();
        }
        sentences
    }

    /// The text of a sentence, less its `{S}` and the spaces around it.
    pub fn sentence_text(self, tokens: Range<usize>, vocabulary: &Vocabulary) -> String {
        let types = match &self.tokens.types[tokens] {
            [before @ .., last] if vocabulary.kind(*last) == Kind::Sentence => before,
            all => all,
        };
        let mut text = String::new();
        vocabulary.write(types, &mut text);
        text.trim().to_owned()
    }

    /// The positions of a sentence.
    pub fn positions(self, tokens: Range<usize>) -> Range<usize> {
        let Some((_, Layout { anchors, text, .. })) = self.lattice else { return tokens };
        let first = |token| anchors[..text.len()].partition_point(|anchor| (anchor.start.token as usize) < token);
        first(tokens.start)..first(tokens.end)
    }

    /// The first token that is read from `position`.
    pub fn token(self, position: usize) -> usize {
        self.lattice.map_or(position, |(_, layout)| layout.anchors[position].start.token as usize)
    }

    /// The text between two places of the attempt that began at `origin`.
    pub fn quote(self, origin: usize, span: Range<Pos>, vocabulary: &Vocabulary) -> String {
        if span.is_empty() {
            return "nothing".into();
        }
        let renderer = self.renderer(vocabulary);
        let from = renderer.anchor(origin as u32, span.start).start;
        let to = renderer.anchor(origin as u32, span.end).end;
        let mut text = String::new();
        write_between(&self.tokens.types, from, to, vocabulary, &mut text);
        match text.trim() {
            // The words of a path such as "de le" for "du" have no text of their own.
            "" if text.is_empty() => "a word of an added path".into(),
            "" => "\" \"".into(),
            text => format!("\"{text}\""),
        }
    }
}
