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
use crate::error::Error;
use crate::lexicon::features::{Features, MANY_LEMMAS};
use crate::lexicon::lookup::{CodesId, Lookup, Reading};
use crate::model::language::Language;
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};

/// What holds for all the token types of an ambiguity class.
#[derive(Clone, Copy)]
struct Settled {
    /// The inputs that they satisfy.
    common: SetId,
    /// The labels that must be tried on each.
    open: SetId,
}

/// A Bloom filter of the keys that have labels. It answers with one bit, where the index needs the key's text.
struct Named(Vec<u64>);

impl Named {
    fn new(network: &Network) -> Self {
        let Some((hashes, count)) = network.key_hashes() else { return Self(vec![u64::MAX]) };
        let mut named = Self(vec![0; (count / 2).next_power_of_two().clamp(1 << 6, 1 << 14)]);
        for hash in hashes {
            let word = named.word(hash);
            named.0[word] |= 1 << (hash % 64);
        }
        named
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

pub struct Finder<'m> {
    network: Network<'m>,
    dialect: Dialect,
    /// The labels that no index finds.
    pub others: Vec<(LabelId, Arc<Label>)>,
    /// Whether any label asks about dictionary entries.
    pub needs_readings: bool,
    has_masks: bool,
    named: Named,
    by_ambiguity_class: Vec<Option<Settled>>,
    /// For each string of codes, the masks that it satisfies by itself, whatever the form and the lemma.
    by_codes: FxHashMap<CodesId, SetId>,
    lists: [Vec<u32>; 3],
    key: String,
}

fn input(id: LabelId, label: &Label) -> u32 {
    if label.is_number() { Input::Number(id) } else { Input::Label(id) }.pack()
}

impl<'m> Finder<'m> {
    pub fn new(
        network: Network<'m>,
        dialect: Dialect,
        labels: &mut Labels,
        language: &Language,
    ) -> Result<Self, Error> {
        let mut key = String::new();
        let others = network.labels_under(Key::Other, language.alphabet, &mut key);
        let others =
            others.iter().map(|&id| Ok((id, labels.get(id, language)?.clone()))).collect::<Result<Vec<_>, Error>>()?;
        let has_masks = network.has_masks();
        // On a text automaton even `<WORD>` asks about entries: it reads any transition that has one.
        let needs_readings = |label: &Label| label.needs_readings() || dialect == Dialect::Lattice;
        Ok(Self {
            needs_readings: has_masks || others.iter().any(|(_, label)| needs_readings(label)),
            named: Named::new(&network),
            network,
            dialect,
            others,
            has_masks,
            by_ambiguity_class: Vec::new(),
            by_codes: FxHashMap::default(),
            lists: Default::default(),
            key,
        })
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
        let read =
            (self.needs_readings && self.dialect != Dialect::Preprocessing) || vocabulary.kind(token_type) == Kind::Tag;
        let features = lookup.features(token_type, read, vocabulary);
        match self.by_ambiguity_class.get(features.ambiguity_class as usize) {
            Some(&Some(Settled { common, open: SetId::EMPTY }))
                if !(self.named.may_hold(features.literal) | self.may_name_lemma(features)) =>
            {
                Ok(common)
            }
            _ => {
                let range = if read { lookup.look_up(token_type, vocabulary) } else { 0..0 };
                let (text, readings) = (lookup.surface(token_type, range.clone(), vocabulary), lookup.readings(range));
                let is_masked_sign =
                    features.shape.is_sign() && self.fits_mask_with_codes(readings, lookup, labels, sets)?;
                let subject = Subject { shape: features.shape, text, readings, lookup, is_masked_sign };
                self.search(features, &subject, labels, sets, found)
            }
        }
    }

