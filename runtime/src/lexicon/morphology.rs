//! The words of the morphological dictionaries, which may be parts of tokens.

use std::ops::Range;

use grammarc_formats::dela::Entry;
use grammarc_formats::lexicon::Prefix;

use super::lookup::Lookup;
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

/// Past this many entries, the later half of the openings is forgotten.
const MAX_ENTRIES: usize = 1 << 16;

/// The words that each token type starts with. Every step of a cascade may ask.
#[derive(Default)]
pub struct Openings {
    of_type: Vec<Option<Opening>>,
    entries: Vec<Entry<'static>>,
}

#[derive(Clone)]
struct Opening {
    /// In [`Openings::entries`].
    entries: Range<u32>,
    /// Whether a longer word may go on into the next token.
    goes_on: bool,
}

impl Openings {
    fn shed(&mut self) {
        let kept = MAX_ENTRIES / 2;
        self.entries.truncate(kept);
        for opening in &mut self.of_type {
            opening.take_if(|opening| opening.entries.end as usize > kept);
        }
    }
}

impl Lookup<'_> {
    /// Visits the entries that match a prefix of `text`, with its length. Returns whether more text might give more.
    pub fn prefixes(&mut self, text: &str, mut visit: impl FnMut(usize, Entry)) -> bool {
        let goes_on = self.stored_prefixes(text, &mut visit);
        let Some(exported) = &self.exported else { return goes_on };
        for (len, found) in exported.prefixes_of(text, self.language.alphabet) {
            visit(len, found.entry.clone());
        }
        goes_on || text.chars().count() < exported.longest
    }

    /// The same for the dictionaries of the image alone.
    fn stored_prefixes(&mut self, text: &str, mut visit: impl FnMut(usize, Entry)) -> bool {
        let Some(lexicon) = &self.language.morphological else { return false };
        let mut lemma = String::new();
        let searched = lexicon.try_prefixes(text, self.language.alphabet, &mut String::new(), |hit| {
            for reading in hit.readings {
                lemma.clear();
                lexicon.write_lemma(hit.form, reading, &mut lemma);
                let codes = lexicon.codes(reading.codes).into();
                visit(hit.len, Entry { form: hit.form.into(), lemma: (&*lemma).into(), codes });
            }
        });
        searched.unwrap_or_else(|cause| {
            self.failure = Some(cause.into());
            false
        })
    }

    /// The stored entries that match a prefix of `token_type`, and whether some other word may start there: one that
    /// goes on into the next token, or one that a dictionary graph exported.
    pub fn openings(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> (&[Entry<'static>], bool) {
        let known = self.openings.of_type.get(token_type.index()).cloned().flatten();
        let Opening { entries, goes_on } = known.unwrap_or_else(|| self.find_opening(token_type, vocabulary));
        let opens_export = vocabulary.original(token_type).1.opens_export;
        (&self.openings.entries[entries.start as usize..entries.end as usize], goes_on || opens_export)
    }

    fn find_opening(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> Opening {
        let mut openings = std::mem::take(&mut self.openings);
        if openings.entries.len() > MAX_ENTRIES {
            openings.shed();
        }
        let token = vocabulary.text(token_type);
        let start = openings.entries.len() as u32;
        let may_be_longer = self.stored_prefixes(token, |_, entry| openings.entries.push(entry.into_owned()));
        // A longer word counts only if the token is a whole token of it.
        let prefix = Prefix::default().then(Prefix::key(token, self.language.alphabet));
        let lexicon = self.language.morphological.as_ref();
        let goes_on = may_be_longer && lexicon.is_some_and(|lexicon| lexicon.outlook(prefix).continues);

        let opening = Opening { entries: start..openings.entries.len() as u32, goes_on };
        openings.of_type.resize(vocabulary.len(), None);
        openings.of_type[token_type] = Some(opening.clone());
        self.openings = openings;
        opening
    }
}
