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
use crate::error::Error;
use crate::lexicon::words::Words;
use crate::text::Text;
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::{Edge, Kind, TokenTypeId, Vocabulary};

/// The `$G` boxes of a graph.
pub struct Forms(Vec<Tagged>);

/// The forms of all boxes, over the [keys](key) of their tokens. Node 0 is the root.
#[derive(Default)]
struct Trie {
    next: FxHashMap<(u32, u32), u32>,
    /// The forms that end at a node: the token type that their box reads, and their tokens.
    ends: FxHashMap<u32, Vec<(TokenTypeId, Vec<TokenTypeId>)>>,
}

impl Trie {
    fn add(&mut self, reader: TokenTypeId, form: &str, tokenizer: Tokenizer, words: &mut Words) {
        let (mut node, mut tokens, mut at) = (0, Vec::new(), 0);
        while at < form.len() {
            let token_type;
            (token_type, at) = tokenizer.token(form, at, &mut words.vocabulary);
            if !words.vocabulary.kind(token_type).is_separator() {
                let new = self.next.len() as u32 + 1;
                node = *self.next.entry((node, key(token_type, words))).or_insert(new);
                tokens.push(token_type);
            }
        }
        let (ends, end) = (self.ends.entry(node).or_default(), (reader, tokens));
        if !ends.contains(&end) {
            ends.push(end);
        }
    }
}

/// What a word of a box is compared with.
fn surface(token_type: TokenTypeId, vocabulary: &Vocabulary) -> std::borrow::Cow<'_, str> {
    let text = vocabulary.text(token_type);
    match vocabulary.kind(token_type) {
        Kind::Tag => unescape(split_once(&text[1..], b',').unwrap_or_default().0),
        _ => text.into(),
    }
}

/// Equal for the token types that a word of a box may match.
fn key(token_type: TokenTypeId, words: &mut Words) -> u32 {
    words.lookup.features(words.vocabulary.base(token_type), false, &words.vocabulary).literal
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

    /// `text` with the edges for the forms of `tags`. If there are any, it is a copy in `marked`.
    pub fn mark<'t>(
        &self,
        text: &'t Text,
        marked: &'t mut Text,
        tags: &FxHashSet<TokenTypeId>,
        tokenizer: Tokenizer,
        words: &mut Words,
    ) -> &'t Text {
        let mut trie = Trie::default();
        let readers: Vec<TokenTypeId> =
            self.0.iter().map(|part| words.vocabulary.foreign(&part.name(), Kind::Form)).collect();
        for &tag in tags.iter().filter(|_| !readers.is_empty()) {
            let tree = Tree::new(words.vocabulary.text(tag));
            for (part, &reader) in self.0.iter().zip(&readers) {
                forms_of(&tree, part).iter().for_each(|form| trie.add(reader, form, tokenizer, words));
            }
        }
        if trie.next.is_empty() {
            return text;
        }
        *marked = Text { types: std::mem::take(&mut marked.types), spans: Vec::new(), tracked: false, ..*text };
        marked.types.clone_from(&text.types);
        // For each token type of the text, whether a form starts with it.
        let mut opens: Vec<Option<bool>> = vec![None; words.vocabulary.len()];
        for &token_type in &text.types {
            opens[token_type].get_or_insert_with(|| trie.next.contains_key(&(0, key(token_type, words))));
        }
        let (mut read, mut edges) = (Vec::new(), Vec::new());
        for (start, &first) in text.types.iter().enumerate().filter(|&(_, &token_type)| opens[token_type] == Some(true))
        {
            let mut node = 0;
            read.clear();
            for (len, &token_type) in (1..).zip(&text.types[start..]) {
                if node != 0 && words.vocabulary.kind(token_type).is_separator() {
                    continue;
                }
                let Some(&next) = trie.next.get(&(node, key(token_type, words))) else { break };
                node = next;
                read.push(token_type);
                let spells = |(&wanted, &found): (&TokenTypeId, &TokenTypeId)| {
                    let [wanted, found] = [wanted, found].map(|token_type| surface(token_type, &words.vocabulary));
                    words.lookup.language.alphabet.matches(&wanted, &found)
                };
                let ends = trie.ends.get(&node).into_iter().flatten();
                let found = ends.filter(|(_, tokens)| tokens.iter().zip(&read).all(spells));
                edges.extend(found.map(|&(token_type, _)| Edge { len, token_type }));
            }
            if !edges.is_empty() {
                edges.sort_unstable();
                edges.dedup();
                edges.splice(..0, words.vocabulary.ways(first));
                marked.types[start] = words.vocabulary.lattice_node(&edges);
                edges.clear();
            }
        }
        marked
    }
}
