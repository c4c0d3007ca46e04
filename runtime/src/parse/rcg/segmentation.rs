//! The ways to cut a sentence into words.
//!
//! A range is a stretch of one string, and a clause may read it twice. So where the automaton of a sentence has several
//! paths, as round a compound word, each is parsed apart. The readings of one word make no new path.

use grammarc_formats::network::Arc;

use crate::engine::alphabet::classes::Classes;
use crate::error::Error;
use crate::parse::forest::Span;
use crate::parse::sentence::Sentence;

/// One word of a path: a token, or several that are read as one.
#[derive(Clone)]
pub struct Segment {
    pub span: Span,
    /// The terminals that read it, as the inputs of arcs. Sorted.
    inputs: Vec<u32>,
}

impl Segment {
    pub fn matches(&self, terminal: &Arc) -> bool {
        self.inputs.binary_search(&terminal.input).is_ok()
    }
}

/// Lists the paths of a sentence, depth first and shortest words first.
pub struct Segmentations {
    /// For each position of the sentence, the words that come next.
    words: Vec<Vec<Segment>>,
    /// The beginnings still to try: how many words of `path` they keep, and the word that they add.
    pending: Vec<(usize, Segment)>,
    path: Vec<Segment>,
}

impl Segmentations {
    /// The shortest word at each position is always taken, since a variable may cover it; a longer one only if some
    /// terminal reads it.
    pub fn new(sentence: &mut Sentence, classes: &mut Classes) -> Result<Self, Error> {
        let mut words = Vec::new();
        for at in 0..sentence.end() {
            let start = sentence.skip_space(at);
            let class = sentence.class(start, classes)?;
            let edges = sentence.words.vocabulary.edges(sentence.types[start as usize]);
            let moves = || classes.moves(class).iter().filter(|next| next.is_readable());
            let mut lengths = Vec::from_iter(moves().map(|next| next.len));
            lengths.push(edges.iter().map(|edge| edge.len).min().unwrap_or(1));
            lengths.sort_unstable();
            lengths.dedup();
            // The longest comes first, since `pending` is a stack.
            let mut next_words = Vec::new();
            for len in lengths.into_iter().rev() {
                let sets = moves().filter(|next| next.len == len).flat_map(|next| classes.set(next.set).inputs);
                let mut inputs = Vec::from_iter(sets.copied());
                inputs.sort_unstable();
                next_words.push(Segment { span: start..start + len, inputs });
            }
            words.push(next_words);
        }
        let pending = words.iter().take(1).flatten().map(|word| (0, word.clone())).collect();
        Ok(Self { words, pending, path: Vec::new() })
    }

    /// The words of one more path.
    pub fn next_path(&mut self) -> Option<&[Segment]> {
        while let Some((kept, word)) = self.pending.pop() {
            let end = word.span.end as usize;
            self.path.truncate(kept);
            self.path.push(word);
            let Some(following) = self.words.get(end) else { return Some(&self.path) };
            self.pending.extend(following.iter().map(|word| (kept + 1, word.clone())));
        }
        None
    }
}
