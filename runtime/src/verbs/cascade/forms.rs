//! Fills the `$G` boxes of a generalization graph with the forms that the document has tagged.
//!
//! The graph never changes: each such box is one label, and the text gets an edge for that label over each occurrence
//! of a form. Forms match as the words of a box do, so spaces are optional, a small letter also matches its capital,
//! and a word also matches a tag that has it as its form.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::{split_once, unescape};
use grammarc_formats::label::{Tagged, Test};
use grammarc_formats::network::{Key, Network};
use rustc_hash::{FxHashMap, FxHashSet};

use super::tags::Tree;
use crate::Error;
use crate::engine::search::Words;
use crate::text::Text;
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::{Edge, Kind, UnitId, Vocabulary};

/// The `$G` boxes of a graph.
pub struct Forms(Vec<Tagged>);

/// The forms of all boxes, over the folded texts of their tokens. Node 0 is the root.
#[derive(Default)]
struct Trie {
    keys: FxHashMap<String, u32>,
    next: FxHashMap<(u32, u32), u32>,
    /// The forms that end at a node: the unit that their box reads, and their tokens.
    ends: FxHashMap<u32, Vec<(UnitId, Vec<UnitId>)>>,
}

impl Trie {
    fn add(&mut self, reader: UnitId, form: &str, tokenizer: Tokenizer, words: &mut Words) {
        let (mut node, mut tokens, mut at) = (0, Vec::new(), 0);
        while at < form.len() {
            let unit;
            (unit, at) = tokenizer.token(form, at, &mut words.vocabulary);
            if !words.vocabulary.kind(unit).is_separator() {
                let (keys, nodes) = (self.keys.len() as u32, self.next.len() as u32);
                let mut folded = String::new();
                fold(unit, words, &mut folded);
                let key = *self.keys.entry(folded).or_insert(keys);
                node = *self.next.entry((node, key)).or_insert(nodes + 1);
                tokens.push(unit);
            }
        }
        let (ends, end) = (self.ends.entry(node).or_default(), (reader, tokens));
        if !ends.contains(&end) {
            ends.push(end);
        }
    }
}

/// What a word of a box is compared with.
fn surface(unit: UnitId, vocabulary: &Vocabulary) -> std::borrow::Cow<'_, str> {
    let text = vocabulary.text(unit);
    match vocabulary.kind(unit) {
        Kind::Tag => unescape(split_once(&text[1..], b',').unwrap_or_default().0),
        _ => text.into(),
    }
}

fn fold(unit: UnitId, words: &Words, out: &mut String) {
    out.clear();
    surface(unit, &words.vocabulary).chars().for_each(|c| out.push(words.lookup.language.alphabet.fold(c)));
}

/// The forms that a tag gives to a box. The search does not go on inside a tag that is taken.
fn forms_of(tree: &Tree, wanted: &Tagged) -> Vec<String> {
    if !tree.is(0, &wanted.category) {
        return Vec::new();
    }
    let Some(inner) = &wanted.inner else { return vec![tree.plain(0)] };
    let (mut forms, mut taken_until) = (Vec::new(), 0);
    for (index, node) in tree.nodes.iter().enumerate().skip(1) {
        if node.whole.start >= taken_until && tree.is(index, inner) {
            forms.push(tree.plain(index));
            taken_until = node.whole.end;
        }
    }
    forms
}

impl Forms {
    pub fn new(network: &Network, alphabet: &Alphabet) -> Result<Self, Error> {
        let mut parts = Vec::new();
        for &id in network.labels_under(Key::Other, alphabet, &mut String::new()) {
            if let Test::Tagged(part) = network.label(id)?.test {
                parts.push(part);
            }
        }
        Ok(Self(parts))
    }

    /// A copy of `text` with the edges for the forms of `tags`; `None` if there is no form.
    pub fn mark(&self, text: &Text, tags: &FxHashSet<UnitId>, tokenizer: Tokenizer, words: &mut Words) -> Option<Text> {
        let mut trie = Trie::default();
        let readers: Vec<UnitId> =
            self.0.iter().map(|part| words.vocabulary.foreign(&part.name(), Kind::Form)).collect();
        for &tag in tags.iter().filter(|_| !readers.is_empty()) {
            let tree = Tree::new(words.vocabulary.text(tag));
            for (part, &reader) in self.0.iter().zip(&readers) {
                forms_of(&tree, part).iter().for_each(|form| trie.add(reader, form, tokenizer, words));
            }
        }
        if trie.next.is_empty() {
            return None;
        }
        let mut marked = Text { units: text.units.clone(), spans: Vec::new(), tracked: false, ..*text };
        // For each unit of the text: its key, and whether a form starts with it.
        let (mut keys, mut folded) = (vec![None; words.vocabulary.len()], String::new());
        let mut opens: Vec<Option<bool>> = vec![None; keys.len()];
        for &unit in &text.units {
            opens[unit as usize].get_or_insert_with(|| {
                fold(unit, words, &mut folded);
                keys[unit as usize] = trie.keys.get(&folded).copied();
                keys[unit as usize].is_some_and(|key| trie.next.contains_key(&(0, key)))
            });
        }
        let (mut read, mut edges) = (Vec::new(), Vec::new());
        for (start, &first) in text.units.iter().enumerate().filter(|&(_, &unit)| opens[unit as usize] == Some(true)) {
            let mut node = 0;
            read.clear();
            for (len, &unit) in (1..).zip(&text.units[start..]) {
                if node != 0 && words.vocabulary.kind(unit).is_separator() {
                    continue;
                }
                let Some(&next) = keys[unit as usize].and_then(|key| trie.next.get(&(node, key))) else { break };
                node = next;
                read.push(unit);
                let spells = |(&wanted, &found): (&UnitId, &UnitId)| {
                    let [wanted, found] = [wanted, found].map(|unit| surface(unit, &words.vocabulary));
                    words.lookup.language.alphabet.matches(&wanted, &found)
                };
                let ends = trie.ends.get(&node).into_iter().flatten();
                let found = ends.filter(|(_, tokens)| tokens.iter().zip(&read).all(spells));
                edges.extend(found.map(|&(unit, _)| Edge { len, unit }));
            }
            if !edges.is_empty() {
                edges.sort_unstable();
                edges.dedup();
                edges.splice(..0, words.vocabulary.ways(first));
                marked.units[start] = words.vocabulary.fork(&edges);
                edges.clear();
            }
        }
        Some(marked)
    }
}
