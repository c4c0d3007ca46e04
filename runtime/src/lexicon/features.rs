//! What every network asks of a token type, worked out once for all of them.
//!
//! Most words are named by no label. What such a word satisfies follows from its *ambiguity class*: its shape and the
//! codes of its readings, which thousands of words share.

use std::ops::Range;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::network::Key;

use super::lookup::Lookup;
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};
use crate::util::interner::Interner;

/// What `<PNC>` matches in a preprocessing graph.
const PUNCTUATION: &str = ";!?:.¡¿\u{0e4f}\u{0e5a}\u{0e5b}\u{3001}\u{3002}\u{30fb}";

/// All that meta-symbols can see of a token type, beyond its readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub kind: Kind,
    traits: u16,
}

impl Shape {
    /// Each letter is small.
    pub const LOWER: u16 = 1;
    /// Each letter is a capital, and there is one: `{12,.NUM}` is in small letters but not in capitals.
    pub const UPPER: u16 = 2;
    /// The first character is a capital.
    pub const FIRST: u16 = 4;
    /// It is no compound word, nor the tag of one.
    pub const SIMPLE: u16 = 8;
    pub const PUNCTUATION: u16 = 16;
    /// A word with no reading that is part of a compound word somewhere in the document.
    pub const EXCUSED: u16 = 32;
    /// Each character is a letter.
    pub const LETTERS: u16 = 64;
    pub const STARTS_WITH_LETTER: u16 = 128;
    /// An `Alphabet.txt` makes its first letter, or any letter of a tag, both small and a capital. Such are the letters
    /// with no case, and the first of a pair of small letters, as in the Latin `ij`.
    pub const BOTH_CASES: u16 = 256;
    /// A digit, or a word made of digits, which an `Alphabet.txt` may list as letters.
    pub const DIGITS: u16 = 512;
    const BITS: u32 = 10;
    const COUNT: u32 = (Kind::Form as u32 + 1) << Self::BITS;

    fn new(kind: Kind, text: &str, excused: bool, alphabet: &Alphabet) -> Self {
        let (mut lower, mut upper, mut lettered) = (true, true, false);
        for c in text.chars().filter(|&c| alphabet.is_letter(c)) {
            (lower, upper, lettered) = (lower & alphabet.is_lower(c), upper & alphabet.is_upper(c), true);
        }
        let has_both_cases = |c| alphabet.is_lower(c) && alphabet.is_upper(c);
        let both_cases =
            if kind == Kind::Tag { text.contains(has_both_cases) } else { text.starts_with(has_both_cases) };
        let simple = match kind {
            Kind::Tag => text.starts_with(|c| alphabet.is_letter(c)) && alphabet.tokens(text).nth(1).is_none(),
            _ => kind != Kind::Compound,
        };
        let traits = [
            (Self::LOWER, lower),
            (Self::UPPER, upper & lettered),
            (Self::FIRST, text.starts_with(|c| alphabet.is_upper(c))),
            (Self::SIMPLE, simple),
            (Self::PUNCTUATION, kind == Kind::Symbol && PUNCTUATION.contains(text)),
            (Self::EXCUSED, excused),
            (Self::DIGITS, kind == Kind::Digit || (kind == Kind::Word && text.bytes().all(|c| c.is_ascii_digit()))),
            (Self::BOTH_CASES, both_cases && alphabet.is_unitex()),
            (Self::LETTERS, kind == Kind::Word || text.chars().all(|c| alphabet.is_letter(c))),
            (Self::STARTS_WITH_LETTER, text.starts_with(|c| alphabet.is_letter(c))),
        ];
        Self { kind, traits: traits.into_iter().fold(0, |all, (bit, holds)| all | (bit * u16::from(holds))) }
    }

    #[inline]
    pub fn is(self, wanted: u16) -> bool {
        self.traits & wanted != 0
    }

    /// Whether it is a run of letters or a tag.
    #[inline]
    pub fn is_word(self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Tag)
    }

    /// Whether it is a digit or a symbol.
    #[inline]
    pub fn is_sign(self) -> bool {
        matches!(self.kind, Kind::Digit | Kind::Symbol)
    }

    fn number(self) -> u32 {
        (self.kind as u32) << Self::BITS | u32::from(self.traits)
    }
}

