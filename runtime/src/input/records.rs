//! JSON Lines, in which each line is a document.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};

use super::decode::Chunks;
use super::documents::Opened;
use super::header::{DocumentKind, Header, Remark, Topic, colour_codes};
use super::json::Object;
use crate::error::{Error, ErrorKind};
use crate::message::{Message, Remedy};
use crate::options::{OnInvalid, RecordLayout, RunOptions};

/// Offsets in a text are 32-bit numbers.
const MAX_LINE: usize = 2 << 30;
/// What a document costs beyond its text, in bytes of text.
const DOCUMENT_COST: usize = 256;
/// The byte-order mark of UTF-8. Files that were joined have one at the start of each.
const MARK: &[u8] = "\u{feff}".as_bytes();

impl RecordLayout {
    /// Whether `opened` is read as JSON Lines.
    pub fn applies_to(&self, opened: &Opened) -> bool {
        if opened.text.is_some() {
            return false;
        }
        let mut path = Path::new(&opened.name);
        if has_extension(path, &["gz", "bz2", "xz", "zst", "zstd"])
            && let Some(stem) = path.file_stem()
        {
            path = Path::new(stem);
        }
        self.always || has_extension(path, &["jsonl", "ndjson"])
    }

    /// Whether a file that starts with `head` would make sense as JSON Lines.
    pub fn suits(&self, head: &[u8]) -> bool {
        let head = without_mark(head);
        if !head.starts_with(b"{\"") {
            return false;
        }
        let line = &head[..memchr::memchr2(b'\n', b'\r', head).unwrap_or(head.len())];
        Object::parse(&String::from_utf8_lossy(line)).is_ok_and(|object| object.has(&self.text))
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
}

fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(MARK).unwrap_or(bytes)
}

/// Fails if a file that starts with `head` is one JSON array, each line of which would be an error.
pub fn refuse_array(head: &[u8]) -> Result<(), Error> {
    let items = without_mark(head).trim_ascii_start().strip_prefix(b"[");
    if items.is_some_and(|items| items.trim_ascii_start().starts_with(b"{")) {
        let message = "this is a JSON array, but JSON Lines has one object a line; `jq -c '.[]'` converts it";
        return Err(Error::new(ErrorKind::Text, message));
    }
    Ok(())
}

/// The document in `line`, which `place` names.
fn read(line: &[u8], place: impl Fn() -> String, options: &RunOptions) -> Result<(Opened, Header), Message> {
    let layout = &options.layout;
    let mut remarks = Vec::new();
    let (line, invalid_byte) = decode(line, options.encoding);
    if let Some(byte) = invalid_byte {
        let fault = format!("byte {byte} of the line is not UTF-8");
        if options.on_invalid == OnInvalid::Error {
            return Err(Message::with_remedy(fault, Remedy::RepairLine));
        }
        remarks.push(Topic::InvalidBytes.at(place(), format!("{fault}; invalid bytes are read as U+FFFD")));
    }
    let object = Object::parse(&line)?;
    let id = object.id(&layout.id)?;
    if !object.has(&layout.text) {
        return Err(Message::with_remedy(format!("no field \"{}\"", layout.text), Remedy::SetTextField));
    }
    let text = object.text(&layout.text)?;
    match &text {
        None => remarks.push(Topic::NoText.at(place(), format!("the field \"{}\" is null or NaN", layout.text))),
        Some(text) if text.repaired => {
            remarks.push(Topic::LoneSurrogate.at(place(), "a lone surrogate in the text is read as U+FFFD"));
        }
        Some(text) => remarks.extend(colour_codes(text.text.as_bytes(), &place)),
    }
    let frame = layout.keeps_frames.then(|| Arc::new(object.frame(&layout.text)));
    let header = Header { kind: DocumentKind::Record { has_id: id.is_some() }, frame, remarks };
    let name = id.unwrap_or_else(place);
    let text = text.map(|string| string.text).unwrap_or_default();
    Ok((Opened::text(name, text), header))
}

/// The line, and the number of its first invalid byte if it has one. `fallback` serves if it is not UTF-8.
fn decode<'l>(line: &'l [u8], fallback: Option<&'static Encoding>) -> (Cow<'l, str>, Option<usize>) {
    match std::str::from_utf8(line) {
        Ok(line) => (line.into(), None),
        Err(cause) => {
            let encoding = fallback.filter(|encoding| encoding.is_ascii_compatible()).unwrap_or(UTF_8);
            let (line, has_invalid_bytes) = encoding.decode_without_bom_handling(line);
            (line, has_invalid_bytes.then_some(cause.valid_up_to() + 1))
        }
    }
}

