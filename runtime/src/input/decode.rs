//! Reads a document as a series of chunks of UTF-8, whatever its encoding.

use std::collections::VecDeque;
use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};
use grammarc_formats::container::{Container, FileKind};
use grammarc_formats::encoding::detect;

use super::compressed::Format;
use super::documents::Opened;
use crate::error::{Error, ErrorKind};
use crate::message::Remedy;
use crate::options::OnInvalid;
use crate::text::offsets::{Offset, Replacement, source_len};
use crate::util::meter;
use crate::util::meter::{Count, Stage};

/// Files are read in pieces of this size whatever the size of chunks, so that detection does not depend on that.
const READ_LEN: usize = 1 << 16;

/// The text of a chunk.
pub struct Decoded {
    pub text: String,
    /// Where it starts in the file.
    pub start: Offset,
    pub encoding: &'static Encoding,
    /// Whether the encoding was guessed in this chunk, which the user should be told.
    pub guessed: bool,
    pub replacements: Vec<Replacement>,
}

impl Decoded {
    pub fn append(&mut self, next: Self) {
        let shifted = |own: Replacement| Replacement { at: self.text.len() + own.at, ..own };
        self.replacements.extend(next.replacements.into_iter().map(shifted));
        self.text.push_str(&next.text);
        // Text before the chunk in which an encoding is found is ASCII, so that encoding serves for both.
        self.encoding = next.encoding;
        self.guessed |= next.guessed;
    }
}

/// Tells the meter how much is read from a source, which for a compressed one is not the size of the text.
struct Metered(Box<dyn Read + Send>);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&read| meter::count(Count::Read, read as u64))
    }
}

pub struct Chunks {
    source: Opened,
    declared: Option<&'static Encoding>,
    on_invalid: OnInvalid,
    /// Those in `decoded` that were not given out yet.
    replacements: VecDeque<Replacement>,
    has_replaced: bool,
    /// `None` while all has been ASCII, which tells nothing.
    decoder: Option<Decoder>,
    guessed: bool,
    raw: Vec<u8>,
    raw_offset: u64,
    exhausted: bool,
    /// Whether the source may yet turn out to be compressed.
    unseen: bool,
    compressed: bool,
    decoded: String,
    /// How much of `decoded` was given out.
    given: usize,
    next: Offset,
}

impl Chunks {
    pub fn new(mut opened: Opened, declared: Option<&'static Encoding>, on_invalid: OnInvalid) -> Self {
        Self {
            declared,
            on_invalid,
            replacements: VecDeque::new(),
            has_replaced: false,
            decoder: None,
            guessed: false,
            raw: Vec::new(),
            raw_offset: 0,
            exhausted: opened.text.is_some(),
            unseen: true,
            compressed: false,
            decoded: opened.text.take().unwrap_or_default(),
            given: 0,
            next: Offset::default(),
            source: opened,
        }
    }

    /// The whole document, if it is an index. This must come before [`Self::next`].
    pub fn index(&mut self) -> Result<Option<Container>, Error> {
        self.read(READ_LEN)?;
        match &self.source.path {
            _ if !is_index(&self.raw) => Ok(None),
            Some(path) if !self.compressed => Ok(Some(Container::open(path, FileKind::Index)?)),
            _ => read_index(self.raw.as_slice().chain(&mut self.source.reader)).map(Some),
        }
    }

    /// The first bytes of the document, decompressed. They are there just after [`Self::index`].
    pub fn head(&self) -> &[u8] {
        &self.raw
    }

    /// Appends the next bytes, decompressed, and tells whether more may follow. Only UTF-16 is decoded, since its line
    /// ends are not single bytes. [`Self::index`] must have come before.
    ///
    /// What is invalid in UTF-16 and to be replaced becomes the byte FF, which is so in UTF-8.
    pub fn bytes(&mut self, out: &mut Vec<u8>) -> Result<bool, Error> {
        if self.decoder.is_some()
            || (self.raw_offset == 0 && detect(&self.raw, None).encoding.name().starts_with("UTF-16"))
        {
            self.declared = None;
            let (chunk, last) = self.next(READ_LEN)?;
            let mut from = 0;
            for replacement in &chunk.replacements {
                out.extend_from_slice(&chunk.text.as_bytes()[from..replacement.at]);
                out.push(0xff);
                from = replacement.at + char::REPLACEMENT_CHARACTER.len_utf8();
            }
            out.extend_from_slice(&chunk.text.as_bytes()[from..]);
            return Ok(!last);
        }
        let read = self.read(READ_LEN);
        self.raw_offset += self.raw.len() as u64;
        out.append(&mut self.raw);
        read.map(|()| !self.exhausted)
    }

