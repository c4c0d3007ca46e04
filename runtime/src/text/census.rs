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

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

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

/// Hashes of the forms in use and of the words inside compound words. It cannot outgrow the dictionaries,
/// unless it is closed: then it also has the unknown words.
#[derive(Default)]
pub struct Census(FxHashSet<u64>);

impl Census {
    pub fn absorb(&mut self, other: &Self) {
        self.0.extend(&other.0);
    }
}

/// The priority is added after hashing: as a seed, it would only change the low bits of a short form.
fn form_key(reading: &Reading, lookup: &Lookup) -> u64 {
    xxh3_64(lookup.form(reading).as_bytes()).wrapping_add(1 + reading.priority as u64)
}

fn unknown_key(word: &str) -> u64 {
    !xxh3_64(word.as_bytes())
}

/// Takes and applies censuses, at a cost that follows the size of the text and not that of the vocabulary.
#[derive(Default)]
pub struct Surveyor {
    /// For each unit, the last round that met it, and what that made of it.
    visits: Vec<(u32, UnitId)>,
    round: u32,
}

impl Surveyor {
    fn begin(&mut self, vocabulary: &Vocabulary) {
        self.round += 1;
        self.visits.resize(vocabulary.len(), (0, 0));
    }

    /// The census of the chunk's own tokens, whose compound words must be marked.
    pub fn take(&mut self, text: &Text, rules: Rules, vocabulary: &Vocabulary, lookup: &mut Lookup) -> Census {
        self.begin(vocabulary);
        let mut census = Census::default();
        let mut count = |unit: UnitId| {
            let compound = vocabulary.kind(unit) == Kind::Compound;
            if rules.unknown && compound {
                census.0.extend(
                    lookup.language.alphabet.tokens(vocabulary.text(unit)).map(|word| xxh3_64(word.as_bytes())),
                );
            }
            if (rules.hidden || rules.closed) && vocabulary.kind(unit) != Kind::Tag {
                let range = lookup.look_up(unit, vocabulary);
                if rules.closed && range.is_empty() {
                    census.0.insert(unknown_key(vocabulary.text(unit)));
                }
                census.0.extend(lookup.readings(range).iter().map(|reading| form_key(reading, lookup)));
            }
        };
        for &unit in &text.units[..text.own] {
            if std::mem::replace(&mut self.visits[unit as usize].0, self.round) != self.round {
                match vocabulary.edges(unit) {
                    [] => count(unit),
                    edges => edges.iter().for_each(|edge| count(edge.unit)),
                }
            }
        }
        census
    }

    /// Replaces the units that `census` concerns by their twins.
    pub fn apply(
        &mut self,
        text: &mut Text,
        census: &Census,
        rules: Rules,
        vocabulary: &mut Vocabulary,
        lookup: &mut Lookup,
    ) {
        self.begin(vocabulary);
        for unit in &mut text.units {
            let visit = &mut self.visits[*unit as usize];
            if visit.0 != self.round {
                *visit = (self.round, adjust(*unit, census, rules, vocabulary, lookup));
            }
            *unit = visit.1;
        }
    }
}

fn adjust(unit: UnitId, census: &Census, rules: Rules, vocabulary: &mut Vocabulary, lookup: &mut Lookup) -> UnitId {
    if !vocabulary.edges(unit).is_empty() {
        let mut edges: Vec<Edge> = vocabulary.edges(unit).to_vec();
        edges.iter_mut().for_each(|edge| edge.unit = adjust(edge.unit, census, rules, vocabulary, lookup));
        return vocabulary.fork(&edges);
    }
    let excused = rules.unknown
        && vocabulary.kind(unit) == Kind::Word
        && census.0.contains(&xxh3_64(vocabulary.text(unit).as_bytes()))
        && lookup.look_up(unit, vocabulary).is_empty();
    let mut variant = Variant { excused, ..Variant::default() };
    if rules.hidden {
        let hidden = lookup.hidden(unit, vocabulary);
        for (index, reading) in lookup.readings(hidden).iter().enumerate() {
            if census.0.contains(&form_key(reading, lookup)) {
                variant.revealed |= Variant::bit(index);
            }
        }
    }
    if rules.closed && vocabulary.kind(unit) != Kind::Tag {
        let own = lookup.look_up(unit, vocabulary);
        for (index, reading) in lookup.readings(own.clone()).iter().enumerate() {
            if !census.0.contains(&form_key(reading, lookup)) {
                variant.withheld |= Variant::bit(index);
            }
        }
        let is_new = || vocabulary.kind(unit) == Kind::Word && !census.0.contains(&unknown_key(vocabulary.text(unit)));
        variant.excused |= variant.withheld != 0 || (rules.unknown && own.is_empty() && is_new());
    }
    vocabulary.twin(unit, variant)
}
