//! The meaning of each label, written once for every kind of matching.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::Codes;
use grammarc_formats::filter;
use grammarc_formats::label::{Mask, Meta, Test};
use grammarc_formats::network::{LabelId, Network};

use crate::engine::Dialect;
use crate::error::{Error, ErrorKind};
use crate::lexicon::features::Shape;
use crate::lexicon::lookup::{Lookup, Reading};
use crate::model::language::Language;
use crate::text::vocabulary::Kind;

/// A label, decoded and ready to test.
pub struct Label {
    pub test: Test,
    filter: Option<filter::Matcher>,
    /// Whether the lone name of a mask may be a lemma, which it may if no dictionary has it as a code.
    name_is_lemma: bool,
    filter_limit_passed: FilterLimitFlag,
}

/// Set when a filter passes its limit on a word. All the labels of a network share it, so that their tests can stay
/// free of errors, and one [check](Labels::check_filters) can follow many tests.
/// One thread uses them at a time: the flag is atomic only so that they can move to another.
type FilterLimitFlag = Arc<AtomicBool>;

/// The labels of a network, each decoded when it is first needed.
pub struct Labels<'m> {
    network: Network<'m>,
    decoded: Vec<Option<Arc<Label>>>,
    filter_limit_passed: FilterLimitFlag,
}

impl<'m> Labels<'m> {
    pub fn new(network: Network<'m>) -> Self {
        Self { decoded: vec![None; network.label_count()], network, filter_limit_passed: FilterLimitFlag::default() }
    }

    /// Fails if a filter has passed its limit since the last check. What the labels said meanwhile must not be kept.
    pub fn check_filters(&self) -> Result<(), Error> {
        if self.filter_limit_passed.load(Ordering::Relaxed) {
            self.filter_limit_passed.store(false, Ordering::Relaxed);
            return Err(Error::limit(filter::TooManySteps.to_string()));
        }
        Ok(())
    }

    #[inline]
    pub fn get(&mut self, id: LabelId, language: &Language) -> Result<&Arc<Label>, Error> {
        match &mut self.decoded[id as usize] {
            Some(label) => Ok(label),
            slot => Ok(slot.insert(Arc::new(Label::new(
                self.network.label(id)?,
                language,
                self.filter_limit_passed.clone(),
            )?))),
        }
    }
}

/// A token type as labels see it.
pub struct Subject<'a, 'm> {
    pub shape: Shape,
    /// The token or compound word, or the form inside a tag.
    pub text: &'a str,
    pub readings: &'a [Reading],
    pub lookup: &'a Lookup<'m>,
    /// Whether it is a digit or a symbol, with an entry that fits some mask of the network that names a code.
    /// In Unitex's Locate, that makes negated masks take it for a word.
    pub is_masked_sign: bool,
}

impl Label {
    fn new(
        label: grammarc_formats::label::Label,
        language: &Language,
        filter_limit_passed: FilterLimitFlag,
    ) -> Result<Self, Error> {
        let filter = label.filter.map(|filter| filter::Matcher::new(&filter, language.alphabet)).transpose();
        let filter = filter.map_err(|cause| Error::new(ErrorKind::Image, format!("a filter is damaged: {cause}")))?;
        let name_is_lemma =
            matches!(&label.test, Test::Mask { mask: Mask { name: Some(name), .. }, .. } if !language.has_code(name));
        Ok(Self { test: label.test, filter, name_is_lemma, filter_limit_passed })
    }

    /// Whether `text` passes the filter, if there is one. [`Labels::check_filters`] must follow.
    #[inline]
    pub fn passes_filter(&self, text: &str) -> bool {
        let Some(filter) = &self.filter else { return true };
        filter.try_match(text).unwrap_or_else(|filter::TooManySteps| {
            self.filter_limit_passed.store(true, Ordering::Relaxed);
            false
        })
    }

    pub fn has_filter(&self) -> bool {
        self.filter.is_some()
    }

    /// Whether the label is `<PNC>`.
    pub fn is_punctuation(&self) -> bool {
        matches!(self.test, Test::Meta { meta: Meta::Punctuation, negated: false })
    }

    /// Whether the label is `<NB>`.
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

    /// Whether token types of the same [ambiguity class](crate::lexicon::features) get the same answer.
    pub fn depends_on_ambiguity_class_alone(&self) -> bool {
        self.filter.is_none()
            && match &self.test {
                Test::Literal { .. } | Test::Tagged(_) => false,
                Test::Meta { .. } => true,
                Test::Mask { mask, .. } => mask.form.is_none() && mask.lemma.is_none() && !self.name_is_lemma,
            }
    }

    /// Whether the label is a mask, negated or not, that asks for more than a lemma.
    pub fn is_mask_with_codes(&self) -> bool {
        let Test::Mask { mask, .. } = &self.test else { return false };
        (mask.name.is_some() && !self.name_is_lemma) || !mask.required.is_empty() || !mask.forbidden.is_empty()
    }