    /// Whether one of `readings` fits a mask of the network that names a code, negation and filters aside.
    #[cold]
    fn fits_mask_with_codes(
        &mut self,
        readings: &[Reading],
        lookup: &Lookup,
        labels: &mut Labels,
        sets: &mut Sets,
    ) -> Result<bool, Error> {
        let language = &lookup.language;
        for reading in readings {
            let by_codes = self.masks_of(reading.codes, lookup, labels, sets)?;
            let by_codes = sets.get(by_codes).inputs;
            let by_lemma =
                self.network.labels_under(Key::Lemma(lookup.lemma(reading)), language.alphabet, &mut self.key);
            for &id in by_codes.iter().chain(by_lemma).chain(self.others.iter().map(|(id, _)| id)) {
                let label = labels.get(id, language)?;
                if label.is_mask_with_codes() && label.accepts_reading(reading, lookup) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    #[inline]
    fn may_name_lemma(&self, Features { lemmas: [first, second], lemma_count, .. }: Features) -> bool {
        self.has_masks
            & (lemma_count != 0)
            & (self.named.may_hold(first) | self.named.may_hold(second) | (lemma_count == MANY_LEMMAS))
    }

    /// [`Self::find`] for a token type that its ambiguity class does not settle.
    #[inline(never)]
    fn search(
        &mut self,
        features: Features,
        subject: &Subject,
        labels: &mut Labels,
        sets: &mut Sets,
        found: &mut Vec<u32>,
    ) -> Result<SetId, Error> {
        let Settled { common, open } = match self.by_ambiguity_class.get(features.ambiguity_class as usize) {
            Some(&Some(settled)) => settled,
            _ => self.settle(features.ambiguity_class, subject, labels, sets)?,
        };
        if self.named.may_hold(features.literal) {
            self.try_key(Key::Literal(subject.text), subject, labels, found)?;
            // Between two literals the order of paths may matter, and a parser may want to know the word; else a
            // synonym serves.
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
                if last.replace(lemma) != Some(lemma) {
                    self.try_key(Key::Lemma(lemma), subject, labels, found)?;
                }
            }
        }
        if open != SetId::EMPTY {
            self.try_labels(sets.get(open).inputs, subject, labels, found)?;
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
            found.extend(label.accepts(subject, self.dialect).then(|| input(id, label)));
        }
        Ok(())
    }

    /// Works out an ambiguity class, of which `subject` is a token type.
    #[cold]
    fn settle(
        &mut self,
        ambiguity_class: u32,
        subject: &Subject,
        labels: &mut Labels,
        sets: &mut Sets,
    ) -> Result<Settled, Error> {
        for reading in if self.has_masks { subject.readings } else { &[] } {
            let masks = self.masks_of(reading.codes, subject.lookup, labels, sets)?;
            for &id in sets.get(masks).inputs {
                let label = labels.get(id, &subject.lookup.language)?;
                match &label.test {
                    Test::Mask { mask, .. } if mask.form.is_none() && !label.has_filter() => {
                        self.lists[0].push(input(id, label))
                    }
                    _ => self.lists[1].push(id),
                }
            }
        }
        let [common, open, _] = &mut self.lists;
        // `is_masked_sign` may depend on lemmas, which are no part of an ambiguity class.
        let may_be_masked = subject.shape.is_sign() && !subject.readings.is_empty();
        for (id, label) in &self.others {
            if !label.depends_on_ambiguity_class_alone() || may_be_masked {
                open.push(*id);
            } else if label.accepts(subject, self.dialect) {
                common.push(input(*id, label));
            }
        }
        let settled = Settled { common: sets.intern(common), open: sets.intern(open) };
        self.by_ambiguity_class.resize(self.by_ambiguity_class.len().max(ambiguity_class as usize + 1), None);
        Ok(*self.by_ambiguity_class[ambiguity_class as usize].insert(settled))
    }

    /// The masks that a string of codes satisfies.
    fn masks_of(&mut self, id: CodesId, lookup: &Lookup, labels: &mut Labels, sets: &mut Sets) -> Result<SetId, Error> {
        if let Some(&known) = self.by_codes.get(&id) {
            return Ok(known);
        }
        if id as usize >= lookup.codes_count() {
            return Err(grammarc_formats::Error::damaged("a reading has codes that do not exist").into());
        }
        let (language, codes, masks) = (&lookup.language, Codes::new(lookup.codes(id)), &mut self.lists[2]);
        for code in codes.semantic() {
            for &label in self.network.labels_under(Key::Code(&code), language.alphabet, &mut self.key) {
                if matches!(&labels.get(label, language)?.test, Test::Mask { mask, .. } if mask.accepts_codes(codes)) {
                    masks.push(label);
                }
            }
        }
        Ok(*self.by_codes.entry(id).or_insert(sets.intern(masks)))
    }
}
