//! The tags and sentence marks that were in a document before the cascade, and that no match has covered since.
//!
//! CasSys makes elements of those in what its steps write. These others keep their braces in its `_csc.txt`.

use std::ops::Range;

use crate::text::Text;
use crate::text::vocabulary::{Kind, Vocabulary};

/// Their places before the first step.
pub fn places(text: &Text, vocabulary: &Vocabulary) -> Vec<usize> {
    (0..text.len()).filter(|&at| matches!(vocabulary.kind(text.types[at]), Kind::Tag | Kind::Sentence)).collect()
}

/// Appends to `moved` the new places of those in a range that was just copied, and now ends at `new_end`.
pub fn follow(places: &[usize], copied: Range<usize>, new_end: usize, moved: &mut Vec<usize>) {
    let first = places.partition_point(|&place| place < copied.start);
    let inside = places[first..].iter().take_while(|&&place| place < copied.end);
    // The first token of a copy may join the one before, so only distances from its end are kept.
    moved.extend(inside.map(|place| new_end - (copied.end - place)));
}
