//! The readings of each token type, looked up when they are first needed.

use std::ops::Range;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::Entry;
use grammarc_formats::image::Priority;
use grammarc_formats::lexicon::{Outlook, Prefix};
use rustc_hash::FxHashMap;

use super::entries::Found;
use super::features::FeatureCache;
use super::morphology::Openings;
use crate::error::Error;
use crate::model::language::Language;
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};

/// The number of a string of codes: first the lexicon's, then those met in tags and in dictionary graphs.
pub type CodesId = u32;

/// Tells apart the states of all the document lexicons of a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LexiconId(pub u64);

/// One reading of a token type.
#[derive(Clone, Copy)]
pub struct Reading {
    form: (u32, u32),
    lemma: (u32, u32),
    pub codes: CodesId,
    pub priority: Priority,
    /// Whether a dictionary graph gave it.
    pub found: bool,
}

impl Reading {
    /// Whether both come from one form, at one priority. It may be false of equal forms.
    pub fn shares_form(&self, other: &Self) -> bool {
        (self.form, self.priority) == (other.form, other.priority)
    }
}

/// Where the readings of a token type start, where they end and those hidden by priority start, and where those end.
type Bounds = [u32; 3];
const UNKNOWN: Bounds = [1, 0, 0];

const BATCH: usize = 128;

pub struct Lookup<'m> {
    pub language: Language<'m>,
    ranges: Vec<Bounds>,
    readings: Vec<Reading>,
    strings: String,
    lexicon_codes: u32,
    other_codes: Vec<Box<str>>,
    other_code_ids: FxHashMap<Box<str>, CodesId>,
    scratch: String,
    found: Found,
    pub feature_cache: FeatureCache,
    pub openings: Openings,
    /// What morphological mode may see of `found`.
    pub exported: Found,
    /// Only dictionaries of a lower rank are applied: a dictionary graph sees those before it.
    horizon: u16,
    /// Changes whenever readings that were given out may no longer hold.
    pub generation: u32,
    /// How many token types outlast a change of generation.
    pub kept_types: usize,
    /// Changes whenever `exported` does.
    pub exports_id: Option<LexiconId>,
    /// Why a look-up was cut short. Readings are asked for in loops that cannot fail, so the error waits here.
    pub failure: Option<Error>,
}

impl<'m> Lookup<'m> {
    pub fn new(language: Language<'m>) -> Self {
        Self {
            lexicon_codes: language.lexicon.as_ref().map_or(0, |lexicon| lexicon.codes_count() as u32),
            language,
            ranges: Vec::new(),
            readings: Vec::new(),
            strings: String::new(),
            other_codes: Vec::new(),
            other_code_ids: FxHashMap::default(),
            scratch: String::new(),
            found: Found::default(),
            feature_cache: FeatureCache::default(),
            openings: Openings::default(),
            exported: Found::default(),
            horizon: u16::MAX,
            generation: 0,
            kept_types: 0,
            exports_id: None,
            failure: None,
        }
    }

