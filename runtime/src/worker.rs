//! All that one thread owns: its vocabulary, its caches and its buffers. The image is shared and never changes.

use std::sync::atomic::Ordering;

use crate::Error;
use crate::error::Halt;
use crate::index::load::{Loader, Stretch};
use crate::language::Language;
use crate::marker::Survey;
use crate::meter::{self, Stage};
use crate::prepare::{Needs, Preparer, Seam, Window};
use crate::shelf::Shelf;
use crate::text::census::{CensusId, Key};
use crate::text::lookup::Lookup;
use crate::verbs::{Place, Totals, Verb};

/// A worker whose vocabulary and caches pass this many bytes is replaced by a new one, between two chunks.
const WEIGHT_LIMIT: usize = 48 << 20;

pub struct Worker<'m, V> {
    preparer: Preparer<'m>,
    loader: Loader,
    shelf: Shelf,
    verb: V,
    needs: Needs,
    /// The first character of the last scan that Unicode's conventions would read differently.
    pub misread: Option<char>,
}

impl<'m, V: Verb<'m>> Worker<'m, V> {
    /// `threads` is how many workers share the corpus.
    pub fn new(
        language: &Language<'m>,
        threads: usize,
        verb: impl FnOnce(&Lookup<'m>) -> Result<V, Error>,
    ) -> Result<Self, Error> {
        let preparer = Preparer::new(language)?;
        let verb = verb(&preparer.words.lookup)?;
        let mut needs = verb.needs();

        needs.whole_documents |= needs.readings && language.has_dictionary_graphs();
        Ok(Self { preparer, loader: Loader::default(), shelf: Shelf::new(threads), verb, needs, misread: None })
    }

    pub fn needs_whole_documents(&self) -> bool {
        self.needs.whole_documents
    }

    /// Whether a document of several chunks must be read twice, first for its census.
    pub fn needs_two_passes(&self) -> bool {
        !self.needs.whole_documents && self.needs.rules(&self.preparer.words.lookup).any()
    }

    /// Whether the tokens of an index are of no use, so that its source must be prepared again.
    pub fn needs_source(&self) -> bool {
        !self.needs.is_preprocessed_in_full(self.language())
    }

    pub fn language(&self) -> &Language<'m> {
        &self.preparer.words.lookup.language
    }

    /// What the last scan adds to a census, which must then absorb it.
    pub fn count(&mut self, census: CensusId) -> &[Key] {
        meter::enter(Stage::LookUp);
        let Preparer { marker, text, words, .. } = &mut self.preparer;
        marker.count(text, self.needs, census, words)
    }

    pub fn makes_drafts(&self) -> bool {
        self.verb.makes_drafts()
    }

    pub fn is_heavy(&self) -> bool {
        self.preparer.weight() + self.verb.weight() > WEIGHT_LIMIT
    }

    /// Does the work that does not depend on how much text came before. It may be done again with another seam.
    pub fn scan(&mut self, window: &Window, entry: &Seam) -> Result<Seam, Halt> {
        let kept =
            if let Survey::Taken(census) = window.survey { self.shelf.take(census.id, window, entry) } else { None };
        let mut exit = match kept {
            Some((text, exit)) => {
                meter::enter(Stage::LookUp);
                let Preparer { marker, text: own, words, imported, .. } = &mut self.preparer;
                (*own, *imported) = (text, None);
                marker.apply_census(own, self.needs, window.survey, words);
                exit
            }
            None => self.preparer.prepare(window, entry, self.needs)?,
        };
        if let Survey::Taking(census) = window.survey {
            if self.preparer.imported.is_none() {
                self.shelf.put(census, window, (entry, &exit), &self.preparer.text);
            }
        } else {
            self.misread = self.find_misread(window.text.get(..window.own).unwrap_or(window.text));
            meter::enter(Stage::Search);
            exit.verb = self.verb.scan(&mut self.preparer, &entry.verb)?;
        }
        meter::enter(Stage::Wait);
        self.preparer.words.lookup.check()?;
        Ok(exit)
    }

    /// The same for tokens from an index. If the verb needs their source, it is left in `source`.
    pub fn scan_stored(&mut self, stretch: &Stretch, entry: &Seam, source: &mut String) -> Result<Seam, Halt> {
        meter::enter(Stage::Read);
        self.loader.load(stretch, self.needs, &mut self.preparer, source)?;
        self.misread = self.find_misread("");
        meter::enter(Stage::Search);
        let mut exit = Seam::default();
        exit.verb = self.verb.scan(&mut self.preparer, &entry.verb)?;
        meter::enter(Stage::Wait);
        self.preparer.words.lookup.check()?;
        Ok(exit)
    }

    /// Looks in the chunk's own tokens, and in its `source` for a NUL, which is in no token.
    fn find_misread(&self, source: &str) -> Option<char> {
        if !self.language().seeks_misread.load(Ordering::Relaxed) || self.preparer.imported.is_some() {
            return None;
        }
        let Preparer { text, words, .. } = &self.preparer;
        let in_token = words.vocabulary.first_misread(&text.units[..text.own.min(text.len())]);
        match memchr::memchr(0, source.as_bytes()) {
            Some(nul) => in_token.filter(|&c| source[..nul].contains(c)).or(Some('\0')),
            None => in_token,
        }
    }

    /// What the last scan adds to the totals of its document.
    pub fn counted(&self) -> Totals {
        Totals { tokens: self.preparer.text.own as u64, ..self.verb.counted() }
    }

    /// The result of the last scan.
    pub fn finish(&mut self, place: &mut Place) -> Result<V::Output, Error> {
        meter::enter(Stage::Format);

        place.notes.append(&mut self.preparer.dictionary_graphs.notes);
        let output = self.verb.finish(&mut self.preparer, place)?;
        self.preparer.words.lookup.check()?;
        Ok(output)
    }
}
