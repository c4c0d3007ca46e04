//! The words of a sentence as symbols. Each carries what the rules have found out about its readings.

use std::collections::BTreeMap;

use grammarc_formats::network::{Arc, Input};
use grammarc_formats::transduction::Bracket;
use rustc_hash::FxHashMap;

use super::automaton::{FINAL, START_CATEGORY, State, Store, Symbol, WordId};
use crate::engine::alphabet::classes::Classes;
use crate::error::Error;
use crate::parse::forest::{Span, Word};
use crate::parse::sentence::Sentence;

/// A transition of the text automaton.
struct Edge {
    /// The packed inputs that it satisfies, sorted.
    labels: Vec<u32>,
    /// The symbols that stand for it.
    variants: Vec<WordId>,
}

/// An edge with some of its readings. A word that no label has asked about has none listed, which stands for all.
struct Variant {
    /// An index into [`WordSymbols::edges`].
    edge: usize,
    /// The packed input that read it, where that tells analyses apart.
    label: Option<u32>,
    word: Word,
}

pub struct WordSymbols<'w, 's, 'm> {
    sentence: &'w mut Sentence<'s, 'm>,
    classes: &'w mut Classes<'m>,
    /// In context-free rules, two labels on a word make two analyses, as for the other parsers. A transformation may
    /// test a word many times, and there only the readings that are left count.
    by_label: bool,
    edges: Vec<Edge>,
    variants: Vec<Variant>,
    /// What [`Self::narrow`] gave for a word and a packed input.
    tested: FxHashMap<(WordId, u32), Option<WordId>>,
}

impl<'w, 's, 'm> WordSymbols<'w, 's, 'm> {
    pub fn new(sentence: &'w mut Sentence<'s, 'm>, classes: &'w mut Classes<'m>, by_label: bool) -> Self {
        Self { sentence, classes, by_label, edges: Vec::new(), variants: Vec::new(), tested: FxHashMap::default() }
    }

    /// The automaton of `[S words S]`.
    pub fn automaton(&mut self, store: &mut Store) -> Result<Option<State>, Error> {
        let end = self.sentence.end();
        // For each position, the automaton of the rest of the string. They are made from the end.
        let mut states = vec![None; end as usize + 1];
        let last = store.state(&[(Symbol::End, FINAL)]);
        states[end as usize] =
            last.and_then(|last| store.state(&[(Symbol::Close(Bracket::Pending, START_CATEGORY), last)]));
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
        Ok(states[0].and_then(|first| store.state(&[(Symbol::Open(Bracket::Pending, START_CATEGORY), first)])))
    }

    /// The labels of the words that start at `at`, by where they end.
    fn edges_from(&mut self, at: u32) -> Result<BTreeMap<u32, Vec<u32>>, Error> {
        let class = self.sentence.class(at, self.classes)?;
        let mut edges = BTreeMap::<u32, Vec<u32>>::new();
        let mut numbers = Vec::new();
        for next in self.classes.moves(class).iter().filter(|next| next.len > 0) {
            let labels = edges.entry(at + next.len).or_default();
            for &input in self.classes.set(next.set).inputs {
                match Input::unpack(input) {
                    Input::Number(label) => numbers.push((label, at + next.len)),
                    _ => labels.push(input),
                }
            }
        }
        // `<NB>` reads a whole run of digits.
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
        if let Some(&id) = known.iter().find(|&&id| same(&self.variants[id])) {
            return id;
        }
        let id = WordId::new(self.variants.len());
        known.push(id);
        self.variants.push(new);
        id
    }

    pub fn get(&self, word: WordId) -> &Word {
        &self.variants[word].word
    }

    /// The packed inputs that some reading of the word satisfies, sorted.
    pub fn labels(&self, word: WordId) -> &[u32] {
        &self.edges[self.variants[word].edge].labels
    }

    /// What is left of `word` once it has passed one of its [labels](Self::labels); `None` if no reading is.
    pub fn narrow(&mut self, word: WordId, input: u32) -> Result<Option<WordId>, Error> {
        if let Some(&known) = self.tested.get(&(word, input)) {
            return Ok(known);
        }
        let mut new = self.read(input, self.get(word).span.clone())?;
        let edge = self.variants[word].edge;
        let before = &self.get(word).readings;
        if new.readings.is_empty() {
            new.readings.clone_from(before);
        } else if !before.is_empty() {
            new.readings.retain(|reading| before.contains(reading));
        }
        let narrowed = if before.is_empty() || !new.readings.is_empty() {
            Some(self.variant(Variant { edge, label: self.by_label.then_some(input), word: new }))
        } else {
            None
        };
        self.tested.insert((word, input), narrowed);
        Ok(narrowed)
    }
}
