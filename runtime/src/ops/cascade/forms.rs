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
use crate::error::{Error, Halt};
use crate::lexicon::overlay::PassId;
use crate::lexicon::words::Words;
use crate::prepare::passes::cascade::BoxId;
use crate::prepare::passes::facts::Facts;
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::{Edge, Kind, TokenTypeId, Vocabulary};
use crate::text::{Text, marked_places};

/// How many tokens are filtered at a time.
const BATCH: usize = 256;

/// The distinct `$G` boxes of a cascade, each with the last step that has it.
#[derive(Default)]
pub struct Boxes(Vec<(Tagged, usize)>);

/// The `$G` boxes of one step, and the forms that they read.
pub struct Forms {
    /// Each with the text of the token type that it reads.
    boxes: Vec<(BoxId, String)>,
    trie: Trie,
    /// The pass that `trie` was built for, and the generation of its token types.
    built_for: Option<(PassId, u32)>,
}

/// The forms of all boxes, over the [keys](key) of their tokens. Node 0 is the root.
#[derive(Default)]
struct Trie {
    next: FxHashMap<(u32, u32), u32>,
    /// The forms that end at a node: the token type that their box reads, and their tokens.
    ends: FxHashMap<u32, Vec<(TokenTypeId, Vec<TokenTypeId>)>>,
    /// By key, the distinct tokens with which forms start.
    first_tokens: FxHashMap<u32, Vec<TokenTypeId>>,
    /// By token type, 0 if it is known that no form starts with it, else 1.
    may_open: Vec<u8>,
    /// The token types of which that is known either way. With them, a short document need not reset the whole array.
    asked: FxHashSet<TokenTypeId>,
}

impl Trie {
    fn clear(&mut self) {
        self.next = FxHashMap::default();
        self.ends = FxHashMap::default();
        self.first_tokens = FxHashMap::default();
        for token_type in std::mem::take(&mut self.asked) {
            self.may_open[token_type] = 1;
        }
    }

    /// Whether a form starts with `token_type`. Its key alone would let each "la" through for the sake of "La Rochelle".
    fn opens(&mut self, token_type: TokenTypeId, words: &mut Words) -> bool {
        if self.asked.insert(token_type) {
            let mut firsts = self.first_tokens.get(&key(token_type, words)).into_iter().flatten();
            self.may_open[token_type] = firsts.any(|&first| matches(first, token_type, words)).into();
        }
        self.may_open[token_type] != 0
    }

