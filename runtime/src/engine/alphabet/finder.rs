//! Finds the labels that a token type satisfies, without trying them all.
//!
//! Labels that name a word or a lemma are found by the network's index. Most others are tried once for each
//! [ambiguity class](crate::lexicon::features); only those with a filter or a form are tried on each token type.

use std::sync::Arc;

use grammarc_formats::dela::Codes;
use grammarc_formats::label::Test;
use grammarc_formats::network::{Input, Key, LabelId, Network};
use rustc_hash::FxHashMap;

use super::labels::{Label, Labels, Subject};
use super::sets::{SetId, Sets};
use crate::engine::Dialect;
use crate::engine::memory::map_usage;
use crate::error::Error;
use crate::lexicon::features::{Features, MANY_LEMMAS};
use crate::lexicon::lookup::{CodesId, Lookup, Reading};
use crate::model::language::Language;
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};
use crate::util::id::define_id;
use crate::util::interner::Interner;

define_id! {
    /// A sorted list of labels, in [`LabelFinder::lists`].
    struct LabelList;
}

impl LabelList {
    const EMPTY: Self = Self(0);
}

/// What holds for all the token types of an ambiguity class.
#[derive(Clone, Copy)]
struct SharedLabels {
    /// The inputs that they satisfy.
    common: SetId,
    /// The labels that must be tried on each.
    to_try: LabelList,
}

/// A Bloom filter of the words and lemmas under which the network's index has labels. It answers with one bit,
/// where the index needs the key's text.
struct KeyFilter(Vec<u64>);

impl KeyFilter {
    fn new(network: &Network) -> Self {
        // An image that stores no hashes gets a filter that lets all through.
        let Some((hashes, count)) = network.key_hashes() else { return Self(vec![u64::MAX]) };
        // About 32 bits for each key, and at most 128 KB, which stay in the processor's cache.
        let mut filter = Self(vec![0; (count / 2).next_power_of_two().clamp(1 << 6, 1 << 14)]);
        for hash in hashes {
            let word = filter.word(hash);
            filter.0[word] |= 1 << (hash % 64);
        }
        filter
    }

    #[inline]
    fn word(&self, hash: u32) -> usize {
        (hash as usize / 64) & (self.0.len() - 1)
    }

    #[inline]
    fn may_hold(&self, hash: u32) -> bool {
        self.0[self.word(hash)] >> (hash % 64) & 1 != 0
    }
}

pub struct LabelFinder<'m> {
    network: Network<'m>,
    dialect: Dialect,
    /// The labels that no index finds.
    pub unindexed: Vec<(LabelId, Arc<Label>)>,
    /// Whether any label asks about dictionary entries.
    pub needs_readings: bool,
    has_masks: bool,
    keys: KeyFilter,
    by_ambiguity_class: Vec<Option<SharedLabels>>,
    /// For each string of codes, the masks that it satisfies by itself, whatever the form and the lemma.
    by_codes: FxHashMap<CodesId, LabelList>,
    lists: Interner<LabelId>,
    /// Scratch space for the index.
    key: String,
}

/// The packed input of the arcs that have `label`.
fn input(id: LabelId, label: &Label) -> u32 {
    if label.is_number() { Input::Number(id) } else { Input::Label(id) }.pack()
}

impl<'m> LabelFinder<'m> {
    pub fn new(
        network: Network<'m>,
        dialect: Dialect,
        labels: &mut Labels,
        language: &Language,
    ) -> Result<Self, Error> {
        let mut key = String::new();
        let mut unindexed = Vec::new();
        for &id in network.labels_under(Key::Other, language.alphabet, &mut key) {
            unindexed.push((id, labels.get(id, language)?.clone()));
        }
        let has_masks = network.has_masks();
        // On a text automaton even `<WORD>` asks about entries: it reads any transition that has one.
        let needs_readings = |label: &Label| label.needs_readings() || dialect == Dialect::Lattice;
        Ok(Self {
            needs_readings: has_masks || unindexed.iter().any(|(_, label)| needs_readings(label)),
            keys: KeyFilter::new(&network),
            network,
            dialect,
            unindexed,
            has_masks,
            by_ambiguity_class: Vec::new(),
            by_codes: FxHashMap::default(),
            lists: Interner::with_empty(),
            key,
        })
    }

