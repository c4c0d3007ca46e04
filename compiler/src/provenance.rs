//! Records in an image what it was made from.

use std::ops::Range;
use std::path::Path;

use grammarc_formats::image::{Image, Provenance, SourceFile};

use crate::diagnostic::Diagnostics;

/// `language` tells which of the files that were read are the language's; `base` adds those of its own.
pub(crate) fn record(base: Option<&Image>, language: Range<usize>, diagnostics: &Diagnostics) -> Provenance {
    let files: Vec<_> = diagnostics
        .files_read()
        .iter()
        .map(|(path, _)| path.as_path())
        .zip(diagnostics.tally.fingerprints.iter().copied())
        .collect();
    let inherited = base.map(|image| image.metadata().provenance.language.clone()).unwrap_or_default();
    Provenance {
        grammar: listed(Vec::new(), files[..language.start].iter().chain(&files[language.end..])),
        language: listed(inherited, files[language].iter()),
        states: diagnostics.tally.states.map(|(before, after)| [before, after].map(u64::to_le_bytes)),
    }
}

/// Folders are left out, so that an image tells nothing of the machine that built it.
fn listed<'a>(mut list: Vec<SourceFile>, files: impl Iterator<Item = &'a (&'a Path, u64)>) -> Vec<SourceFile> {
    list.extend(files.map(|(path, fingerprint)| SourceFile {
        name: path.file_name().unwrap_or_default().to_string_lossy().into(),
        fingerprint: *fingerprint,
    }));
    list.sort_unstable();
    list.dedup();
    list
}
