//! What every network asks of a unit, worked out once for all of them.
//!
//! Most words are named by no label. What such a word satisfies follows from its *outline*: its shape and the codes of
//! its readings, which thousands of words share.

use std::ops::Range;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::network::Key;

use super::lookup::Lookup;
use super::vocabulary::{Kind, UnitId, Vocabulary};
use crate::interner::Interner;

/// What `<PNC>` matches in a preprocessing graph.
const PUNCTUATION: &str = ";!?:.¡¿\u{0e4f}\u{0e5a}\u{0e5b}\u{3001}\u{3002}\u{30fb}";

/// All that meta-symbols can see of a unit, beyond its readings.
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

/// A unit, with or without its readings.
#[derive(Clone, Copy)]
pub struct Sketch {
    pub shape: Shape,
    /// The [`Key::hash`] of its text.
    pub literal: u32,
    /// A small number, equal for units of the same shape whose readings have the same codes.
    pub outline: u32,
    /// The [`Key::hash`] of its first lemma and of a second, or else of the first again.
    pub lemmas: [u32; 2],
    /// How many lemmas it has, up to [`MANY_LEMMAS`].
    pub lemma_count: u8,
}

/// More lemmas than a [`Sketch`] holds.
pub const MANY_LEMMAS: u8 = 3;

/// The sketches that a [`Lookup`] keeps.
#[derive(Default)]
pub(super) struct Sketches {
    /// The outline is [`UNREAD`] until the readings are asked for.
    of_unit: Vec<Option<Sketch>>,
    outlines: Interner<u32>,
    outline: Vec<u32>,
    key: String,
}

const UNREAD: u32 = u32::MAX;

impl Sketches {
    pub fn forget_readings(&mut self) {
        self.of_unit.iter_mut().flatten().for_each(|sketch| sketch.outline = UNREAD);
    }
}

impl Lookup<'_> {
    /// The text that labels see: the form inside a tag, and a line end as such.
    pub fn surface<'a>(&'a self, unit: UnitId, readings: Range<usize>, vocabulary: &'a Vocabulary) -> &'a str {
        match (vocabulary.kind(unit), self.readings(readings).first()) {
            (Kind::Tag, Some(reading)) => self.form(reading),
            (Kind::Newline, _) => "\n",
            _ => vocabulary.text(unit),
        }
    }

    /// The sketch of `unit`, which is no fork, with its readings or without.
    #[inline]
    pub fn sketch(&mut self, unit: UnitId, read: bool, vocabulary: &Vocabulary) -> Sketch {
        let known = self.sketches.of_unit.get(unit as usize).copied().flatten();
        match known.unwrap_or_else(|| self.sketch_text(unit, vocabulary)) {
            sketch if !read => Sketch { outline: sketch.shape.number(), lemma_count: 0, ..sketch },
            sketch if sketch.outline == UNREAD => self.sketch_readings(unit, sketch, vocabulary),
            sketch => sketch,
        }
    }

    fn sketch_text(&mut self, unit: UnitId, vocabulary: &Vocabulary) -> Sketch {
        let kind = vocabulary.kind(unit);
        let readings = if kind == Kind::Tag { self.look_up(unit, vocabulary) } else { 0..0 };
        let (alphabet, mut key) = (self.language.alphabet, std::mem::take(&mut self.sketches.key));
        let text = self.surface(unit, readings, vocabulary);
        let shape = Shape::new(kind, text, vocabulary.original(unit).1.excused, alphabet);
        let literal = Key::Literal(text).hash(alphabet, &mut key);
        self.sketches.key = key;
        self.sketches.of_unit.resize(vocabulary.len(), None);
        *self.sketches.of_unit[unit as usize].insert(Sketch {
            shape,
            literal,
            outline: UNREAD,
            lemmas: [0; 2],
            lemma_count: 0,
        })
    }

    fn sketch_readings(&mut self, unit: UnitId, bare: Sketch, vocabulary: &Vocabulary) -> Sketch {
        let readings = self.look_up(unit, vocabulary);
        let (Sketches { of_unit, outlines, outline, key }, alphabet, readings) = self.split(readings);
        let (mut lemmas, mut lemma_count, mut last) = ([0; 2], 0, None);
        outline.clear();
        outline.push(bare.shape.number());
        for (lemma, codes) in readings {
            outline.push(codes);
            if lemma_count < MANY_LEMMAS && last.replace(lemma) != Some(lemma) {
                let hash = Key::Lemma(lemma).hash(alphabet, key);
                if lemma_count == 0 || !lemmas.contains(&hash) {
                    lemmas[usize::from(lemma_count != 0)..].fill(hash);
                    lemma_count += 1;
                }
            }
        }
        let outline = if outline.len() == 1 { outline[0] } else { Shape::COUNT + outlines.intern(outline) };
        *of_unit[unit as usize].insert(Sketch { outline, lemmas, lemma_count, ..bare })
    }
}
