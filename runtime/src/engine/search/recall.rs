//! Gets the matches at one position from the memo, or else from the exact engine, and then remembers them.

use std::ops::Range;

use super::memo::{Known, MAX_KEY};
use super::{CACHE_LIMIT, Hit, Matcher};
use crate::engine::Dialect;
use crate::engine::alphabet::classes::ClassId;
use crate::engine::earley::scope::{DocumentEnds, Scope};
use crate::engine::earley::templates::Template;
use crate::error::{Error, Halt};
use crate::lexicon::words::Words;
use crate::text::Text;
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

impl<'m> Matcher<'m> {
    /// Makes `key` the classes or token types of `len` tokens. False if the text that is known has fewer.
    fn extend_key(
        &mut self,
        len: u32,
        by_types: bool,
        rest: &[TokenTypeId],
        text: &Text,
        words: &mut Words<'m>,
    ) -> Result<bool, Error> {
        for index in self.key.len()..len as usize {
            self.key.push(match rest.get(index) {
                Some(&token_type) if by_types => token_type.0,
                Some(&token_type) => {
                    self.recognizer.classes.of(token_type, &words.vocabulary, &mut words.lookup)?.0 << 1
                }
                None if !text.ends_document => return Ok(false),
                None if by_types => u32::MAX,
                None => ClassId::END.0,
            });
        }
        Ok(true)
    }

    /// Whether `{^}` holds where the attempt at hand begins.
    #[inline]
    fn starts_document(&self, text: &Text, origin: usize, vocabulary: &Vocabulary) -> bool {
        match self.settings.dialect {
            Dialect::Preprocessing => text.is_at_start_for_preprocessing(origin) && self.suffix.is_none(),
            Dialect::Tokens | Dialect::Lattice => text.is_at_start(origin, vocabulary),
        }
    }

    /// Appends the matches at `origin`, whose scan left `key`, and tells whether there are any.
    #[inline]
    pub fn exact(
        &mut self,
        text: &Text,
        origin: usize,
        words: &mut Words<'m>,
        hits: &mut Vec<Hit>,
    ) -> Result<bool, Halt> {
        let rest = &text.types[origin..];
        let starts_document = self.starts_document(text, origin, &words.vocabulary);
        let (mut keyed, mut by_types) = (!starts_document && self.key.len() <= MAX_KEY, false);
        let found = loop {
            let table = if by_types { &self.by_types } else { &self.by_classes };
            let len = match table.get(&self.key).filter(|_| keyed) {
                Some(Known::Matches(found)) => break found,
                Some(Known::Longer(len)) => len,
                Some(Known::ByTypes) => {
                    by_types = true;
                    let len = self.key.len();
                    self.key.clear();
                    len as u32
                }
                None => break self.compute(text, origin, keyed, by_types, words)?,
            };
            keyed = self.extend_key(len, by_types, rest, text, words)? && !(by_types && self.suffix.is_some());
        };
        let origin = origin as u32;
        for template in found.clone() {
            let Template { start, end, .. } = self.templates.all[template as usize];
            hits.push(Hit {
                start: origin + start,
                end: origin + end,
                origin,
                template,
                stem: self.suffix.map_or(0, |(stem, _)| stem),
            });
        }
        Ok(!found.is_empty())
    }

    #[inline(never)]
    fn compute(
        &mut self,
        text: &Text,
        origin: usize,
        keyed: bool,
        mut by_types: bool,
        words: &mut Words<'m>,
    ) -> Result<Range<u32>, Halt> {
        let rest = &text.types[origin..];
        let at_start = self.starts_document(text, origin, &words.vocabulary);
        let ends = DocumentEnds { at_start, at_end: text.ends_document };
        let mut scope = Scope::new(rest, ends, words);
        scope.first_class = self.suffix.map(|(_, class)| class);
        let first = self.templates.all.len() as u32;
        let done = self.extractor.find_matches(
            &mut self.recognizer,
            self.settings,
            self.selection,
            &mut scope,
            &mut self.templates,
        );
        let Scope { tokens_seen: seen, depends_on_text: literal, .. } = scope;
        if let Err(Halt::Failed(error)) = done {
            let mut near = String::new();
            words.vocabulary.write(&rest[..rest.len().min(12)], &mut near);
            return Err(error.within(format_args!("at \"{}\"", near.chars().take(60).collect::<String>())).into());
        }
        done?;
        self.recognizer.classes.labels.check_filters()?;
        let found = first..self.templates.all.len() as u32;
        let keyed = keyed && !(literal && self.suffix.is_some());
        // Past its limit the memo takes no more, until `begin` empties it.
        if keyed
            && seen as usize <= MAX_KEY
            && self.by_classes.memory_usage() + self.by_types.memory_usage() <= CACHE_LIMIT
        {
            if literal && !by_types {
                self.by_classes.set(&self.key, Known::ByTypes);
                by_types = true;
                let len = self.key.len() as u32;
                self.key.clear();
                self.extend_key(len, true, rest, text, words)?;
            }
            let table = if by_types { &mut self.by_types } else { &mut self.by_classes };
            if seen as usize > self.key.len() {
                table.set(&self.key, Known::Longer(seen));
                self.extend_key(seen, by_types, rest, text, words)?;
            }
            let table = if by_types { &mut self.by_types } else { &mut self.by_classes };
            table.set(&self.key, Known::Matches(found.clone()));
        }
        Ok(found)
    }
}
