//! What the transitions of a text automaton are labelled with.

use std::sync::Arc;

use grammarc_formats::dela::Entry;
use rustc_hash::FxHashMap;

use crate::lexicon::words::Words;
use crate::parse::forest::brackets::lexical_tag;
use crate::text::vocabulary::{Kind, TokenTypeId};

/// One reading of a transition: the label as Unitex writes it, and the entry if there is one.
pub type Label = (Arc<str>, Option<Entry<'static>>);

/// The labels of the token types that a worker has printed.
#[derive(Default)]
pub struct Labels {
    of_type: FxHashMap<TokenTypeId, Box<[Label]>>,
    count: usize,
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
    let Words { vocabulary, lookup } = words;
    let (text, range) = (vocabulary.text(token_type), lookup.look_up(token_type, vocabulary));
    let mut all = Vec::new();
    for reading in lookup.readings(range) {
        let (mut entry, mut label) = (lookup.entry(reading).into_owned(), String::new());
        if vocabulary.kind(token_type) == Kind::Tag {
            label.push_str(text);
        } else {
            entry.form = text.to_owned().into();
            lexical_tag(text, &entry, &mut label);
        }
        all.push((label.into(), Some(entry)));
    }
    if all.is_empty() {
        all.push((text.into(), None));
    }
    all.sort();
    all.dedup();
    all
}
