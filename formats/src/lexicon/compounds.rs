//! The Bloom filters that keep the search for compound words away from the lexicon almost everywhere in a text.

use crate::alphabet::Alphabet;

/// A hash of the tokens of a compound word read so far, blind to case and spaces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Prefix(u64);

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
        let product = u128::from(self.0 ^ u64::from(key) ^ 0x2d35_8dcc_aa6c_78a5) * 0x8bb8_4b93_962e_acc9;
        Self(product as u64 ^ (product >> 64) as u64)
    }

    #[inline]
    fn word(self, words: usize) -> usize {
        (((self.0 >> 36) * words as u64) >> 28) as usize
    }

    /// Three bits that say "a compound ends here", or three others that say "one goes on".
    #[inline]
    fn bits(self, complete: bool) -> u64 {
        let hash = if complete { self.0 } else { self.0 >> 18 };
        1 << (hash & 63) | 1 << (hash >> 6 & 63) | 1 << (hash >> 12 & 63)
    }
}

/// What the filter says of a [`Prefix`]. Either answer may be a false yes, never a false no.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    pub complete: bool,
    pub continues: bool,
}

/// A Bloom filter of the prefixes of compound words.
#[derive(Clone, Copy)]
pub(super) struct Prefixes<'a>(pub &'a [u64]);

impl Prefixes<'_> {
    #[inline]
    pub fn outlook(self, prefix: Prefix) -> Outlook {
        let word = self.0.get(prefix.word(self.0.len())).copied().unwrap_or(0);
        let holds = |bits: u64| word & bits == bits;
        Outlook { complete: holds(prefix.bits(true)), continues: holds(prefix.bits(false)) }
    }

    /// Takes what [`Prefix::all`] gives.
    pub fn build(mut prefixes: Vec<(Prefix, bool)>) -> Vec<u64> {
        prefixes.sort_unstable();
        prefixes.dedup();
        let words = prefixes.len().div_ceil(4);
        let mut filter = vec![0; words];
        for (prefix, complete) in prefixes {
            filter[prefix.word(words)] |= prefix.bits(complete);
        }
        filter
    }
}

/// A Bloom filter of the first two tokens of compound words. At a byte a pair it stays in the processor's cache.
#[derive(Clone, Copy)]
pub struct Pairs<'a>(pub(super) &'a [u32]);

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
        let (word, bits) = Self::place(first, second, self.0.len());
        self.0.get(word).copied().unwrap_or(0) & bits == bits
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
