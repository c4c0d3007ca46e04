//! The index of a network's labels.

use crate::alphabet::Alphabet;
use crate::label::{Label, Test};
use crate::shortcut;

/// The keys under which a network lists its labels, so that a word is tested against few of them.
#[derive(Clone, Copy, Debug)]
pub enum Key<'a> {
    /// Literals, by their folded text.
    Literal(&'a str),
    /// Masks that have a lemma or a lone name.
    Lemma(&'a str),
    /// Other masks, by their first code; and masks that have a lone name.
    Code(&'a str),
    /// Labels that must always be tried.
    Other,
}

impl Key<'_> {
    /// What [`super::Network::key_hashes`] knows the key by. `scratch` saves an allocation.
    pub fn hash(self, alphabet: &Alphabet, scratch: &mut String) -> u32 {
        self.write(alphabet, scratch);
        shortcut::hash(scratch.as_bytes())
    }

    pub(super) fn write(self, alphabet: &Alphabet, out: &mut String) {
        out.clear();
        match self {
            Self::Literal(text) => {
                out.push('w');
                alphabet.folds(text).for_each(|c| out.push(c));
            }
            Self::Lemma(lemma) => out.extend(["l", lemma]),
            Self::Code(code) => out.extend(["c", code]),
            Self::Other => out.push('*'),
        }
    }

    pub(super) fn of(label: &Label) -> Vec<Key<'_>> {
        match &label.test {
            Test::Literal { text, .. } => vec![Key::Literal(text)],
            Test::Mask { mask, negated: false } => match (&mask.lemma, &mask.name, mask.required.first()) {
                (Some(lemma), ..) => vec![Key::Lemma(lemma)],
                (_, Some(name), _) => vec![Key::Lemma(name), Key::Code(name)],
                (.., Some(code)) => vec![Key::Code(code)],
                _ => vec![Key::Other],
            },
            _ => vec![Key::Other],
        }
    }
}
