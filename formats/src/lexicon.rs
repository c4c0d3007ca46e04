//! All the dictionaries of a language, merged: an automaton from forms to their readings.
//!
//! A lemma is stored as an edit of its form, so that words which inflect alike share one list of readings, and so
//! their endings in the automaton. A Bloom filter over the token prefixes of compound words keeps the search for them
//! away from the automaton almost everywhere in a text.

use std::cell::Cell;

use bytemuck::{Pod, Zeroable};
use fst::automaton::Str;
use fst::raw::{Fst, Node, Output};
use fst::{Automaton, IntoStreamer, Streamer};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::accents::compose;
use crate::alphabet::Alphabet;
pub use crate::compounds::{Outlook, Pairs, Prefix};
use crate::dela::{Codes, Entry};
use crate::guard::give_up;
use crate::section::{ArrayReader, ArrayWriter, Rows};
use crate::shortcut;
use crate::word_automata::{WordAutomata, WordAutomataBuilder, WordState};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Reading {
    /// The rank of the dictionary that gave it, in the order of application.
    pub dictionary: u16,
    /// The lemma is the form less this many characters, plus the ending.
    strip: u16,
    ending: u32,
    /// See [`Lexicon::codes`].
    pub codes: u32,
}

/// The longest form that a lexicon takes, in bytes.
pub const MAX_FORM_LEN: usize = u16::MAX as usize;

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

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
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
        prefixes.sort_unstable();
        prefixes.dedup();
        let mut filter = vec![0u64; prefixes.len().div_ceil(4)];
        let words = filter.len();
        for (prefix, complete) in prefixes {
            filter[prefix.word(words)] |= prefix.bits(complete);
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
        out.array(&filter);
        out.array(&Pairs::build(pairs));
        out.array(&shortcut::build(values.into_iter()));
        self.automata.write(&mut out);
        out.finish()
    }
}

/// A lexicon, read where it is mapped.
#[derive(Clone)]
pub struct Lexicon<'a> {
    forms: Fst<&'a [u8]>,
    lists: Rows<'a, Reading>,
    endings: Rows<'a, u8>,
    codes: Rows<'a, u8>,
    names: Rows<'a, u8>,
    filter: &'a [u64],
    pub pairs: Pairs<'a>,
    shortcut: &'a [u64],
    automata: WordAutomata<'a>,
    section_len: usize,
}

/// Accepts every form, for a number of steps: a few altered bytes can give an automaton more paths than anyone can list.
struct Walk(Cell<usize>);

impl Walk {
    fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}

impl Automaton for Walk {
    type State = ();

    fn start(&self) {}

    fn is_match(&self, _: &()) -> bool {
        true
    }

    fn can_match(&self, _: &()) -> bool {
        !self.is_spent()
    }

    fn accept(&self, _: &(), _: u8) {
        self.0.set(self.0.get().saturating_sub(1));
    }
}

/// The steps left to the look-up of one text. A small automaton can spell a word in capitals in billions of ways.
pub(crate) struct Effort(usize);

impl Effort {
    pub fn new(text: &str) -> Self {
        Self((1 << 16) + 16 * text.len())
    }

    #[inline]
    pub fn spend(&mut self) {
        self.0 = self.0.checked_sub(1).unwrap_or_else(|| give_up("a dictionary has too many ways to spell one word"));
    }
}

