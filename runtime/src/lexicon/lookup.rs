//! The readings of each token type, looked up when they are first needed.

use std::ops::Range;
use std::sync::Arc;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::Entry;
use grammarc_formats::image::Priority;
use rustc_hash::FxHashMap;

use super::entries::{Entries, FoundEntry};
use super::features::FeatureCache;
use super::morphology::Openings;
use crate::error::Error;
use crate::model::language::Language;
use crate::text::vocabulary::{Adjustment, Kind, ReadingId, TokenTypeId, Vocabulary};

/// The number of a string of codes: first the lexicon's, then those met in tags and in dictionary graphs.
pub type CodesId = u32;

/// Tells apart the states of all the document lexicons of a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LexiconId(pub u64);

/// A part of [`Lookup::strings`].
#[derive(Clone, Copy, PartialEq, Eq)]
struct StringSpan {
    start: u32,
    end: u32,
}

impl StringSpan {
    fn of(self, strings: &str) -> &str {
        &strings[self.start as usize..self.end as usize]
    }

    fn append(parts: &[&str], strings: &mut String) -> Self {
        let start = strings.len() as u32;
        parts.iter().for_each(|part| strings.push_str(part));
        Self { start, end: strings.len() as u32 }
    }
}

/// One dictionary analysis of a token type.
#[derive(Clone, Copy)]
pub struct Reading {
    form: StringSpan,
    lemma: StringSpan,
    pub codes: CodesId,
    /// The rank of its dictionary. It is 0 for a tag, and for a reading from an index.
    pub dictionary: u16,
    pub priority: Priority,
    /// Whether a dictionary graph gave it.
    pub found: bool,
}

impl Reading {
    /// Whether both come from one form, at one priority. It may be false of equal forms.
    pub fn shares_form(&self, other: &Self) -> bool {
        self.form == other.form && self.priority == other.priority
    }
}

/// Where the readings of a token type lie: first those that apply, then those that priority hides.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Bounds {
    start: u32,
    hidden: u32,
    end: u32,
}

impl Bounds {
    /// Stands for a type that has not been looked up. No true bounds end before they start.
    const UNKNOWN: Self = Self { start: 1, hidden: 0, end: 0 };
}

/// How far a [`Lookup`] had grown at some time.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint {
    readings: usize,
    strings: usize,
}

pub struct Lookup<'m> {
    pub language: Language<'m>,
    /// By token type.
    bounds: Vec<Bounds>,
    readings: Vec<Reading>,
    /// The forms and lemmas of `readings`.
    strings: String,
    lexicon_codes: u32,
    other_codes: Vec<Box<str>>,
    other_code_ids: FxHashMap<Box<str>, CodesId>,
    /// For each dictionary, the reading of each line that its graph has written in any document.
    found_readings: Vec<FxHashMap<Box<str>, ReadingId>>,
    scratch: String,
    pub(super) feature_cache: FeatureCache,
    pub(super) openings: Openings,
    /// The entries of the document at hand that morphological mode may read. They are the only facts of a document
    /// that no variant can carry, since such an entry may start in the middle of any token.
    pub(super) exported: Option<Arc<Entries>>,
    /// Changes whenever `exported` does.
    pub exports_id: Option<LexiconId>,
    /// Changes whenever token types are forgotten. Whoever keeps something by token type must then drop it.
    pub generation: u32,
    /// How many token types outlast a change of generation. It is the same for every change.
    pub kept_types: usize,
    /// Why a look-up was cut short. Readings are asked for in loops that cannot fail, so the error waits here.
    pub(super) failure: Option<Error>,
}

impl<'m> Lookup<'m> {
    pub fn new(language: Language<'m>) -> Self {
        Self {
            lexicon_codes: language.lexicon.as_ref().map_or(0, |lexicon| lexicon.codes_count() as u32),
            found_readings: vec![FxHashMap::default(); language.dictionaries.len()],
            language,
            bounds: Vec::new(),
            readings: Vec::new(),
            strings: String::new(),
            other_codes: Vec::new(),
            other_code_ids: FxHashMap::default(),
            scratch: String::new(),
            feature_cache: FeatureCache::default(),
            openings: Openings::default(),
            exported: None,
            exports_id: None,
            generation: 0,
            kept_types: 0,
            failure: None,
        }
    }

