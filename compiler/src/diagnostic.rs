//! Errors and warnings about source files, collected so that one run reports them all.

use std::fmt;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

/// The longest excerpt shown, in characters: a box can hold thousands of words.
const EXCERPT_LIMIT: usize = 160;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    /// A fact about the sources, and no fault: see [`Diagnostics::notes`].
    Note,
    Warning,
    Error,
}

/// Where in a file a diagnostic points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// Both count from 1; a column counts characters.
    Line { line: usize, column: Option<usize> },
    /// A box of a graph. Box 0 is the initial one and box 1 the final one.
    Box(usize),
}

/// One error, warning or note.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub file: Option<PathBuf>,
    pub place: Option<Place>,
    /// The offending text.
    pub text: Option<String>,
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), file: None, place: None, text: None, hint: None }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    #[must_use]
    pub fn in_file(self, file: impl AsRef<Path>) -> Self {
        Self { file: Some(file.as_ref().to_owned()), ..self }
    }

    #[must_use]
    pub fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    #[must_use]
    pub fn at_line(self, line: usize) -> Self {
        self.at(Place::Line { line, column: None })
    }

    #[must_use]
    pub fn with_text(self, text: impl Into<String>) -> Self {
        Self { text: Some(text.into()), ..self }
    }

    #[must_use]
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Shows the offending text on one line, cut around the column if it is long, with a caret under that column.
    fn write_excerpt(&self, text: &str, f: &mut fmt::Formatter) -> fmt::Result {
        let column = match self.place {
            Some(Place::Line { column: Some(column), .. }) => Some(column.saturating_sub(1)),
            _ => None,
        };
        let skipped = column.map_or(0, |column| column.saturating_sub(EXCERPT_LIMIT / 2));
        let mut chars = text.chars().skip(skipped).map(|c| if c.is_control() { ' ' } else { c });
        let shown: String = chars.by_ref().take(EXCERPT_LIMIT).collect();
        let cut = |is_cut: bool| if is_cut { "..." } else { "" };
        let (before, after) = (cut(skipped > 0), cut(chars.next().is_some()));
        write!(f, "\n   | {before}{shown}{after}")?;
        column.map_or(Ok(()), |column| write!(f, "\n   | {}^", " ".repeat(before.len() + column - skipped)))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let severity = match self.severity {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        };
        write!(f, "{severity}: {}", self.message)?;
        if let Some(file) = &self.file {
            write!(f, "\n  --> {}", file.display())?;
            match self.place {
                Some(Place::Line { line, column: Some(column) }) => write!(f, ":{line}:{column}")?,
                Some(Place::Line { line, column: None }) => write!(f, ":{line}")?,
                Some(Place::Box(number)) => write!(f, ", box {number}")?,
                None => {}
            }
        }
        if let Some(text) = &self.text {
            self.write_excerpt(text, f)?;
        }
        self.hint.as_ref().map_or(Ok(()), |hint| write!(f, "\n   = hint: {hint}"))
    }
}

impl std::error::Error for Diagnostic {}

/// What a build notes on its way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    /// One for each file read: see [`grammarc_formats::image::SourceFile::fingerprint`].
    pub fingerprints: Vec<u64>,
    /// The states of the graphs compiled so far, before and after optimization.
    pub states: Option<(u64, u64)>,
}

/// What a build has to say, in order and without repeats, and the files that it read.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    notes: Vec<Diagnostic>,
    seen: FxHashSet<Diagnostic>,
    errors: usize,
    files: Vec<(PathBuf, u64)>,
    /// Boxed, since a `Result` carries this type.
    pub(crate) tally: Box<Tally>,
}

impl Diagnostics {
    pub(crate) fn note(&mut self, message: String, file: &Path, hint: &str) {
        self.notes.push(Diagnostic {
            severity: Severity::Note,
            ..Diagnostic::warning(message).in_file(file).with_hint(hint)
        });
    }

    /// What is worth knowing and is no fault. Notes are not listed or shown with the rest, and fail no strict build.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        if self.seen.insert(diagnostic.clone()) {
            self.list.push(diagnostic);
        }
    }

    /// How many errors were pushed, repeats included: compare it before and after a step to learn if that step failed.
    pub fn error_count(&self) -> usize {
        self.errors
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.list.iter()
    }

    /// Every file read so far with the xxh3 of its bytes, in the order of reading. A file read twice is listed twice.
    pub fn files_read(&self) -> &[(PathBuf, u64)] {
        &self.files
    }

    pub(crate) fn record_file(&mut self, path: &Path, bytes: &[u8]) {
        self.record_hash(path, xxhash_rust::xxh3::xxh3_64(bytes));
    }

    pub(crate) fn record_hash(&mut self, path: &Path, hash: u64) {
        self.files.push((path.to_owned(), hash));
        self.tally.fingerprints.push(hash);
    }

    /// Gives the file just recorded the hash of its text, which is the same in any encoding and with any line ends.
    pub(crate) fn record_text(&mut self, hash: u64) {
        self.tally.fingerprints.pop();
        self.tally.fingerprints.push(hash);
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.list.iter().try_for_each(|diagnostic| writeln!(f, "{diagnostic}\n"))
    }
}

impl std::error::Error for Diagnostics {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_gets_a_caret() {
        let place = Place::Line { line: 3, column: Some(2) };
        let shown = Diagnostic::error("bad").in_file("a.dic").at(place).with_text("été").with_hint("mend").to_string();
        assert_eq!(shown, "error: bad\n  --> a.dic:3:2\n   | été\n   |  ^\n   = hint: mend");
    }

    #[test]
    fn a_repeat_is_shown_once_and_still_counts_as_a_failure() {
        let mut diagnostics = Diagnostics::default();
        (0..2).for_each(|_| diagnostics.push(Diagnostic::error("bad")));
        assert_eq!((diagnostics.iter().count(), diagnostics.error_count()), (1, 2));
    }
}
