//! The tags and sentence marks that were in a document before the cascade, and that no match has covered since.
//!
//! CasSys makes elements of those in what its steps write. These others keep their braces in its `_csc.txt`.

use std::ops::Range;

use crate::text::Text;
use crate::text::vocabulary::{Kind, Vocabulary};

#[derive(Default)]
pub struct InputTags {
    /// Their places in the text, in order.
    places: Vec<usize>,
    /// Their places in the text that the round at hand is writing.
    moved: Vec<usize>,
}

/// The places of the tags in a range of the text, from the last.
fn tags_backwards(text: &Text, range: Range<usize>, vocabulary: &Vocabulary) -> impl Iterator<Item = usize> {
    range.rev().filter(move |&at| matches!(vocabulary.kind(text.types[at]), Kind::Tag | Kind::Sentence))
}

impl InputTags {
    pub fn new(text: &Text, vocabulary: &Vocabulary) -> Self {
        let mut places: Vec<usize> = tags_backwards(text, 0..text.len(), vocabulary).collect();
        places.reverse();
        Self { places, moved: Vec::new() }
    }

    pub fn contains(&self, place: usize) -> bool {
        self.places.binary_search(&place).is_ok()
    }

    /// Follows the tags of a range of `old`, which has just been appended to `new`.
    pub fn copy(&mut self, old: &Text, range: Range<usize>, new: &Text, vocabulary: &Vocabulary) {
        if self.places.is_empty() {
            return;
        }
        // Words and spaces may merge where the copy starts, but tags never do.
        let pairs = tags_backwards(old, range, vocabulary).zip(tags_backwards(new, 0..new.len(), vocabulary));
        self.moved.extend(pairs.filter(|(from, _)| self.places.binary_search(from).is_ok()).map(|(_, to)| to));
    }

    pub fn end_round(&mut self) {
        self.places = std::mem::take(&mut self.moved);
        self.places.sort_unstable();
    }
}
