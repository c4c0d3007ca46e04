//! The automaton of one sentence, as a parser reads it.

use grammarc_formats::label::Test;
use grammarc_formats::network::{Arc, Input};

use super::forest::{Span, Word};
use crate::engine::alphabet::classes::{ClassId, Classes};
use crate::error::Error;
use crate::lexicon::words::Words;
use crate::text::vocabulary::TokenTypeId;

/// Its positions run from 0 to [`Self::end`]. The token type at a position is a space, a token, or a lattice node whose
/// edges lead to later positions. No space comes first or last.
pub struct Sentence<'s, 'm> {
    pub types: &'s [TokenTypeId],
    pub words: &'s mut Words<'m>,
}

impl Sentence<'_, '_> {
    pub fn end(&self) -> u32 {
        self.types.len() as u32
    }

    /// `at`, or the position after the space that is there.
    pub fn skip_space(&self, at: u32) -> u32 {
        match self.types.get(at as usize) {
            Some(&token_type) if self.words.vocabulary.kind(token_type).is_separator() => at + 1,
            _ => at,
        }
    }

    /// The token that comes after `at`, if any does.
    pub fn token(&self, at: u32) -> Option<&str> {
        let vocabulary = &self.words.vocabulary;
        self.types.get(self.skip_space(at) as usize).map(|&token_type| vocabulary.text(vocabulary.base(token_type)))
    }

    /// Must come before [`Self::class`].
    pub fn prepare(&self, classes: &mut Classes) {
        classes.begin(&self.words.vocabulary, &self.words.lookup);
    }

    /// What can be read at `at`.
    pub fn class(&mut self, at: u32, classes: &mut Classes) -> Result<ClassId, Error> {
        let Words { vocabulary, lookup, .. } = &mut *self.words;
        self.types.get(at as usize).map_or(Ok(ClassId::END), |&token_type| classes.of(token_type, vocabulary, lookup))
    }

    /// The first position that no path gets past, whatever the order of the grammar's labels.
    pub fn unknown_word(&mut self, classes: &mut Classes) -> Result<Option<u32>, Error> {
        let mut reached = vec![false; self.types.len() + 1];
        reached[0] = true;
        let mut furthest = 0;
        for at in 0..self.end() {
            if reached[at as usize] {
                furthest = self.skip_space(at);
                let class = self.class(furthest, classes)?;
                for next in classes.moves(class).iter().filter(|next| next.is_readable()) {
                    reached[(furthest + next.len) as usize] = true;
                }
            }
        }
        Ok((!reached[self.types.len()]).then_some(furthest))
    }

    /// The tokens of `span`, with no reading.
    pub fn text(&self, span: Span) -> Word {
        let mut form = String::new();
        self.words.vocabulary.write(&self.types[span.start as usize..span.end as usize], &mut form);
        Word { form, span, readings: Vec::new() }
    }

    /// What `arc` reads over `span`.
    pub fn word(&mut self, arc: &Arc, span: Span, classes: &mut Classes) -> Result<Word, Error> {
        let Input::Label(label) = arc.input() else { return Ok(self.text(span)) };
        let Words { vocabulary, lookup, .. } = &mut *self.words;
        let label = classes.labels.get(label, &lookup.language)?.clone();
        let negated = matches!(label.test, Test::Mask { negated: true, .. });
        let first = self.types[span.start as usize];
        let len = span.end - span.start;
        let mut word = Word { form: String::new(), span, readings: Vec::new() };
        // Several edges may have this length. The word gets the readings of all that the arc reads.
        for edge in vocabulary.ways(first).filter(|edge| edge.len == len) {
            let class = classes.of(edge.token_type, vocabulary, lookup)?;
            if !classes.first_inputs(class).contains(arc.input) {
                continue;
            }
            vocabulary.text(edge.token_type).clone_into(&mut word.form);
            if label.needs_readings() {
                let range = lookup.look_up(edge.token_type, vocabulary);
                for reading in lookup.readings(range) {
                    let entry = lookup.entry(reading).into_owned();
                    if label.accepts_reading(reading, lookup) != negated && !word.readings.contains(&entry) {
                        word.readings.push(entry);
                    }
                }
            }
        }
        word.readings.sort_by(|a, b| (&a.lemma, &a.codes).cmp(&(&b.lemma, &b.codes)));
        Ok(word)
    }
}
