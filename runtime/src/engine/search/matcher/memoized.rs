//! Gets the matches at one position from the memo, or else from the parser, and then remembers them.

use std::ops::Range;

use super::Matcher;
use crate::engine::Dialect;
use crate::engine::alphabet::classes::ClassId;
use crate::engine::earley::scope::{DocumentEnds, Scope};
use crate::engine::earley::templates::{Template, TemplateId};
use crate::engine::search::hit::Hit;
use crate::engine::search::memo::{Answer, KeyPart, MAX_KEY};
use crate::error::{Error, Halt};
use crate::lexicon::words::Words;
use crate::text::Text;
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

/// What the parser found at one position, and what that depends on.
struct Parsed {
    templates: Range<TemplateId>,
    /// How many tokens it looked at.
    tokens_seen: usize,
    /// Whether more than their classes mattered.
    depends_on_text: bool,
}

impl<'m> Matcher<'m> {
    /// Appends the matches at `origin`, whose scan left `key`, and tells whether there are any.
    #[inline]
    pub(super) fn matches_at(
        &mut self,
        text: &Text,
        origin: usize,
        words: &mut Words<'m>,
        hits: &mut Vec<Hit>,
    ) -> Result<bool, Halt> {
        let found = self.templates_at(text, origin, words)?;
        let origin = origin as u32;
        let prefix_len = self.suffix.map_or(0, |suffix| suffix.prefix_len);
        for template in TemplateId::each(&found) {
            let Template { start, end, .. } = self.memo.templates.all[template];
            hits.push(Hit { start: origin + start, end: origin + end, origin, template, prefix_len });
        }
        Ok(!found.is_empty())
    }

    #[inline]
    fn templates_at(&mut self, text: &Text, origin: usize, words: &mut Words<'m>) -> Result<Range<TemplateId>, Halt> {
        let mut is_key_usable = self.switches.uses_memo()
            && self.key.len() <= MAX_KEY
            && !self.starts_document(text, origin, &words.vocabulary);
        while is_key_usable {
            is_key_usable = match self.memo.get(&self.key) {
                Some(Answer::Matches(found)) => return Ok(found),
                Some(Answer::Longer(len)) => self.extend_key(len as usize, text, origin, words)?,
                Some(Answer::ByTypes) => self.suffix.is_none() && self.convert_key_to_types(text, origin, words)?,
                None => break,
            };
        }
        let parsed = self.parse(text, origin, words)?;
        if is_key_usable {
            self.remember(&parsed, text, origin, words)?;
        }
        Ok(parsed.templates)
    }

    /// Makes `key` stand for `len` tokens. False if the text that is known has fewer.
    fn extend_key(&mut self, len: usize, text: &Text, origin: usize, words: &mut Words<'m>) -> Result<bool, Error> {
        for at in origin + self.key.len()..origin + len {
            let part = match text.types.get(at).copied() {
                None if !text.ends_document => return Ok(false),
                token_type if self.key.is_by_types() => KeyPart::TokenType(token_type),
                Some(token_type) => {
                    KeyPart::Class(self.recognizer.classes.of(token_type, &words.vocabulary, &mut words.lookup)?)
                }
                None => KeyPart::Class(ClassId::END),
            };
            self.key.push(part);
        }
        Ok(true)
    }

    /// Makes `key` the token types of the tokens that it stands for. False as for [`Self::extend_key`].
    fn convert_key_to_types(&mut self, text: &Text, origin: usize, words: &mut Words<'m>) -> Result<bool, Error> {
        let len = self.key.len();
        self.key.clear_for_types();
        self.extend_key(len, text, origin, words)
    }

    /// Whether `{^}` holds where the attempt at hand begins.
    #[inline]
    fn starts_document(&self, text: &Text, origin: usize, vocabulary: &Vocabulary) -> bool {
        match self.settings.dialect {
            Dialect::Preprocessing => text.is_at_start_for_preprocessing(origin) && self.suffix.is_none(),
            Dialect::Tokens | Dialect::Lattice => text.is_at_start(origin, vocabulary),
        }
    }

    #[inline(never)]
    fn parse(&mut self, text: &Text, origin: usize, words: &mut Words<'m>) -> Result<Parsed, Halt> {
        #[cfg(test)]
        {
            self.parser_runs += 1;
        }
        self.has_parsed = true;
        // The parser adds to the FIRST sets too, also where the DFA has nothing left to build.
        self.recognizer.first_sets.trim(self.limits.first_sets);
        let rest = &text.types[origin..];
        let at_start = self.starts_document(text, origin, &words.vocabulary);
        let mut scope = Scope::new(rest, DocumentEnds { at_start, at_end: text.ends_document }, words);
        scope.first_class = self.suffix.map(|suffix| suffix.class);
        scope.origin = self.switches.uses_memo().then_some(origin as u32);
        let templates = &mut self.memo.templates;
        let first = templates.next_id();
        let done =
            self.extractor.find_matches(&mut self.recognizer, self.settings, self.selection, &mut scope, templates);
        let parsed = Parsed {
            templates: first..templates.next_id(),
            tokens_seen: scope.tokens_seen as usize,
            depends_on_text: scope.depends_on_text,
        };
        // Checked even if the attempt has failed, so that no later text is blamed for this one.
        let filters = self.recognizer.classes.labels.check_filters();
        if let Err(Halt::Failed(error)) = done {
            return Err(error.within(format_args!("at \"{}\"", excerpt(rest, &words.vocabulary))).into());
        }
        done?;
        filters?;
        Ok(parsed)
    }

    /// Adds the answers that lead from `key`, which the memo lacks, to the matches.
    #[inline(never)]
    fn remember(&mut self, parsed: &Parsed, text: &Text, origin: usize, words: &mut Words<'m>) -> Result<(), Error> {
        // A token type does not tell at which of its suffixes an attempt began.
        let fits_a_key = parsed.tokens_seen <= MAX_KEY && !(parsed.depends_on_text && self.suffix.is_some());
        // A full memo takes no more until the next text, before which it sheds.
        if !fits_a_key || self.memo.table_memory_usage() > self.limits.memo {
            return Ok(());
        }
        if parsed.depends_on_text && !self.key.is_by_types() {
            self.memo.insert(&self.key, Answer::ByTypes);
            self.convert_key_to_types(text, origin, words)?;
        }
        if parsed.tokens_seen > self.key.len() {
            self.memo.insert(&self.key, Answer::Longer(parsed.tokens_seen as u32));
            self.extend_key(parsed.tokens_seen, text, origin, words)?;
        }
        debug_assert!(self.key.len() >= parsed.tokens_seen, "the parser saw only tokens that the text has");
        self.memo.insert(&self.key, Answer::Matches(parsed.templates.clone()));
        Ok(())
    }
}

/// The first words of `types`, for a message.
fn excerpt(types: &[TokenTypeId], vocabulary: &Vocabulary) -> String {
    let mut words = String::new();
    vocabulary.write(&types[..types.len().min(12)], &mut words);
    words.chars().take(60).collect()
}
