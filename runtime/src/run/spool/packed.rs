//! A chunk as one pass leaves it for the next: its tokens, with their marks, spans and annotations.

use std::ops::Range;

use bincode::{Decode, Encode};
use encoding_rs::{Encoding, UTF_8};

use super::table::{SharedTable, TableId, Translator};
use crate::input::decode::Decoded;
use crate::prepare::annotations::TagPath;
use crate::prepare::{Marks, Prepared};
use crate::text::Span;
use crate::text::offsets::{Offset, Replacement, Source};
use crate::text::vocabulary::{Kind, TokenTypeId};

const TOKEN_LEN: usize = size_of::<TokenTypeId>();
/// Among [`Packed::lengths`], it stands for the next of [`Packed::other_spans`].
const OTHER_SPAN: u8 = u8::MAX;

#[derive(Encode, Decode)]
pub struct Packed {
    pub starts_document: bool,
    pub last: bool,

    // The source. Its text is there only if the tokens have spans.
    pub source_len: usize,
    source: String,
    start: Offset,
    encoding: String,
    guessed: bool,
    replacements: Vec<Replacement>,

    /// Their token types, as bytes so that they are stored and read by one copy.
    tokens: Vec<u8>,
    pub table: TableId,
    marks: Marks,
    /// The length of each token's span. Most spans are short, and start where the one before ends.
    lengths: Vec<u8>,
    other_spans: Vec<Span>,

    // The annotations, by the places of their tokens.
    paths: Vec<TagPath>,
    input_tags: Vec<usize>,
    nested_spans: Vec<(usize, Box<[Span]>)>,
}

impl Packed {
    /// How the chunk was read, without its text.
    pub fn decoded(&self) -> Decoded {
        Decoded {
            text: String::new(),
            start: self.start,
            encoding: Encoding::for_label(self.encoding.as_bytes()).unwrap_or(UTF_8),
            guessed: self.guessed,
            replacements: self.replacements.clone(),
        }
    }

    fn add_spans(&mut self, spans: &[Span]) {
        let mut at = 0;
        self.lengths.extend(spans.iter().map(|&span| {
            let follows = std::mem::replace(&mut at, span.end) == span.start;
            match u8::try_from(span.end.wrapping_sub(span.start)) {
                Ok(len) if follows && len != OTHER_SPAN => len,
                _ => {
                    self.other_spans.push(span);
                    OTHER_SPAN
                }
            }
        }));
    }

    /// The spans of the first `count` tokens, in a window that starts `shift` bytes before the chunk.
    fn spans(&self, count: usize, shift: u32) -> impl Iterator<Item = Span> {
        let mut others = self.other_spans.iter();
        let mut at = shift;
        self.lengths[..count].iter().map(move |&len| {
            let span = match len {
                OTHER_SPAN => others.next().copied().unwrap_or_default().shifted(shift),
                _ => Span { start: at, end: at + u32::from(len) },
            };
            at = span.end;
            span
        })
    }

    /// Packs the chunk's own tokens, whose types are those of `table`. `source` is the chunk's, of `source_len` bytes.
    pub fn new(prepared: &Prepared, table: TableId, source: &Source, source_len: usize) -> Self {
        let Prepared { text, words, annotations, marks, .. } = prepared;
        let is_own = |place: usize| place < text.own;
        let tokens: Vec<[u8; TOKEN_LEN]> = text.types[..text.own].iter().map(|token| token.0.to_le_bytes()).collect();
        let mut packed = Self {
            starts_document: text.starts_document,
            last: text.last,
            source_len,
            source: if text.tracked { source.text.into() } else { String::new() },
            start: source.start,
            encoding: source.encoding.name().into(),
            guessed: source.guessed,
            replacements: source.replacements.to_vec(),
            tokens: tokens.into_flattened(),
            table,
            marks: *marks,
            lengths: Vec::new(),
            other_spans: Vec::new(),
            paths: annotations.paths.iter().filter(|path| is_own(path.start as usize)).cloned().collect(),
            input_tags: annotations.input_tags.iter().copied().filter(|&place| is_own(place)).collect(),
            nested_spans: Vec::new(),
        };
        if text.tracked {
            packed.add_spans(&text.spans[..text.own]);
        }
        if !annotations.nested_spans.is_empty() {
            for place in (0..text.own).filter(|&place| words.vocabulary.kind(text.types[place]) == Kind::Tag) {
                let key = (words.vocabulary.base(text.types[place]), text.spans[place]);
                packed.nested_spans.extend(annotations.nested_spans.get(&key).map(|spans| (place, spans.clone())));
            }
        }
        packed
    }

    pub fn token_count(&self) -> usize {
        self.tokens.len() / TOKEN_LEN
    }

    /// Appends a range of the tokens to `prepared`. If that has spans, their source is appended to `source`.
    pub fn unpack(
        &self,
        range: Range<usize>,
        table: &SharedTable,
        translator: &mut Translator,
        prepared: &mut Prepared,
        source: &mut String,
    ) {
        let Prepared { text, words, annotations, marks, .. } = prepared;
        let first = text.len();
        let tokens = &self.tokens.as_chunks::<TOKEN_LEN>().0[range.clone()];
        text.types.extend(tokens.iter().map(|&bytes| TokenTypeId(u32::from_le_bytes(bytes))));
        let has_lost_variants = translator.translate(&mut text.types[first..], self.table, table, words);
        let own_marks = if has_lost_variants { self.marks.min(Marks::Compounds) } else { self.marks };
        *marks = if first == 0 { own_marks } else { own_marks.min(*marks) };
        if range.start != 0 {
            // Such a window only serves to guess a boundary state.
            debug_assert!(!text.tracked);
            return;
        }
        annotations.paths.extend(self.paths.iter().map(|path| path.shifted(first as u32)));
        let input_tags = self.input_tags.iter().take_while(|place| range.contains(place));
        annotations.input_tags.extend(input_tags.map(|place| first + place));
        if text.tracked {
            let shift = source.len() as u32;
            source.push_str(&self.source);
            text.spans.extend(self.spans(range.end, shift));
            for (place, spans) in self.nested_spans.iter().take_while(|(place, _)| range.contains(place)) {
                let key = (words.vocabulary.base(text.types[first + place]), text.spans[first + place]);
                annotations.nested_spans.insert(key, spans.iter().map(|span| span.shifted(shift)).collect());
            }
        }
    }
}
