//! The fast path of the tokenizer. It cuts a few hundred bytes into candidate tokens, and then looks each up in the
//! vocabulary. A candidate that is there is confirmed; the tokenizer reads any other character by character.
//!
//! No step of either loop waits for the one before, so the cache misses of rare words overlap. For the same reason
//! the loops avoid branches: they write more than they keep, and `% BATCH` spares a bounds check on an index that is
//! known to be smaller.

use std::ops::Range;

use grammarc_formats::alphabet::Alphabet;

use super::slots::{Key, SHORT};
use super::starts::{BEFORE, BLOCK, Script};
use super::vocabulary::{SPACE, TokenTypeId, Vocabulary};
use super::{Span, Text};

/// How many bytes are cut before the first of their tokens is looked up.
const BATCH: usize = 8 * BLOCK;
/// How many bytes [`Key::short`] reads from the start of a token.
const KEY_BYTES: usize = 16;
/// How many starts are written at a time, whether or not there are that many.
const STARTS_AT_ONCE: usize = 16;
/// The bytes of a batch, with those that its first start and its last key depend on.
type BatchBytes = [u8; BEFORE + BATCH + KEY_BYTES];

/// The bytes from one probable start of a token to the next.
#[derive(Clone, Copy, Default)]
struct Candidate {
    /// Meaningless if `len` is more than [`SHORT`].
    key: Key,
    /// Without the space.
    len: u16,
    /// Whether a single space follows.
    has_space: bool,
}

/// The candidate tokens of one batch of bytes: guesses, until the vocabulary confirms them.
pub struct Guesses {
    /// `None` if the alphabet allows no fast path. There is then never a candidate.
    script: Option<Script>,
    /// Where the batch starts in the text.
    first: usize,
    /// From `first`: the start of each candidate, and the end of the last.
    starts: [u16; BATCH + STARTS_AT_ONCE],
    candidates: [Candidate; BATCH],
    /// The candidates that are neither confirmed nor skipped yet.
    pending: Range<usize>,
    /// Scratch space for the confirmed tokens and their spans. The last may be followed by a space that is not kept.
    types: [TokenTypeId; BATCH + 1],
    spans: [Span; BATCH + 1],
}

impl Guesses {
    pub fn new(alphabet: &Alphabet) -> Self {
        Self {
            script: Script::of(alphabet),
            first: 0,
            starts: [0; _],
            candidates: [Candidate::default(); _],
            pending: 0..0,
            types: [TokenTypeId(0); _],
            spans: [Span::default(); _],
        }
    }

    pub fn is_done(&self) -> bool {
        self.pending.is_empty()
    }

    /// Where a candidate starts in the text.
    fn start(&self, index: usize) -> usize {
        self.first + usize::from(self.starts[index])
    }

    /// Finds the first batch of candidates that lie within `range`. A token must begin at its start.
    pub fn find(&mut self, bytes: &[u8], range: Range<usize>, vocabulary: &Vocabulary) {
        let Some(script) = self.script else { return };
        self.first = range.start;

        if let Some(from) = self.first.checked_sub(BEFORE)
            && let Some(batch) = bytes[from..].first_chunk()
        {
            self.cut(script, batch, range.len(), vocabulary);
        } else {
            // Near either end of the text, zeros stand for the bytes that are missing.
            let mut padded: BatchBytes = [0; _];
            let rest = &bytes[self.first..];
            let len = rest.len().min(padded.len() - BEFORE);
            padded[BEFORE..][..len].copy_from_slice(&rest[..len]);
            self.cut(script, &padded, range.len(), vocabulary);
        }
    }

    /// Cuts up to `len` bytes of `batch` into candidates, and starts to fetch their slots in the vocabulary.
    #[inline(never)]
    fn cut(&mut self, script: Script, batch: &BatchBytes, len: usize, vocabulary: &Vocabulary) {
        let mut count = 0;
        for block in (0..BATCH).step_by(BLOCK).take(len / BLOCK + 1) {
            let mut bits = batch[block..].first_chunk().map_or(0, |bytes| script.starts(bytes));
            // The batch itself starts with a token.
            bits |= u64::from(block == 0);
            // A start at `len` ends the last candidate, and later ones are of no use.
            bits &= u64::MAX >> (block + BLOCK - 1).saturating_sub(len);
            let mut written = count;
            count += bits.count_ones() as usize;
            // A loop over each bit would end at a branch that cannot be predicted. What is written past `count` is
            // overwritten by the next block, or never read.
            while written < count {
                for start in &mut self.starts[written..written + STARTS_AT_ONCE] {
                    *start = block as u16 + bits.trailing_zeros() as u16;
                    // Clears the lowest bit that is set.
                    bits &= bits.wrapping_sub(1);
                }
                written += STARTS_AT_ONCE;
            }
        }
        for (pair, candidate) in self.starts[..count].windows(2).zip(&mut self.candidates) {
            let start = usize::from(pair[0]) % BATCH;
            let end = usize::from(pair[1]) % BATCH;
            let has_space = batch[BEFORE + end - 1] == b' ';
            let len = end.wrapping_sub(start + usize::from(has_space));
            let key = Key::short(batch[BEFORE + start..].first_chunk().unwrap_or(&[0; KEY_BYTES]), len);
            *candidate = Candidate { key, len: len as u16, has_space };
            vocabulary.prefetch(key);
        }
        // The last start has no known end, and is left to the next batch.
        self.pending = 0..count - 1;
    }

    /// Drops the candidates that start before `at`, and tells whether the next starts there.
    #[inline]
    pub fn skip_to(&mut self, at: usize) -> bool {
        while !self.is_done() && self.start(self.pending.start) < at {
            self.pending.start += 1;
        }
        self.start(self.pending.start) == at
    }

    /// Appends candidates to `out` while the vocabulary has them, and returns where the last one ends.
    #[inline]
    pub fn confirm(&mut self, bytes: &[u8], vocabulary: &Vocabulary, out: &mut Text) -> usize {
        let first = self.pending.start;
        let mut index = first;
        let mut written = 0;
        for &Candidate { key, len, has_space } in &self.candidates[self.pending.clone()] {
            let known = match usize::from(len) {
                ..=SHORT => vocabulary.find_short(key),
                len => vocabulary.find_long(&bytes[self.start(index)..][..len]),
            };
            let Some(token_type) = known else { break };
            debug_assert!(written < BATCH, "each token has at least one byte of the batch");
            // The space is always written, and is kept only if there is one.
            self.types[written % BATCH] = token_type;
            self.types[written % BATCH + 1] = SPACE;
            written += 1 + usize::from(has_space);
            index += 1;
        }
        out.types.extend_from_slice(&self.types[..written]);
        if out.tracked {
            self.append_spans(first..index, &mut out.spans);
        }
        self.pending.start = index;
        self.start(index)
    }

    /// Appends the span of each of the `confirmed` candidates, and of its space.
    fn append_spans(&mut self, confirmed: Range<usize>, spans: &mut Vec<Span>) {
        let mut written = 0;
        for (candidate, &start) in self.candidates[confirmed.clone()].iter().zip(&self.starts[confirmed]) {
            let start = self.first as u32 + u32::from(start);
            let end = start + u32::from(candidate.len);
            self.spans[written % BATCH] = Span { start, end };
            self.spans[written % BATCH + 1] = Span { start: end, end: end + 1 };
            written += 1 + usize::from(candidate.has_space);
        }
        spans.extend_from_slice(&self.spans[..written]);
    }
}
