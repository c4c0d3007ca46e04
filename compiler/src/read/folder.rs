//! A Unitex language folder: which of its files make up the language.

use std::path::{Path, PathBuf};

use grammarc_formats::encoding::{self, Encoding};

use super::text;
use crate::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::files::{existing, has_extension};
use crate::sources::Sources;

/// What a folder says.
#[derive(Debug, Default)]
pub(crate) struct Folder {
    pub name: String,
    pub sources: Sources,
    /// It applies only where automata are asked for, unlike that of [`Sources`].
    pub normalization: Option<PathBuf>,
    pub sort_alphabet: Option<PathBuf>,
    pub repository: Option<PathBuf>,
}

pub(crate) fn read(root: &Path, encoding: Option<&'static Encoding>, diagnostics: &mut Diagnostics) -> Folder {
    let file = |name: &str| name.split('/').try_fold(root.to_owned(), |path, part| existing(&path.join(part)));
    // Unitex compiles these graphs anew for each text, so the .fst2 beside one may be stale.
    let graph = |name| ["grf", "fst2"].iter().find_map(|end| file(&format!("Graphs/{name}.{end}")));
    let mut folder = Folder {
        name: root.canonicalize().ok().and_then(|path| Some(path.file_name()?.to_str()?.into())).unwrap_or_default(),
        sources: Sources {
            alphabet: file("Alphabet.txt"),
            norm: file("Norm.txt"),
            sentence: graph("Preprocessing/Sentence/Sentence"),
            replace: graph("Preprocessing/Replace/Replace"),
            ..Sources::default()
        },
        normalization: graph("Normalization/Norm"),
        sort_alphabet: file("Alphabet_sort.txt"),
        repository: None,
    };
    if folder.sources.alphabet.is_none() {
        let error = Diagnostic::error("not a Unitex language folder: it has no Alphabet.txt").in_file(root);
        diagnostics.push(error.with_hint("give the folder of one language, such as `unitex/English`"));
        return folder;
    }
    let dela = file("Dela").unwrap_or_else(|| root.join("Dela"));
    for list in ["system_dic.def", "user_dic.def"].into_iter().filter_map(file) {
        let names = optional(&list, diagnostics, |said| text::read_text(&list, encoding, said)).unwrap_or_default();
        for (name, line) in names.lines().map(str::trim).zip(1..).filter(|(name, _)| !name.is_empty()) {
            add_dictionary(&mut folder.sources.dictionaries, &dela, name, (&list, line), diagnostics);
        }
    }
    if let Some(config) = file("Config") {
        folder.configure(&config, &dela, diagnostics);
    }
    for (name, feature) in [("jamoTable.txt", KOREAN), ("arabic_typo_rules.txt", ARABIC)] {
        if let Some(path) = file(name) {
            diagnostics.push(unsupported(feature).in_file(path));
        }
    }
    folder
}

/// Reads a file that the language can do without. Its errors become warnings.
pub(crate) fn optional<T>(
    path: &Path,
    diagnostics: &mut Diagnostics,
    read: impl Fn(&mut Diagnostics) -> Option<T>,
) -> Option<T> {
    let mut trial = Diagnostics::default();
    if read(&mut trial).is_some() && !trial.has_errors() {
        return read(diagnostics);
    }
    report_left_out(path, &trial, diagnostics);
    None
}

/// Warns that a part of a folder is not used, once for each of the errors that it gave.
pub(crate) fn report_left_out(part: &Path, said: &Diagnostics, diagnostics: &mut Diagnostics) {
    let name = part.file_name().unwrap_or_default().display();
    for error in said.iter().filter(|said| said.severity == Severity::Error) {
        let message = format!("`{name}` is left out of the language: {}", error.message);
        diagnostics.push(Diagnostic { severity: Severity::Warning, message, ..error.clone() });
    }
}

/// The root of `::name` calls that a Unitex language folder sets, if any. A language image does not keep it.
pub(crate) fn repository_of(language: &Path, encoding: Option<&'static Encoding>) -> Option<PathBuf> {
    read(language, encoding, &mut Diagnostics::default()).repository
}

const KOREAN: &str = "matching Korean syllables by their Jamo";
const ARABIC: &str = "matching by Arabic typographic rules, such as omitted vowels,";

fn unsupported(feature: &str) -> Diagnostic {
    Diagnostic::warning(format!("{feature} is not supported; words match only as they are written"))
}

