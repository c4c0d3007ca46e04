//! Reads source files, whatever their encoding and line ends.

use std::path::Path;

use grammarc_formats::encoding::{self, Encoding};

use crate::diagnostic::{Diagnostic, Diagnostics};

/// Reads a whole file and records it among the sources of the build.
pub(crate) fn read_bytes(path: &Path, diagnostics: &mut Diagnostics) -> Option<Vec<u8>> {
    std::fs::read(path)
        .inspect(|bytes| diagnostics.record_file(path, bytes))
        .map_err(|error| diagnostics.push(Diagnostic::error(format!("cannot read the file: {error}")).in_file(path)))
        .ok()
}

/// Reads a text file. Every line of the result ends with `\n` alone.
pub(crate) fn read_text(
    path: &Path,
    declared: Option<&'static Encoding>,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    decode_text(&read_bytes(path, diagnostics)?, path, declared, diagnostics)
}

/// The same, for a file whose bytes are at hand.
pub(super) fn decode_text(
    bytes: &[u8],
    path: &Path,
    declared: Option<&'static Encoding>,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    let (text, detected) = encoding::decode(bytes, declared)
        .map_err(|error| diagnostics.push(Diagnostic::error(error.to_string()).in_file(path)))
        .ok()?;
    if detected.guessed {
        let message = format!("the file is not Unicode; it is read as {}", detected.encoding.name());
        diagnostics.push(Diagnostic::warning(message).in_file(path).with_hint("name its encoding with --encoding"));
    }
    Some(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}
