//! Cuts a few hundred bytes into probable tokens at once, and then has the vocabulary confirm them.
//!
//! No step of either loop waits for the one before, and the slots of rare words are fetched side by side.

use std::ops::Range;

use grammarc_formats::alphabet::Alphabet;

use super::slots::{Key, SHORT};
use super::starts::{BEFORE, BLOCK, Script};
use super::vocabulary::{SPACE, TokenTypeId, Vocabulary};
use super::{Span, Text};

/// How many bytes are cut before the first of their tokens is looked up.
const BATCH: usize = 8 * BLOCK;
/// A batch, with the bytes that its first start and its last key depend on.
type Window = [u8; BEFORE + BATCH + 16];

#[derive(Clone, Copy, Default)]
struct Guess {
    key: Key,
    len: u16,
    /// Whether a single space follows.
    spaced: bool,
}

pub struct Guesses {
    /// `None` if the tokens of the alphabet cannot be guessed.
    script: Option<Script>,
    /// Where the batch starts in the text.
    first: usize,
    /// From `first`: the start of each guess, and the end of the last. They are written sixteen at a time.
    starts: [u16; BATCH + 16],
    guesses: [Guess; BATCH],
    /// The guesses that are still to be used.
    pending: Range<usize>,
    types: [TokenTypeId; BATCH + 1],
    spans: [Span; BATCH + 1],
}

impl Guesses {
    pub fn new(alphabet: &Alphabet) -> Self {
        Self {
            script: Script::of(alphabet),
            first: 0,
            starts: [0; _],
            guesses: [Guess::default(); _],
            pending: 0..0,
            types: [TokenTypeId(0); _],
            spans: [Span::default(); _],
        }
    }

    pub fn is_done(&self) -> bool {
        self.pending.is_empty()
    }

    fn start(&self, index: usize) -> usize {
        self.first + usize::from(self.starts[index])
    }

    /// Guesses the first tokens that lie within `range`, at whose start one begins.
    pub fn make(&mut self, bytes: &[u8], range: Range<usize>, vocabulary: &Vocabulary) {
        let Some(script) = self.script else { return };
        self.first = range.start;
        let blocks = (range.len() / BLOCK + 1).min(BATCH / BLOCK);
        match self.first.checked_sub(BEFORE).and_then(|from| bytes[from..].first_chunk()) {
            Some(window) => self.cut(script, window, blocks, vocabulary),
            None => {
                let (mut padded, rest) = ([0; _], &bytes[self.first..]);
                let len = rest.len().min(size_of::<Window>() - BEFORE);
                padded[BEFORE..][..len].copy_from_slice(&rest[..len]);
                self.cut(script, &padded, blocks, vocabulary);
            }
        }
        while !self.is_done() && self.start(self.pending.end) > range.end {
            self.pending.end -= 1;
        }
    }

    #[inline(never)]
    fn cut(&mut self, script: Script, window: &Window, blocks: usize, vocabulary: &Vocabulary) {
        let mut count = 0;
        for block in (0..BATCH).step_by(BLOCK).take(blocks) {
            let around = window[block..].first_chunk();
            let mut bits = around.map_or(0, |around| script.starts(around)) | u64::from(block == 0);
            let mut written = count;
            count += bits.count_ones() as usize;
            while written < count {
                for start in &mut self.starts[written..written + 16] {
                    *start = block as u16 + bits.trailing_zeros() as u16;
                    bits &= bits.wrapping_sub(1);
                }
                written += 16;
            }
        }
        for (pair, guess) in self.starts[..count].windows(2).zip(&mut self.guesses) {
            let (start, end) = (usize::from(pair[0]) % BATCH, usize::from(pair[1]) % BATCH);
            let spaced = window[BEFORE + end - 1] == b' ';
            let len = end.wrapping_sub(start + usize::from(spaced));
            let key = Key::short(window[BEFORE + start..].first_chunk().unwrap_or(&[0; 16]), len);
            *guess = Guess { key, len: len as u16, spaced };
            vocabulary.prefetch(key);
        }
        self.pending = 0..count - 1;
    }

    /// Drops the guesses that start before `at`, and tells whether the next starts there.
    #[inline]
    pub fn skip_to(&mut self, at: usize) -> bool {
        while !self.is_done() && self.start(self.pending.start) < at {
            self.pending.start += 1;
        }
        self.start(self.pending.start) == at
    }

    /// Appends guesses to `out` while the vocabulary has them, and returns where the last one ends.
    #[inline]
    pub fn confirm(&mut self, bytes: &[u8], vocabulary: &Vocabulary, out: &mut Text) -> usize {
        let (first, mut written) = (self.pending.start, 0);
        let mut index = first;
        for &Guess { key, len, spaced } in &self.guesses[self.pending.clone()] {
            let found = match usize::from(len) {
                ..=SHORT => vocabulary.find_short(key),
                len => vocabulary.find_long(&bytes[self.start(index)..][..len]),
            };
            let Some(token_type) = found else { break };
            (self.types[written % BATCH], self.types[written % BATCH + 1]) = (token_type, SPACE);
            (index, written) = (index + 1, written + 1 + usize::from(spaced));
        }
        out.types.extend_from_slice(&self.types[..written]);
        if out.tracked {
            self.place(first..index, &mut out.spans);
        }
        self.pending.start = index;
        self.start(index)
    }

    fn place(&mut self, confirmed: Range<usize>, spans: &mut Vec<Span>) {
        let mut written = 0;
        for (guess, &start) in self.guesses[confirmed.clone()].iter().zip(&self.starts[confirmed]) {
            let start = self.first as u32 + u32::from(start);
            let end = start + u32::from(guess.len);
            self.spans[written % BATCH] = Span { start, end };
            self.spans[written % BATCH + 1] = Span { start: end, end: end + 1 };
            written += 1 + usize::from(guess.spaced);
        }
        spans.extend_from_slice(&self.spans[..written]);
    }
}
