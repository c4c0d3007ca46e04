//! The tokens of a chunk in a form that any worker can read, since token types belong to one vocabulary.
//!
//! As in an index, a table spells each distinct token once, and the tokens are codes that refer to it. Readings are
//! left out: they may change before the next pass.

use std::ops::Range;

use bincode::{Decode, Encode};
use encoding_rs::{Encoding, UTF_8};
use grammarc_formats::index::tokens::{self, Token};

use crate::error::Error;
use crate::index::load::expand;
use crate::input::decode::Decoded;
use crate::prepare::Prepared;
use crate::prepare::annotations::TagPath;
use crate::text::offsets::{Offset, Replacement, Source};
use crate::text::vocabulary::{Kind, SPACE, TokenTypeId, Vocabulary};
use crate::text::{Span, Text};

/// Among [`Packed::lengths`], it stands for the next of [`Packed::other_spans`].
const OTHER_SPAN: u8 = u8::MAX;

#[derive(Default, Encode, Decode)]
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

    /// The kind of each distinct token, and where its spelling ends in `spellings`.
    table: Vec<(Kind, u32)>,
    spellings: String,
    pub codes: Vec<u16>,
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

    /// The token type of entry `number` of the table.
    #[inline]
    fn restore(&self, number: usize, vocabulary: &mut Vocabulary) -> TokenTypeId {
        let start = number.checked_sub(1).map_or(0, |before| self.table[before].1);
        let (kind, end) = self.table[number];
        vocabulary.restore(&self.spellings[start as usize..end as usize], kind)
    }
}

/// One worker's scratch space for packing and unpacking.
#[derive(Default)]
pub struct Packer {
    /// By token type, its number in the table at hand plus one, or 0. All are 0 between two chunks.
    numbers: Vec<u32>,
    numbered: Vec<TokenTypeId>,
    /// By number in the table at hand.
    types: Vec<TokenTypeId>,
}

impl Packer {
    /// Packs the chunk's own tokens. `source` is the chunk's, of `source_len` bytes.
    pub fn pack(&mut self, prepared: &Prepared, source: &Source, source_len: usize) -> Packed {
        let Prepared { text, words, annotations, .. } = prepared;
        let is_own = |place: usize| place < text.own;
        let mut packed = Packed {
            starts_document: text.starts_document,
            last: text.last,
            source_len,
            start: source.start,
            encoding: source.encoding.name().into(),
            guessed: source.guessed,
            replacements: source.replacements.to_vec(),
            paths: annotations.paths.iter().filter(|path| is_own(path.start as usize)).cloned().collect(),
            input_tags: annotations.input_tags.iter().copied().filter(|&place| is_own(place)).collect(),
            ..Packed::default()
        };
        self.add_codes(&text.types[..text.own], &words.vocabulary, &mut packed);
        if text.tracked {
            packed.source = source.text.into();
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

    fn add_codes(&mut self, types: &[TokenTypeId], vocabulary: &Vocabulary, packed: &mut Packed) {
        self.numbers.resize(vocabulary.len(), 0);
        packed.codes.reserve(types.len());
        let mut at = 0;
        while let Some(&token_type) = types.get(at) {
            let number = match self.numbers[token_type] {
                0 => self.add_to_table(token_type, vocabulary, packed),
                number => number,
            };
            let spaced = types.get(at + 1) == Some(&SPACE);
            Token { unit: number - 1, spaced }.write(&mut packed.codes);
            at += 1 + usize::from(spaced);
        }
        for token_type in self.numbered.drain(..) {
            self.numbers[token_type] = 0;
        }
    }

    /// Lattice nodes and variants share the number of their plain token.
    #[inline(never)]
    fn add_to_table(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary, packed: &mut Packed) -> u32 {
        let base = vocabulary.base(token_type);
        if self.numbers[base] == 0 {
            packed.spellings.push_str(vocabulary.spelling(base));
            packed.table.push((vocabulary.kind(base), packed.spellings.len() as u32));
            self.numbers[base] = packed.table.len() as u32;
            self.numbered.push(base);
        }
        if token_type != base {
            self.numbers[token_type] = self.numbers[base];
            self.numbered.push(token_type);
        }
        self.numbers[base]
    }

    /// Appends a range of the codes of `packed` to `prepared`. If that has spans, their source is appended to `source`.
    pub fn append(
        &mut self,
        packed: &Packed,
        range: Range<usize>,
        prepared: &mut Prepared,
        source: &mut String,
    ) -> Result<(), Error> {
        let Prepared { text, words, annotations, .. } = prepared;
        let first = text.len();
        let is_from_start = range.start == 0;
        self.append_tokens(packed, range, text, &mut words.vocabulary)?;
        if !is_from_start {
            // Such a window only serves to guess a boundary state.
            debug_assert!(!text.tracked);
            return Ok(());
        }
        let count = text.len() - first;
        annotations.paths.extend(packed.paths.iter().map(|path| path.shifted(first as u32)));
        annotations
            .input_tags
            .extend(packed.input_tags.iter().filter(|&&place| place < count).map(|place| first + place));
        if text.tracked {
            let shift = source.len() as u32;
            source.push_str(&packed.source);
            text.spans.extend(packed.spans(count, shift));
            for (place, spans) in packed.nested_spans.iter().filter(|(place, _)| *place < count) {
                let key = (text.types[first + place], text.spans[first + place]);
                annotations.nested_spans.insert(key, spans.iter().map(|span| span.shifted(shift)).collect());
            }
        }
        Ok(())
    }

    fn append_tokens(
        &mut self,
        packed: &Packed,
        range: Range<usize>,
        text: &mut Text,
        vocabulary: &mut Vocabulary,
    ) -> Result<(), Error> {
        let codes = &packed.codes[range];
        self.types.clear();
        if codes.len() == packed.codes.len() {
            self.types.extend((0..packed.table.len()).map(|number| packed.restore(number, vocabulary)));
        } else {
            // A look-ahead has few tokens, and needs little of the table.
            self.types.resize(packed.table.len(), SPACE);
            for Token { unit, .. } in tokens::read(codes) {
                self.types[unit as usize] = packed.restore(unit as usize, vocabulary);
            }
        }
        expand(codes, &self.types, &mut text.types)
    }
}
