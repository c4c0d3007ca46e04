//! What the transitions of a text automaton are labelled with.

use std::rc::Rc;

use grammarc_formats::dela::Entry;
use rustc_hash::FxHashMap;

use crate::engine::search::Words;
use crate::print::brackets::lexical_tag;
use crate::text::vocabulary::{Kind, UnitId};

/// One reading of a transition: the label as Unitex writes it, and the entry if there is one.
pub type Label = (Rc<str>, Option<Entry<'static>>);

/// The labels of the units that a worker has printed.
#[derive(Default)]
pub struct Labels {
    of_unit: FxHashMap<UnitId, Box<[Label]>>,
    count: usize,
    generation: u32,
}

impl Labels {
    /// Sorted. A unit with no reading has one label, its text.
    pub fn of(&mut self, unit: UnitId, words: &mut Words) -> &[Label] {
        if self.generation != words.lookup.generation {
            *self = Self { generation: words.lookup.generation, ..Self::default() };
        }
        self.of_unit.entry(unit).or_insert_with(|| {
            let all = spell(unit, words);
            self.count += all.len();
            all.into()
        })
    }

    /// Roughly the memory in use, in bytes.
    pub fn weight(&self) -> usize {
        self.count * 256
    }
}

fn spell(unit: UnitId, words: &mut Words) -> Vec<Label> {
    let Words { vocabulary, lookup } = words;
    let (text, range) = (vocabulary.text(unit), lookup.look_up(unit, vocabulary));
    let mut all = Vec::new();
    for reading in lookup.readings(range) {
        let (mut entry, mut label) = (lookup.entry(reading).into_owned(), String::new());
        if vocabulary.kind(unit) == Kind::Tag {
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
