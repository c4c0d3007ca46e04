//! Looks forms, lemmas and codes up in a lexicon section.

use fst::automaton::Str;
use fst::raw::{Fst, Node, Output};
use fst::{Automaton, IntoStreamer, Streamer};

use super::compounds::Prefixes;
use super::limits::{Effort, Walk};
use super::spellings::{MAX_SPELLINGS, spell, spellings, with_sharp_s};
use super::word_automata::WordAutomata;
use super::{Hit, Outlook, Pairs, Prefix, Reading};
use crate::alphabet::Alphabet;
use crate::section::{ArrayReader, Rows};
use crate::{Error, guard, shortcut};

/// A lexicon, read where it is mapped.
#[derive(Clone)]
pub struct Lexicon<'a> {
    pub(super) forms: Fst<&'a [u8]>,
    pub(super) lists: Rows<'a, Reading>,
    pub(super) endings: Rows<'a, u8>,
    codes: Rows<'a, u8>,
    names: Rows<'a, u8>,
    filter: Prefixes<'a>,
    pub pairs: Pairs<'a>,
    shortcut: &'a [u64],
    pub(super) automata: WordAutomata<'a>,
    section_len: usize,
}

impl<'a> Lexicon<'a> {
    pub fn new(section: &'a [u8]) -> Result<Self, Error> {
        let mut arrays = ArrayReader(section);
        Ok(Self {
            forms: Fst::new(arrays.array()?).map_err(|_| Error::damaged("a dictionary cannot be read"))?,
            lists: arrays.rows()?,
            endings: arrays.rows()?,
            codes: arrays.rows()?,
            names: arrays.rows()?,
            filter: Prefixes(arrays.array()?),
            pairs: Pairs(arrays.array()?),
            shortcut: arrays.array()?,
            automata: WordAutomata::new(&mut arrays)?,
            section_len: section.len(),
        })
    }

    /// Each form has 12 bytes of the hash table, so this allows several hundred steps for each.
    pub(super) fn walk(&self) -> Walk {
        Walk::new(self.section_len.saturating_mul(64).max(1 << 20))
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
        let mut spelled = String::new();
        let mut gives = |form: &[u8], list: Output| {
            self.lists.get(list.value() as u32).iter().any(|reading| {
                spelled.clear();
                self.write_lemma(std::str::from_utf8(form).unwrap_or(""), reading, &mut spelled);
                spelled == lemma
            })
        };
        if !self.automata.is_empty() || self.forms.get(lemma).is_some_and(|list| gives(lemma.as_bytes(), list)) {
            return true;
        }
        // Each form of the lemma starts with what is left of it once some ending is removed.
        let stems = (0..self.endings.len() as u32).filter_map(|ending| lemma.strip_suffix(self.endings.text(ending)));
        let Some(stem) = stems.min_by_key(|stem| stem.len()) else { return false };
        let walk = self.walk();
        let mut forms = self.forms.search(Str::new(stem).starts_with().intersection(&walk)).into_stream();
        while let Some((form, list)) = forms.next() {
            if gives(form, list) {
                return true;
            }
        }
        walk.is_spent()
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

    /// Brings into the cache the memory in which `words` will be looked up.
    pub fn warm<'w>(&self, words: impl Iterator<Item = &'w str>, alphabet: &Alphabet, form: &mut String) {
        let mut homes = Vec::with_capacity(2 * words.size_hint().0);
        for word in words {
            homes.push(shortcut::home(self.shortcut, word.as_bytes()));
            if word.starts_with(|c| alphabet.is_upper(c)) {
                let count = Some(spellings(word, alphabet)).filter(|&count| count <= MAX_SPELLINGS).unwrap_or(0);
                for spelling in 1..count {
                    homes
                        .push(shortcut::home(self.shortcut, spell(word, (spelling, count), alphabet, form).as_bytes()));
                }
            }
        }
        // A loop with nothing else in it waits for many slots at once. A search often runs on into the next few.
        let touch = |at: usize| self.shortcut.get(at).copied().unwrap_or(0);
        std::hint::black_box(homes.into_iter().fold(0, |all, home| all ^ touch(home) ^ touch(home + 4)));
    }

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
        // Each capital multiplies the spellings to try; past a few, one walk of the automaton is faster.
        let spellings = spellings(text, alphabet);
        if spellings > MAX_SPELLINGS {
            return self.try_prefixes(text, alphabet, form, whole).map(drop);
        }
        self.automata.prefixes(text, alphabet, form, &mut whole)?;
        for spelling in 0..spellings {
            let spelled = if spelling == 0 { text } else { spell(text, (spelling, spellings), alphabet, form) };
            if shortcut::may_hold(self.shortcut, spelled.as_bytes())
                && let Some(list) = self.forms.get(spelled)
            {
                whole(Hit { len: text.len(), form: spelled, readings: self.lists.get(list.value() as u32) });
            }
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
        let mut goes_on = self.automata.prefixes(text, alphabet, form, &mut visit)?;
        // Branches left for later: the node and output reached, the lengths of text and form before, and the letter.
        let (mut branches, mut effort) = (Vec::new(), Effort::new(text));
        let (mut place, mut len) = (Some((self.forms.root(), Output::zero())), 0);
        form.clear();
        loop {
            while let Some((node, output)) = place {
                effort.spend()?;
                if node.is_final() {
                    let readings = self.lists.get(output.cat(node.final_output()).value() as u32);
                    visit(Hit { len, form, readings });
                }
                let Some(c) = text[len..].chars().next() else {
                    goes_on |= !node.is_empty();
                    break;
                };
                len += c.len_utf8();
                alphabet.for_each_small(c, |small| {
                    branches.extend(self.step(node, output, small).map(|next| (next, len, form.len(), small)));
                });
                place = self.step(node, output, c);
                form.push(c);
            }
            let Some((next, text_len, form_len, c)) = branches.pop() else { return Ok(goes_on) };
            (place, len) = (Some(next), text_len);
            form.truncate(form_len);
            form.push(c);
        }
    }

    #[inline]
    fn step<'f>(&'f self, mut node: Node<'f>, mut output: Output, c: char) -> Option<(Node<'f>, Output)> {
        for &byte in c.encode_utf8(&mut [0; 4]).as_bytes() {
            let transition = node.transition(node.find_input(byte)?);
            (node, output) = (self.forms.node(transition.addr), output.cat(transition.out));
        }
        Some((node, output))
    }
}
