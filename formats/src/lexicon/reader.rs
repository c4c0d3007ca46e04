//! Looks forms, lemmas and codes up in a lexicon section.

use super::compounds::Prefixes;
use super::forms::{Damaged, Forms};
use super::limits::Effort;
use super::packed::PackedForms;
use super::sharp_s::with_sharp_s;
use super::v1::FstForms;
use super::word_automata::WordAutomata;
use super::{Hit, Outlook, Pairs, Prefix, Reading, SIGNATURE};
use crate::alphabet::Alphabet;
use crate::section::{ArrayReader, Rows};
use crate::{Error, guard};

#[derive(Clone)]
pub(super) enum StoredForms<'a> {
    V1(FstForms<'a>),
    V2(PackedForms<'a>),
}

/// A lexicon, read where it is mapped.
#[derive(Clone)]
pub struct Lexicon<'a> {
    pub(super) forms: StoredForms<'a>,
    lists: Rows<'a, Reading>,
    pub(super) endings: Rows<'a, u8>,
    codes: Rows<'a, u8>,
    names: Rows<'a, u8>,
    filter: Prefixes<'a>,
    pub pairs: Pairs<'a>,
    pub(super) automata: WordAutomata<'a>,
    section_len: usize,
}

impl<'a> Lexicon<'a> {
    pub fn new(section: &'a [u8]) -> Result<Self, Error> {
        let signed = section.strip_prefix(SIGNATURE);
        let mut arrays = ArrayReader(signed.unwrap_or(section));
        let forms = match signed {
            Some(_) => StoredForms::V2(PackedForms::new(arrays.array()?)?),
            None => StoredForms::V1(FstForms::new(arrays.array()?)?),
        };
        let (lists, endings, codes, names) = (arrays.rows()?, arrays.rows()?, arrays.rows()?, arrays.rows()?);
        let mut filter = Prefixes { whole: arrays.array()?, tails: &[] };
        let mut pairs = Pairs { whole: arrays.array()?, tails: &[] };
        match forms {
            StoredForms::V2(_) => (filter.tails, pairs.tails) = (arrays.array()?, arrays.array()?),
            // A hash table of the forms, which look-up does without.
            StoredForms::V1(_) => _ = arrays.array::<u64>()?,
        }
        let automata = WordAutomata::new(&mut arrays)?;
        Ok(Self { forms, lists, endings, codes, names, filter, pairs, automata, section_len: section.len() })
    }

    /// False if reading the automaton of forms may panic, as only an altered one of version 1 can.
    pub(crate) fn is_intact(&self) -> bool {
        match &self.forms {
            StoredForms::V1(forms) => forms.is_intact(),
            StoredForms::V2(_) => true,
        }
    }

    /// How many steps a walk over the forms may take. In version 1 each form has 12 bytes of the hash table, so this
    /// allows several hundred for each.
    pub(super) fn max_steps(&self) -> usize {
        self.section_len.saturating_mul(64).max(1 << 20)
    }

