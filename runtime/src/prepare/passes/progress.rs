//! Tells when a repeated step of a cascade is done, and when it never will be.

use grammarc_formats::image::Repeat;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3Default;

use crate::error::Error;
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

/// How many rounds may fail to leave fewer tokens than any before. The others are bounded by the text's length.
const IDLE_ROUNDS: u32 = 200;
/// A text may grow to this many times its size, plus [`ALLOWANCE`] bytes.
const GROWTH: u64 = 16;
const ALLOWANCE: u64 = 1 << 20;

#[derive(Clone, Copy, Default)]
struct Size {
    tokens: u64,
    bytes: u64,
}

impl Size {
    fn of(tokens: &[TokenTypeId], vocabulary: &Vocabulary) -> Self {
        Self { tokens: tokens.len() as u64, bytes: tokens.iter().map(|&token| vocabulary.text_len(token) as u64).sum() }
    }

    fn add(&mut self, other: Self) {
        self.tokens += other.tokens;
        self.bytes += other.bytes;
    }
}

/// What one round did to a chunk.
pub struct RoundFindings {
    has_changed: bool,
    /// It is of use in the first round, and measured only there.
    before: Size,
    after: Size,
    /// The new text. It is left out in the first round, after which most steps are done.
    text: Option<Vec<u8>>,
}

impl RoundFindings {
    /// Round number `round` has replaced the tokens `before` by those `after`.
    pub fn new(round: u32, before: &[TokenTypeId], after: &[TokenTypeId], vocabulary: &Vocabulary) -> Self {
        let is_same = |(&old, &new): (&TokenTypeId, &TokenTypeId)| vocabulary.base(old) == vocabulary.base(new);
        let has_changed = before != after && (before.len() != after.len() || !before.iter().zip(after).all(is_same));
        let after_size = Size::of(after, vocabulary);
        let before = if has_changed && round == 1 { Size::of(before, vocabulary) } else { after_size };
        let text = (round > 1).then(|| {
            let mut text = Vec::with_capacity(after_size.bytes as usize + 16);
            vocabulary.spell_bytes(after, &mut text);
            text
        });
        Self { has_changed, before, after: after_size, text }
    }
}

/// What it did to the document.
#[derive(Default)]
pub struct RoundTotals {
    has_changed: bool,
    before: Size,
    after: Size,
    /// Of the new text, wherever chunks cut it. Two texts that differ have the same digest with odds of 2^-128.
    digest: Option<Box<Xxh3Default>>,
}

impl RoundTotals {
    pub fn add(&mut self, chunk: &RoundFindings) {
        self.has_changed |= chunk.has_changed;
        self.before.add(chunk.before);
        self.after.add(chunk.after);
        if let Some(text) = &chunk.text {
            self.digest.get_or_insert_default().update(text);
        }
    }
}

#[derive(Clone)]
pub struct Progress {
    repeat: Repeat,
    round: u32,
    idle: u32,
    fewest_tokens: u64,
    size_limit: u64,
    /// The digest of each text so far, and the round that left it.
    seen: FxHashMap<u128, u32>,
}

impl Progress {
    pub fn new(repeat: Repeat, first_round: &RoundTotals) -> Self {
        Self {
            repeat,
            round: 0,
            idle: 0,
            fewest_tokens: first_round.before.tokens,
            size_limit: GROWTH * first_round.before.bytes + ALLOWANCE,
            seen: FxHashMap::default(),
        }
    }

    pub fn rounds_done(&self) -> u32 {
        self.round
    }

    /// Takes note of a round, and tells whether another is due.
    pub fn goes_on(&mut self, done: &RoundTotals) -> Result<bool, Error> {
        self.round += 1;
        let round = self.round;
        let same_before = done.digest.as_ref().and_then(|digest| self.seen.insert(digest.digest128(), round));
        let period = same_before.map(|before| round - before);
        // Two chunks may change while the document does not, if text only moves from one to the other.
        if !done.has_changed || period == Some(1) || self.repeat == Repeat::Times(round) {
            return Ok(false);
        }
        self.idle += u32::from(done.after.tokens >= self.fewest_tokens);
        self.fewest_tokens = self.fewest_tokens.min(done.after.tokens);
        let endless = self.repeat == Repeat::UntilStable;
        let cause = match period {
            Some(period) if endless => format!("the same text comes back every {period} rounds"),
            _ if done.after.bytes > self.size_limit => {
                format!("after {round} rounds the text is over {GROWTH} times as long")
            }
            _ if endless && self.idle > IDLE_ROUNDS => format!("after {round} rounds the text still changes"),
            _ => return Ok(true),
        };
        Err(Error::limit(format!("the step does not converge: {cause}")))
    }
}
