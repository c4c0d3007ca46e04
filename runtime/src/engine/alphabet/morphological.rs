//! Tells, once for each word type, what becomes of the morphological zones that start at it.
//!
//! Most zones read one token, or fail within it. Then its class and that of the next token say all that matters, and
//! nobody need read its letters again.

use std::sync::Arc;

use grammarc_formats::dela::Entry;
use grammarc_formats::label::Test;
use grammarc_formats::network::{GraphId, Input, Network};

use super::char_dfa::CharDfa;
use super::labels::{Label, Labels};
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::model::language::Language;
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

/// A set of first characters of tokens: a bit for each of [`SIGNS`], one for separators, and one for all others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Initials(pub u32);

const SIGNS: &str = ",.;:!?'’\"«»“”()[]{-–—…/_*&@%+=";

impl Initials {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u32::MAX);
    pub const SEPARATOR: Self = Self(1 << 30);
    const OTHER: Self = Self(1 << 31);

    pub fn of(token: &str) -> Self {
        let sign = token.chars().next().filter(|c| !c.is_ascii_alphanumeric() && !('À'..'\u{2000}').contains(c));
        sign.and_then(|c| SIGNS.chars().position(|sign| sign == c)).map_or(Self::OTHER, |bit| Self(1 << bit))
    }

    /// Adds the initials that `reads` may accept.
    pub fn allow(&mut self, reads: impl Fn(char) -> bool) {
        let signs = SIGNS.chars().enumerate().map(|(bit, c)| (1 << bit, c));
        for (bit, c) in signs.chain([' ', '\n'].map(|c| (Self::SEPARATOR.0, c))) {
            if self.0 & bit == 0 && reads(c) {
                self.0 |= bit;
            }
        }
        self.0 |= Self::OTHER.0;
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// Whether a zone ends with the token at which it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Ending {
    No,
    /// It does, and all its paths there are free of outputs and conditions.
    Plainly,
    Perhaps,
    /// The zone may end anywhere, even before the token.
    Unknown,
}

/// What becomes of a zone in the token at which it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SpanOutcome {
    pub zone: GraphId,
    pub ending: Ending,
    /// The next tokens into which the zone may go on.
    pub followers: Initials,
    /// Those into which it may go on from any later token.
    pub later: Initials,
}

impl SpanOutcome {
    pub fn unknown(zone: GraphId) -> Self {
        Self { zone, ending: Ending::Unknown, followers: Initials::NONE, later: Initials::NONE }
    }
}

pub struct Zones<'m> {
    char_dfa: CharDfa<'m>,
    /// Labels that read dictionary words, each with a zone that it opens.
    by_words: Vec<(Arc<Label>, GraphId)>,
    passages: Vec<SpanOutcome>,
}

impl<'m> Zones<'m> {
    pub fn new(network: &Network<'m>, labels: &mut Labels, language: &Language) -> Result<Self, Error> {
        let inputs = network.all_arcs().iter().map(|arc| arc.input());
        let mut zones: Vec<GraphId> =
            inputs.filter_map(|input| if let Input::Letters(zone) = input { Some(zone) } else { None }).collect();
        zones.sort_unstable();
        zones.dedup();
        let char_dfa = CharDfa::new(network.clone(), &zones, labels, language)?;
        let by_words = char_dfa.first_words.iter().map(|&(id, zone)| Ok((labels.get(id, language)?.clone(), zone)));
        Ok(Self { by_words: by_words.collect::<Result<_, Error>>()?, char_dfa, passages: Vec::new() })
    }

    /// The zones that may get through the token of `token_type`, in order.
    pub fn starting(
        &mut self,
        token_type: TokenTypeId,
        vocabulary: &Vocabulary,
        labels: &mut Labels,
        lookup: &mut Lookup,
    ) -> Result<&[SpanOutcome], Error> {
        let (Self { char_dfa, by_words, passages }, token) = (self, vocabulary.text(token_type));
        passages.clear();
        if !by_words.is_empty() {
            let (entries, goes_on) = lookup.openings(token_type, vocabulary);
            for (label, zone) in by_words.iter() {
                let negated = matches!(label.test, Test::Mask { negated: true, .. });
                let opens = |entry: &Entry| label.accepts_entry(&entry.form, &entry.lemma, &entry.codes) != negated;
                passages.extend((goes_on || entries.iter().any(opens)).then(|| SpanOutcome::unknown(*zone)));
            }
        }
        passages.extend(char_dfa.read(token, labels, &lookup.language)?);
        // The sort is stable, so of two passages of a zone the unknown one stays.
        passages.sort_by_key(|passage| passage.zone);
        passages.dedup_by_key(|passage| passage.zone);
        Ok(passages)
    }
}