    /// Whether the label is `<CDIC>`.
    pub fn is_compound_dic(&self) -> bool {
        matches!(self.test, Test::Meta { meta: Meta::CompoundDic, .. })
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
        let &Subject { shape, text, readings, lookup, is_masked_sign } = subject;
        let kind = shape.kind;
        let alphabet = lookup.language.alphabet;
        let holds = match &self.test {
            Test::Tagged(tagged) => kind == Kind::Form && text == tagged.name(),
            _ if kind == Kind::Form => false,
            // In a text automaton a compound word is a tag; elsewhere only dictionary labels can read one.
            Test::Literal { text: wanted, exact_case } => {
                (kind != Kind::Compound || dialect == Dialect::Lattice) && spells(wanted, *exact_case, text, alphabet)
            }
            Test::Mask { negated: false, .. } => readings.iter().any(|reading| self.accepts_reading(reading, lookup)),
            Test::Mask { negated: true, .. } => {
                let mut verdicts = readings.iter().map(|reading| self.accepts_reading(reading, lookup));
                match dialect {
                    Dialect::Lattice => verdicts.any(|accepted| !accepted),
                    _ => (shape.is_word() || is_masked_sign) && !verdicts.any(|accepted| accepted),
                }
            }
            Test::Meta { meta: Meta::Number, .. } => return shape.is(Shape::DIGITS),
            &Test::Meta { meta, negated } if dialect == Dialect::Lattice => reads_transition(meta, negated, subject),
            &Test::Meta { meta, negated } => reads_token(meta, negated, subject, dialect),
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
            Meta::Number => alphabet.is_digit(c),
            _ => false,
        };
        holds && self.passes_filter(c.encode_utf8(&mut [0; 4]))
    }
}

/// Whether a meta-symbol reads a token or a compound word, as in Unitex's Locate and Fst2Txt.
fn reads_token(meta: Meta, negated: bool, subject: &Subject, dialect: Dialect) -> bool {
    let &Subject { shape, readings, lookup, .. } = subject;
    let kind = shape.kind;
    let has_entry = !readings.is_empty();
    // Locate takes a word that starts with a capital for no word in small letters, even if that capital is also small.
    // Of a tag it asks that no letter have the other case. Fst2Txt does neither.
    let has_both_cases = shape.is(Shape::BOTH_CASES) && dialect != Dialect::Preprocessing;
    match meta {
        Meta::Token => kind != Kind::Compound,
        Meta::Word if negated => shape.is_sign(),
        Meta::Word => shape.is_word(),
        Meta::Lower => shape.is_word() && (shape.is(Shape::LOWER) && !has_both_cases) != negated,
        Meta::Upper => shape.is_word() && (shape.is(Shape::UPPER) && !(has_both_cases && kind == Kind::Tag)) != negated,
        // Char by char, Fst2Txt does not look at the case of the first letter.
        Meta::First if dialect == Dialect::Preprocessing && lookup.language.alphabet.char_by_char() => shape.is_word(),
        Meta::First => shape.is_word() && shape.is(Shape::FIRST) != negated,
        Meta::Number => shape.is(Shape::DIGITS),
        // Outside morphological mode, only `<L>` of a preprocessing graph reads a letter, char by char.
        Meta::Letter => {
            dialect == Dialect::Preprocessing && kind == Kind::Word && lookup.language.alphabet.char_by_char()
        }
        Meta::Dic if negated => kind == Kind::Word && !has_entry && !shape.is(Shape::EXCUSED),
        Meta::Dic => has_entry,
        Meta::SimpleDic => has_entry && shape.is(Shape::SIMPLE),
        // The entry of a digit or a symbol is a simple word, as one token, and a compound word, as not made of letters.
        Meta::CompoundDic => has_entry && (!shape.is(Shape::SIMPLE) || shape.is_sign()),
        Meta::TagDic => kind == Kind::Tag,
        Meta::Punctuation => shape.is(Shape::PUNCTUATION),
        Meta::Newline => kind == Kind::Newline,
    }
}

/// Whether a meta-symbol reads a transition of a text automaton, as in Unitex's LocateTfst.
///
/// There, all that has a reading is a word, and the whole of its form must be in the case that is asked for.
fn reads_transition(meta: Meta, negated: bool, subject: &Subject) -> bool {
    let &Subject { shape, readings, .. } = subject;
    let has_entry = !readings.is_empty();
    let is_word = has_entry || shape.is_word();
    let only_letters = shape.is(Shape::LETTERS);
    match meta {
        Meta::Token => true,
        Meta::Word => is_word != negated,
        Meta::Lower => is_word && (only_letters && shape.is(Shape::LOWER)) != negated,
        Meta::Upper => is_word && (only_letters && shape.is(Shape::UPPER)) != negated,
        Meta::First => shape.is(Shape::STARTS_WITH_LETTER) && shape.is(Shape::FIRST) != negated,
        Meta::Number => shape.is(Shape::DIGITS),
        Meta::Dic if negated => is_word && !has_entry,
        Meta::Dic | Meta::TagDic => has_entry,
        Meta::SimpleDic => has_entry && only_letters,
        Meta::CompoundDic => has_entry && !only_letters,
        Meta::Punctuation => shape.is(Shape::PUNCTUATION),
        Meta::Letter | Meta::Newline => false,
    }
}

/// Whether a literal matches `text`.
pub fn spells(literal: &str, exact_case: bool, text: &str, alphabet: &Alphabet) -> bool {
    literal == text || (!exact_case && alphabet.matches(literal, text))
}

/// Whether the label is `<!DIC>`.
pub fn reads_unknown_words(label: &Label) -> bool {
    matches!(label.test, Test::Meta { meta: Meta::Dic, negated: true })
}
