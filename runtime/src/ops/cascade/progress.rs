//! Tells when a repeated step is done, and when it never will be.

use std::hash::Hash;

use grammarc_formats::image::Repeat;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3Default;

use crate::error::Error;
use crate::text::Text;
use crate::text::vocabulary::Vocabulary;

/// How many rounds may fail to leave fewer tokens than any before. The others are bounded by the text's length.
const IDLE_ROUNDS: u32 = 200;
/// A text may grow to this many times its size, plus [`ALLOWANCE`] bytes.
const GROWTH: usize = 16;
const ALLOWANCE: usize = 1 << 20;

pub struct Progress {
    repeat: Repeat,
    round: u32,
    idle: u32,
    fewest_tokens: usize,
    size_limit: usize,
    /// The hash of each text so far, and the round that left it.
    seen: FxHashMap<u128, u32>,
}

/// Two texts that differ have the same digest with odds of 2^-128.
fn digest(text: &Text) -> u128 {
    let mut hasher = Xxh3Default::new();
    text.types.hash(&mut hasher);
    hasher.digest128()
}

fn size(text: &Text, vocabulary: &Vocabulary) -> usize {
    text.types.iter().map(|&token_type| vocabulary.text_len(token_type)).sum()
}

impl Progress {
    pub fn new(repeat: Repeat, text: &Text, vocabulary: &Vocabulary) -> Self {
        Self {
            repeat,
            round: 0,
            idle: 0,
            fewest_tokens: text.len(),
            size_limit: GROWTH * size(text, vocabulary) + ALLOWANCE,
            seen: [(digest(text), 0)].into_iter().collect(),
        }
    }

    /// Takes note of the text that a round left, and tells whether another round is due.
    pub fn goes_on(&mut self, text: &Text, vocabulary: &Vocabulary) -> Result<bool, Error> {
        self.round += 1;
        let round = self.round;
        let period = self.seen.insert(digest(text), round).map(|before| round - before);
        if period == Some(1) || self.repeat == Repeat::Times(round) {
            return Ok(false);
        }
        self.idle += u32::from(text.len() >= self.fewest_tokens);
        self.fewest_tokens = self.fewest_tokens.min(text.len());
        let endless = self.repeat == Repeat::UntilStable;
        let cause = match period {
            Some(period) if endless => format!("the same text comes back every {period} rounds"),
            _ if size(text, vocabulary) > self.size_limit => {
                format!("after {round} rounds the text is over {GROWTH} times as long")
            }
            _ if endless && self.idle > IDLE_ROUNDS => format!("after {round} rounds the text still changes"),
            _ => return Ok(true),
        };
        Err(Error::limit(format!("the step does not converge: {cause}")))
    }
}
