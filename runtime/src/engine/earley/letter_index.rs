//! In morphological mode, finds the few arcs of a state that may read the text, so that time does not grow with the
//! number of its literals and masks.

use grammarc_formats::label::Test;
use grammarc_formats::network::{Arc, Input};

use super::letters::{DictionaryMatch, next_char};
use super::scope::Scope;
use crate::engine::alphabet::entry_index::EntryIndex;
use crate::engine::alphabet::labels::{Labels, reads_unknown_words};
use crate::error::{Error, Halt};
use crate::model::language::Language;
use crate::text::position::Pos;

/// The labelled arcs of one state, each known by its place among all the arcs of that state.
pub struct LetterIndex {
    /// The folded characters of each literal. They are sorted, so those with a common prefix lie together.
    literals: Vec<(Vec<char>, usize)>,
    /// `None` if no label reads dictionary words.
    masks: Option<EntryIndex<usize>>,
    /// Those that read one character, and `<!DIC>`.
    others: Vec<usize>,
}

impl LetterIndex {
    pub fn new(arcs: &[Arc], labels: &mut Labels, language: &Language) -> Result<Self, Error> {
        let mut literals = Vec::new();
        let mut masks = Vec::new();
        let mut others = Vec::new();
        for (place, arc) in arcs.iter().enumerate() {
            let (Input::Label(label) | Input::Number(label)) = arc.input() else { continue };
            let label = labels.get(label, language)?;
            if let Test::Literal { text, .. } = &label.test {
                literals.push((text.chars().map(|c| language.alphabet.fold(c)).collect(), place));
            } else if label.needs_readings() && !reads_unknown_words(label) {
                masks.push((label.clone(), place));
            } else {
                others.push(place);
            }
        }
        literals.sort_unstable();
        let masks: Vec<_> = masks.iter().map(|(label, place)| (&**label, *place)).collect();
        Ok(Self { literals, masks: (!masks.is_empty()).then(|| EntryIndex::new(&masks)), others })
    }

    pub fn reads_dictionary_words(&self) -> bool {
        self.masks.is_some()
    }

    /// The places of all the arcs that read from `start`, and perhaps of others, in order. `words` are the dictionary
    /// words that start there.
    pub fn candidates(&self, start: Pos, words: &[DictionaryMatch], scope: &mut Scope) -> Result<Vec<usize>, Halt> {
        let mut places = self.others.clone();
        self.add_literals(start, scope, &mut places)?;
        if let Some(masks) = &self.masks {
            for word in words {
                masks.add_candidates(&word.entry, &mut places);
            }
        }
        places.sort_unstable();
        places.dedup();
        Ok(places)
    }

    /// Narrows the literals down by one character of the text after the other, as a walk down a trie would.
    fn add_literals(&self, mut at: Pos, scope: &mut Scope, places: &mut Vec<usize>) -> Result<(), Halt> {
        let mut fitting = &self.literals[..];
        for depth in 0.. {
            let (ended, longer) = fitting.split_at(fitting.partition_point(|(chars, _)| chars.len() == depth));
            places.extend(ended.iter().map(|&(_, place)| place));
            if longer.is_empty() {
                break;
            }
            let Some((c, after)) = next_char(at, scope)? else { break };
            let folded = scope.lookup.language.alphabet.fold(c);
            let start = longer.partition_point(|(chars, _)| chars[depth] < folded);
            let end = longer.partition_point(|(chars, _)| chars[depth] <= folded);
            fitting = &longer[start..end];
            at = after;
        }
        Ok(())
    }
}
