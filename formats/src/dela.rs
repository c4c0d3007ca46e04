//! DELAF entries, `form,lemma.CODE+code:inflection`, as dictionaries and lexical tags hold them.

use std::borrow::Cow;

/// One reading of a form. `form` and `lemma` are free of escapes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Entry<'a> {
    pub form: Cow<'a, str>,
    pub lemma: Cow<'a, str>,
    /// What follows the dot, as written; [`Codes`] takes it apart.
    pub codes: Cow<'a, str>,
}

/// Why a line is not an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EntryError {
    #[error("no comma after the inflected form")]
    NoComma,
    #[error("the inflected form is empty")]
    EmptyForm,
    #[error("no dot before the grammatical code")]
    NoDot,
    #[error("a code is empty")]
    EmptyCode,
}

impl<'a> Entry<'a> {
    /// Reads an entry that has no comment. An omitted lemma is the form.
    pub fn parse(line: &'a str) -> Result<Self, EntryError> {
        let (form, rest) = split_once(line, b',').ok_or(EntryError::NoComma)?;
        let (lemma, codes) = split_once(rest, b'.').ok_or(EntryError::NoDot)?;
        if form.is_empty() {
            return Err(EntryError::EmptyForm);
        }
        let Codes { semantic, inflections } = Codes::new(codes);
        if split(semantic, b'+').any(str::is_empty)
            || inflections.is_some_and(|all| split(all, b':').any(str::is_empty))
        {
            return Err(EntryError::EmptyCode);
        }
        let form = unescape(form);
        let lemma = if lemma.is_empty() { form.clone() } else { unescape(lemma) };
        Ok(Self { form, lemma, codes: codes.into() })
    }

    pub fn into_owned(self) -> Entry<'static> {
        let own = |text: Cow<str>| Cow::Owned(text.into_owned());
        Entry { form: own(self.form), lemma: own(self.lemma), codes: own(self.codes) }
    }
}

/// The codes of an entry: `N+Hum:ms:fs` has the semantic codes `N` and `Hum`, and two inflections.
#[derive(Clone, Copy, Debug)]
pub struct Codes<'a> {
    semantic: &'a str,
    inflections: Option<&'a str>,
}

impl<'a> Codes<'a> {
    pub fn new(codes: &'a str) -> Self {
        match split_once(codes, b':') {
            Some((semantic, inflections)) => Self { semantic, inflections: Some(inflections) },
            None => Self { semantic: codes, inflections: None },
        }
    }

    /// The part of speech, then the other codes that `+` separates.
    pub fn semantic(self) -> impl Iterator<Item = Cow<'a, str>> {
        split(self.semantic, b'+').map(unescape)
    }

    pub fn inflections(self) -> impl Iterator<Item = Cow<'a, str>> {
        self.inflections.into_iter().flat_map(|all| split(all, b':')).map(unescape)
    }

    /// Says what is repeated in codes that Unitex refuses for that reason.
    pub fn check_repeats(self) -> Result<(), String> {
        if let Some(code) = first_repeat(self.semantic()) {
            return Err(format!("the code `{code}` is repeated"));
        }
        let inflections: Vec<_> = self.inflections().collect();
        for (rank, code) in inflections.iter().enumerate() {
            if let Some(c) = first_repeat(code.chars()) {
                return Err(format!("`{c}` is repeated in the inflectional code `{code}`"));
            }
            let mut others = inflections[..rank].iter().chain(&inflections[rank + 1..]);
            if let Some(wider) = others.find(|wider| code.chars().all(|c| wider.contains(c))) {
                return Err(format!("the inflectional code `{code}` is repeated in `{wider}`"));
            }
        }
        Ok(())
    }
}

fn first_repeat<T: Clone + Eq + std::hash::Hash>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    items.find(|item| !seen.insert(item.clone()))
}

/// Splits at the first ASCII `separator` that no backslash protects.
pub fn split_once(text: &str, separator: u8) -> Option<(&str, &str)> {
    let mut at = 0;
    while let Some(&byte) = text.as_bytes().get(at) {
        if byte == separator {
            return Some((&text[..at], &text[at + 1..]));
        }
        at += if byte == b'\\' { 2 } else { 1 };
    }
    None
}

/// Splits at every ASCII `separator` that no backslash protects.
pub fn split(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let Some((part, after)) = split_once(text, separator) else { return Some(text) };
        rest = Some(after);
        Some(part)
    })
}

/// Removes one level of backslashes.
pub fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut chars = text.chars();
    std::iter::from_fn(|| chars.next().map(|c| if c == '\\' { chars.next().unwrap_or(c) } else { c })).collect()
}

/// Appends `text` to `out`, with a backslash before each character of `special`.
pub fn escape(text: &str, special: &str, out: &mut String) {
    for c in text.chars() {
        if special.contains(c) {
            out.push('\\');
        }
        out.push(c);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_protect_separators() {
        let entry = Entry::parse(r"1\,000,U\.N\..N+a\+b:ms:fs").unwrap();
        assert_eq!((&*entry.form, &*entry.lemma), ("1,000", "U.N."));
        assert_eq!(Codes::new(&entry.codes).semantic().collect::<Vec<_>>(), ["N", "a+b"]);
        assert_eq!(Codes::new(&entry.codes).inflections().collect::<Vec<_>>(), ["ms", "fs"]);
    }

    #[test]
    fn each_missing_part_has_its_error() {
        assert_eq!(Entry::parse("a,.N").unwrap().lemma, "a");
        assert_eq!(Entry::parse("a.N"), Err(EntryError::NoComma));
        assert_eq!(Entry::parse(",a.N"), Err(EntryError::EmptyForm));
        assert_eq!(Entry::parse("a,N"), Err(EntryError::NoDot));
        assert_eq!(Entry::parse("a,.N+:s"), Err(EntryError::EmptyCode));
    }
}
