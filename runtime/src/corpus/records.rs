//! JSON Lines, in which each line is a document.

use std::borrow::Cow;
use std::io::Cursor;
use std::ops::Range;
use std::path::Path;

use encoding_rs::Encoding;
use serde_json::Value;

use super::block::MAX_WINDOW;
use super::decode::Chunks;
use super::input::Opened;
use super::schedule::Reading;
use crate::{Error, ErrorKind};

/// What a document costs beyond its text, in bytes of text.
const DOCUMENT_COST: usize = 256;

/// Which files are JSON Lines, and which fields of a line count.
#[derive(Clone, Debug)]
pub struct Layout {
    /// Whether all are, whatever their names.
    pub always: bool,
    pub text: String,
    pub id: String,
}

impl Default for Layout {
    fn default() -> Self {
        Self { always: false, text: "text".into(), id: "id".into() }
    }
}

impl Layout {
    pub fn applies_to(&self, opened: &Opened) -> bool {
        let has = |path: &Path, extensions: &[&str]| {
            path.extension().is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
        };
        let path = Path::new(&opened.name);
        let plain = path.file_stem().filter(|_| has(path, &["gz", "xz", "zst", "zstd"])).map_or(path, Path::new);
        !opened.decoded && (self.always || has(plain, &["jsonl", "ndjson"]))
    }

    /// The id of a line, if it has one, and its text. `fallback` serves if it is not UTF-8.
    fn read(&self, line: &[u8], fallback: Option<&'static Encoding>) -> Result<(Option<String>, String), String> {
        let line = std::str::from_utf8(line).map(Cow::Borrowed).or_else(|cause| {
            fallback.and_then(|encoding| encoding.decode_without_bom_handling_and_without_replacement(line)).ok_or_else(
                || {
                    format!(
                        "byte {} of the line is not UTF-8; repair it, or name its encoding with --encoding",
                        cause.valid_up_to() + 1
                    )
                },
            )
        })?;
        let value = serde_json::from_str(&line).map_err(|cause| {
            let message = cause.to_string();
            let reason = message.split(" at line ").next().unwrap_or_default();
            format!("not JSON: {reason} at column {}", cause.column())
        })?;
        let Value::Object(mut fields) = value else { return Err("not a JSON object".into()) };
        let id = match fields.get(&self.id) {
            None | Some(Value::Null) => None,
            Some(Value::String(id)) => Some(id.clone()),
            Some(Value::Number(id)) if !id.is_f64() => Some(id.to_string()),
            Some(_) => return Err(format!("the field \"{}\" is neither a string nor a 64-bit integer", self.id)),
        };
        match fields.remove(&self.text) {
            Some(Value::String(text)) => Ok((id, text)),
            Some(_) => Err(format!("the field \"{}\" is not a string", self.text)),
            None => Err(format!("no field \"{}\" (--text-field names another)", self.text)),
        }
    }
}

/// The lines that are left of a file, or of a batch. They stay bytes until they are parsed, so that a bad byte spoils
/// one line only.
#[derive(Default)]
pub struct Records {
    file: String,
    source: Option<Box<Chunks>>,
    /// Why the source ended early. It is reported after the lines that are whole.
    failure: Option<Error>,
    buffer: Vec<u8>,
    /// How much of `buffer` was given out.
    given: usize,
    /// How many lines come before that.
    line: u64,
}

impl Records {
    pub fn new(file: String, source: Chunks) -> Self {
        Self { file, source: Some(Box::new(source)), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.given == self.buffer.len() && self.source.is_none() && self.failure.is_none()
    }

    /// Takes the short lines that come next, about `len` bytes of them, without parsing any.
    pub fn small_documents(&mut self, len: usize) -> Option<Self> {
        let (mut buffer, line, mut total) = (Vec::new(), self.line, 0);
        while total < len
            && let Some(next) = self.peek().filter(|next| next.len() <= len)
        {
            (self.given, self.line, total) = (next.end, self.line + 1, total + next.len() + DOCUMENT_COST);
            buffer.extend_from_slice(&self.buffer[next]);
        }
        (total != 0).then(|| Self { file: self.file.clone(), buffer, line, ..Self::default() })
    }

    /// The next document. Blank lines hold none.
    pub fn open(&mut self, reading: &Reading) -> Result<Option<Opened>, Error> {
        while let Some(next) = self.peek() {
            (self.given, self.line) = (next.end, self.line + 1);
            let line = self.buffer[next].trim_ascii_end();
            let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
            if line.is_empty() {
                continue;
            }
            let place = || format!("{}:{}", self.file, self.line);
            let read = reading.layout.read(line, reading.encoding);
            let (id, text) = read.map_err(|why| Error::new(ErrorKind::Text, why).in_file(place()))?;
            let name = id.unwrap_or_else(place);
            return Ok(Some(Opened { name, reader: Box::new(Cursor::new(text)), decoded: true, path: None }));
        }
        self.failure.take().map_or(Ok(None), |error| Err(error.in_file(format!("{}:{}", self.file, self.line + 1))))
    }

    /// Where the next line lies in the buffer, with its end.
    fn peek(&mut self) -> Option<Range<usize>> {
        let mut searched = self.given;
        loop {
            if let Some(at) = memchr::memchr(b'\n', &self.buffer[searched..]) {
                return Some(self.given..searched + at + 1);
            }
            let Some(source) = &mut self.source else {
                if self.failure.is_some() {
                    self.given = self.buffer.len();
                }
                return Some(self.given..self.buffer.len()).filter(|rest| !rest.is_empty());
            };
            self.buffer.drain(..std::mem::take(&mut self.given));
            searched = self.buffer.len();
            let more = if searched > MAX_WINDOW {
                Err(Error::limit("a line may have 2 GB at most; the rest of the file is not read"))
            } else {
                source.bytes(&mut self.buffer)
            };
            if !matches!(more, Ok(true)) {
                (self.source, self.failure) = (None, more.err());
            }
        }
    }
}