    /// Fails if some look-up was cut short. What was computed from its readings must then be dropped.
    pub fn check(&self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Roughly the memory that [`Self::roll_back`] can give back, in bytes.
    pub fn memory_usage(&self) -> usize {
        size_of_val(&self.bounds[..]) + size_of_val(&self.readings[..]) + self.strings.len()
    }

    /// Roughly the memory of what is numbered for good, in bytes: strings of codes, and ambiguity classes.
    pub fn lasting_memory_usage(&self) -> usize {
        self.other_codes.len() * 128 + self.feature_cache.lasting_memory_usage()
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { readings: self.readings.len(), strings: self.strings.len() }
    }

    /// Forgets the readings that came after `checkpoint`, when the vocabulary had `kept_types` token types.
    pub fn roll_back(&mut self, checkpoint: Checkpoint, kept_types: usize) {
        self.readings.truncate(checkpoint.readings);
        self.strings.truncate(checkpoint.strings);
        self.bounds.truncate(kept_types);
        // An early type may have been looked up late.
        for bounds in self.bounds.iter_mut().filter(|bounds| bounds.end as usize > checkpoint.readings) {
            *bounds = Bounds::UNKNOWN;
        }
        for readings in &mut self.found_readings {
            readings.retain(|_, reading| reading.index() < checkpoint.readings);
        }
        self.feature_cache.truncate(kept_types);
        self.openings = Openings::default();
        self.generation += 1;
        self.kept_types = kept_types;
    }

    /// Looks up the words and compound words among `types`.
    pub fn look_up_all(&mut self, types: Range<usize>, vocabulary: &Vocabulary) {
        self.bounds.resize(vocabulary.len(), Bounds::UNKNOWN);
        let is_new = |&word: &TokenTypeId| self.bounds[word] == Bounds::UNKNOWN && vocabulary.is_plain_word(word);
        let new_words: Vec<_> = TokenTypeId::range(types).filter(is_new).collect();
        for word in new_words {
            self.compute(word, vocabulary);
        }
    }

    /// Looks `token_type` up, once. [`Self::readings`] turns the answer into readings.
    #[inline]
    pub fn look_up(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> Range<usize> {
        let bounds = self.bounds(token_type, vocabulary);
        bounds.start as usize..bounds.hidden as usize
    }

    /// The readings of `token_type` that a dictionary of higher priority hides. They follow the others.
    pub fn hidden(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> Range<usize> {
        let bounds = self.bounds(token_type, vocabulary);
        bounds.hidden as usize..bounds.end as usize
    }

    #[inline]
    fn bounds(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> Bounds {
        match self.bounds.get(token_type.index()) {
            Some(&bounds) if bounds != Bounds::UNKNOWN => bounds,
            _ => self.compute(token_type, vocabulary),
        }
    }

    /// Unless `token_type` has been looked up, gives it no readings, so that an index can add those that it holds.
    pub fn begin_stored(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> bool {
        self.bounds.resize(vocabulary.len(), Bounds::UNKNOWN);
        let is_new = self.bounds[token_type] == Bounds::UNKNOWN;
        if is_new {
            let end = self.readings.len() as u32;
            self.bounds[token_type] = Bounds { start: end, hidden: end, end };
        }
        is_new
    }

    /// Adds a form and a lemma to the token type that was last begun. Hidden readings come last.
    pub fn add_stored(
        &mut self,
        token_type: TokenTypeId,
        texts: [&str; 2],
        codes: CodesId,
        priority: Priority,
        hidden: bool,
    ) {
        let [form, lemma] = texts.map(|text| StringSpan::append(&[text], &mut self.strings));
        self.readings.push(Reading { form, lemma, codes, dictionary: 0, priority, found: false });
        let bounds = &mut self.bounds[token_type];
        bounds.end = self.readings.len() as u32;
        if !hidden {
            bounds.hidden = bounds.end;
        }
    }

    pub fn readings(&self, range: Range<usize>) -> &[Reading] {
        &self.readings[range]
    }

    pub fn reading(&self, id: ReadingId) -> &Reading {
        &self.readings[id]
    }

    /// The reading of an entry that a dictionary graph found. It is the same in every document that has the entry.
    pub fn reading_of_found(&mut self, found: &FoundEntry) -> ReadingId {
        let rank = usize::from(found.dictionary);
        if let Some(&known) = self.found_readings[rank].get(found.line.as_str()) {
            return known;
        }
        let id = ReadingId::new(self.readings.len());
        let priority = self.language.priority(found.dictionary);
        let reading = Reading { dictionary: found.dictionary, priority, found: true, ..self.spell(&found.entry) };
        self.readings.push(reading);
        self.found_readings[rank].insert(found.line.as_str().into(), id);
        id
    }

    /// The features to be changed, beside the lemma and the codes of some readings.
    pub(super) fn split(
        &mut self,
        range: Range<usize>,
    ) -> (&mut FeatureCache, &Alphabet, impl Iterator<Item = (&str, CodesId)>) {
        let strings = &self.strings;
        let readings = self.readings[range].iter().map(|reading| (reading.lemma.of(strings), reading.codes));
        (&mut self.feature_cache, self.language.alphabet, readings)
    }

    /// As the dictionary spells it.
    pub fn form(&self, reading: &Reading) -> &str {
        reading.form.of(&self.strings)
    }

    pub fn lemma(&self, reading: &Reading) -> &str {
        reading.lemma.of(&self.strings)
    }

    pub fn codes_count(&self) -> usize {
        self.lexicon_codes as usize + self.other_codes.len()
    }

    /// Empty for a number that only a damaged image can have.
    pub fn codes(&self, codes: CodesId) -> &str {
        match codes.checked_sub(self.lexicon_codes) {
            Some(other) => self.other_codes.get(other as usize).map_or("", |codes| codes),
            None => self.language.lexicon.as_ref().map_or("", |lexicon| lexicon.codes(codes)),
        }
    }

    pub fn entry(&self, reading: &Reading) -> Entry<'_> {
        Entry {
            form: self.form(reading).into(),
            lemma: self.lemma(reading).into(),
            codes: self.codes(reading.codes).into(),
        }
    }

    fn compute(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> Bounds {
        let (original, adjustment) = vocabulary.original(token_type);
        // This may add readings too, and so must come before the start of the variant's own.
        let inherited = if original == token_type { 0..0 } else { self.look_up(original, vocabulary) };
        let start = self.readings.len();
        let text = vocabulary.text(token_type);
        let mut hidden_count = 0;
        match vocabulary.kind(token_type) {
            _ if original != token_type => self.append_adjusted(inherited, adjustment, vocabulary),
            Kind::Tag => {
                if let Ok(entry) = Entry::parse(&text[1..text.len() - 1]) {
                    let reading = self.spell(&self.language.alphabet.plain_entry(&entry));
                    self.readings.push(reading);
                }
            }
            Kind::Word | Kind::Digit | Kind::Symbol | Kind::Compound => hidden_count = self.append_from_lexicon(text),
            _ => {}
        }
        let end = self.readings.len();
        let bounds = Bounds { start: start as u32, hidden: (end - hidden_count) as u32, end: end as u32 };
        self.bounds.resize(vocabulary.len(), Bounds::UNKNOWN);
        self.bounds[token_type] = bounds;
        bounds
    }

    /// Appends the readings of a variant, whose token has those in `inherited`.
    fn append_adjusted(&mut self, inherited: Range<usize>, adjustment: Adjustment, vocabulary: &Vocabulary) {
        let start = self.readings.len();
        match adjustment.readings {
            None => self.readings.extend_from_within(inherited),
            Some(list) => {
                for &id in vocabulary.reading_list(list) {
                    self.readings.push(self.readings[id]);
                }
            }
        }
        if let Some(only) = adjustment.only {
            let kept = self.readings[start..].get(only as usize).copied();
            self.readings.truncate(start);
            self.readings.extend(kept);
        }
    }

    /// Appends the readings of `text`, and returns how many of them priority hides. Those come last.
    fn append_from_lexicon(&mut self, text: &str) -> usize {
        let Self { language, readings, strings, scratch, failure, .. } = self;
        let Some(lexicon) = &language.lexicon else { return 0 };
        let start = readings.len();
        let searched = lexicon.try_matches(text, language.alphabet, scratch, |hit| {
            let form = StringSpan::append(&[hit.form], strings);
            for stored in hit.readings {
                let lemma = match lexicon.lemma_parts(hit.form, stored) {
                    (stem, "") => StringSpan { end: form.start + stem.len() as u32, ..form },
                    (stem, ending) => StringSpan::append(&[stem, ending], strings),
                };
                let dictionary = stored.dictionary;
                let priority = language.priority(dictionary);
                readings.push(Reading { form, lemma, codes: stored.codes, dictionary, priority, found: false });
            }
        });
        if let Err(cause) = searched {
            *failure = Some(cause.into());
        }
        let new = &mut readings[start..];
        let best = new.iter().map(|reading| reading.priority).min();
        let is_hidden = |reading: &Reading| Some(reading.priority) != best;
        let hidden_count = new.iter().filter(|reading| is_hidden(reading)).count();
        if hidden_count != 0 {
            new.sort_by_key(is_hidden);
        }
        hidden_count
    }

    /// Stores the strings of an entry that is not in the lexicon.
    fn spell(&mut self, entry: &Entry) -> Reading {
        let codes = self.other_code_ids.get(&*entry.codes).copied().unwrap_or_else(|| {
            let id = self.codes_count() as CodesId;
            self.other_codes.push((*entry.codes).into());
            self.other_code_ids.insert((*entry.codes).into(), id);
            id
        });
        let form = StringSpan::append(&[&entry.form], &mut self.strings);
        let lemma = StringSpan::append(&[&entry.lemma], &mut self.strings);
        Reading { form, lemma, codes, dictionary: 0, priority: Priority::Normal, found: false }
    }
}
