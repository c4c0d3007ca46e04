//! Dictionary files: what their names say, and how their entries get into a lexicon.

use std::path::Path;

use grammarc_formats::encoding::Encoding;
use grammarc_formats::image::{Export, Priority, Selection};
use grammarc_formats::lexicon::LexiconBuilder;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::entries::Fitter;
use crate::files::{has_extension, stem};
use crate::read::{bin, delaf, text};

/// What the end of a dictionary graph's name asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Switches {
    pub replace: bool,
    pub export: Export,
    pub matches: Selection,
}

pub(crate) fn is_graph(path: &Path) -> bool {
    has_extension(path, &["grf", "fst2"])
}

pub(crate) fn priority(path: &Path) -> Priority {
    match path.file_stem().unwrap_or_default().as_encoded_bytes().last() {
        Some(b'-') => Priority::High,
        Some(b'+') => Priority::Low,
        _ => Priority::Normal,
    }
}

/// Reads `name-XYZ`, before any priority mark: `X` is `r` or `m`, `Y` is `b` or `z`, `Z` is `a`, `l` or `s`, and each
/// may be absent. Any other ending is only part of the name.
pub(crate) fn switches(path: &Path) -> Switches {
    let stem = stem(path).to_lowercase();
    let stem = stem.strip_suffix(['-', '+']).unwrap_or(&stem);
    let mut letters = stem.rsplit_once('-').map_or("", |(_, letters)| letters).chars().peekable();
    let mut taken = ["rm", "bz", "als"].map(|choices| letters.next_if(|&c| choices.contains(c)));
    if letters.next().is_some() {
        taken = [None; 3];
    }
    let export = match taken[1] {
        Some('b') => Export::Afterwards,
        Some(_) => Export::AtOnce,
        None => Export::Never,
    };
    let matches = match taken[2] {
        Some('a') => Selection::All,
        Some('s') => Selection::Shortest,
        _ => Selection::Longest,
    };
    Switches { replace: taken[0] == Some('r'), export, matches }
}

/// Adds the entries of the file at `path`, as those of the dictionary of this `rank`.
pub(crate) fn add_file(
    lexicon: &mut LexiconBuilder,
    path: &Path,
    rank: u16,
    fitter: &Fitter,
    encoding: Option<&'static Encoding>,
    diagnostics: &mut Diagnostics,
) {
    if has_extension(path, &["bin", "bin2"]) {
        bin::read(lexicon, path, rank, fitter, encoding, diagnostics);
    } else if !has_extension(path, &["dic"]) {
        let hint = "give a DELAF (.dic) or a compressed dictionary (.bin, .bin2); --dict also takes .grf and .fst2";
        diagnostics.push(Diagnostic::error("not the extension of a dictionary").in_file(path).with_hint(hint));
    } else if let Some(text) = text::read_text(path, encoding, diagnostics) {
        delaf::parse(&text, path, diagnostics, |entry| {
            let entry = fitter.fit(entry);
            lexicon.add(&entry, rank)?;
            Ok(fitter.fault(&entry.form))
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_carry_priority_and_switches() {
        let read = |name| (priority(Path::new(name)), switches(Path::new(name)));
        let plain = Switches { replace: false, export: Export::Never, matches: Selection::Longest };
        assert_eq!(read("a-r/NPr+.grf"), (Priority::Low, plain));
        assert_eq!(read("McAdam-r-.fst2"), (Priority::High, Switches { replace: true, ..plain }));
        assert_eq!(read("x-MZs.grf").1, Switches { export: Export::AtOnce, matches: Selection::Shortest, ..plain });
        assert_eq!(read("x-ba+.grf").1, Switches { export: Export::Afterwards, matches: Selection::All, ..plain });
        assert_eq!(read("Dnum-roman.grf"), (Priority::Normal, plain));
    }
}
