//! The meaning of each label, written once for every kind of matching.

use std::rc::Rc;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::Codes;
use grammarc_formats::filter;
use grammarc_formats::label::{Mask, Meta, Test};
use grammarc_formats::network::{LabelId, Network};

use super::Dialect;
use crate::language::Language;
use crate::text::lookup::{Lookup, Reading};
use crate::text::sketch::Shape;
use crate::text::vocabulary::Kind;
use crate::{Error, ErrorKind};

/// A label, decoded and ready to test.
pub struct Label {
    pub test: Test,
    filter: Option<filter::Matcher>,
    /// Whether the lone name of a mask may be a lemma, which it may if no dictionary has it as a code.
    name_is_lemma: bool,
}

/// The labels of a network, each decoded when it is first needed.
pub struct Labels<'m> {
    network: Network<'m>,
    decoded: Vec<Option<Rc<Label>>>,
}

impl<'m> Labels<'m> {
    pub fn new(network: Network<'m>) -> Self {
        Self { decoded: vec![None; network.label_count()], network }
    }

    #[inline]
    pub fn get(&mut self, id: LabelId, language: &Language) -> Result<&Rc<Label>, Error> {
        match &mut self.decoded[id as usize] {
            Some(label) => Ok(label),
            slot => Ok(slot.insert(Rc::new(Label::new(self.network.label(id)?, language)?))),
        }
    }
}

/// A unit as labels see it.
pub struct Subject<'a, 'm> {
    pub shape: Shape,
    /// The token or compound word, or the form inside a tag.
    pub text: &'a str,
    pub readings: &'a [Reading],
    pub lookup: &'a Lookup<'m>,
}

impl Label {
    fn new(label: grammarc_formats::label::Label, language: &Language) -> Result<Self, Error> {
        let filter = label.filter.map(|filter| filter::Matcher::new(&filter, language.alphabet)).transpose();
        let filter = filter.map_err(|cause| Error::new(ErrorKind::Image, format!("a filter is damaged: {cause}")))?;
        let name_is_lemma =
            matches!(&label.test, Test::Mask { mask: Mask { name: Some(name), .. }, .. } if !language.has_code(name));
        Ok(Self { test: label.test, filter, name_is_lemma })
    }

    #[inline]
    pub fn passes_filter(&self, text: &str) -> bool {
        self.filter.as_ref().is_none_or(|filter| filter.is_match(text))
    }

    pub fn has_filter(&self) -> bool {
        self.filter.is_some()
    }

    pub fn is_punctuation(&self) -> bool {
        matches!(self.test, Test::Meta { meta: Meta::Punctuation, negated: false })
    }

    pub fn is_number(&self) -> bool {
        matches!(self.test, Test::Meta { meta: Meta::Number, .. })
    }

    /// Whether the label asks about dictionary entries.
    pub fn needs_readings(&self) -> bool {
        match self.test {
            Test::Literal { .. } | Test::Tagged(_) => false,
            Test::Meta { meta, .. } => matches!(meta, Meta::Dic | Meta::SimpleDic | Meta::CompoundDic),
            Test::Mask { .. } => true,
        }
    }

    /// Whether units of the same [outline](crate::text::sketch) get the same answer.
    pub fn goes_by_outline(&self) -> bool {
        self.filter.is_none()
            && match &self.test {
                Test::Literal { .. } | Test::Tagged(_) => false,
                Test::Meta { .. } => true,
                Test::Mask { mask, .. } => mask.form.is_none() && mask.lemma.is_none() && !self.name_is_lemma,
            }
    }

    /// Whether one dictionary entry satisfies the label's mask, negation aside. Any does if it has no mask.
    pub fn accepts_entry(&self, form: &str, lemma: &str, codes: &str) -> bool {
        let Test::Mask { mask, .. } = &self.test else { return true };
        let codes = Codes::new(codes);
        let named = |name: &String| (self.name_is_lemma && name == lemma) || codes.semantic().any(|code| code == *name);
        mask.form.as_ref().is_none_or(|wanted| wanted == form)
            && mask.lemma.as_ref().is_none_or(|wanted| wanted == lemma)
            && mask.name.as_ref().is_none_or(named)
            && mask.accepts_codes(codes)
    }

