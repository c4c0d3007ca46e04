//! The Bloom filters that keep the search for compound words away from the lexicon almost everywhere in a text.

use crate::alphabet::Alphabet;

/// A hash of the tokens of a compound word read so far, blind to case and spaces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Prefix {
    pub(super) whole: u64,
    /// The same without the first token. It is 0 only before that token.
    pub(super) tail: u64,
}

/// The tail of a prefix of one token.
const EMPTY_TAIL: u64 = 0x9e37_79b9_7f4a_7c15;
/// Stands for the first token in the pair filter of tails.
pub(super) const ANY_FIRST_TOKEN: u32 = 0x85eb_ca6b;

impl Prefix {
    /// What [`Self::then`] needs to know of a token.
    pub fn key(token: &str, alphabet: &Alphabet) -> u32 {
        alphabet.folds(token).fold(0x811c_9dc5, |hash, c| (hash.rotate_left(5) ^ c as u32).wrapping_mul(0x9e37_79b1))
    }

    /// The prefixes of a compound word, each with whether it is the whole of it. A simple word has none.
    pub fn all(form: &str, alphabet: &Alphabet) -> impl Iterator<Item = (Self, bool)> {
        let mut tokens = alphabet.tokens(form).filter(|&token| token != " ").peekable();
        let mut prefix = None;
        std::iter::from_fn(move || {
            let token = tokens.next()?;
            let last = tokens.peek().is_none();
            let before = if last { prefix? } else { prefix.unwrap_or_default() };
            Some((*prefix.insert(Self::then(before, Self::key(token, alphabet))), last))
        })
    }

    #[inline]
    pub fn then(self, key: u32) -> Self {
        let mix = |hash: u64| {
            let product = u128::from(hash ^ u64::from(key) ^ 0x2d35_8dcc_aa6c_78a5) * 0x8bb8_4b93_962e_acc9;
            product as u64 ^ (product >> 64) as u64
        };
        Self { whole: mix(self.whole), tail: if self.tail == 0 { EMPTY_TAIL } else { mix(self.tail).max(1) } }
    }
}

/// What the filter says of a [`Prefix`]. Either answer may be a false yes, never a false no.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    pub complete: bool,
    pub continues: bool,
}

/// Bloom filters of the prefixes of compound words.
#[derive(Clone, Copy)]
pub(super) struct Prefixes<'a> {
    pub whole: &'a [u64],
    /// Of the compound words that may have any first token. It is empty in all but the largest lexicons.
    pub tails: &'a [u64],
}

impl Prefixes<'_> {
    #[inline]
    fn word(hash: u64, words: usize) -> usize {
        (((hash >> 36) * words as u64) >> 28) as usize
    }

    /// Three bits that say "a compound ends here", or three others that say "one goes on".
    #[inline]
    fn bits(hash: u64, complete: bool) -> u64 {
        let hash = if complete { hash } else { hash >> 18 };
        1 << (hash & 63) | 1 << (hash >> 6 & 63) | 1 << (hash >> 12 & 63)
    }

    #[inline]
    fn probe(filter: &[u64], hash: u64) -> Outlook {
        let word = filter.get(Self::word(hash, filter.len())).copied().unwrap_or(0);
        let holds = |bits: u64| word & bits == bits;
        Outlook { complete: holds(Self::bits(hash, true)), continues: holds(Self::bits(hash, false)) }
    }

    #[inline]
    pub fn outlook(self, prefix: Prefix) -> Outlook {
        let whole = Self::probe(self.whole, prefix.whole);
        if self.tails.is_empty() {
            return whole;
        }
        let tail = Self::probe(self.tails, prefix.tail);
        Outlook { complete: whole.complete | tail.complete, continues: whole.continues | tail.continues }
    }

    /// One filter. Each hash comes with whether it is that of a complete word.
    pub fn build(mut prefixes: Vec<(u64, bool)>) -> Vec<u64> {
        prefixes.sort_unstable();
        prefixes.dedup();
        let words = prefixes.len().div_ceil(4);
        let mut filter = vec![0; words];
        for (hash, complete) in prefixes {
            filter[Self::word(hash, words)] |= Self::bits(hash, complete);
        }
        filter
    }
}

/// A Bloom filter of the first two tokens of compound words. At a byte a pair it stays in the processor's cache.
#[derive(Clone, Copy)]
pub struct Pairs<'a> {
    pub(super) whole: &'a [u32],
    /// Of the second tokens that may follow any first one.
    pub(super) tails: &'a [u32],
}

impl Pairs<'_> {
    #[inline]
    fn place(first: u32, second: u32, words: usize) -> (usize, u32) {
        let hash = (u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = (hash ^ hash >> 32).wrapping_mul(0x8bb8_4b93_962e_acc9);
        (
            (((hash >> 36) * words as u64) >> 28) as usize,
            1 << (hash >> 21 & 31) | 1 << (hash >> 26 & 31) | 1 << (hash >> 31 & 31),
        )
    }

    /// The arguments are each a [`Prefix::key`].
    #[inline]
    pub fn may_hold(self, first: u32, second: u32) -> bool {
        let holds = |filter: &[u32], first| {
            let (word, bits) = Self::place(first, second, filter.len());
            filter.get(word).copied().unwrap_or(0) & bits == bits
        };
        holds(self.whole, first) | (!self.tails.is_empty() && holds(self.tails, ANY_FIRST_TOKEN))
    }

    pub(super) fn build(mut pairs: Vec<(u32, u32)>) -> Vec<u32> {
        pairs.sort_unstable();
        pairs.dedup();
        let mut filter = vec![0; pairs.len().div_ceil(4)];
        for (first, second) in pairs {
            let (word, bits) = Self::place(first, second, filter.len());
            filter[word] |= bits;
        }
        filter
    }
}
