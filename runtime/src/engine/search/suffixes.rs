//! Lets a quoted word at the start of a preprocessing graph match the end of a longer word, as it does in Unitex.
//!
//! The English `Replace.grf` so turns "cubit's" into "cubit is", through `"it"`. That is a fault, but every token
//! number and result downstream depends on it, and users must get the text that they know.

use std::sync::Arc;

use grammarc_formats::label::Test;
use grammarc_formats::network::{Input, LabelId};

use crate::engine::alphabet::classes::ClassId;
use crate::engine::alphabet::labels::Label;
use crate::engine::earley::recognizer::Recognizer;
use crate::error::Error;
use crate::model::language::Language;

/// The quoted words that a match can start with.
pub struct Suffixes {
    /// By last byte, longest first, each with a class in which it alone is read.
    by_last: Vec<Vec<(Arc<Label>, ClassId)>>,
    /// For each last byte, a bit for each byte that may come before it, modulo 64. Few words get past this.
    before_last: [u64; 256],
}

fn quoted(label: &Label) -> &str {
    match &label.test {
        Test::Literal { text, exact_case: true } => text,
        _ => "",
    }
}

impl Suffixes {
    pub fn new(recognizer: &mut Recognizer, language: &Language) -> Result<Self, Error> {
        let (mut by_last, mut before_last) = (vec![Vec::new(); 256], [0; 256]);
        for id in 0..recognizer.network.label_count() as LabelId {
            let label = recognizer.classes.labels.get(id, language)?.clone();
            let Some(last) = quoted(&label).bytes().last() else { continue };
            let class = recognizer.classes.of_input(Input::Label(id));
            if recognizer.first_sets.can_read(recognizer.network.graph(0).start, recognizer.classes.first_inputs(class))
            {
                before_last[usize::from(last)] |=
                    quoted(&label).bytes().nth_back(1).map_or(u64::MAX, |byte| 1 << (byte % 64));
                by_last[usize::from(last)].push((label, class));
            }
        }
        by_last.iter_mut().for_each(|labels| labels.sort_by_key(|(label, _)| std::cmp::Reverse(quoted(label).len())));
        Ok(Self { by_last, before_last })
    }

    /// Suffix number `index` of `word`, from the longest: how many bytes come before it, and its class.
    #[inline]
    pub fn get(&self, word: &str, index: usize) -> Option<(u32, ClassId)> {
        let &[before, last] = word.as_bytes().last_chunk()?;
        if self.before_last[usize::from(last)] >> (before % 64) & 1 == 0 {
            return None;
        }
        let mut found = self.by_last[usize::from(last)].iter().filter_map(|(label, class)| {
            let quoted = quoted(label).as_bytes();
            let (stem, end) = word.as_bytes().split_at_checked(word.len().checked_sub(quoted.len())?)?;
            (!stem.is_empty() && end.iter().rev().eq(quoted.iter().rev())).then_some((stem.len() as u32, *class))
        });
        found.nth(index)
    }
}