    /// The next chunk, of about `len` bytes, and whether it is the last. An empty document has one chunk.
    pub fn next(&mut self, len: usize) -> Result<(Decoded, bool), Error> {
        meter::enter(Stage::Read);
        while self.given == self.decoded.len() && !(self.exhausted && self.raw.is_empty()) {
            self.refill()?;
        }
        let end = self.decoded.ceil_char_boundary(self.given.saturating_add(len.max(1)));
        let mut replacements = Vec::new();
        while let Some(replacement) = self.replacements.pop_front_if(|replacement| replacement.at < end) {
            replacements.push(Replacement { at: replacement.at - self.given, ..replacement });
        }
        let text = if self.given == 0 && end == self.decoded.len() {
            std::mem::take(&mut self.decoded)
        } else {
            self.decoded[std::mem::replace(&mut self.given, end)..end].to_owned()
        };
        let encoding = self.decoder.as_ref().map_or(UTF_8, Decoder::encoding);
        let start = self.next;
        let last = self.exhausted && self.given == self.decoded.len();
        if !last {
            self.next = start + source_len(&text, encoding);
            let correction = replacements.iter().map(|replacement| replacement.correction(encoding)).sum();
            self.next.byte = self.next.byte.saturating_add_signed(correction);
        }
        Ok((Decoded { text, start, encoding, guessed: std::mem::take(&mut self.guessed), replacements }, last))
    }

    fn read(&mut self, len: usize) -> Result<(), Error> {
        if !self.exhausted {
            self.raw.reserve(if self.raw_offset == 0 { 1 << 14 } else { len });
            let read = self.source.reader.by_ref().take(len as u64).read_to_end(&mut self.raw)?;
            if !self.compressed {
                meter::count(Count::Read, read as u64);
            }
            if std::mem::take(&mut self.unseen)
                && let Some(format) = Format::of(&self.raw)
            {
                let rest = Metered(std::mem::replace(&mut self.source.reader, Box::new(io::empty())));
                let whole = io::Cursor::new(std::mem::take(&mut self.raw)).chain(rest);
                (self.source.reader, self.compressed) = (format.decompress(Box::new(whole))?, true);
                return self.read(len);
            }
            self.exhausted = read < len;
        }
        Ok(())
    }

    fn refill(&mut self) -> Result<(), Error> {
        if self.raw.is_empty() {
            self.read(READ_LEN)?;
        }
        let mut mark_len = 0;
        let telling = |raw: &[u8]| !raw.is_ascii() || memchr::memchr(0, raw).is_some();
        if self.decoder.is_none() && (self.declared.is_some() || telling(&self.raw)) {
            // The first telling byte may be the last one read.
            self.read(READ_LEN / 4)?;
            let cut =
                self.raw.iter().rposition(u8::is_ascii).filter(|_| !self.exhausted).map_or(self.raw.len(), |at| at + 1);
            let mut detected = detect(&self.raw[..cut], self.declared);
            if self.raw_offset != 0 && !detected.guessed {
                detected = grammarc_formats::encoding::Detected { encoding: UTF_8, mark_len: 0, guessed: false };
            }
            (mark_len, self.guessed) = (detected.mark_len, detected.guessed);
            self.next.byte += mark_len as u64;
            self.decoder = Some(detected.encoding.new_decoder_without_bom_handling());
        }
        let mut ascii = UTF_8.new_decoder_without_bom_handling();
        let decoder = self.decoder.as_mut().unwrap_or(&mut ascii);
        let mut read = mark_len;
        self.given = 0;
        self.decoded.clear();
        loop {
            let rest = &self.raw[read..];
            self.decoded.reserve(decoder.max_utf8_buffer_length_without_replacement(rest.len()).unwrap_or(0));
            let (result, len) = decoder.decode_to_string_without_replacement(rest, &mut self.decoded, self.exhausted);
            read += len;
            let DecoderResult::Malformed(bad, after) = result else { break };
            let offset = (self.raw_offset + read as u64).saturating_sub(u64::from(bad + after));
            if self.on_invalid == OnInvalid::Error {
                return Err(invalid(offset, decoder.encoding()));
            }
            let first_byte = (!self.has_replaced).then_some(offset);
            self.has_replaced = true;
            self.replacements.push_back(Replacement { at: self.decoded.len(), len: bad, first_byte });
            self.decoded.push(char::REPLACEMENT_CHARACTER);
        }
        self.raw_offset += self.raw.len() as u64;
        self.raw.clear();
        Ok(())
    }
}

fn invalid(offset: u64, encoding: &'static Encoding) -> Error {
    Error::new(ErrorKind::Text, format!("byte {offset} is not valid {}", encoding.name()))
        .with_remedy(Remedy::RepairFile)
}

/// Whether a file that starts with `head` is an index, or what is left of one.
fn is_index(head: &[u8]) -> bool {
    head.len() > 1 && FileKind::Index.magic().starts_with(&head[..head.len().min(8)])
}

/// Reads an index that cannot be mapped.
fn read_index(mut stream: impl Read) -> Result<Container, Error> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes)?;
    Ok(Container::from_bytes(&bytes, FileKind::Index)?)
}
