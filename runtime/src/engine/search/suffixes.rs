//! Lets a quoted word at the start of a preprocessing graph match the end of a longer word, as it does in Unitex.
//!
//! The English `Replace.grf` so turns "cubit's" into "cubit is", through `"it"`. That is a fault, but every token
//! number and result downstream depends on it, and users must get the text that they know.

use std::cmp::Reverse;

use grammarc_formats::label::Test;
use grammarc_formats::network::{Input, LabelId, Network};

use crate::engine::MAIN_GRAPH;
use crate::engine::alphabet::classes::{ClassId, Classes};
use crate::engine::dfa::first_sets::FirstSets;
use crate::error::Error;
use crate::model::language::Language;

/// The end of a word, at which an attempt begins.
#[derive(Clone, Copy)]
pub struct Suffix {
    /// How many bytes of the word come before it.
    pub prefix_len: u32,
    /// The class that stands in for that of the word.
    pub class: ClassId,
}

#[derive(Clone)]
struct QuotedWord {
    text: Box<str>,
    label: LabelId,
    /// A class in which `label` alone is read.
    class: ClassId,
}

/// The quoted words that a match can start with.
pub struct Suffixes {
    /// By last byte, longest first.
    by_last: Vec<Vec<QuotedWord>>,
    /// For each last byte, a bit for each byte that may come before it, modulo 64. Few words get past this.
    before_last: [u64; 256],
}

impl Suffixes {
    pub fn new(
        network: &Network,
        classes: &mut Classes,
        first_sets: &mut FirstSets,
        language: &Language,
    ) -> Result<Self, Error> {
        let mut suffixes = Self { by_last: vec![Vec::new(); 256], before_last: [0; 256] };
        for label in 0..network.label_count() as LabelId {
            let Test::Literal { text, exact_case: true } = &classes.labels.get(label, language)?.test else { continue };
            let text = text.as_str().into();
            let class = classes.of_input(Input::Label(label));
            if first_sets.can_read(network.graph(MAIN_GRAPH).start, classes.first_inputs(class)) {
                suffixes.add(QuotedWord { text, label, class });
            }
        }
        for words in &mut suffixes.by_last {
            words.sort_by_key(|word| Reverse(word.text.len()));
        }
        Ok(suffixes)
    }

    fn add(&mut self, word: QuotedWord) {
        let (last, before) = match *word.text.as_bytes() {
            [] => return,
            [last] => (last, u64::MAX),
            [.., before, last] => (last, 1 << (before % 64)),
        };
        self.before_last[usize::from(last)] |= before;
        self.by_last[usize::from(last)].push(word);
    }

    /// Must follow [`Classes::shed`].
    pub fn renew_classes(&mut self, classes: &mut Classes) {
        for word in self.by_last.iter_mut().flatten() {
            word.class = classes.of_input(Input::Label(word.label));
        }
    }

    /// Suffix number `index` of `word`, from the longest. The whole word is none.
    #[inline]
    pub fn get(&self, word: &str, index: usize) -> Option<Suffix> {
        let &[before, last] = word.as_bytes().last_chunk()?;
        if self.before_last[usize::from(last)] >> (before % 64) & 1 == 0 {
            return None;
        }
        // Most candidates differ near the end, and a loop finds that out sooner than a call of `memcmp`.
        let ends_word = |quoted: &&QuotedWord| {
            quoted.text.len() < word.len() && quoted.text.bytes().rev().zip(word.bytes().rev()).all(|(a, b)| a == b)
        };
        let quoted = self.by_last[usize::from(last)].iter().filter(ends_word).nth(index)?;
        Some(Suffix { prefix_len: (word.len() - quoted.text.len()) as u32, class: quoted.class })
    }
}
