//! Reads source files, whatever their encoding and line ends.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use grammarc_formats::accents;
use grammarc_formats::encoding::{self, Encoding, Malformed};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::namesake;

/// How much is taken at once of a file that is read line by line. The first block decides the encoding.
const BLOCK: u64 = 16 << 20;

/// Reads a whole file and records it among the sources of the build.
pub(crate) fn read_bytes(path: &Path, diagnostics: &mut Diagnostics) -> Option<Vec<u8>> {
    std::fs::read(path)
        .inspect(|bytes| diagnostics.record_file(path, bytes))
        .map_err(|error| diagnostics.push(unreadable(path, &error)))
        .ok()
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic { hint: namesake(path), ..Diagnostic::error(format!("cannot read the file: {error}")).in_file(path) }
}

/// Calls `visit` with the number and the text of each line. Of a file in UTF-8, only a block is in memory at a time.
pub(super) fn for_each_line(
    path: &Path,
    declared: Option<&'static Encoding>,
    diagnostics: &mut Diagnostics,
    mut visit: impl FnMut(usize, &str, &mut Diagnostics),
) -> Option<()> {
    let mut stream = || {
        let mut file = BufReader::new(File::open(path)?);
        let mut block = Vec::new();
        read_block(&mut file, &mut block)?;
        let detected = encoding::detect(&block, declared);
        let is_utf8 = detected.encoding.name() == "UTF-8";
        if !is_utf8 {
            file.read_to_end(&mut block)?;
        }
        let (mut hasher, mut number, mut offset) = (Xxh3::new(), 0, 0);
        let mut text_hasher = Xxh3::new();
        while !block.is_empty() {
            if offset > 0
                && let Err(error) = std::str::from_utf8(&block)
            {
                let offset = (offset + error.valid_up_to()) as u64;
                return Err(io::Error::other(Malformed { encoding: detected.encoding, offset }));
            }
            let encoding = if is_utf8 { Some(detected.encoding) } else { declared };
            let Some(text) = decode_text(&block, path, encoding, diagnostics) else { return Ok(None) };
            for line in text.lines() {
                number += 1;
                visit(number, line, diagnostics);
            }
            hasher.update(&block);
            text_hasher.update(text.as_bytes());
            offset += block.len();
            read_block(&mut file, &mut block)?;
        }
        diagnostics.record_hash(path, hasher.digest());
        diagnostics.record_text(text_hasher.digest());
        Ok(Some(()))
    };
    stream().unwrap_or_else(|error| {
        diagnostics.push(unreadable(path, &error));
        None
    })
}

/// Replaces `block` with the next whole lines.
fn read_block(file: &mut impl BufRead, block: &mut Vec<u8>) -> io::Result<()> {
    block.clear();
    file.take(BLOCK).read_to_end(block)?;
    file.read_until(b'\n', block).map(drop)
}

/// Reads a text file. Every line of the result ends with `\n` alone, and its accents are composed.
pub(crate) fn read_text(
    path: &Path,
    declared: Option<&'static Encoding>,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    decode_text(&read_bytes(path, diagnostics)?, path, declared, diagnostics)
        .inspect(|text| diagnostics.record_text(xxh3_64(text.as_bytes())))
}

/// The same, for a file whose bytes are at hand.
pub(crate) fn decode_text(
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
    let text = if let Cow::Owned(composed) = accents::compose(&text) { composed } else { text };
    Some(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}