/// A token type, with or without its readings.
#[derive(Clone, Copy)]
pub struct Features {
    pub shape: Shape,
    /// The [`Key::hash`] of its text.
    pub literal: u32,
    /// A small number, equal for token types of the same shape whose readings have the same codes.
    pub ambiguity_class: u32,
    /// The [`Key::hash`] of its first lemma and of a second, or else of the first again.
    pub lemmas: [u32; 2],
    /// How many lemmas it has, up to [`MANY_LEMMAS`].
    pub lemma_count: u8,
}

/// More lemmas than a [`Features`] holds.
pub const MANY_LEMMAS: u8 = 3;

/// The features that a [`Lookup`] keeps.
#[derive(Default)]
pub struct FeatureCache {
    /// The ambiguity class is [`UNREAD`] until the readings are asked for.
    of_type: Vec<Option<Features>>,
    ambiguity_classes: Interner<u32>,
    ambiguity_class: Vec<u32>,
    key: String,
}

const UNREAD: u32 = u32::MAX;

impl FeatureCache {
    /// Forgets all token types but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.of_type.truncate(count);
    }

    pub fn lasting_memory_usage(&self) -> usize {
        self.ambiguity_classes.memory_usage()
    }
}

impl Lookup<'_> {
    /// The text that labels see: the form inside a tag, and a line end as such.
    pub fn surface<'a>(
        &'a self,
        token_type: TokenTypeId,
        readings: Range<usize>,
        vocabulary: &'a Vocabulary,
    ) -> &'a str {
        match (vocabulary.kind(token_type), self.readings(readings).first()) {
            (Kind::Tag, Some(reading)) => self.form(reading),
            (Kind::Newline, _) => "\n",
            _ => vocabulary.text(token_type),
        }
    }

    /// The features of `token_type`, which is no lattice node, with its readings or without.
    #[inline]
    pub fn features(&mut self, token_type: TokenTypeId, read: bool, vocabulary: &Vocabulary) -> Features {
        let known = self.feature_cache.of_type.get(token_type.index()).copied().flatten();
        match known.unwrap_or_else(|| self.features_of_text(token_type, vocabulary)) {
            features if !read => Features { ambiguity_class: features.shape.number(), lemma_count: 0, ..features },
            features if features.ambiguity_class == UNREAD => {
                self.features_of_readings(token_type, features, vocabulary)
            }
            features => features,
        }
    }

    fn features_of_text(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> Features {
        let kind = vocabulary.kind(token_type);
        let readings = if kind == Kind::Tag { self.look_up(token_type, vocabulary) } else { 0..0 };
        let (alphabet, mut key) = (self.language.alphabet, std::mem::take(&mut self.feature_cache.key));
        let text = self.surface(token_type, readings, vocabulary);
        let shape = Shape::new(kind, text, vocabulary.original(token_type).1.excused, alphabet);
        let literal = Key::Literal(text).hash(alphabet, &mut key);
        self.feature_cache.key = key;
        self.feature_cache.of_type.resize(vocabulary.len(), None);
        *self.feature_cache.of_type[token_type].insert(Features {
            shape,
            literal,
            ambiguity_class: UNREAD,
            lemmas: [0; 2],
            lemma_count: 0,
        })
    }

    fn features_of_readings(&mut self, token_type: TokenTypeId, bare: Features, vocabulary: &Vocabulary) -> Features {
        let readings = self.look_up(token_type, vocabulary);
        let (FeatureCache { of_type, ambiguity_classes, ambiguity_class, key }, alphabet, readings) =
            self.split(readings);
        let (mut lemmas, mut lemma_count, mut last) = ([0; 2], 0, None);
        ambiguity_class.clear();
        ambiguity_class.push(bare.shape.number());
        for (lemma, codes) in readings {
            ambiguity_class.push(codes);
            if lemma_count < MANY_LEMMAS && last.replace(lemma) != Some(lemma) {
                let hash = Key::Lemma(lemma).hash(alphabet, key);
                if lemma_count == 0 || !lemmas.contains(&hash) {
                    lemmas[usize::from(lemma_count != 0)..].fill(hash);
                    lemma_count += 1;
                }
            }
        }
        let ambiguity_class = if ambiguity_class.len() == 1 {
            ambiguity_class[0]
        } else {
            Shape::COUNT + ambiguity_classes.intern(ambiguity_class)
        };
        *of_type[token_type].insert(Features { ambiguity_class, lemmas, lemma_count, ..bare })
    }
}
