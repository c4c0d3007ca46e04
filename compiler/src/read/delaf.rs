//! DELAF dictionaries in text form (`.dic`). They yield the entries that Unitex's `Compress` would keep.

use std::borrow::Cow;
use std::path::Path;

use grammarc_formats::dela::{self, Codes, Entry, EntryError};
use grammarc_formats::lexicon::BadForm;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Diagnostics};

/// After this many faulty lines in one file, the others are only counted.
const MAX_WARNINGS: usize = 100;

/// Gives each entry of `text` to `add`. A faulty line is skipped with a warning; a file of nothing else is an error.
///
/// `add` may keep an entry and still tell of a fault, which ends the sentence "the entry ...".
pub(crate) fn parse(
    text: &str,
    path: &Path,
    diagnostics: &mut Diagnostics,
    mut add: impl FnMut(&Entry) -> Result<Option<String>, BadForm>,
) {
    let mut checked = FxHashMap::default();
    let (mut kept, mut faulty) = (0, 0);
    for (line, number) in text.lines().zip(1..) {
        if line.starts_with('/') || line.trim_ascii().is_empty() {
            continue;
        }
        let outcome = read_line(line, &mut checked, &mut add);
        kept += usize::from(outcome.is_ok());
        let message = match outcome {
            Ok(None) => continue,
            Ok(Some(fault)) => format!("the entry {fault}"),
            Err(cause) => format!("{cause}; the entry is skipped"),
        };
        faulty += 1;
        if faulty <= MAX_WARNINGS {
            diagnostics.push(Diagnostic::warning(message).in_file(path).at_line(number).with_text(line));
        }
    }
    if kept == 0 && faulty > 0 {
        let hint = "an entry reads `form,lemma.CODE:inflection`; a DELAS must be inflected first";
        diagnostics.push(Diagnostic::error("no line is a DELAF entry").in_file(path).with_hint(hint));
    } else if kept == 0 {
        diagnostics.push(Diagnostic::warning("the dictionary has no entry").in_file(path));
    } else if faulty > MAX_WARNINGS {
        let message = format!("{} more faulty entries are skipped or never match", faulty - MAX_WARNINGS);
        diagnostics.push(Diagnostic::warning(message).in_file(path));
    }
}

/// `checked` holds the verdict on each string of codes met so far: a million lines have a few thousand.
fn read_line<'t>(
    line: &'t str,
    checked: &mut FxHashMap<&'t str, Result<String, String>>,
    add: &mut impl FnMut(&Entry) -> Result<Option<String>, BadForm>,
) -> Result<Option<String>, String> {
    let (form, rest) = dela::split_once(line, b',').ok_or_else(|| EntryError::NoComma.to_string())?;
    let (lemma, rest) = dela::split_once(rest, b'.').ok_or_else(|| EntryError::NoDot.to_string())?;
    if form.is_empty() {
        return Err(EntryError::EmptyForm.to_string());
    }
    // A space before a comment belongs to the last code, as the manual warns.
    let codes = dela::split_once(rest, b'/').map_or(rest.trim_ascii_end(), |(codes, _comment)| codes);
    let codes = checked.entry(codes).or_insert_with(|| canonical_codes(codes)).as_deref().map_err(String::clone)?;
    let lemma = if lemma.is_empty() { form } else { lemma };
    let varies = [form, lemma].iter().any(|part| part.contains('=') && dela::split_once(part, b'=').is_some());
    let mut fault = None;
    for &separator in if varies { &[" ", "-"][..] } else { &[" "] } {
        let spell = |part| if varies { join(part, separator) } else { dela::unescape(part) };
        let entry = Entry { form: spell(form), lemma: spell(lemma), codes: codes.into() };
        fault = fault.or(add(&entry).map_err(|e| e.to_string())?);
    }
    Ok(fault)
}

/// Unescapes `text`, and puts `separator` for each bare `=`: `acorn=shell` is written with a space or a hyphen.
fn join<'t>(text: &'t str, separator: &str) -> Cow<'t, str> {
    dela::split(text, b'=').map(dela::unescape).collect::<Vec<_>>().join(separator).into()
}

/// Checks codes, and writes them with a backslash only where one is needed.
fn canonical_codes(text: &str) -> Result<String, String> {
    if text.bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1 {
        return Err("a backslash ends the line".into());
    }
    let semantic: Vec<_> = Codes::new(text).semantic().collect();
    let inflections: Vec<_> = Codes::new(text).inflections().collect();
    if semantic.iter().chain(&inflections).any(|code| code.is_empty()) {
        return Err(EntryError::EmptyCode.to_string());
    }
    Codes::new(text).check_repeats()?;
    let mut out = String::with_capacity(text.len() + 1);
    for (mark, codes) in [('+', &semantic), (':', &inflections)] {
        for code in codes {
            out.push(mark);
            dela::escape(code, "+:,/\\", &mut out);
        }
    }
    Ok(out.split_off(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> (Vec<String>, Diagnostics) {
        let (mut entries, mut diagnostics) = (Vec::new(), Diagnostics::default());
        parse(text, Path::new("d.dic"), &mut diagnostics, |entry| {
            entries.push(format!("{}|{}|{}", entry.form, entry.lemma, entry.codes));
            Ok(None)
        });
        (entries, diagnostics)
    }

    #[test]
    fn comments_and_blank_lines_are_left_out() {
        let (entries, said) = read("/ note\n\nl/m,n/o.N:s/old\nhath,have.V:P3s /old\na,.N \n");
        assert_eq!(entries, ["l/m|n/o|N:s", "hath|have|V:P3s ", "a|a|N"]);
        assert_eq!(said.to_string(), "");
    }

    #[test]
    fn a_dictionary_with_no_entry_gets_a_warning() {
        for text in ["", "\n/ note\n"] {
            let (_, said) = read(text);
            assert!(!said.has_errors() && said.to_string().contains("the dictionary has no entry"), "{said}");
        }
    }

    #[test]
    fn an_equals_sign_is_a_space_or_a_hyphen_throughout() {
        assert_eq!(read("t=u=v,w=x.N+a=b").0, ["t u v|w x|N+a=b", "t-u-v|w-x|N+a=b"]);
        assert_eq!(read(r"o\=p=q,.N").0, ["o=p q|o=p q|N", "o=p-q|o=p-q|N"]);
        assert_eq!(read(r"E\=mc2,.N").0, ["E=mc2|E=mc2|N"]);
    }

    #[test]
    fn codes_keep_only_the_escapes_that_they_need() {
        assert_eq!(read(r"a,.N+a\+b+e,f+g\.h+i\/j+m\=n:s\x").0, [r"a|a|N+a\+b+e\,f+g.h+i\/j+m=n:sx"]);
    }

    #[test]
    fn faulty_lines_are_skipped_with_their_place() {
        for line in ["b,.N+z+z", "b,.N:ms:m", "b,.N:ms:sm", "b,.N:ss", "b,.N+", "b,.N:", "b,N", "b", ",b.N", "b,.N\\"] {
            let (entries, said) = read(&format!("a,.N\n{line}"));
            assert_eq!(entries, ["a|a|N"], "{line}");
            assert!(!said.has_errors() && said.to_string().contains("d.dic:2"), "{line}");
        }
    }

    #[test]
    fn a_file_with_no_entry_is_an_error() {
        assert!(read("apple,N1\n").1.has_errors());
        assert!(!read("/ to be filled\n").1.has_errors());
    }
}