    /// Fails if some look-up was cut short. What was computed from its readings must then be dropped.
    pub fn check(&self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    pub fn found(&self) -> &Found {
        &self.found
    }

    /// Whether the graph at work is the first dictionary to be applied.
    pub fn is_before_dictionaries(&self) -> bool {
        self.horizon == 0
    }

    /// Lets `change` edit what dictionary graphs found, and applies the dictionaries of a rank below `horizon`.
    pub fn revise(&mut self, horizon: u16, change: impl FnOnce(&mut Found, &mut Found)) {
        change(&mut self.found, &mut self.exported);
        self.horizon = horizon;
        self.generation += 1;
        self.ranges.clear();
        self.readings.clear();
        self.strings.clear();
        self.feature_cache.forget_readings();
        self.openings = Openings::default();
    }

    /// Looks up the words and compound words among `types`, so many at a time that their waits for memory overlap.
    pub fn look_up_all(&mut self, types: Range<usize>, vocabulary: &Vocabulary) {
        self.ranges.resize(vocabulary.len(), UNKNOWN);
        let is_new =
            |&token_type: &TokenTypeId| self.ranges[token_type] == UNKNOWN && vocabulary.is_plain_word(token_type);
        for batch in TokenTypeId::range(types).filter(is_new).collect::<Vec<_>>().chunks(BATCH) {
            if let Some(lexicon) = &self.language.lexicon {
                lexicon.warm(
                    batch.iter().map(|&token_type| vocabulary.text(token_type)),
                    self.language.alphabet,
                    &mut self.scratch,
                );
            }
            for &token_type in batch {
                self.compute(token_type, vocabulary);
            }
        }
    }

    #[inline]
    pub fn outlook(&self, prefix: Prefix) -> Outlook {
        let none = Outlook { complete: false, continues: false };
        let stored = self.language.lexicon.as_ref().map_or(none, |lexicon| lexicon.outlook(prefix));
        if self.found.is_empty() {
            return stored;
        }
        let found = self.found.outlook(prefix);
        Outlook { complete: stored.complete | found.complete, continues: stored.continues | found.continues }
    }

    /// Looks `token_type` up, once. [`Self::readings`] turns the answer into readings.
    #[inline]
    pub fn look_up(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> Range<usize> {
        let [start, end, _] = self.bounds(token_type, vocabulary);
        start as usize..end as usize
    }

    /// The readings of `token_type` that a dictionary of higher priority hides.
    pub fn hidden(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> Range<usize> {
        let [_, start, end] = self.bounds(token_type, vocabulary);
        start as usize..end as usize
    }

    #[inline]
    fn bounds(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> Bounds {
        let known = self.ranges.get(token_type.index()).copied().filter(|&bounds| bounds != UNKNOWN);
        known.unwrap_or_else(|| self.compute(token_type, vocabulary))
    }

    /// Unless `token_type` has been looked up, gives it no readings, so that an index can add those that it holds.
    pub fn begin_stored(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> bool {
        self.ranges.resize(vocabulary.len(), UNKNOWN);
        let is_new = self.ranges[token_type] == UNKNOWN;
        if is_new {
            self.ranges[token_type] = [self.readings.len() as u32; 3];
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
        let [form, lemma] = texts.map(|text| append(&mut self.strings, |strings| strings.push_str(text)));
        self.readings.push(Reading { form, lemma, codes, priority, found: false });
        self.ranges[token_type][1 + usize::from(hidden)..].fill(self.readings.len() as u32);
    }

    pub fn readings(&self, range: Range<usize>) -> &[Reading] {
        &self.readings[range]
    }

    /// The sketches to be changed, beside the lemma and the codes of some readings.
    pub fn split(
        &mut self,
        range: Range<usize>,
    ) -> (&mut FeatureCache, &Alphabet, impl Iterator<Item = (&str, CodesId)>) {
        let strings = &self.strings;
        let parts = |&Reading { lemma, codes, .. }| (&strings[lemma.0 as usize..lemma.1 as usize], codes);
        (&mut self.feature_cache, self.language.alphabet, self.readings[range].iter().map(parts))
    }

    /// The best priority among the dictionaries that know `text`, for an entry that a graph finds.
    pub fn priority_of(&mut self, text: &str) -> Option<Priority> {
        if is_sign(text, self.language.alphabet) {
            let graphs = self.found.get(text, self.language.alphabet).map(|found| usize::from(found.dictionary));
            return graphs.filter_map(|rank| Some(self.language.dictionaries.get(rank)?.priority)).min();
        }
        let (readings, strings) = (self.readings.len(), self.strings.len());
        let (best, _) = self.search(text);
        self.readings.truncate(readings);
        self.strings.truncate(strings);
        best
    }

    /// As the dictionary spells it.
    pub fn form(&self, reading: &Reading) -> &str {
        &self.strings[reading.form.0 as usize..reading.form.1 as usize]
    }

    pub fn lemma(&self, reading: &Reading) -> &str {
        &self.strings[reading.lemma.0 as usize..reading.lemma.1 as usize]
    }

    pub fn codes_count(&self) -> usize {
        self.lexicon_codes as usize + self.other_codes.len()
    }

    pub fn codes(&self, codes: CodesId) -> &str {
        match (&self.language.lexicon, codes.checked_sub(self.lexicon_codes)) {
            (Some(lexicon), None) => lexicon.codes(codes),
            (_, other) => other.and_then(|other| self.other_codes.get(other as usize)).map_or("", |codes| codes),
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
        let of_original = (original != token_type).then(|| self.bounds(original, vocabulary));
        let (start, mut hidden) = (self.readings.len() as u32, 0);
        let text = vocabulary.text(token_type);
        match vocabulary.kind(token_type) {
            _ if let Some([first, end, last]) = of_original => {
                let (withheld, revealed) =
                    (vocabulary.ranks(adjustment.withheld), vocabulary.ranks(adjustment.revealed));
                let own = (first..end).filter(|index| !withheld.contains(&(index - first)));
                let unhidden = (end..last).filter(|index| revealed.contains(&(index - end)));
                for index in own.chain(unhidden) {
                    self.readings.push(self.readings[index as usize]);
                }
                if let Some(only) = adjustment.only {
                    let kept = self.readings[start as usize..].get(only as usize).copied();
                    self.readings.truncate(start as usize);
                    self.readings.extend(kept);
                }
            }
            Kind::Tag => {
                if let Ok(entry) = Entry::parse(&text[1..text.len() - 1]) {
                    self.push(&self.language.alphabet.plain_entry(&entry), Priority::Normal, false);
                }
            }
            Kind::Word | Kind::Digit | Kind::Symbol | Kind::Compound => (_, hidden) = self.search(text),
            _ => {}
        }
        self.ranges.resize(vocabulary.len(), UNKNOWN);
        self.ranges[token_type] = [start, (self.readings.len() - hidden) as u32, self.readings.len() as u32];
        self.ranges[token_type]
    }

    /// Appends the readings of `text`, the hidden ones last. Returns the priority of the others, and how many are
    /// hidden.
    fn search(&mut self, text: &str) -> (Option<Priority>, usize) {
        let Self { language, readings, strings, scratch, horizon, failure, .. } = self;
        let priority =
            |rank: u16| language.dictionaries.get(usize::from(rank)).map_or(Priority::Normal, |d| d.priority);
        let first = readings.len();
        if let Some(lexicon) = &language.lexicon {
            let searched = lexicon.try_matches(text, language.alphabet, scratch, |hit| {
                let form = append(strings, |strings| strings.push_str(hit.form));
                for reading in hit.readings.iter().filter(|reading| reading.dictionary < *horizon) {
                    let lemma = match lexicon.lemma_parts(hit.form, reading) {
                        (stem, "") => (form.0, form.0 + stem.len() as u32),
                        (stem, ending) => append(strings, |strings| strings.extend([stem, ending])),
                    };
                    let priority = priority(reading.dictionary);
                    readings.push(Reading { form, lemma, codes: reading.codes, priority, found: false });
                }
            });
            if let Err(cause) = searched {
                *failure = Some(cause.into());
            }
        }
        // What a graph found also holds for the capitals of its form, but hides other dictionaries for that form only.
        let found: Vec<_> =
            self.found.get(text, language.alphabet).map(|f| (f.entry.clone(), priority(f.dictionary))).collect();
        let hides = |entry: &Entry| entry.form == text && !is_sign(text, language.alphabet);
        let exact = found.iter().filter(|(entry, _)| hides(entry)).map(|&(_, priority)| priority);
        let best = readings[first..].iter().map(|reading| reading.priority).chain(exact).min();

        for (entry, priority) in found {
            self.push(&entry, priority, true);
        }
        let is_hidden = |reading: &Reading| !reading.found && Some(reading.priority) != best;
        let hidden = self.readings[first..].iter().filter(|reading| is_hidden(reading)).count();
        if hidden != 0 {
            self.readings[first..].sort_by_key(is_hidden);
        }
        (best, hidden)
    }

    fn push(&mut self, entry: &Entry, priority: Priority, found: bool) {
        let codes = self.other_code_ids.get(&*entry.codes).copied().unwrap_or_else(|| {
            let id = self.lexicon_codes + self.other_codes.len() as CodesId;
            self.other_codes.push((*entry.codes).into());
            self.other_code_ids.insert((*entry.codes).into(), id);
            id
        });
        let form = append(&mut self.strings, |strings| strings.push_str(&entry.form));
        let lemma = append(&mut self.strings, |strings| strings.push_str(&entry.lemma));
        self.readings.push(Reading { form, lemma, codes, priority, found });
    }
}

/// Whether `text` is one digit or symbol. Unitex files it as a compound word if a graph finds it, and as a simple word
/// if a list has it, so that neither entry hides the other.
fn is_sign(text: &str, alphabet: &Alphabet) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(|first| !alphabet.is_letter(first)) && chars.next().is_none()
}

fn append(strings: &mut String, write: impl FnOnce(&mut String)) -> (u32, u32) {
    let start = strings.len() as u32;
    write(strings);
    (start, strings.len() as u32)
}
