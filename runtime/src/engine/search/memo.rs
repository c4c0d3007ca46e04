//! Remembers what the parser found for a phrase, so that it runs once for all those of that shape.
//!
//! A key starts as what the DFA saw in each token. Where the parser looked further, or at the words themselves, the
//! key's entry says so, and leads to a longer key, or to one made of token types.
//!
//! # Why a key holds all that the parser read
//!
//! The parser is deterministic, so it does the same on two texts if it learns the same about each token. It can learn
//! about a token in three ways, and a key that leads to matches covers each.
//!
//! 1. It asks which arcs of its items read the token. The DFA has followed the same paths or more, and the signature
//!    of its transition lists those arcs. By induction from the start, equal signatures give equal items.
//! 2. In a context that the DFA does not follow to its end, at a morphological span and for "...", it asks what the DFA
//!    did not. The signature is then opaque, and from that token on the key has whole classes. So it has for the tokens
//!    after the DFA's last, if the parser looked at any: its `Scope` counts them, and the entry says [`Answer::Longer`].
//! 3. It reads letters or dictionary entries. Its `Scope` notes that, and the entry says [`Answer::ByTypes`].
//!
//! What is remembered holds places, and no word that the parser did not read, so it fits every phrase of the key.
//!
//! Three things are in no key: that `{^}` holds, a suffix whose letters are read, and a dead end that another attempt
//! found. Such attempts are not remembered.
//! What dictionary graphs export is in none either, so keys of token types go when that changes. And a key goes when an
//! id in it is shed. The test `a_memo_key_holds_all_that_the_parser_read` runs the parser wherever the memo answers.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::engine::alphabet::classes::ClassId;
use crate::engine::dfa::SignatureId;
use crate::engine::earley::outputs::Strings;
use crate::engine::earley::templates::{Template, TemplateId, Templates};
use crate::engine::memory::map_usage;
use crate::text::vocabulary::TokenTypeId;
use crate::util::interner::Interner;

/// Attempts that look at more tokens than this are not remembered.
pub const MAX_KEY: usize = 1024;

/// What a key says of one token.
#[derive(Clone, Copy)]
pub enum KeyPart {
    Signature(SignatureId),
    /// The end of the document is [`ClassId::END`].
    Class(ClassId),
    /// `None` is the end of the document. A key that has these has no other part.
    TokenType(Option<TokenTypeId>),
}

/// The end of the document, among token types.
const PACKED_END: u32 = u32::MAX;

impl KeyPart {
    /// Signatures and classes share keys, so the low bit tells them apart. Token types have a table of their own.
    #[inline]
    fn pack(self) -> u32 {
        match self {
            Self::Signature(signature) => signature.0 << 1 | 1,
            Self::Class(class) => class.0 << 1,
            Self::TokenType(Some(token_type)) => token_type.0,
            Self::TokenType(None) => PACKED_END,
        }
    }

    /// Undoes [`Self::pack`] for a signature or a class.
    fn unpack(part: u32) -> Self {
        if part & 1 == 1 { Self::Signature(SignatureId(part >> 1)) } else { Self::Class(ClassId(part >> 1)) }
    }
}

/// A short key fits 128 bits: up to twelve parts of ten bits, and their count.
const PART_BITS: u32 = 10;
const MAX_PACKED: usize = 12;
/// Where the count lies in the higher of the two words.
const COUNT_SHIFT: u32 = 60;

/// One [`KeyPart`] for each token from the start of an attempt.
#[derive(Default)]
pub struct Key {
    by_types: bool,
    parts: Vec<u32>,
    /// The last parts at [`PART_BITS`] each, and the union of all their bits. These save a loop at each look-up.
    last_parts: u128,
    all_bits: u32,
}

impl Key {
    /// Starts a key of signatures and classes.
    #[inline]
    pub fn clear(&mut self) {
        self.by_types = false;
        self.parts.clear();
        self.last_parts = 0;
        self.all_bits = 0;
    }

    /// Starts a key of token types.
    pub fn clear_for_types(&mut self) {
        self.clear();
        self.by_types = true;
    }

    #[inline]
    pub fn push(&mut self, part: KeyPart) {
        debug_assert_eq!(matches!(part, KeyPart::TokenType(_)), self.by_types);
        let part = part.pack();
        self.parts.push(part);
        self.last_parts = self.last_parts << PART_BITS | u128::from(part);
        self.all_bits |= part;
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.parts.len()
    }

    #[inline]
    pub fn is_by_types(&self) -> bool {
        self.by_types
    }

    /// The key in two words, if it is short. A `u128` would make each entry of the table larger, by its alignment.
    #[inline]
    fn packed(&self) -> Option<[u64; 2]> {
        let is_short = self.len() <= MAX_PACKED && self.all_bits < 1 << PART_BITS;
        let low = self.last_parts as u64;
        let high = (self.last_parts >> 64) as u64 | (self.len() as u64) << COUNT_SHIFT;
        is_short.then_some([low, high])
    }
}