    /// Forgets all that was worked out, as it must when the [`Sets`] that it was given lose some.
    pub fn clear(&mut self) {
        self.by_ambiguity_class = Vec::new();
        self.by_codes = FxHashMap::default();
        self.lists = Interner::with_empty();
    }

    pub fn memory_usage(&self) -> usize {
        size_of_val(&self.by_ambiguity_class[..]) + map_usage(&self.by_codes) + self.lists.memory_usage()
    }

    /// Returns a set of the inputs that `token_type` satisfies, and puts any others in `found`, which must be empty.
    #[inline]
    pub fn find(
        &mut self,
        token_type: TokenTypeId,
        vocabulary: &Vocabulary,
        lookup: &mut Lookup,
        labels: &mut Labels,
        sets: &mut Sets,
        found: &mut Vec<u32>,
    ) -> Result<SetId, Error> {
        debug_assert!(found.is_empty());
        // Preprocessing comes before look-up, but a tag carries its own reading.
        let looks_up =
            (self.needs_readings && self.dialect != Dialect::Preprocessing) || vocabulary.kind(token_type) == Kind::Tag;
        let features = lookup.features(token_type, looks_up, vocabulary);
        // The usual case: no label names the word or its lemmas, so its ambiguity class says all.
        if let Some(SharedLabels { common, to_try: LabelList::EMPTY }) = self.shared_labels(features)
            && !(self.keys.may_hold(features.literal) | self.may_name_lemma(features))
        {
            return Ok(common);
        }
        let range = if looks_up { lookup.look_up(token_type, vocabulary) } else { 0..0 };
        let text = lookup.surface(token_type, range.clone(), vocabulary);
        let readings = lookup.readings(range);
        let is_masked_sign = features.shape.is_sign() && self.fits_mask_with_codes(readings, lookup, labels)?;
        let subject = Subject { shape: features.shape, text, readings, lookup, is_masked_sign };
        self.find_by_trying(features, &subject, labels, sets, found)
    }

    #[inline]
    fn shared_labels(&self, features: Features) -> Option<SharedLabels> {
        self.by_ambiguity_class.get(features.ambiguity_class as usize).copied().flatten()
    }