    /// Appends an edge for each form with which `tokens` start. False if they end too soon to tell.
    fn walk(&self, tokens: &[TokenTypeId], edges: &mut Vec<Edge>, words: &mut Words) -> bool {
        let mut node = 0;
        for (len, &token_type) in (1..).zip(tokens) {
            if node != 0 && words.vocabulary.kind(token_type).is_separator() {
                continue;
            }
            let Some(&next) = self.next.get(&(node, key(token_type, words))) else { return true };
            node = next;
            // A key is a hash that is blind to case, so each form must be confirmed.
            let vocabulary = &words.vocabulary;
            let read = tokens[..len as usize].iter().filter(|&&token| !vocabulary.kind(token).is_separator());
            let spells = |(&wanted, &found): (&TokenTypeId, &TokenTypeId)| matches(wanted, found, words);
            for (reader, form) in self.ends.get(&node).into_iter().flatten() {
                if form.iter().zip(read.clone()).all(spells) {
                    edges.push(Edge { len, token_type: *reader });
                }
            }
        }
        false
    }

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
        if let Some(&first) = tokens.first() {
            let firsts = self.first_tokens.entry(key(first, words)).or_default();
            if !firsts.contains(&first) {
                firsts.push(first);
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

/// Whether a word of a box that is spelled as `wanted` would match `found`.
fn matches(wanted: TokenTypeId, found: TokenTypeId, words: &Words) -> bool {
    words.lookup.language.alphabet.matches(&surface(wanted, &words.vocabulary), &surface(found, &words.vocabulary))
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

impl Boxes {
    /// Steps must come in order.
    pub fn add_graph(&mut self, step: usize, network: &Network, alphabet: &Alphabet) -> Result<Forms, Error> {
        let mut boxes = Vec::new();
        for &id in network.labels_under(Key::Other, alphabet, &mut String::new()) {
            let Test::Tagged(wanted) = network.label(id)?.test else { continue };
            let index = self.0.iter().position(|(known, _)| *known == wanted).unwrap_or(self.0.len());
            boxes.push((BoxId::new(index), wanted.name()));
            match self.0.get_mut(index) {
                Some((_, last_step)) => *last_step = step,
                None => self.0.push((wanted, step)),
            }
        }
        Ok(Forms { boxes, trie: Trie::default(), built_for: None })
    }

    /// The forms that `tags` give to the boxes of the steps from `first_step` on.
    pub fn forms(
        &self,
        tags: &FxHashSet<TokenTypeId>,
        first_step: usize,
        vocabulary: &Vocabulary,
    ) -> Vec<(BoxId, String)> {
        let boxes = self.0.iter().enumerate().filter(|(_, (_, last_step))| *last_step >= first_step);
        let mut forms = Vec::new();
        if boxes.clone().next().is_none() {
            return forms;
        }
        for &tag in tags {
            let tree = Tree::new(vocabulary.text(tag));
            for (index, (wanted, _)) in boxes.clone() {
                forms.extend(forms_of(&tree, wanted).into_iter().map(|form| (BoxId::new(index), form)));
            }
        }
        forms
    }
}

impl Forms {
    pub fn has_boxes(&self) -> bool {
        !self.boxes.is_empty()
    }

    /// `text` with the edges for the forms that `facts` have. If there are any, it is a copy in `marked`, which is cut
    /// off where a form might run past its end.
    pub fn mark<'t>(
        &mut self,
        text: &'t Text,
        marked: &'t mut Text,
        facts: &Facts,
        words: &mut Words,
    ) -> Result<&'t Text, Halt> {
        if !self.has_boxes() {
            return Ok(text);
        }
        self.build_trie(facts, words);
        if self.trie.next.is_empty() {
            return Ok(text);
        }
        marked.copy_tokens_of(text, 0, &words.vocabulary);
        let mut edges = Vec::new();
        self.trie.may_open.resize(words.vocabulary.len(), 1);
        let mut places = [0; BATCH];
        for batch in (0..text.len()).step_by(BATCH) {
            let count = marked_places(&text.types, batch, &self.trie.may_open, &mut places);
            for start in places[..count].iter().map(|&place| place as usize) {
                let first = text.types[start];
                if !self.trie.opens(first, words) {
                    continue;
                }
                edges.clear();
                if !self.trie.walk(&text.types[start..], &mut edges, words) && !text.ends_document {
                    marked.truncate(start);
                    return if start < text.own { Err(Halt::NeedMore) } else { Ok(marked) };
                }
                if !edges.is_empty() {
                    edges.sort_unstable();
                    edges.dedup();
                    edges.splice(..0, words.vocabulary.ways(first));
                    marked.types[start] = words.vocabulary.lattice_node(&edges);
                }
            }
        }
        Ok(marked)
    }

    /// The chunks of a pass share one trie.
    fn build_trie(&mut self, facts: &Facts, words: &mut Words) {
        let purpose = facts.pass_id.map(|pass| (pass, words.lookup.generation));
        if purpose.is_some() && purpose == self.built_for {
            return;
        }
        self.built_for = purpose;
        self.trie.clear();
        let tokenizer = Tokenizer::new(words.lookup.language.alphabet);
        for (id, form) in &facts.cascade.forms {
            if let Some((_, name)) = self.boxes.iter().find(|(own, _)| own == id) {
                let reader = words.vocabulary.intern_without_slot(name, Kind::Form);
                self.trie.add(reader, form, tokenizer, words);
            }
        }
    }
}
