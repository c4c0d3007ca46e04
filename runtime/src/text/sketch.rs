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
    traits: u8,
}

impl Shape {
    /// Each letter is small.
    pub const LOWER: u8 = 1;
    /// Each letter is a capital, and there is one: `{12,.NUM}` is in small letters but not in capitals.
    pub const UPPER: u8 = 2;
    /// The first character is a capital.
    pub const FIRST: u8 = 4;
    /// It is no compound word, nor the tag of one.
    pub const SIMPLE: u8 = 8;
    pub const PUNCTUATION: u8 = 16;
    /// A word with no reading that is part of a compound word somewhere in the document.
    pub const EXCUSED: u8 = 32;
    const COUNT: u32 = (Kind::Form as u32 + 1) << 6;

    fn new(kind: Kind, text: &str, excused: bool, alphabet: &Alphabet) -> Self {
        let (mut lower, mut upper, mut lettered) = (true, true, false);
        for c in text.chars().filter(|&c| alphabet.is_letter(c)) {
            (lower, upper, lettered) = (lower & alphabet.is_lower(c), upper & alphabet.is_upper(c), true);
        }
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
        ];
        Self { kind, traits: traits.into_iter().fold(0, |all, (bit, holds)| all | (bit * u8::from(holds))) }
    }

    #[inline]
    pub fn is(self, wanted: u8) -> bool {
        self.traits & wanted != 0
    }

    fn number(self) -> u32 {
        (self.kind as u32) << 6 | u32::from(self.traits)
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
    /// Where the hashes of its lemmas are.
    lemmas: (u32, u32),
}

/// The sketches that a [`Lookup`] keeps.
#[derive(Default)]
pub(super) struct Sketches {
    /// For each unit, its shape and the hash of its text.
    bare: Vec<Option<(Shape, u32)>>,
    /// For each unit, its outline and the place of its lemmas; the outline is 0 until it is known.
    read: Vec<(u32, (u32, u32))>,
    lemmas: Vec<u32>,
    outlines: Interner<u32>,
    outline: Vec<u32>,
    key: String,
}

impl Sketches {
    pub fn forget_readings(&mut self) {
        self.read.clear();
        self.lemmas.clear();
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

    /// The sketch of `unit`, which is no fork. `readings` are its own, or none if it is no tag.
    #[inline]
    pub fn sketch(&mut self, unit: UnitId, readings: Range<usize>, vocabulary: &Vocabulary) -> Sketch {
        let known = self.sketches.bare.get(unit as usize).copied().flatten();
        let (shape, literal) = known.unwrap_or_else(|| self.sketch_text(unit, readings.clone(), vocabulary));
        let (outline, lemmas) = match self.sketches.read.get(unit as usize) {
            _ if readings.is_empty() => (shape.number(), (0, 0)),
            Some(&known @ (1.., _)) => known,
            _ => self.sketch_readings(unit, shape, readings, vocabulary),
        };
        Sketch { shape, literal, outline, lemmas }
    }

    /// The [`Key::hash`] of each lemma of a sketch.
    #[inline]
    pub fn lemma_hashes(&self, sketch: Sketch) -> &[u32] {
        &self.sketches.lemmas[sketch.lemmas.0 as usize..sketch.lemmas.1 as usize]
    }

    fn sketch_text(&mut self, unit: UnitId, readings: Range<usize>, vocabulary: &Vocabulary) -> (Shape, u32) {
        let (alphabet, mut key) = (self.language.alphabet, std::mem::take(&mut self.sketches.key));
        let text = self.surface(unit, readings, vocabulary);
        let shape = Shape::new(vocabulary.kind(unit), text, vocabulary.original(unit).1.excused, alphabet);
        let bare = (shape, Key::Literal(text).hash(alphabet, &mut key));
        self.sketches.key = key;
        self.sketches.bare.resize(vocabulary.len(), None);
        *self.sketches.bare[unit as usize].insert(bare)
    }

    fn sketch_readings(
        &mut self,
        unit: UnitId,
        shape: Shape,
        readings: Range<usize>,
        vocabulary: &Vocabulary,
    ) -> (u32, (u32, u32)) {
        let (sketches, alphabet, readings) = self.split(readings);
        let Sketches { read, lemmas, outlines, outline, key, .. } = sketches;
        let (start, mut last) = (lemmas.len() as u32, None);
        outline.clear();
        outline.push(shape.number());
        for (lemma, codes) in readings {
            outline.push(codes);
            if last.replace(lemma) != Some(lemma) {
                lemmas.push(Key::Lemma(lemma).hash(alphabet, key));
            }
        }
        read.resize(vocabulary.len(), (0, (0, 0)));
        read[unit as usize] = (Shape::COUNT + outlines.intern(outline), (start, lemmas.len() as u32));
        read[unit as usize]
    }
}
