//! Gets the matches at one position from the memo, or else from the exact engine, and then remembers them.

use std::ops::Range;

use super::{CACHE_LIMIT, Hit, Matcher, Words};
use crate::Error;
use crate::engine::classes::END;
use crate::engine::memo::{Known, MAX_KEY};
use crate::engine::templates::Template;
use crate::engine::{Dialect, Scope};
use crate::error::Halt;
use crate::text::Text;
use crate::text::vocabulary::{UnitId, Vocabulary};

impl<'m> Matcher<'m> {
    /// Makes `key` the classes or units of `len` tokens. False if the text that is known has fewer.
    fn extend_key(
        &mut self,
        len: u32,
        by_units: bool,
        rest: &[UnitId],
        text: &Text,
        words: &mut Words<'m>,
    ) -> Result<bool, Error> {
        for index in self.key.len()..len as usize {
            self.key.push(match rest.get(index) {
                Some(&unit) if by_units => unit,
                Some(&unit) => self.chart.classes.of(unit, &words.vocabulary, &mut words.lookup)? << 1,
                None if !text.ends_document => return Ok(false),
                None if by_units => UnitId::MAX,
                None => END,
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
    pub(super) fn exact(
        &mut self,
        text: &Text,
        origin: usize,
        words: &mut Words<'m>,
        hits: &mut Vec<Hit>,
    ) -> Result<bool, Halt> {
        let rest = &text.units[origin..];
        let starts_document = self.starts_document(text, origin, &words.vocabulary);
        let (mut keyed, mut by_units) = (!starts_document && self.key.len() <= MAX_KEY, false);
        let found = loop {
            let table = if by_units { &self.by_units } else { &self.by_classes };
            let len = match table.get(&self.key).filter(|_| keyed) {
                Some(Known::Matches(found)) => break found,
                Some(Known::Longer(len)) => len,
                Some(Known::ByUnits) => {
                    by_units = true;
                    let len = self.key.len();
                    self.key.clear();
                    len as u32
                }
                None => break self.compute(text, origin, keyed, by_units, words)?,
            };
            keyed = self.extend_key(len, by_units, rest, text, words)? && !(by_units && self.suffix.is_some());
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
        mut by_units: bool,
        words: &mut Words<'m>,
    ) -> Result<Range<u32>, Halt> {
        let rest = &text.units[origin..];
        let ends = (self.starts_document(text, origin, &words.vocabulary), text.ends_document);
        let mut scope = Scope::new(rest, ends, &words.vocabulary, &mut words.lookup);
        scope.first = self.suffix.map(|(_, class)| class);
        let first = self.templates.all.len() as u32;
        let done = self.chart.fill(&mut scope).and_then(|()| {
            self.extractor.extract(&mut self.chart, self.settings, self.selection, &mut scope, &mut self.templates)
        });
        let Scope { seen, literal, .. } = scope;
        if let Err(Halt::Failed(error)) = done {
            let mut near = String::new();
            words.vocabulary.write(&rest[..rest.len().min(12)], &mut near);
            return Err(error.within(format_args!("at \"{}\"", near.chars().take(60).collect::<String>())).into());
        }
        done?;
        self.chart.classes.labels.check_filters()?;
        let found = first..self.templates.all.len() as u32;
        let keyed = keyed && !(literal && self.suffix.is_some());
        // Past its limit the memo takes no more, until `begin` empties it.
        if keyed && seen as usize <= MAX_KEY && self.by_classes.weight() + self.by_units.weight() <= CACHE_LIMIT {
            if literal && !by_units {
                self.by_classes.set(&self.key, Known::ByUnits);
                by_units = true;
                let len = self.key.len() as u32;
                self.key.clear();
                self.extend_key(len, true, rest, text, words)?;
            }
            let table = if by_units { &mut self.by_units } else { &mut self.by_classes };
            if seen as usize > self.key.len() {
                table.set(&self.key, Known::Longer(seen));
                self.extend_key(seen, by_units, rest, text, words)?;
            }
            let table = if by_units { &mut self.by_units } else { &mut self.by_classes };
            table.set(&self.key, Known::Matches(found.clone()));
        }
        Ok(found)
    }
}
