//! The words of a sentence as symbols. Each carries what the rules have found out about its readings.

use std::collections::BTreeMap;

use grammarc_formats::network::{Arc, Input};
use grammarc_formats::transduction::Bracket;
use rustc_hash::FxHashMap;

use super::automaton::{FINAL, State, Store, Symbol, WordId};
use crate::engine::alphabet::classes::Classes;
use crate::error::Error;
use crate::parse::forest::{Span, Word};
use crate::parse::sentence::Sentence;

/// A transition of the text automaton.
struct Edge {
    /// The packed inputs that it satisfies, sorted.
    labels: Vec<u32>,
    variants: Vec<WordId>,
}

struct Variant {
    edge: usize,
    /// The packed input that read it, where that tells analyses apart.
    label: Option<u32>,
    word: Word,
}

pub struct Words<'w, 's, 'm> {
    sentence: &'w mut Sentence<'s, 'm>,
    classes: &'w mut Classes<'m>,
    /// In context-free rules, two labels on a word make two analyses, as for the other parsers. A transformation may
    /// test a word many times, and there only the readings that are left count.
    by_label: bool,
    edges: Vec<Edge>,
    variants: Vec<Variant>,
    tested: FxHashMap<(WordId, u32), Option<WordId>>,
}

impl<'w, 's, 'm> Words<'w, 's, 'm> {
    pub fn new(sentence: &'w mut Sentence<'s, 'm>, classes: &'w mut Classes<'m>, by_label: bool) -> Self {
        Self { sentence, classes, by_label, edges: Vec::new(), variants: Vec::new(), tested: FxHashMap::default() }
    }

    /// The automaton of `[S words S]`.
    pub fn automaton(&mut self, store: &mut Store) -> Result<Option<State>, Error> {
        let end = self.sentence.end();
        let mut states = vec![None; end as usize + 1];
        let last = store.state(&[(Symbol::End, FINAL)]);
        states[end as usize] = last.and_then(|last| store.state(&[(Symbol::Close(Bracket::Pending, 0), last)]));
        for at in (0..end).rev() {
            if self.sentence.skip_space(at) != at {
                states[at as usize] = states[at as usize + 1];
                continue;
            }
            let mut transitions = Vec::new();
            for (to, labels) in self.edges_from(at)? {
                if let Some(&Some(target)) = states.get(to as usize) {
                    transitions.push((Symbol::Word(self.add_edge(at..to, labels)?), target));
                }
            }
            states[at as usize] = store.state(&transitions);
        }
        Ok(states[0].and_then(|first| store.state(&[(Symbol::Open(Bracket::Pending, 0), first)])))
    }

    /// The labels of the words that start at `at`, by where they end.
    fn edges_from(&mut self, at: u32) -> Result<BTreeMap<u32, Vec<u32>>, Error> {
        let (class, mut edges) = (self.sentence.class(at, self.classes)?, BTreeMap::<u32, Vec<u32>>::new());
        let mut numbers = Vec::new();
        for step in self.classes.moves(class).iter().filter(|step| step.len > 0) {
            let labels = edges.entry(at + step.len).or_default();
            for &input in self.classes.set(step.set).inputs {
                match Input::unpack(input) {
                    Input::Number(label) => numbers.push((label, at + step.len)),
                    _ => labels.push(input),
                }
            }
        }
        for (id, mut to) in numbers {
            while self.sentence.class(to, self.classes).map(|class| self.classes.is_digit(class))? {
                to += 1;
            }
            let label = self.classes.labels.get(id, &self.sentence.words.lookup.language)?;
            if !label.has_filter() || label.passes_filter(&self.sentence.text(at..to).form) {
                edges.entry(to).or_default().push(Input::Number(id).pack());
            }
        }
        Ok(edges)
    }

    fn add_edge(&mut self, span: Span, mut labels: Vec<u32>) -> Result<WordId, Error> {
        labels.sort_unstable();
        labels.dedup();
        let word = match labels.first() {
            Some(&input) => Word { readings: Vec::new(), ..self.read(input, span)? },
            None => self.sentence.text(span),
        };
        self.edges.push(Edge { labels, variants: Vec::new() });
        Ok(self.variant(Variant { edge: self.edges.len() - 1, label: None, word }))
    }

    fn read(&mut self, input: u32, span: Span) -> Result<Word, Error> {
        self.sentence.word(&Arc { input, output: 0, target: 0 }, span, self.classes)
    }

    fn variant(&mut self, new: Variant) -> WordId {
        let known = &mut self.edges[new.edge].variants;
        let same = |own: &Variant| own.label == new.label && own.word.readings == new.word.readings;
        known.iter().copied().find(|&id| same(&self.variants[id as usize])).unwrap_or_else(|| {
            known.push(self.variants.len() as WordId);
            self.variants.push(new);
            self.variants.len() as WordId - 1
        })
    }

    pub fn get(&self, word: WordId) -> &Word {
        &self.variants[word as usize].word
    }

    /// The packed inputs that some reading of the word satisfies, sorted.
    pub fn labels(&self, word: WordId) -> &[u32] {
        &self.edges[self.variants[word as usize].edge].labels
    }

    /// What is left of `word` once it has passed one of its [labels](Self::labels); `None` if no reading is.
    pub fn narrow(&mut self, word: WordId, input: u32) -> Result<Option<WordId>, Error> {
        if let Some(&known) = self.tested.get(&(word, input)) {
            return Ok(known);
        }
        let mut new = self.read(input, self.get(word).span.clone())?;
        let (edge, before) = (self.variants[word as usize].edge, &self.get(word).readings);
        if new.readings.is_empty() {
            new.readings.clone_from(before);
        } else if !before.is_empty() {
            new.readings.retain(|reading| before.contains(reading));
        }
        let passes = before.is_empty() || !new.readings.is_empty();
        let narrowed = passes.then(|| self.variant(Variant { edge, label: self.by_label.then_some(input), word: new }));
        self.tested.insert((word, input), narrowed);
        Ok(narrowed)
    }
}
