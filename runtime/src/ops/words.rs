//! The dictionary entries and the unknown words of a corpus: Unitex's `dlf`, `dlc` and `err`.

use std::collections::BTreeSet;

use grammarc_formats::dela::{self, Entry};

use super::Operation;
use crate::error::Error;
use crate::lexicon::needs::Needs;
use crate::lexicon::words::Words;
use crate::prepare::Prepared;
use crate::prepare::context::Context;
use crate::text::vocabulary::{Kind, TokenTypeId};

/// Which words to list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum WordKind {
    /// The entries of simple words.
    #[default]
    Simple,
    /// The entries of compound words.
    Compound,
    /// Words that have no entry, and are part of no compound word of the corpus.
    Unknown,
}

/// Lines to list, and unknown words that are part of something known.
#[derive(Default)]
pub struct Listing {
    lines: BTreeSet<String>,
    excused: BTreeSet<String>,
}

impl Listing {
    pub fn absorb(&mut self, other: Self) {
        self.lines.extend(other.lines);
        self.excused.extend(other.excused);
    }

    pub fn lines(&self) -> impl Iterator<Item = &String> {
        self.lines.difference(&self.excused)
    }
}

pub struct ListWords {
    kind: WordKind,
    seen: Vec<bool>,
    generation: u32,
}

impl ListWords {
    pub fn new(kind: WordKind) -> Self {
        Self { kind, seen: Vec::new(), generation: 0 }
    }

    fn list(&mut self, token_type: TokenTypeId, words: &mut Words, listing: &mut Listing) {
        let Words { vocabulary, lookup, .. } = words;
        let kind = vocabulary.kind(token_type);
        if !matches!(kind, Kind::Word | Kind::Digit | Kind::Symbol | Kind::Compound) {
            return;
        }
        let range = lookup.look_up(token_type, vocabulary);
        let mut readings = lookup.readings(range).iter().filter(|reading| !reading.found).peekable();
        let text = vocabulary.text(token_type);
        match (self.kind, kind) {
            (WordKind::Unknown, Kind::Word) if readings.peek().is_none() => drop(listing.lines.insert(text.to_owned())),
            (WordKind::Unknown, Kind::Compound) if readings.peek().is_some() => {
                listing.excused.extend(lookup.language.alphabet.tokens(text).map(str::to_owned));
            }
            (WordKind::Compound, Kind::Compound) | (WordKind::Simple, Kind::Word | Kind::Digit | Kind::Symbol) => {
                listing.lines.extend(readings.map(|reading| line(&lookup.entry(reading))));
            }
            _ => {}
        }
    }
}

/// An entry as a DELAF has it.
pub fn line(entry: &Entry) -> String {
    let mut line = String::new();
    dela::escape(&entry.form, ",.\\", &mut line);
    line.push(',');
    if entry.lemma != entry.form {
        // A comma needs no escape here. Unitex gives it one if form and lemma have different numbers of words.
        let special = if word_count(&entry.form) == word_count(&entry.lemma) { ".\\" } else { ",.\\" };
        dela::escape(&entry.lemma, special, &mut line);
    }
    line + "." + &entry.codes
}

/// As Unitex counts when it compresses a lemma: each space and each hyphen is a word too.
fn word_count(text: &str) -> usize {
    const SEPARATORS: [char; 2] = [' ', '-'];
    text.matches(SEPARATORS).count() + text.split(SEPARATORS).filter(|word| !word.is_empty()).count()
}

impl<'m> Operation<'m> for ListWords {
    type Output = Listing;

    fn needs(&self) -> Needs {
        Needs { readings: true, ..Needs::default() }
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<Listing, Error> {
        let Prepared { text, words, facts, .. } = prepared;
        let mut listing = Listing::default();
        if std::mem::replace(&mut self.generation, words.lookup.generation) != words.lookup.generation {
            self.seen.clear();
        }
        self.seen.resize(words.vocabulary.len(), false);
        for &token_type in &text.types[..text.own] {
            if std::mem::replace(&mut self.seen[token_type], true) {
                continue;
            }
            for edge in words.vocabulary.ways(token_type).collect::<Vec<_>>() {
                self.list(edge.token_type, words, &mut listing);
            }
        }
        if !context.first {
            return Ok(listing);
        }
        let alphabet = words.lookup.language.alphabet;
        for found in facts.lexicon.found().iter() {
            let simple = found.entry.form.chars().all(|c| alphabet.is_letter(c));
            match self.kind {
                WordKind::Unknown => listing.excused.extend(alphabet.tokens(&found.entry.form).map(str::to_owned)),
                kind if simple == (kind == WordKind::Simple) => drop(listing.lines.insert(found.line.clone())),
                _ => {}
            }
        }
        Ok(listing)
    }
}
