//! Collects the entries of dictionaries, and writes a lexicon section.

use fst::{IntoStreamer, Streamer};
use rustc_hash::FxHashMap;

use super::compounds::Prefixes;
use super::word_automata::WordAutomataBuilder;
use super::{Lexicon, MAX_FORM_LEN, Pairs, Prefix, Reading, WordState};
use crate::accents::compose;
use crate::alphabet::Alphabet;
use crate::dela::{Codes, Entry};
use crate::section::ArrayWriter;
use crate::{Error, shortcut};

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

    /// Adds all the forms of an automaton without listing them. Each must be a single token.
    pub fn add_automaton(&mut self, states: Vec<WordState>) {
        self.automata.add(states);
    }

    /// Starts from the entries of `lexicon`. `rank` gives the new rank of each of its dictionaries.
    pub fn from_lexicon(lexicon: &Lexicon, rank: impl Fn(u16) -> u16) -> Result<Self, Error> {
        let (mut builder, mut automata) = (Self::default(), WordAutomataBuilder::default());
        let copy = |builder: &mut Self, old: &Reading| {
            builder.reading(rank(old.dictionary), old.strip, lexicon.endings.text(old.ending), lexicon.codes(old.codes))
        };
        let walk = lexicon.walk();
        let mut forms = lexicon.forms.search(&walk).into_stream();
        while let Some((form, list)) = forms.next() {
            let form = std::str::from_utf8(form).ok().zip(u16::try_from(form.len()).ok());
            let (form, len) = form.ok_or_else(|| Error::damaged("a dictionary cannot be read"))?;
            for old in lexicon.lists.get(list.value() as u32) {
                let reading = copy(&mut builder, old);
                builder.entries.push((builder.forms.len(), len, reading));
            }
            builder.forms.push_str(form);
        }
        if walk.is_spent() {
            return Err(Error::damaged("a dictionary has more forms than its section can hold"));
        }
        automata.copy(&lexicon.automata, |old| copy(&mut builder, old));
        Ok(Self { automata, ..builder })
    }

    /// The content of a lexicon section.
    pub fn to_bytes(&mut self, alphabet: &Alphabet) -> Vec<u8> {
        let form = |entry: &(usize, u16, Reading)| &self.forms[entry.0..entry.0 + usize::from(entry.1)];
        self.entries.sort_by(|a, b| form(a).cmp(form(b)));
        let mut automaton = fst::MapBuilder::memory();
        let mut list_ids: FxHashMap<Vec<Reading>, u64> = FxHashMap::default();
        let (mut lists, mut list, mut prefixes, mut pairs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut values = Vec::new();
        for group in self.entries.chunk_by(|a, b| form(a) == form(b)) {
            list.clear();
            list.extend(group.iter().map(|entry| entry.2));
            list.sort_unstable();
            list.dedup();
            let id = list_ids.get(&list).copied().unwrap_or_else(|| {
                lists.push(list.clone());
                list_ids.insert(list.clone(), lists.len() as u64 - 1);
                lists.len() as u64 - 1
            });
            automaton.insert(form(&group[0]), id).expect("forms are sorted and distinct");
            values.push((form(&group[0]).as_bytes(), id as u32));
            prefixes.extend(Prefix::all(form(&group[0]), alphabet));
            let mut tokens = alphabet.tokens(form(&group[0])).filter(|&token| token != " ");
            pairs.extend(
                tokens.next().zip(tokens.next()).map(|(a, b)| (Prefix::key(a, alphabet), Prefix::key(b, alphabet))),
            );
        }
        let codes = self.codes.in_order();
        let mut names: Vec<_> = codes.iter().flat_map(|codes| Codes::new(codes).semantic()).collect();
        names.sort_unstable();
        names.dedup();

        let mut out = ArrayWriter::default();
        out.array(&automaton.into_inner().expect("writing to memory cannot fail"));
        out.rows::<Reading>(&lists);
        out.rows(self.endings.in_order().into_iter().map(str::as_bytes));
        out.rows(codes.iter().map(|codes| codes.as_bytes()));
        out.rows(names.iter().map(|name| name.as_bytes()));
        out.array(&Prefixes::build(prefixes));
        out.array(&Pairs::build(pairs));
        out.array(&shortcut::build(values.into_iter()));
        self.automata.write(&mut out);
        out.finish()
    }
}
