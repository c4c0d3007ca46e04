//! Two rules of Unitex that make the readings of a token depend on the rest of its document.
//!
//! Unitex first gathers the entries that a text uses, and then matches tokens against that list. So:
//!
//! - A word is not unknown if it is part of a compound word anywhere: "Chian", given "Chian wine".
//! - An entry that priority hides from "Anglais" still applies to it if "anglais" brought that entry into the list.
//!
//! CasSys keeps that list, and that of unknown words, for all its steps. So a word that a step writes has only those
//! of its entries that the original document used, and is unknown only if it was so there.
//!
//! A token that a rule concerns is replaced by a *twin*, so that all caches stay functions of the unit alone.

use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_128;

use super::Text;
use super::lookup::{Lookup, Reading};
use super::vocabulary::{Edge, Kind, UnitId, Variant, Vocabulary};

/// Which of the rules can change a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    pub unknown: bool,
    pub hidden: bool,
    /// Whether the census will be applied to words that the document does not have.
    pub closed: bool,
}

impl Rules {
    /// `unknown` tells whether a grammar has `<!DIC>`.
    pub fn new(unknown: bool, lookup: &Lookup) -> Self {
        let dictionaries = lookup.language.dictionaries;
        let hidden = dictionaries.iter().any(|dictionary| dictionary.priority != dictionaries[0].priority);
        Self { unknown: unknown && !dictionaries.is_empty(), hidden, closed: false }
    }

    pub fn any(self) -> bool {
        self.unknown || self.hidden || self.closed
    }
}

/// A 128-bit hash. Among a billion words, two have the same key with odds below 2^-68.
pub type Key = u128;

/// Hashes of the forms in use and of the words inside compound words. It cannot outgrow the dictionaries,
/// unless it is closed: then it also has the unknown words.
pub struct Census {
    pub id: CensusId,
    keys: FxHashSet<Key>,
}

/// Tells the censuses of a process apart, so that a worker knows when it meets the same one again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CensusId(u64);

impl Default for Census {
    fn default() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self { id: CensusId(COUNT.fetch_add(1, Ordering::Relaxed)), keys: FxHashSet::default() }
    }
}

impl Census {
    pub fn absorb(&mut self, keys: &[Key]) {
        self.keys.extend(keys);
    }

    /// The ranks of the readings whose forms the document uses, or of those whose forms it does not.
    fn ranks_of(&self, readings: &[Reading], used: bool, lookup: &Lookup) -> Vec<u32> {
        let wanted = |reading: &Reading| self.keys.contains(&form_key(reading, lookup)) == used;
        (0..).zip(readings).filter(|(_, reading)| wanted(reading)).map(|(rank, _)| rank).collect()
    }
}

/// The priority is added after hashing: as a seed, it would only change the low bits of a short form.
fn form_key(reading: &Reading, lookup: &Lookup) -> Key {
    xxh3_128(lookup.form(reading).as_bytes()).wrapping_add(1 + reading.priority as Key)
}

fn unknown_key(word: &str) -> Key {
    !xxh3_128(word.as_bytes())
}

/// Takes and applies censuses, at a cost that follows the size of the text and not that of the vocabulary.
#[derive(Default)]
pub struct Surveyor {
    /// For each unit, the last round that met it, and what that made of it.
    visits: Vec<(u32, UnitId)>,
    round: u32,
    /// What the round is for: its census, whether that is applied, the rules, and the generation of readings.
    purpose: Option<(CensusId, bool, Rules, u32)>,
    keys: Vec<Key>,
}

impl Surveyor {
    /// The chunks of one document share a round, so that each unit is dealt with once.
    fn begin(&mut self, census: CensusId, applies: bool, rules: Rules, vocabulary: &Vocabulary, lookup: &Lookup) {
        let purpose = Some((census, applies, rules, lookup.generation));
        self.round += u32::from(std::mem::replace(&mut self.purpose, purpose) != purpose);
        self.visits.resize(vocabulary.len(), (0, 0));
    }