/// The lines that are left of a file, or of a batch. They stay bytes until they are parsed, so that a bad byte spoils
/// one line only.
#[derive(Default)]
pub struct Records {
    file: String,
    /// `None` once all that can be read is in `buffer`.
    source: Option<Box<Chunks>>,
    /// Why the source ended early. It is reported after the lines that are whole.
    failure: Option<Error>,
    buffer: Vec<u8>,
    /// How much of `buffer` was given out.
    given: usize,
    /// How many lines of the file were given out, which is the number of the last.
    lines_given: u64,
    /// About the whole file. They go with its first document.
    remarks: Vec<Remark>,
}

impl Records {
    pub fn new(file: String, source: Chunks, remarks: Vec<Remark>) -> Self {
        Self { file, source: Some(Box::new(source)), remarks, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.given == self.buffer.len() && self.source.is_none() && self.failure.is_none()
    }

    /// Takes the short lines that come next, about `len` bytes of them, without parsing any.
    pub fn small_documents(&mut self, len: usize) -> Option<Self> {
        let lines_given = self.lines_given;
        let mut buffer = Vec::new();
        let mut cost = 0;
        while cost < len
            && let Some(next) = self.peek()
            && next.len() <= len
        {
            self.consume(&next);
            cost += next.len() + DOCUMENT_COST;
            buffer.extend_from_slice(&self.buffer[next]);
        }
        if buffer.is_empty() {
            return None;
        }
        let remarks = std::mem::take(&mut self.remarks);
        Some(Self { file: self.file.clone(), buffer, lines_given, remarks, ..Self::default() })
    }

    /// The next document. Blank lines hold none.
    pub fn open(&mut self, options: &RunOptions) -> Result<Option<(Opened, Header)>, Error> {
        while let Some(next) = self.peek() {
            self.consume(&next);
            let line = without_mark(self.buffer[next].trim_ascii_end());
            if line.is_empty() {
                continue;
            }
            let place = || format!("{}:{}", self.file, self.lines_given);
            let (opened, mut header) =
                read(line, place, options).map_err(|why| Error::new(ErrorKind::Text, why).in_file(place()))?;
            header.remarks.splice(..0, self.remarks.drain(..));
            return Ok(Some((opened, header)));
        }
        match self.failure.take() {
            Some(error) => Err(error.in_file(format!("{}:{}", self.file, self.lines_given + 1))),
            None => Ok(None),
        }
    }

    /// Moves past the `line` that [`Self::peek`] gave.
    fn consume(&mut self, line: &Range<usize>) {
        debug_assert_eq!(line.start, self.given);
        self.given = line.end;
        self.lines_given += 1;
    }

    /// Where the next line lies in the buffer, with its line end. This reads from the source as much as it must.
    fn peek(&mut self) -> Option<Range<usize>> {
        // The buffer has no line end between `given` and `searched`.
        let mut searched = self.given;
        loop {
            let line_end = memchr::memchr2(b'\n', b'\r', &self.buffer[searched..]);
            searched = line_end.map_or(self.buffer.len(), |at| searched + at);
            if let Some(len) = line_end_len(&self.buffer[searched..], self.source.is_some()) {
                return Some(self.given..searched + len);
            }
            let Some(source) = &mut self.source else {
                // The last line needs no line end, unless a failure has cut it short.
                if self.failure.is_some() {
                    self.given = self.buffer.len();
                }
                let rest = self.given..self.buffer.len();
                return if rest.is_empty() { None } else { Some(rest) };
            };
            self.buffer.drain(..self.given);
            searched -= self.given;
            self.given = 0;
            let may_have_more = if searched > MAX_LINE {
                Err(Error::limit("a line may have 2 GB at most; the rest of the file is not read"))
            } else {
                source.bytes(&mut self.buffer)
            };
            match may_have_more {
                Ok(true) => {}
                Ok(false) => self.source = None,
                Err(error) => {
                    self.source = None;
                    self.failure = Some(error);
                }
            }
        }
    }
}

/// The length of the line end with which `bytes` start. `None` if there is none, or if more bytes must tell.
fn line_end_len(bytes: &[u8], more_may_follow: bool) -> Option<usize> {
    match bytes {
        [b'\n', ..] => Some(1),
        [b'\r', b'\n', ..] => Some(2),
        // What Python on Windows makes of CRLF in a text file.
        [b'\r', b'\r', b'\n', ..] => Some(3),
        [b'\r'] | [b'\r', b'\r'] if more_may_follow => None,
        [b'\r', ..] => Some(1),
        _ => None,
    }
}
