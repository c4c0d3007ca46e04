//! Finds the labels of morphological mode that a dictionary entry may satisfy, without trying them all.
//!
//! The index in the image lists only the labels that read whole tokens.

use grammarc_formats::dela::{Codes, Entry};
use grammarc_formats::label::{Mask, Test};
use rustc_hash::FxHashMap;

use super::labels::Label;

/// Lists a value for each of some labels, under one thing that the label asks of every entry.
pub struct EntryIndex<T> {
    by_form: FxHashMap<String, Vec<T>>,
    by_lemma: FxHashMap<String, Vec<T>>,
    by_code: FxHashMap<String, Vec<T>>,
    /// For the labels that name nothing, and for negated masks.
    others: Vec<T>,
}

impl<T: Copy> EntryIndex<T> {
    pub fn new(labels: &[(&Label, T)]) -> Self {
        let mut uses: FxHashMap<&String, usize> = FxHashMap::default();
        for mask in labels.iter().filter_map(|(label, _)| positive_mask(label)) {
            for code in mask.name.iter().chain(&mask.required) {
                *uses.entry(code).or_default() += 1;
            }
        }
        let mut index = Self {
            by_form: FxHashMap::default(),
            by_lemma: FxHashMap::default(),
            by_code: FxHashMap::default(),
            others: Vec::new(),
        };
        for &(label, value) in labels {
            let Some(mask) = positive_mask(label) else {
                index.others.push(value);
                continue;
            };
            let list = |map: &mut FxHashMap<String, Vec<T>>, key: &String| {
                map.entry(key.clone()).or_default().push(value);
            };
            // `<V+c1>`, `<V+c2>` and so on differ by their rarest code.
            let rarest_code = mask.required.iter().chain(&mask.name).min_by_key(|code| uses[code]);
            if let Some(form) = &mask.form {
                list(&mut index.by_form, form);
            } else if let Some(lemma) = &mask.lemma {
                list(&mut index.by_lemma, lemma);
            } else if let Some(code) = rarest_code {
                list(&mut index.by_code, code);
                // A lone name may also be a lemma.
                if mask.name.as_ref() == Some(code) {
                    list(&mut index.by_lemma, code);
                }
            } else {
                index.others.push(value);
            }
        }
        index
    }

    /// Appends the values of all the labels that `entry` satisfies, and perhaps others. Some may come twice.
    pub fn add_candidates(&self, entry: &Entry, out: &mut Vec<T>) {
        out.extend(&self.others);
        out.extend(self.by_form.get(&*entry.form).into_iter().flatten());
        out.extend(self.by_lemma.get(&*entry.lemma).into_iter().flatten());
        for code in Codes::new(&entry.codes).semantic() {
            out.extend(self.by_code.get(&*code).into_iter().flatten());
        }
    }
}

fn positive_mask(label: &Label) -> Option<&Mask> {
    match &label.test {
        Test::Mask { mask, negated: false } => Some(mask),
        _ => None,
    }
}
