//! What the transitions of a text automaton are labelled with.

use std::sync::Arc;

use grammarc_formats::dela::Entry;
use rustc_hash::FxHashMap;

use crate::lexicon::words::Words;
use crate::parse::forest::brackets::lexical_tag;
use crate::text::vocabulary::{Kind, TokenTypeId};

/// One reading of a transition.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    /// As Unitex writes it.
    pub text: Arc<str>,
    /// `None` for a token that has no reading.
    pub entry: Option<Entry<'static>>,
}

/// The labels of the token types that a worker has printed.
#[derive(Default)]
pub struct Labels {
    of_type: FxHashMap<TokenTypeId, Box<[Label]>>,
    /// The number of labels of all token types.
    count: usize,
    /// That of the look-up which gave the readings. The labels are void once it changes.
    generation: u32,
}

impl Labels {
    /// Sorted. A token type with no reading has one label, its text.
    pub fn of(&mut self, token_type: TokenTypeId, words: &mut Words) -> &[Label] {
        if self.generation != words.lookup.generation {
            *self = Self { generation: words.lookup.generation, ..Self::default() };
        }
        self.of_type.entry(token_type).or_insert_with(|| {
            let all = spell(token_type, words);
            self.count += all.len();
            all.into()
        })
    }

    /// Roughly the memory in use, in bytes.
    pub fn memory_usage(&self) -> usize {
        self.count * 256
    }
}

fn spell(token_type: TokenTypeId, words: &mut Words) -> Vec<Label> {
    let Words { vocabulary, lookup, .. } = words;
    let text = vocabulary.text(token_type);
    let range = lookup.look_up(token_type, vocabulary);
    let mut all = Vec::new();
    for reading in lookup.readings(range) {
        let mut entry = lookup.entry(reading).into_owned();
        let mut label = String::new();
        if vocabulary.kind(token_type) == Kind::Tag {
            label.push_str(text);
        } else {
            entry.form = text.to_owned().into();
            lexical_tag(text, &entry, &mut label);
        }
        all.push(Label { text: label.into(), entry: Some(entry) });
    }
    if all.is_empty() {
        all.push(Label { text: text.into(), entry: None });
    }
    all.sort();
    all.dedup();
    all
}