    /// The readings of the forms that have this `row`. A form has at least one.
    #[inline]
    pub(super) fn readings(&self, row: u32) -> Result<&'a [Reading], Damaged> {
        Some(self.lists.get(row)).filter(|readings| !readings.is_empty()).ok_or(Damaged)
    }

    /// The codes that [`Reading::codes`] numbers, as [`crate::dela::Entry::codes`] has them.
    pub fn codes(&self, id: u32) -> &'a str {
        self.codes.text(id)
    }

    pub fn codes_count(&self) -> usize {
        self.codes.len()
    }

    /// Appends the lemma of `reading`, which belongs to `form`, to `out`.
    pub fn write_lemma(&self, form: &str, reading: &Reading, out: &mut String) {
        let (stem, ending) = self.lemma_parts(form, reading);
        out.extend([stem, ending]);
    }

    /// The same lemma, as a prefix of `form` and an ending.
    #[inline]
    pub fn lemma_parts<'f>(&self, form: &'f str, reading: &Reading) -> (&'f str, &'a str) {
        let mut stem = form.chars();
        stem.by_ref().rev().take(reading.strip.into()).for_each(drop);
        (stem.as_str(), self.endings.text(reading.ending))
    }

    /// Every grammatical and semantic code in use, sorted.
    pub fn code_names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let names = self.names;
        (0..names.len() as u32).map(move |index| names.text(index))
    }

    /// Whether some entry has this lemma. A dictionary with too many forms to list is taken to have them all.
    pub fn may_have_lemma(&self, lemma: &str) -> bool {
        if !self.automata.is_empty() {
            return true;
        }
        let found = match &self.forms {
            StoredForms::V1(forms) => self.find_lemma(forms, lemma),
            StoredForms::V2(forms) => self.find_lemma(forms, lemma),
        };
        !matches!(found, Ok(Some(false)))
    }

    /// `None` if there are too many forms to tell.
    fn find_lemma(&self, forms: &impl Forms, lemma: &str) -> Result<Option<bool>, Damaged> {
        let gives = |form: &str, row: u32| {
            self.lists.get(row).iter().any(|reading| {
                let (stem, ending) = self.lemma_parts(form, reading);
                lemma.strip_prefix(stem) == Some(ending)
            })
        };
        if forms.row_of(lemma)?.is_some_and(|row| gives(lemma, row)) {
            return Ok(Some(true));
        }
        // Each form of the lemma starts with what is left of it once some ending is removed.
        let stems = (0..self.endings.len() as u32).filter_map(|ending| lemma.strip_suffix(self.endings.text(ending)));
        let Some(stem) = stems.min_by_key(|stem| stem.len()) else { return Ok(Some(false)) };
        forms.any(stem, self.max_steps(), gives)
    }

    pub fn has_code(&self, name: &str) -> bool {
        let (mut low, mut high) = (0, self.names.len() as u32);
        while low < high {
            let middle = low.midpoint(high);
            match self.names.get(middle).cmp(name.as_bytes()) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return true,
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        false
    }

    #[inline]
    pub fn outlook(&self, prefix: Prefix) -> Outlook {
        self.filter.outlook(prefix)
    }

    /// Does nothing: look-up needs no preparation. Programs written for version 0.1.0 call it.
    #[doc(hidden)]
    pub fn warm<'w>(&self, _words: impl Iterator<Item = &'w str>, _alphabet: &Alphabet, _form: &mut String) {}

    /// Visits every form that matches the whole of `text` under the case rule. `form` saves an allocation.
    ///
    /// It fails if the dictionaries can spell `text` in too many ways.
    pub fn try_matches(
        &self,
        text: &str,
        alphabet: &Alphabet,
        form: &mut String,
        mut visit: impl FnMut(Hit<'_, 'a>),
    ) -> Result<(), Error> {
        self.match_by_letter(text, alphabet, form, &mut visit)?;
        with_sharp_s(text, alphabet).iter().try_for_each(|text| self.match_by_letter(text, alphabet, form, &mut visit))
    }

    /// The same, where each letter of a form stands for one of `text`.
    fn match_by_letter(
        &self,
        text: &str,
        alphabet: &Alphabet,
        form: &mut String,
        visit: &mut impl FnMut(Hit<'_, 'a>),
    ) -> Result<(), Error> {
        let mut whole = |hit: Hit<'_, 'a>| {
            if hit.len == text.len() {
                visit(hit)
            }
        };
        if text.chars().any(|c| alphabet.has_smalls(c)) {
            return self.try_prefixes(text, alphabet, form, whole).map(drop);
        }
        // A text with no capital has one spelling.
        self.automata.prefixes(text, alphabet, form, &mut whole)?;
        let row = match &self.forms {
            StoredForms::V1(forms) => forms.row_of(text)?,
            StoredForms::V2(forms) => forms.row_of(text)?,
        };
        if let Some(row) = row {
            whole(Hit { len: text.len(), form: text, readings: self.readings(row)? });
        }
        Ok(())
    }

    /// [`Self::try_matches`], which unwinds where that fails: [`guard::contain`] then returns the error.
    pub fn matches(&self, text: &str, alphabet: &Alphabet, form: &mut String, visit: impl FnMut(Hit<'_, 'a>)) {
        self.try_matches(text, alphabet, form, visit).unwrap_or_else(|error| guard::unwind_with(error))
    }

    /// [`Self::try_prefixes`], which unwinds where that fails: [`guard::contain`] then returns the error.
    pub fn prefixes(&self, text: &str, alphabet: &Alphabet, form: &mut String, visit: impl FnMut(Hit<'_, 'a>)) -> bool {
        self.try_prefixes(text, alphabet, form, visit).unwrap_or_else(|error| guard::unwind_with(error))
    }

    /// Visits every form that matches a prefix of `text` under the case rule. `form` saves an allocation.
    ///
    /// Returns whether a longer form might match if the text went on. It fails as [`Self::try_matches`] does.
    pub fn try_prefixes(
        &self,
        text: &str,
        alphabet: &Alphabet,
        form: &mut String,
        mut visit: impl FnMut(Hit<'_, 'a>),
    ) -> Result<bool, Error> {
        let word_goes_on = self.automata.prefixes(text, alphabet, form, &mut visit)?;
        let form_goes_on = match &self.forms {
            StoredForms::V1(forms) => self.walk(forms, text, alphabet, form, visit)?,
            StoredForms::V2(forms) => self.walk(forms, text, alphabet, form, visit)?,
        };
        Ok(word_goes_on | form_goes_on)
    }

    /// [`Self::try_prefixes`] in `forms` alone. A letter is tried as it is, then as its small letters from the last.
    fn walk(
        &self,
        forms: &impl Forms,
        text: &str,
        alphabet: &Alphabet,
        form: &mut String,
        mut visit: impl FnMut(Hit<'_, 'a>),
    ) -> Result<bool, Error> {
        // Arcs left to try: their state, the length of the text with their letter, that of the form without, the letter.
        let (mut branches, mut effort, mut goes_on) = (Vec::new(), Effort::new(text), false);
        let (mut place, mut len) = (Some(forms.start()), 0);
        form.clear();
        loop {
            while let Some(state) = place {
                effort.spend()?;
                if let Some(row) = forms.row(state)? {
                    visit(Hit { len, form, readings: self.readings(row)? });
                }
                let Some(c) = text[len..].chars().next() else {
                    goes_on |= forms.has_arcs(state)?;
                    break;
                };
                len += c.len_utf8();
                alphabet.for_each_small(c, |small| branches.push((state, len, form.len(), small)));
                place = forms.step(state, c)?;
                form.push(c);
            }
            let Some((state, text_len, form_len, small)) = branches.pop() else { return Ok(goes_on) };
            (place, len) = (forms.step(state, small)?, text_len);
            form.truncate(form_len);
            form.push(small);
        }
    }
}
