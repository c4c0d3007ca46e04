//! Fits dictionary entries to the way in which a language reads text, and tells which of them no text can match.
//!
//! Under Unicode's conventions an entry is spelled as tokens are compared, and its spaces are mended. Under Unitex's it
//! stays as it is, since it must match no more than it does in Unitex.

use std::borrow::Cow;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::Entry;
use grammarc_formats::image::FullLanguage;
use grammarc_formats::unicode;

use crate::spelling::with_single_spaces;

/// What a dictionary is looked up with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    Tokens,
    /// In morphological mode a form may start or end with a space.
    Characters,
}

pub(crate) struct Fitter<'a> {
    pub alphabet: &'a Alphabet,
    usage: Usage,
    /// What normalization replaces wherever it stands, and never writes.
    replaced: Vec<String>,
    starts_replaced: [bool; 256],
}

impl<'a> Fitter<'a> {
    pub fn new(language: &FullLanguage, alphabet: &'a Alphabet, usage: Usage) -> Self {
        let mut rules = language.norm_rules();
        rules.extend(alphabet.conventions().separators().into_iter().map(|(c, output)| (c.into(), output.into())));
        let is_written = |text: &str| rules.iter().any(|(_, output)| alphabet.plain(output).contains(text));
        let replaced: Vec<String> =
            rules.iter().map(|(input, _)| input.clone()).filter(|input| !is_written(input)).collect();
        let mut starts_replaced = [false; 256];
        for first in replaced.iter().filter_map(|input| input.bytes().next()) {
            starts_replaced[usize::from(first)] = true;
        }
        Self { alphabet, usage, replaced, starts_replaced }
    }

    /// The entry as the lexicon must hold it.
    pub fn fit<'e>(&self, entry: &'e Entry) -> Entry<'e> {
        let Entry { form, lemma, codes } = self.alphabet.plain_entry(entry);
        let form = self.mend_spaces(form);
        Entry {
            // A form of which nothing is left stays, and has a fault.
            form: if form.is_empty() { (*entry.form).into() } else { form },
            lemma: self.mend_spaces(lemma),
            codes,
        }
    }

    /// Whether no form or lemma is changed, or has a fault, on account of `c`, whatever stands around it.
    pub fn is_neutral(&self, c: char) -> bool {
        let is_special = unicode::is_separator(c) || unicode::is_extender(c) || unicode::is_apostrophe(c);
        unicode::is_stable(c) && !is_special && !self.replaced.iter().any(|input| input.starts_with(c))
    }

    fn mend_spaces<'t>(&self, text: Cow<'t, str>) -> Cow<'t, str> {
        if !self.alphabet.is_unicode() || !text.contains(unicode::is_separator) {
            return text;
        }
        let spaced = with_single_spaces(&text);
        if self.usage == Usage::Tokens { spaced.trim_matches(' ').to_owned().into() } else { spaced.into() }
    }

    /// Why a form that [`Self::fit`] gave misses the words that it seems to spell.
    pub fn fault(&self, form: &str) -> Option<String> {
        let never = |cause: &str| Some(format!("never matches: {cause}"));
        if self.usage == Usage::Tokens && (form.starts_with(' ') || form.ends_with(' ')) {
            return never("its form starts or ends with a space");
        }
        if form.as_bytes().windows(2).any(|pair| pair == b"  ") {
            return never("its form has two spaces in a row");
        }
        if form.bytes().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r')) {
            return never("its form has a tab or a line end, which are spaces in a text");
        }
        if let Some(replaced) = self.first_replaced(form) {
            return never(&format!("normalization always replaces {}", shown(replaced)));
        }
        if form.is_ascii() {
            return None;
        }
        if self.alphabet.is_unicode() {
            return if unicode::plain(form).trim().is_empty() { never("its form is invisible") } else { None };
        }
        let is_unseen = |c: char| c != ' ' && (unicode::is_invisible(c) || unicode::is_separator(c));
        let unseen = form.chars().find(|&c| is_unseen(c) && !self.alphabet.is_letter(c))?;
        Some(format!("matches only a text that also has {}", shown(&unseen.to_string())))
    }

    fn first_replaced(&self, form: &str) -> Option<&str> {
        let bytes = form.as_bytes();
        let mut starts = (0..bytes.len()).filter(|&at| self.starts_replaced[usize::from(bytes[at])]);
        starts.find_map(|at| {
            self.replaced.iter().map(String::as_str).find(|input| bytes[at..].starts_with(input.as_bytes()))
        })
    }
}

/// `text` in backquotes, or by its code if it is one character that cannot be seen.
fn shown(text: &str) -> String {
    match text.parse::<char>() {
        Ok(c) if unicode::is_separator(c) || unicode::is_invisible(c) => format!("U+{:04X}", u32::from(c)),
        _ => format!("`{text}`"),
    }
}