    /// Whether one of `readings` fits a mask of the network that names a code, negation and filters aside.
    #[cold]
    fn fits_mask_with_codes(
        &mut self,
        readings: &[Reading],
        lookup: &Lookup,
        labels: &mut Labels,
    ) -> Result<bool, Error> {
        let language = &lookup.language;
        for reading in readings {
            let by_codes = self.masks_of(reading.codes, lookup, labels)?;
            let by_codes = self.lists.get(by_codes.0);
            let by_lemma =
                self.network.labels_under(Key::Lemma(lookup.lemma(reading)), language.alphabet, &mut self.key);
            for &id in by_codes.iter().chain(by_lemma).chain(self.unindexed.iter().map(|(id, _)| id)) {
                let label = labels.get(id, language)?;
                if label.is_mask_with_codes() && label.accepts_reading(reading, lookup) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether some mask may name a lemma of the token type. `&` and `|` keep this free of branches.
    #[inline]
    fn may_name_lemma(&self, Features { lemmas: [first, second], lemma_count, .. }: Features) -> bool {
        self.has_masks
            & (lemma_count != 0)
            & (self.keys.may_hold(first) | self.keys.may_hold(second) | (lemma_count == MANY_LEMMAS))
    }

    /// [`Self::find`] for a token type that its ambiguity class does not decide.
    #[inline(never)]
    fn find_by_trying(
        &mut self,
        features: Features,
        subject: &Subject,
        labels: &mut Labels,
        sets: &mut Sets,
        found: &mut Vec<u32>,
    ) -> Result<SetId, Error> {
        let SharedLabels { common, to_try } = match self.shared_labels(features) {
            Some(shared_labels) => shared_labels,
            None => self.find_shared_labels(features.ambiguity_class, subject, labels, sets)?,
        };
        if self.keys.may_hold(features.literal) {
            self.try_key(Key::Literal(subject.text), subject, labels, found)?;
            // Literals that are on the same arcs have one synonym, so that their words share a class. That does not
            // serve if two literals fit, whose order may matter, nor on a text automaton, whose parsers tell words
            // apart.
            if let [only] = &mut found[..]
                && self.dialect != Dialect::Lattice
                && let Input::Label(label) = Input::unpack(*only)
            {
                *only = Input::Label(self.network.synonym(label)).pack();
            }
        }
        if self.may_name_lemma(features) {
            let mut last = None;
            for lemma in subject.readings.iter().map(|reading| subject.lookup.lemma(reading)) {
                if last != Some(lemma) {
                    self.try_key(Key::Lemma(lemma), subject, labels, found)?;
                }
                last = Some(lemma);
            }
        }
        if to_try != LabelList::EMPTY {
            self.try_labels(self.lists.get(to_try.0), subject, labels, found)?;
        }
        Ok(common)
    }

    fn try_key(&mut self, key: Key, subject: &Subject, labels: &mut Labels, found: &mut Vec<u32>) -> Result<(), Error> {
        let ids = self.network.labels_under(key, subject.lookup.language.alphabet, &mut self.key);
        self.try_labels(ids, subject, labels, found)
    }

    fn try_labels(
        &self,
        ids: &[LabelId],
        subject: &Subject,
        labels: &mut Labels,
        found: &mut Vec<u32>,
    ) -> Result<(), Error> {
        for &id in ids {
            let label = labels.get(id, &subject.lookup.language)?;
            if label.accepts(subject, self.dialect) {
                found.push(input(id, label));
            }
        }
        Ok(())
    }

    /// Works out an ambiguity class, of which `subject` is a token type.
    #[cold]
    fn find_shared_labels(
        &mut self,
        ambiguity_class: u32,
        subject: &Subject,
        labels: &mut Labels,
        sets: &mut Sets,
    ) -> Result<SharedLabels, Error> {
        let mut common = Vec::new();
        let mut to_try = Vec::new();
        let readings = if self.has_masks { subject.readings } else { &[] };
        for reading in readings {
            let masks = self.masks_of(reading.codes, subject.lookup, labels)?;
            for &id in self.lists.get(masks.0) {
                let label = labels.get(id, &subject.lookup.language)?;
                match &label.test {
                    Test::Mask { mask, .. } if mask.form.is_none() && !label.has_filter() => {
                        common.push(input(id, label));
                    }
                    _ => to_try.push(id),
                }
            }
        }
        // `is_masked_sign` may depend on lemmas, which are no part of an ambiguity class.
        let may_be_masked = subject.shape.is_sign() && !subject.readings.is_empty();
        for (id, label) in &self.unindexed {
            if !label.depends_on_ambiguity_class_alone() || may_be_masked {
                to_try.push(*id);
            } else if label.accepts(subject, self.dialect) {
                common.push(input(*id, label));
            }
        }
        let shared_labels = SharedLabels { common: sets.intern(&mut common), to_try: self.intern_list(to_try) };
        let index = ambiguity_class as usize;
        if self.by_ambiguity_class.len() <= index {
            self.by_ambiguity_class.resize(index + 1, None);
        }
        self.by_ambiguity_class[index] = Some(shared_labels);
        Ok(shared_labels)
    }

    /// The masks that a string of codes satisfies.
    fn masks_of(&mut self, id: CodesId, lookup: &Lookup, labels: &mut Labels) -> Result<LabelList, Error> {
        if let Some(&known) = self.by_codes.get(&id) {
            return Ok(known);
        }
        if id as usize >= lookup.codes_count() {
            return Err(grammarc_formats::Error::damaged("a reading has codes that do not exist").into());
        }
        let language = &lookup.language;
        let codes = Codes::new(lookup.codes(id));
        let mut masks = Vec::new();
        for code in codes.semantic() {
            for &label in self.network.labels_under(Key::Code(&code), language.alphabet, &mut self.key) {
                if matches!(&labels.get(label, language)?.test, Test::Mask { mask, .. } if mask.accepts_codes(codes)) {
                    masks.push(label);
                }
            }
        }
        let masks = self.intern_list(masks);
        self.by_codes.insert(id, masks);
        Ok(masks)
    }

    fn intern_list(&mut self, mut list: Vec<LabelId>) -> LabelList {
        list.sort_unstable();
        list.dedup();
        LabelList(self.lists.intern(&list))
    }
}