impl Folder {
    fn configure(&mut self, path: &Path, dela: &Path, diagnostics: &mut Diagnostics) {
        let Some(bytes) = optional(path, diagnostics, |said| text::read_bytes(path, said)) else { return };
        // Java writes this file in Latin-1, whatever the encoding of the user's own files.
        let text = encoding::decode(&bytes, None).map_or_else(|_| String::from_utf8_lossy(&bytes).into(), |ok| ok.0);
        for (line, number) in text.lines().zip(1..) {
            let Some((key, value)) = line.split_once('=') else { continue };
            let at = |diagnostic: Diagnostic| diagnostic.in_file(path).at_line(number);
            match (unescape_property(key).trim(), unescape_property(value).trim()) {
                ("CHAR BY CHAR", "true") => self.sources.char_by_char = true,
                ("KOREAN", "true") => diagnostics.push(at(unsupported(KOREAN))),
                ("ARABIC", "true") => diagnostics.push(at(unsupported(ARABIC))),
                ("MORPHOLOGICAL USE OF SPACE", "true") => {
                    diagnostics.push(at(Diagnostic::warning("matches that start on a space are not supported")));
                }
                ("PACKAGE PATH", value) if !value.is_empty() => {
                    self.repository = Some(path.with_file_name(value)).filter(|folder| folder.is_dir());
                }
                ("MORPHOLOGICAL DICTIONARY", names) => {
                    for name in names.split(';').filter(|name| !name.is_empty()) {
                        add_dictionary(&mut self.sources.morphological, dela, name, (path, number), diagnostics);
                    }
                }
                _ => {}
            }
        }
    }
}

/// Removes the escapes of a Java properties file.
fn unescape_property(text: &str) -> String {
    let (mut out, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        out.extend(match if c == '\\' { chars.next() } else { None } {
            Some('u') => {
                u32::from_str_radix(&chars.by_ref().take(4).collect::<String>(), 16).ok().and_then(char::from_u32)
            }
            protected => protected.or(Some(c)),
        });
    }
    out
}

/// Adds the dictionary that a line of a list names, or else the source that it is compiled from.
fn add_dictionary(
    found: &mut Vec<PathBuf>,
    dela: &Path,
    name: &str,
    (list, line): (&Path, usize),
    diagnostics: &mut Diagnostics,
) {
    let written = PathBuf::from(name.replace('\\', "/"));
    let source = if has_extension(&written, &["fst2"]) { "grf" } else { "dic" };
    // A full path is often that of another machine, and a copied folder must use its own files: `Dela` comes first.
    let local = dela.join(written.file_name().unwrap_or_default());
    let places = if written.is_absolute() { [local, written] } else { [dela.join(written), local] };
    let candidates = places.iter().flat_map(|path| [existing(path), existing(&path.with_extension(source))]);
    let candidates: Vec<PathBuf> = candidates.flatten().collect();
    let Some(path) = candidates.iter().find(|path| obstacle(path).is_none()) else {
        let missing = || ("is missing".into(), format!("put it in {}", dela.display()));
        let (fault, remedy) = candidates.first().and_then(|path| obstacle(path)).unwrap_or_else(missing);
        let warning = Diagnostic::warning(format!("the dictionary `{name}` {fault}, and is left out"));
        let hint = format!("{remedy}, or name the right file with --dict or --morpho-dict");
        return diagnostics.push(warning.in_file(list).at_line(line).with_hint(hint));
    };
    if !found.contains(path) {
        found.push(path.clone());
    }
}

/// What shows, before a dictionary is read, that it cannot be used; and what the user can do.
fn obstacle(path: &Path) -> Option<(String, String)> {
    if !has_extension(path, &["bin", "bin2", "dic", "grf", "fst2"]) {
        return Some(("is in a format that is not supported".into(), "give its entries as a .dic file".into()));
    }
    let codes = path.with_extension("inf");
    (has_extension(path, &["bin"]) && existing(&codes).is_none()).then(|| {
        let name = codes.file_name().unwrap_or_default().display();
        (format!("lacks its file of codes, `{name}`"), format!("restore {}", codes.display()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn java_escapes() {
        assert_eq!(unescape_property(r"D\:\\Fran\u00e7ais\ 1"), r"D:\Français 1");
    }
}