    /// What the chunk's own tokens add to a census, which must then absorb it. Compound words must be marked.
    pub fn take(
        &mut self,
        text: &Text,
        census: CensusId,
        rules: Rules,
        vocabulary: &Vocabulary,
        lookup: &mut Lookup,
    ) -> &[Key] {
        self.begin(census, false, rules, vocabulary, lookup);
        let Self { visits, round, keys, .. } = self;
        keys.clear();
        let mut is_new = |unit: UnitId| std::mem::replace(&mut visits[unit as usize].0, *round) != *round;
        for &unit in &text.units[..text.own] {
            if is_new(unit) {
                match vocabulary.edges(unit) {
                    [] => count(unit, rules, vocabulary, lookup, keys),
                    edges => edges
                        .iter()
                        .filter(|edge| is_new(edge.unit))
                        .for_each(|edge| count(edge.unit, rules, vocabulary, lookup, keys)),
                }
            }
        }
        keys
    }

    /// Replaces the units that `census` concerns by their twins. The census must be finished.
    pub fn apply(
        &mut self,
        text: &mut Text,
        census: &Census,
        rules: Rules,
        vocabulary: &mut Vocabulary,
        lookup: &mut Lookup,
    ) {
        self.begin(census.id, true, rules, vocabulary, lookup);
        for unit in &mut text.units {
            *unit = self.adjusted(*unit, census, rules, vocabulary, lookup);
        }
    }

    #[inline]
    fn adjusted(
        &mut self,
        unit: UnitId,
        census: &Census,
        rules: Rules,
        vocabulary: &mut Vocabulary,
        lookup: &mut Lookup,
    ) -> UnitId {
        match self.visits[unit as usize] {
            (round, adjusted) if round == self.round => adjusted,
            _ => self.visit(unit, census, rules, vocabulary, lookup),
        }
    }

    #[cold]
    fn visit(
        &mut self,
        unit: UnitId,
        census: &Census,
        rules: Rules,
        vocabulary: &mut Vocabulary,
        lookup: &mut Lookup,
    ) -> UnitId {
        let mut edges: Vec<Edge> = vocabulary.edges(unit).to_vec();
        edges.iter_mut().for_each(|edge| edge.unit = self.adjusted(edge.unit, census, rules, vocabulary, lookup));
        let adjusted = match &edges[..] {
            [] => adjust(unit, census, rules, vocabulary, lookup),
            edges if edges == vocabulary.edges(unit) => unit,
            edges => vocabulary.fork(edges),
        };
        self.visits[unit as usize] = (self.round, adjusted);
        adjusted
    }
}

/// Appends the keys that a unit, which is no fork, brings to a census.
fn count(unit: UnitId, rules: Rules, vocabulary: &Vocabulary, lookup: &mut Lookup, keys: &mut Vec<Key>) {
    if rules.unknown && vocabulary.kind(unit) == Kind::Compound {
        keys.extend(lookup.language.alphabet.tokens(vocabulary.text(unit)).map(|word| xxh3_128(word.as_bytes())));
    }
    if (rules.hidden || rules.closed) && vocabulary.kind(unit) != Kind::Tag {
        let range = lookup.look_up(unit, vocabulary);
        keys.extend((rules.closed && range.is_empty()).then(|| unknown_key(vocabulary.text(unit))));
        keys.extend(lookup.readings(range).chunk_by(Reading::shares_form).map(|same| form_key(&same[0], lookup)));
    }
}

/// The twin of a unit that is no fork, or the unit itself.
fn adjust(unit: UnitId, census: &Census, rules: Rules, vocabulary: &mut Vocabulary, lookup: &mut Lookup) -> UnitId {
    let excused = rules.unknown
        && vocabulary.kind(unit) == Kind::Word
        && census.keys.contains(&xxh3_128(vocabulary.text(unit).as_bytes()))
        && lookup.look_up(unit, vocabulary).is_empty();
    let mut variant = Variant { excused, ..Variant::default() };
    if rules.hidden {
        let hidden = lookup.hidden(unit, vocabulary);
        variant.revealed = vocabulary.intern_ranks(&census.ranks_of(lookup.readings(hidden), true, lookup));
    }
    if rules.closed && vocabulary.kind(unit) != Kind::Tag {
        let own = lookup.look_up(unit, vocabulary);
        let withheld = census.ranks_of(lookup.readings(own.clone()), false, lookup);
        variant.withheld = vocabulary.intern_ranks(&withheld);
        let is_new =
            || vocabulary.kind(unit) == Kind::Word && !census.keys.contains(&unknown_key(vocabulary.text(unit)));
        variant.excused |= !withheld.is_empty() || (rules.unknown && own.is_empty() && is_new());
    }
    vocabulary.twin(unit, variant)
}