/// A dictionary form that matches the start of a text.
pub struct Hit<'h, 'a> {
    /// How many bytes of the text it covers.
    pub len: usize,
    /// As the dictionary spells it.
    pub form: &'h str,
    pub readings: &'a [Reading],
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
            filter: arrays.array()?,
            pairs: Pairs(arrays.array()?),
            shortcut: arrays.array()?,
            automata: WordAutomata::new(&mut arrays)?,
            section_len: section.len(),
        })
    }

    /// Each form has 12 bytes of the hash table, so this allows several hundred steps for each.
    fn walk(&self) -> Walk {
        Walk(Cell::new(self.section_len.saturating_mul(64).max(1 << 20)))
    }

    pub fn form_count(&self) -> usize {
        self.forms.len()
    }

    /// The codes that [`Reading::codes`] numbers, as [`Entry::codes`] has them.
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
        let word = self.filter.get(prefix.word(self.filter.len())).copied().unwrap_or(0);
        let holds = |bits: u64| word & bits == bits;
        Outlook { complete: holds(prefix.bits(true)), continues: holds(prefix.bits(false)) }
    }

    /// Brings into the cache the memory in which `words` will be looked up.
    pub fn warm<'w>(&self, words: impl Iterator<Item = &'w str>, alphabet: &Alphabet, form: &mut String) {
        let mut homes = Vec::new();
        for word in words {
            homes.push(shortcut::home(self.shortcut, word.as_bytes()));
            if word.starts_with(|c| alphabet.is_upper(c)) {
                let spellings = Some(spellings(word, alphabet)).filter(|&count| count <= MAX_SPELLINGS);
                for spelling in 1..spellings.unwrap_or(0) {
                    homes.push(shortcut::home(self.shortcut, spell(word, spelling, alphabet, form).as_bytes()));
                }
            }
        }
        // A loop with nothing else in it waits for many slots at once. A search often runs on into the next few.
        let touch = |at: usize| self.shortcut.get(at).copied().unwrap_or(0);
        std::hint::black_box(homes.into_iter().fold(0, |all, home| all ^ touch(home) ^ touch(home + 4)));
    }

    /// Visits every form that matches the whole of `text` under the case rule. `form` saves an allocation.
    pub fn matches(&self, text: &str, alphabet: &Alphabet, form: &mut String, mut visit: impl FnMut(Hit<'_, 'a>)) {
        let mut whole = |hit: Hit<'_, 'a>| {
            if hit.len == text.len() {
                visit(hit)
            }
        };
        // Each capital multiplies the spellings to try; past a few, the automaton is faster.
        let spellings = spellings(text, alphabet);
        if spellings > MAX_SPELLINGS || self.shortcut.is_empty() {
            self.prefixes(text, alphabet, form, whole);
            return;
        }
        self.automata.prefixes(text, alphabet, form, &mut whole);
        for spelling in 0..spellings {
            let spelled = if spelling == 0 { text } else { spell(text, spelling, alphabet, form) };
            if let Some(list) = shortcut::get(self.shortcut, spelled.as_bytes()) {
                whole(Hit { len: text.len(), form: spelled, readings: self.lists.get(list) });
            }
        }
    }

    /// Visits every form that matches a prefix of `text` under the case rule. `form` saves an allocation.
    ///
    /// Returns whether a longer form might match if the text went on.
    pub fn prefixes(
        &self,
        text: &str,
        alphabet: &Alphabet,
        form: &mut String,
        mut visit: impl FnMut(Hit<'_, 'a>),
    ) -> bool {
        let mut goes_on = self.automata.prefixes(text, alphabet, form, &mut visit);
        // Branches left for later: the node and output reached, the lengths of text and form before, and the letter.
        let (mut branches, mut effort) = (Vec::new(), Effort::new(text));
        let (mut place, mut len) = (Some((self.forms.root(), Output::zero())), 0);
        form.clear();
        loop {
            while let Some((node, output)) = place {
                effort.spend();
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
            let Some((next, text_len, form_len, c)) = branches.pop() else { return goes_on };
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

const MAX_SPELLINGS: usize = 12;

/// In how many ways a dictionary may spell `text`.
fn spellings(text: &str, alphabet: &Alphabet) -> usize {
    text.chars().fold(1usize, |count, c| {
        let mut choices = 1;
        alphabet.for_each_small(c, |_| choices += 1);
        count.saturating_mul(choices)
    })
}

/// Spelling number `index` of `text`, in which some capitals are small letters. The last letter varies fastest.
fn spell<'f>(text: &str, mut index: usize, alphabet: &Alphabet, form: &'f mut String) -> &'f str {
    form.clear();
    form.push_str(text);
    for (at, c) in text.char_indices().rev() {
        let (mut smalls, mut count) = ([c; MAX_SPELLINGS], 0);
        alphabet.for_each_small(c, |small| (smalls[count], count) = (small, count + 1));
        if count > 0 {
            // As in the automaton's walk: the letter itself, then its small letters from the last.
            let choice = index % (count + 1);
            if choice > 0 {
                form.replace_range(at..at + c.len_utf8(), smalls[count - choice].encode_utf8(&mut [0; 4]));
            }
            index /= count + 1;
        }
    }
    form
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn look_up_follows_the_case_rule_and_rebuilds_lemmas() {
        let alphabet = Alphabet::new(None, false);
        let mut builder = LexiconBuilder::default();
        for line in ["peter,.V", "Peter,.N", "pets,pet.N:p", "pet,.N:s", "pet shop,.N:s", "pet,.N:s"] {
            builder.add(&Entry::parse(line).unwrap(), 0).unwrap();
        }
        let bytes = builder.to_bytes(&alphabet);
        let lexicon = Lexicon::new(&bytes).unwrap();
        let found = |text| {
            let mut lines = Vec::new();
            lexicon.prefixes(text, &alphabet, &mut String::new(), |hit| {
                for reading in hit.readings {
                    let mut lemma = String::new();
                    lexicon.write_lemma(hit.form, reading, &mut lemma);
                    lines.push(format!("{},{lemma}.{}", hit.form, lexicon.codes(reading.codes)));
                }
            });
            lines.sort();
            lines
        };
        assert_eq!(found("peter"), ["pet,pet.N:s", "peter,peter.V"]);
        assert_eq!(found("PETER"), ["Peter,Peter.N", "pet,pet.N:s", "peter,peter.V"]);
        assert_eq!(found("Pets"), ["pet,pet.N:s", "pets,pet.N:p"]);
        for (text, forms) in [
            ("PETER", &["Peter", "peter"][..]),
            ("Peter", &["Peter", "peter"]),
            ("Pet Shop", &["pet shop"]),
            ("pete", &[]),
        ] {
            let mut found = Vec::new();
            lexicon.matches(text, &alphabet, &mut String::new(), |hit| found.push(hit.form.to_owned()));
            assert_eq!(found, forms);
        }
        let pet = Prefix::default().then(Prefix::key("PET", &alphabet));
        assert!(lexicon.outlook(pet).continues && lexicon.outlook(pet.then(Prefix::key("Shop", &alphabet))).complete);
        assert_eq!(
            ["pet", "Peter", "pets", "pe"].map(|lemma| lexicon.may_have_lemma(lemma)),
            [true, true, false, false]
        );
        assert!(lexicon.has_code("V") && !lexicon.has_code("p"));
    }
}
