//! Collects the entries of dictionaries, and writes a lexicon section.

use rustc_hash::FxHashMap;

use super::forms::{Damaged, Forms};
use super::packed::{self, Offset, PackedForms};
use super::reader::StoredForms;
use super::states::{StateId, States};
use super::v1::FstForms;
use super::word_automata::WordAutomataBuilder;
use super::{Lexicon, MAX_FORM_LEN, Reading, SIGNATURE, WordState, filter_builder};
use crate::Error;
use crate::accents::compose;
use crate::alphabet::Alphabet;
use crate::dela::{Codes, Entry};
use crate::section::ArrayWriter;

/// A lexicon with more forms is not extended. Its compound words may have to be listed, and a few altered bytes can give
/// an automaton any number.
const MAX_COPIED_FORMS: u64 = 1 << 28;

/// Numbers distinct strings in the order that they come.
#[derive(Default)]
struct Strings {
    ids: FxHashMap<Box<str>, u32>,
}

impl Strings {
    fn id(&mut self, text: &str) -> u32 {
        self.ids.get(text).copied().unwrap_or_else(|| {
            let id = self.ids.len() as u32;
            self.ids.insert(text.into(), id);
            id
        })
    }

    fn in_order(&self) -> Vec<&str> {
        let mut texts = vec![""; self.ids.len()];
        self.ids.iter().for_each(|(text, &id)| texts[id as usize] = text);
        texts
    }
}

/// Collects entries in any order.
#[derive(Default)]
pub struct LexiconBuilder {
    forms: String,
    /// The place of a form in `forms`, and one of its readings.
    entries: Vec<(usize, u16, Reading)>,
    endings: Strings,
    codes: Strings,
    states: States,
    /// The initial states of automata whose forms join `entries`.
    starts: Vec<StateId>,
    automata: WordAutomataBuilder,
}

/// An entry that was not added, because its form is empty or longer than [`MAX_FORM_LEN`].
#[derive(Debug, thiserror::Error)]
#[error("a form must have from 1 to {MAX_FORM_LEN} bytes")]
pub struct BadForm;

impl LexiconBuilder {
    pub fn add(&mut self, entry: &Entry, dictionary: u16) -> Result<(), BadForm> {
        // A `.bin` is no text file, so nothing has composed its accents yet.
        let entry = &Entry { form: compose(&entry.form), lemma: compose(&entry.lemma), codes: (*entry.codes).into() };
        let len = u16::try_from(entry.form.len()).ok().filter(|&len| len > 0).ok_or(BadForm)?;
        let shared = entry.form.chars().zip(entry.lemma.chars()).take_while(|(a, b)| a == b);
        let shared: usize = shared.map(|(c, _)| c.len_utf8()).sum();
        let strip = entry.form[shared..].chars().count() as u16;
        let reading = self.reading(dictionary, strip, &entry.lemma[shared..], &entry.codes);
        if !self.forms.ends_with(&*entry.form) {
            self.forms.push_str(&entry.form);
        }
        self.entries.push((self.forms.len() - entry.form.len(), len, reading));
        Ok(())
    }

    /// A reading whose lemma is the form less `strip` characters, plus `ending`.
    pub fn reading(&mut self, dictionary: u16, strip: u16, ending: &str, codes: &str) -> Reading {
        Reading { dictionary, strip, ending: self.endings.id(ending), codes: self.codes.id(codes) }
    }

    /// The state of an acyclic automaton that has these `arcs`, and at which forms with these `readings` end.
    pub fn state(&mut self, readings: &[Reading], arcs: &[(char, StateId)]) -> StateId {
        self.states.add(readings, arcs)
    }

    /// Adds the forms of the automaton whose initial state has these `arcs`, without listing them.
    ///
    /// It does what [`Self::add`] would do with each entry, provided that accents are composed, that no form is too long,
    /// and that no reading strips more than its lemma needs.
    pub fn add_forms(&mut self, arcs: &[(char, StateId)]) {
        self.starts.push(self.states.add(&[], arcs));
    }

    /// Adds an automaton that stays apart from the other forms, and so may have any number. Each must be a single token.
    pub fn add_automaton(&mut self, states: Vec<WordState>) {
        self.automata.add(states);
    }

    /// Starts from the entries of `lexicon`. `rank` gives the new rank of each of its dictionaries.
    pub fn from_lexicon(lexicon: &Lexicon, rank: impl Fn(u16) -> u16) -> Result<Self, Error> {
        let mut copier = Copier { old: lexicon, rank, new: Self::default() };
        match &lexicon.forms {
            StoredForms::V1(forms) => copier.copy_entries(forms)?,
            StoredForms::V2(forms) => copier.copy_states(forms)?,
        }
        let mut automata = WordAutomataBuilder::default();
        automata.copy(&lexicon.automata, |old| copier.reading(old));
        Ok(Self { automata, ..copier.new })
    }