/// Undoes [`Key::packed`].
fn unpack_key([low, high]: [u64; 2], parts: &mut Vec<u32>) {
    let last_parts = u128::from(high) << 64 | u128::from(low);
    let count = (high >> COUNT_SHIFT) as u32;
    parts.clear();
    parts.extend((0..count).rev().map(|index| (last_parts >> (index * PART_BITS)) as u32 % (1 << PART_BITS)));
}

/// What the memo knows of a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The templates of the matches.
    Matches(Range<TemplateId>),
    /// The key must have this many tokens.
    Longer(u32),
    /// The key must be made of token types.
    ByTypes,
}

#[derive(Clone)]
struct Record {
    answer: Answer,
    /// How many records were made before it.
    serial: u32,
}

#[derive(Default)]
struct Table {
    /// Most keys are short; packed, they are found with fewer memory accesses.
    short: FxHashMap<[u64; 2], Record>,
    long_keys: Interner<u32>,
    /// The record of each long key.
    long: Vec<Record>,
}

impl Table {
    #[inline]
    fn get(&self, key: &Key) -> Option<&Record> {
        match key.packed() {
            Some(packed) => self.short.get(&packed),
            None => self.long_keys.find(&key.parts).map(|id| &self.long[id as usize]),
        }
    }

    fn insert(&mut self, key: &Key, record: Record) {
        if let Some(packed) = key.packed() {
            self.short.insert(packed, record);
            return;
        }
        let id = self.long_keys.intern(&key.parts) as usize;
        if id == self.long.len() {
            self.long.push(record);
        } else {
            self.long[id].answer = record.answer;
        }
    }

    /// Keeps the records for which `is_kept` holds. It is also given the packed parts of their keys.
    fn retain(&mut self, is_kept: impl Fn(&[u32], &Record) -> bool) {
        let mut parts = Vec::new();
        self.short.retain(|&packed, record| {
            unpack_key(packed, &mut parts);
            is_kept(&parts, record)
        });
        let old_keys = std::mem::take(&mut self.long_keys);
        for (id, record) in (0..).zip(std::mem::take(&mut self.long)) {
            if is_kept(old_keys.get(id), &record) {
                self.long_keys.intern(old_keys.get(id));
                self.long.push(record);
            }
        }
    }

    fn records_mut(&mut self) -> impl Iterator<Item = &mut Record> {
        self.short.values_mut().chain(&mut self.long)
    }

    fn memory_usage(&self) -> usize {
        map_usage(&self.short) + self.long_keys.memory_usage() + size_of_val(&self.long[..])
    }
}

/// Each answer is true by itself, so any may be dropped. A key that leads to a dropped one costs a run of the parser.
#[derive(Default)]
pub struct Memo {
    by_classes: Table,
    by_types: Table,
    next_serial: u32,
    /// Those of the answers, and those of matches that were not remembered.
    pub templates: Templates,
}

impl Memo {
    #[inline]
    pub fn get(&self, key: &Key) -> Option<Answer> {
        let table = if key.by_types { &self.by_types } else { &self.by_classes };
        table.get(key).map(|record| record.answer.clone())
    }

    pub fn insert(&mut self, key: &Key, answer: Answer) {
        let table = if key.by_types { &mut self.by_types } else { &mut self.by_classes };
        table.insert(key, Record { answer, serial: self.next_serial });
        self.next_serial = self.next_serial.saturating_add(1);
    }

    /// Forgets the keys that are made of token types.
    pub fn forget_types(&mut self) {
        self.by_types = Table::default();
    }

    /// Forgets the keys that name any but the first `count` token types.
    pub fn keep_types(&mut self, count: usize) {
        self.by_types.retain(|parts, _| parts.iter().all(|&part| part == PACKED_END || (part as usize) < count));
    }

    /// Forgets the keys that name any but the first `classes` classes and the first `signatures` signatures.
    pub fn keep_keys_within(&mut self, classes: usize, signatures: usize) {
        let is_kept = |&part: &u32| match KeyPart::unpack(part) {
            KeyPart::Class(class) => class.index() < classes,
            KeyPart::Signature(signature) => signature.index() < signatures,
            KeyPart::TokenType(_) => true,
        };
        self.by_classes.retain(|parts, _| parts.iter().all(is_kept));
    }

    /// Forgets the answers that write what `strings` has just shed, and numbers the templates anew.
    pub fn forget_shed_strings(&mut self, strings: &Strings) {
        let templates = &self.templates;
        let is_intact = |template: &Template| {
            let in_values = templates.values_of(template).iter().flat_map(|(_, pieces)| pieces);
            templates.pieces_of(template).iter().chain(in_values).all(|&piece| strings.holds(piece))
        };
        for table in [&mut self.by_classes, &mut self.by_types] {
            table.retain(|_, record| match &record.answer {
                Answer::Matches(range) => TemplateId::each(range).all(|id| is_intact(&templates.all[id])),
                Answer::Longer(_) | Answer::ByTypes => true,
            });
        }
        self.drop_unused_templates();
    }

