//! The ways to cut a sentence into words.
//!
//! A range is a stretch of one string, and a clause may read it twice. So where the automaton of a sentence has several
//! paths, as round a compound word, each is parsed apart. The readings of one word make no new path.

use grammarc_formats::network::Arc;

use crate::engine::alphabet::classes::Classes;
use crate::error::Error;
use crate::parse::forest::Span;
use crate::parse::sentence::Sentence;

#[derive(Clone)]
pub struct Word {
    pub span: Span,
    /// The terminals that read it, as the inputs of arcs. Sorted.
    inputs: Vec<u32>,
}

impl Word {
    pub fn matches(&self, terminal: &Arc) -> bool {
        self.inputs.binary_search(&terminal.input).is_ok()
    }
}

pub struct Cuts {
    /// For each position of the sentence, the words that come next.
    words: Vec<Vec<Word>>,
    /// The beginnings still to try: how many words of `path` they keep, and the word that they add.
    pending: Vec<(usize, Word)>,
    path: Vec<Word>,
}

impl Cuts {
    /// The shortest word at each position is always taken, since a variable may cover it; a longer one only if some
    /// terminal reads it.
    pub fn new(sentence: &mut Sentence, classes: &mut Classes) -> Result<Self, Error> {
        let mut words = Vec::new();
        for at in 0..sentence.end() {
            let start = sentence.skip_space(at);
            let class = sentence.class(start, classes)?;
            let edges = sentence.words.vocabulary.edges(sentence.types[start as usize]);
            let moves = || classes.moves(class).iter().filter(|step| step.is_readable());
            let mut lengths = Vec::from_iter(moves().map(|step| step.len));
            lengths.push(edges.iter().map(|edge| edge.len).min().unwrap_or(1));
            lengths.sort_unstable();
            lengths.dedup();
            words.push(Vec::from_iter(lengths.into_iter().rev().map(|len| {
                let sets = moves().filter(|step| step.len == len).flat_map(|step| classes.set(step.set).inputs);
                let mut inputs = Vec::from_iter(sets.copied());
                inputs.sort_unstable();
                Word { span: start..start + len, inputs }
            })));
        }
        let pending = words.iter().take(1).flatten().map(|word| (0, word.clone())).collect();
        Ok(Self { words, pending, path: Vec::new() })
    }

    /// The words of one more path.
    pub fn next_path(&mut self) -> Option<&[Word]> {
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