    /// The content of a lexicon section.
    pub fn to_bytes(&mut self, alphabet: &Alphabet) -> Vec<u8> {
        let form = |entry: &(usize, u16, Reading)| &self.forms[entry.0..entry.0 + usize::from(entry.1)];
        self.entries.sort_by(|a, b| form(a).cmp(form(b)));
        let groups = self.entries.chunk_by(|a, b| form(a) == form(b));
        let forms = groups.map(|group| (form(&group[0]), group.iter().map(|entry| entry.2).collect()));
        let listed = self.states.add_forms(forms);
        let start = self.starts.iter().fold(listed, |all, &start| self.states.union(all, start));
        let (automaton, lists) = packed::pack(&self.states, start);

        let codes = self.codes.in_order();
        let mut names: Vec<_> = codes.iter().flat_map(|codes| Codes::new(codes).semantic()).collect();
        names.sort_unstable();
        names.dedup();

        let mut out = ArrayWriter::default();
        out.array(&automaton);
        out.rows::<Reading>(&lists);
        out.rows(self.endings.in_order().into_iter().map(str::as_bytes));
        out.rows(codes.iter().map(|codes| codes.as_bytes()));
        out.rows(names.iter().map(|name| name.as_bytes()));
        filter_builder::write(&self.states, start, alphabet, &mut out);
        self.automata.write(&mut out);
        [SIGNATURE, &out.finish()[..]].concat()
    }
}

/// Copies a lexicon into a builder. Endings and codes are numbered anew, as they come in the order of the forms.
struct Copier<'c, R> {
    old: &'c Lexicon<'c>,
    rank: R,
    new: LexiconBuilder,
}

/// A state of the old lexicon, as the new one has it.
#[derive(Clone, Copy)]
struct Copied {
    id: StateId,
    form_count: u64,
    /// The length of its longest suffix, in bytes.
    height: usize,
}

/// A state whose arcs are being copied.
struct Visit {
    offset: Offset,
    readings: Vec<Reading>,
    arcs: Vec<(char, Copied)>,
}

impl<R: Fn(u16) -> u16> Copier<'_, R> {
    fn reading(&mut self, old: &Reading) -> Reading {
        let (ending, codes) = (self.old.endings.text(old.ending), self.old.codes(old.codes));
        self.new.reading((self.rank)(old.dictionary), old.strip, ending, codes)
    }

    fn readings(&mut self, row: u32) -> Result<Vec<Reading>, Damaged> {
        Ok(self.old.readings(row)?.iter().map(|old| self.reading(old)).collect())
    }

    fn copy_entry(&mut self, form: &str, row: u32) -> Result<(), Damaged> {
        let len = u16::try_from(form.len()).ok().filter(|&len| len > 0).ok_or(Damaged)?;
        for reading in self.readings(row)? {
            self.new.entries.push((self.new.forms.len(), len, reading));
        }
        self.new.forms.push_str(form);
        Ok(())
    }

    fn copy_entries(&mut self, forms: &FstForms) -> Result<(), Error> {
        match forms.any("", self.old.max_steps(), |form, row| self.copy_entry(form, row).is_err())? {
            Some(false) => Ok(()),
            Some(true) => Err(Damaged.into()),
            None => Err(Error::damaged("a dictionary has more forms than its section can hold")),
        }
    }

    fn visit(&mut self, forms: &PackedForms, offset: Offset) -> Result<Visit, Damaged> {
        let readings = forms.row(offset)?.map(|row| self.readings(row)).transpose()?.unwrap_or_default();
        Ok(Visit { offset, readings, arcs: Vec::new() })
    }

    fn finish(&mut self, visit: &Visit) -> Result<Copied, Error> {
        let (mut form_count, mut height) = (u64::from(!visit.readings.is_empty()), 0);
        for (letter, target) in &visit.arcs {
            form_count += target.form_count;
            height = height.max(letter.len_utf8() + target.height);
        }
        if form_count > MAX_COPIED_FORMS {
            return Err(Error::Limit("the dictionaries of this language have too many forms to be extended"));
        }
        if height > MAX_FORM_LEN {
            return Err(Damaged.into());
        }
        let arcs: Vec<_> = visit.arcs.iter().map(|&(letter, target)| (letter, target.id)).collect();
        Ok(Copied { id: self.new.state(&visit.readings, &arcs), form_count, height })
    }

    fn copy_states(&mut self, forms: &PackedForms) -> Result<(), Error> {
        let mut copies = FxHashMap::<Offset, Copied>::default();
        let mut path = vec![self.visit(forms, forms.start())?];
        // Each arc has a byte of its own, unless altered states overlap.
        let mut arcs_left = forms.byte_len();
        while let Some(visit) = path.last_mut() {
            let Some((letter, target)) = forms.arc(visit.offset, visit.arcs.len())? else {
                copies.insert(visit.offset, self.finish(visit)?);
                path.pop();
                continue;
            };
            if let Some(&copied) = copies.get(&target) {
                arcs_left = arcs_left.checked_sub(1).ok_or(Damaged)?;
                visit.arcs.push((letter, copied));
            } else {
                path.push(self.visit(forms, target)?);
            }
        }
        self.new.starts.push(copies[&forms.start()].id);
        Ok(())
    }
}