    /// Roughly the memory of the keys and the answers, in bytes.
    pub fn table_memory_usage(&self) -> usize {
        self.by_classes.memory_usage() + self.by_types.memory_usage()
    }

    /// The same, with the templates.
    pub fn memory_usage(&self) -> usize {
        self.table_memory_usage() + self.templates.memory_usage()
    }

    /// Gets down to `budget` bytes, and numbers the templates anew. First go the templates to which no answer leads,
    /// and then the latest answers: a frequent shape is met early.
    pub fn shed(&mut self, budget: usize) {
        self.drop_unused_templates();
        while self.memory_usage() > budget && self.next_serial > 0 {
            self.next_serial /= 2;
            for table in [&mut self.by_classes, &mut self.by_types] {
                table.retain(|_, record| record.serial < self.next_serial);
            }
            self.drop_unused_templates();
        }
    }

    fn drop_unused_templates(&mut self) {
        let old = std::mem::take(&mut self.templates);
        for record in self.by_classes.records_mut().chain(self.by_types.records_mut()) {
            if let Answer::Matches(range) = &mut record.answer {
                *range = self.templates.copy_from(&old, range);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(parts: impl IntoIterator<Item = KeyPart>) -> Key {
        let mut parts = parts.into_iter().peekable();
        let mut key = Key::default();
        if let Some(KeyPart::TokenType(_)) = parts.peek() {
            key.clear_for_types();
        }
        parts.for_each(|part| key.push(part));
        key
    }

    #[test]
    fn keys_differ_by_kind_by_length_and_by_each_part() {
        let class = |id| KeyPart::Class(ClassId(id));
        let mut keys = vec![
            key([class(1)]),
            key([KeyPart::Signature(SignatureId(1))]),
            key([KeyPart::TokenType(Some(TokenTypeId(2)))]),
            key([KeyPart::TokenType(None)]),
            // Packed without a check, these two would be equal.
            key([class(1), class(0)]),
            key([class(0), class(1 << PART_BITS)]),
        ];
        for len in 1..=20 {
            keys.push(key(vec![class(0); len]));
            keys.push(key([vec![class(3)], vec![class(0); len]].concat()));
        }
        let mut memo = Memo::default();
        for (number, key) in (0..).zip(&keys) {
            memo.insert(key, Answer::Longer(number));
        }
        for (number, key) in (0..).zip(&keys) {
            assert_eq!(memo.get(key), Some(Answer::Longer(number)));
        }
    }

    #[test]
    fn a_key_goes_with_any_id_that_it_names() {
        let class = |id| KeyPart::Class(ClassId(id));
        let signature = |id| KeyPart::Signature(SignatureId(id));
        let token_type = |id| KeyPart::TokenType(Some(TokenTypeId(id)));
        let mut cases = Vec::new();
        // The longest short keys, and long ones.
        for padding in [0, MAX_PACKED - 2, MAX_PACKED] {
            let padded = |first, fill, last| key([vec![first], vec![fill; padding], vec![last]].concat());
            cases.push((padded(signature(8), class(0), class(4)), true));
            cases.push((padded(signature(9), class(0), class(4)), false));
            cases.push((padded(signature(8), class(0), class(5)), false));
            cases.push((padded(token_type(6), token_type(0), token_type(6)), true));
            cases.push((padded(token_type(6), token_type(0), KeyPart::TokenType(None)), true));
            cases.push((padded(token_type(7), token_type(0), token_type(6)), false));
        }
        let mut memo = Memo::default();
        for (number, (key, _)) in (0..).zip(&cases) {
            memo.insert(key, Answer::Longer(number));
        }
        memo.keep_keys_within(5, 9);
        memo.keep_types(7);
        for (number, (key, is_kept)) in (0..).zip(&cases) {
            assert_eq!(memo.get(key), is_kept.then_some(Answer::Longer(number)));
        }
    }

    #[test]
    fn shedding_keeps_the_earliest_answers() {
        // Even numbers give short keys, and odd ones long keys.
        let key_of = |number: u32| key(vec![KeyPart::Class(ClassId(number)); 1 + number as usize % 2 * MAX_PACKED]);
        let mut memo = Memo::default();
        for number in 0..100 {
            memo.insert(&key_of(number), Answer::Longer(number));
        }
        memo.shed(memo.memory_usage() / 3);
        for number in 0..100 {
            assert_eq!(memo.get(&key_of(number)), (number < 25).then_some(Answer::Longer(number)));
        }
    }
}