    pub fn accepts_reading(&self, reading: &Reading, lookup: &Lookup) -> bool {
        self.accepts_entry(lookup.form(reading), lookup.lemma(reading), lookup.codes(reading.codes))
    }

    /// Whether the label reads `subject`. For `<NB>` that is one digit, and its filter is left to the caller.
    pub fn accepts(&self, subject: &Subject, dialect: Dialect) -> bool {
        let &Subject { shape: shape @ Shape { kind, .. }, text, readings, lookup } = subject;
        let alphabet = lookup.language.alphabet;
        // In a text automaton a compound word is a tag; elsewhere only dictionary labels can read one.
        let whole = kind != Kind::Compound || dialect == Dialect::Lattice;
        let wordlike = whole && matches!(kind, Kind::Word | Kind::Tag | Kind::Compound);
        let holds = match &self.test {
            Test::Tagged(tagged) => kind == Kind::Form && text == tagged.name(),
            _ if kind == Kind::Form => false,
            Test::Literal { text: wanted, exact_case } => whole && spells(wanted, *exact_case, text, alphabet),
            Test::Mask { negated: false, .. } => readings.iter().any(|reading| self.accepts_reading(reading, lookup)),
            Test::Mask { negated: true, .. } => {
                let mut verdicts = readings.iter().map(|reading| self.accepts_reading(reading, lookup));
                match dialect {
                    Dialect::Lattice => verdicts.any(|accepted| !accepted),
                    _ => wordlike && !verdicts.any(|accepted| accepted),
                }
            }
            &Test::Meta { meta, negated } => {
                match meta {
                    Meta::Token => whole,
                    Meta::Word if negated => matches!(kind, Kind::Digit | Kind::Symbol),
                    Meta::Word => wordlike,
                    Meta::Lower => wordlike && shape.is(Shape::LOWER) != negated,
                    Meta::Upper => wordlike && shape.is(Shape::UPPER) != negated,
                    Meta::First => wordlike && shape.is(Shape::FIRST) != negated,
                    Meta::Number => return kind == Kind::Digit,
                    // Outside morphological mode, only `<L>` of a preprocessing graph reads a letter, char by char.
                    Meta::Letter => dialect == Dialect::Preprocessing && kind == Kind::Word && alphabet.char_by_char(),
                    Meta::Dic if negated => kind == Kind::Word && readings.is_empty() && !shape.is(Shape::EXCUSED),
                    Meta::Dic => !readings.is_empty(),
                    Meta::SimpleDic => !readings.is_empty() && shape.is(Shape::SIMPLE),
                    Meta::CompoundDic => !readings.is_empty() && !shape.is(Shape::SIMPLE),
                    Meta::TagDic => kind == Kind::Tag || (dialect == Dialect::Lattice && !readings.is_empty()),
                    Meta::Punctuation => shape.is(Shape::PUNCTUATION),
                    Meta::Newline => kind == Kind::Newline,
                }
            }
        };
        holds && self.passes_filter(text)
    }

    /// In morphological mode: whether a meta-symbol for one character reads `c`.
    pub fn accepts_char(&self, c: char, alphabet: &Alphabet) -> bool {
        let &Test::Meta { meta, negated } = &self.test else { return false };
        let holds = match meta {
            Meta::Token => true,
            Meta::Letter | Meta::Word => alphabet.is_letter(c) != negated,
            Meta::Lower => (alphabet.is_letter(c) && alphabet.is_lower(c)) != negated,
            Meta::Upper | Meta::First => (alphabet.is_letter(c) && alphabet.is_upper(c)) != negated,
            Meta::Number => c.is_ascii_digit(),
            _ => false,
        };
        holds && self.passes_filter(c.encode_utf8(&mut [0; 4]))
    }
}

/// Whether a literal matches `text`.
pub fn spells(literal: &str, exact_case: bool, text: &str, alphabet: &Alphabet) -> bool {
    literal == text || (!exact_case && alphabet.matches(literal, text))
}
