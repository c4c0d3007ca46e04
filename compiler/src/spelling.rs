//! Spells labels as tokens are compared with them. Only Unicode's conventions change anything here.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::label::{Label, Mask, Test};
use grammarc_formats::unicode;

/// Whether normalization leaves nothing of `text` but a separator.
pub(crate) fn is_no_token(text: &str, alphabet: &Alphabet) -> bool {
    alphabet.is_unicode() && text.chars().all(|c| unicode::is_separator(c) || unicode::is_invisible(c))
}

pub(crate) fn plain_label(mut label: Label, alphabet: &Alphabet) -> Label {
    if !alphabet.is_unicode() {
        return label;
    }
    match &mut label.test {
        Test::Literal { text, .. } => *text = unicode::plain(text).into(),
        Test::Mask { mask: Mask { form, lemma, name, required, forbidden, inflections }, .. } => {
            if let Some(form) = form {
                *form = unicode::plain(&with_single_spaces(form)).into();
            }
            for lemma in lemma.iter_mut().chain(name) {
                *lemma = unicode::plain_lemma(&with_single_spaces(lemma)).into();
            }
            for code in required.iter_mut().chain(forbidden).chain(inflections) {
                *code = unicode::plain_lemma(code).into();
            }
        }
        Test::Meta { .. } | Test::Tagged(_) => {}
    }
    if let Some(filter) = &mut label.filter {
        filter.pattern = unicode::plain(&filter.pattern).into();
    }
    label
}

/// `text` with one space for each run of separators.
pub(crate) fn with_single_spaces(text: &str) -> String {
    let mut spaced = String::with_capacity(text.len());
    for c in text.chars() {
        if !unicode::is_separator(c) {
            spaced.push(c);
        } else if !spaced.ends_with(' ') {
            spaced.push(' ');
        }
    }
    spaced
}
