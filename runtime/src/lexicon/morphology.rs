//! The words of the morphological dictionaries, which may be parts of tokens.

use std::ops::Range;

use grammarc_formats::dela::Entry;
use grammarc_formats::lexicon::{Lexicon, Prefix};

use super::lookup::Lookup;
use crate::model::language::Language;
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

/// Past this many entries, openings are forgotten and looked up again.
const MAX_ENTRIES: usize = 1 << 16;

/// The words that each token type starts with. Every step of a cascade may ask.
#[derive(Default)]
pub struct Openings {
    of_type: Vec<Option<(Range<u32>, bool)>>,
    entries: Vec<Entry<'static>>,
}

impl Lookup<'_> {
    /// Visits the entries that match a prefix of `text`, with its length. Returns whether more text might give more.
    pub fn prefixes(&mut self, text: &str, mut visit: impl FnMut(usize, Entry)) -> bool {
        let Language { alphabet, morphological, .. } = &self.language;
        let mut lemma = String::new();
        let mut goes_on = false;
        if let Some(lexicon) = morphological {
            let searched = lexicon.try_prefixes(text, alphabet, &mut String::new(), |hit| {
                for reading in hit.readings {
                    lemma.clear();
                    lexicon.write_lemma(hit.form, reading, &mut lemma);
                    let codes = lexicon.codes(reading.codes).into();
                    visit(hit.len, Entry { form: hit.form.into(), lemma: (&*lemma).into(), codes });
                }
            });
            match searched {
                Ok(longer) => goes_on = longer,
                Err(cause) => self.failure = Some(cause.into()),
            }
        }
        for (start, c) in text.char_indices().take(self.exported.longest) {
            let len = start + c.len_utf8();
            self.exported.get(&text[..len], alphabet).for_each(|found| visit(len, found.entry.clone()));
        }
        goes_on || text.chars().count() < self.exported.longest
    }

    /// The entries that match a prefix of `token_type`, and whether a longer one may go on into the next token.
    pub fn openings(&mut self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> (&[Entry<'static>], bool) {
        let known = self.openings.of_type.get(token_type.index()).cloned().flatten();
        let (range, goes_on) = known.unwrap_or_else(|| {
            let kept = Some(std::mem::take(&mut self.openings)).filter(|kept| kept.entries.len() < MAX_ENTRIES);
            let (Openings { mut of_type, mut entries }, token) =
                (kept.unwrap_or_default(), vocabulary.text(token_type));
            let start = entries.len() as u32;
            let may_be_longer = self.prefixes(token, |_, entry| entries.push(entry.into_owned()));
            let Language { alphabet, morphological, .. } = &self.language;
            let continues =
                |lexicon: &Lexicon| lexicon.outlook(Prefix::default().then(Prefix::key(token, alphabet))).continues;
            let goes_on = may_be_longer && (!self.exported.is_empty() || morphological.as_ref().is_some_and(continues));
            of_type.resize(vocabulary.len(), None);
            let found = of_type[token_type].insert((start..entries.len() as u32, goes_on)).clone();
            self.openings = Openings { of_type, entries };
            found
        });
        (&self.openings.entries[range.start as usize..range.end as usize], goes_on)
    }
}
