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
//! A token that a rule concerns is replaced by a *variant*, so that all caches stay functions of the token type alone.

use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_128;

use super::lookup::{Lookup, Reading};
use crate::text::Text;
use crate::text::vocabulary::{Adjustment, Edge, Kind, TokenTypeId, Vocabulary};

/// Which of the rules can change a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    pub unknown: bool,
    pub hidden: bool,
    /// Whether the text dictionary will be applied to words that the document does not have.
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
pub struct TextDictionary {
    pub id: CensusId,
    keys: FxHashSet<Key>,
}

/// Tells the text dictionaries of a process apart, so that a worker knows when it meets the same one again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CensusId(u64);

impl Default for TextDictionary {
    fn default() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self { id: CensusId(COUNT.fetch_add(1, Ordering::Relaxed)), keys: FxHashSet::default() }
    }
}

impl TextDictionary {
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

/// Takes and applies text dictionaries, at a cost that follows the size of the text and not that of the vocabulary.
#[derive(Default)]
pub struct Surveyor {
    /// For each token type, the last round that met it, and what that made of it.
    visits: Vec<(u32, TokenTypeId)>,
    round: u32,
    /// What the round is for: its text dictionary, whether that is applied, the rules, and the generation of readings.
    purpose: Option<(CensusId, bool, Rules, u32)>,
    keys: Vec<Key>,
}

impl Surveyor {
    /// The chunks of one document share a round, so that each token type is dealt with once.
    fn begin(&mut self, census: CensusId, applies: bool, rules: Rules, vocabulary: &Vocabulary, lookup: &Lookup) {
        let purpose = Some((census, applies, rules, lookup.generation));
        self.round += u32::from(std::mem::replace(&mut self.purpose, purpose) != purpose);
        self.visits.resize(vocabulary.len(), Default::default());
    }

    /// What the chunk's own tokens add to a text dictionary, which must then absorb it. Compound words must be marked.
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
        let mut is_new = |token_type: TokenTypeId| std::mem::replace(&mut visits[token_type].0, *round) != *round;
        for &token_type in &text.types[..text.own] {
            if is_new(token_type) {
                match vocabulary.edges(token_type) {
                    [] => count(token_type, rules, vocabulary, lookup, keys),
                    edges => edges
                        .iter()
                        .filter(|edge| is_new(edge.token_type))
                        .for_each(|edge| count(edge.token_type, rules, vocabulary, lookup, keys)),
                }
            }
        }
        keys
    }

    /// Replaces the token types that `census` concerns by their variants. The text dictionary must be finished.
    pub fn apply(
        &mut self,
        text: &mut Text,
        census: &TextDictionary,
        rules: Rules,
        vocabulary: &mut Vocabulary,
        lookup: &mut Lookup,
    ) {
        self.begin(census.id, true, rules, vocabulary, lookup);
        for token_type in &mut text.types {
            *token_type = self.adjusted(*token_type, census, rules, vocabulary, lookup);
        }
    }

    #[inline]
    fn adjusted(
        &mut self,
        token_type: TokenTypeId,
        census: &TextDictionary,
        rules: Rules,
        vocabulary: &mut Vocabulary,
        lookup: &mut Lookup,
    ) -> TokenTypeId {
        match self.visits[token_type] {
            (round, adjusted) if round == self.round => adjusted,
            _ => self.visit(token_type, census, rules, vocabulary, lookup),
        }
    }

    #[cold]
    fn visit(
        &mut self,
        token_type: TokenTypeId,
        census: &TextDictionary,
        rules: Rules,
        vocabulary: &mut Vocabulary,
        lookup: &mut Lookup,
    ) -> TokenTypeId {
        let mut edges: Vec<Edge> = vocabulary.edges(token_type).to_vec();
        edges
            .iter_mut()
            .for_each(|edge| edge.token_type = self.adjusted(edge.token_type, census, rules, vocabulary, lookup));
        let adjusted = match &edges[..] {
            [] => adjust(token_type, census, rules, vocabulary, lookup),
            edges if edges == vocabulary.edges(token_type) => token_type,
            edges => vocabulary.lattice_node(edges),
        };
        self.visits[token_type] = (self.round, adjusted);
        adjusted
    }
}

/// Appends the keys that a token type, which is no lattice node, brings to a text dictionary.
fn count(token_type: TokenTypeId, rules: Rules, vocabulary: &Vocabulary, lookup: &mut Lookup, keys: &mut Vec<Key>) {
    if rules.unknown && vocabulary.kind(token_type) == Kind::Compound {
        keys.extend(lookup.language.alphabet.tokens(vocabulary.text(token_type)).map(|word| xxh3_128(word.as_bytes())));
    }
    if (rules.hidden || rules.closed) && vocabulary.kind(token_type) != Kind::Tag {
        let range = lookup.look_up(token_type, vocabulary);
        keys.extend((rules.closed && range.is_empty()).then(|| unknown_key(vocabulary.text(token_type))));
        keys.extend(lookup.readings(range).chunk_by(Reading::shares_form).map(|same| form_key(&same[0], lookup)));
    }
}

/// The variant of a token type that is no lattice node, or the token type itself.
fn adjust(
    token_type: TokenTypeId,
    census: &TextDictionary,
    rules: Rules,
    vocabulary: &mut Vocabulary,
    lookup: &mut Lookup,
) -> TokenTypeId {
    let excused = rules.unknown
        && vocabulary.kind(token_type) == Kind::Word
        && census.keys.contains(&xxh3_128(vocabulary.text(token_type).as_bytes()))
        && lookup.look_up(token_type, vocabulary).is_empty();
    let mut adjustment = Adjustment { excused, ..Adjustment::default() };
    if rules.hidden {
        let hidden = lookup.hidden(token_type, vocabulary);
        adjustment.revealed = vocabulary.intern_ranks(&census.ranks_of(lookup.readings(hidden), true, lookup));
    }
    if rules.closed && vocabulary.kind(token_type) != Kind::Tag {
        let own = lookup.look_up(token_type, vocabulary);
        let withheld = census.ranks_of(lookup.readings(own.clone()), false, lookup);
        adjustment.withheld = vocabulary.intern_ranks(&withheld);
        let is_new = || {
            vocabulary.kind(token_type) == Kind::Word
                && !census.keys.contains(&unknown_key(vocabulary.text(token_type)))
        };
        adjustment.excused |= !withheld.is_empty() || (rules.unknown && own.is_empty() && is_new());
    }
    vocabulary.variant(token_type, adjustment)
}
