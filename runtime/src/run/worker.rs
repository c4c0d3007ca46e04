//! All that one thread owns: its vocabulary, its caches and its buffers. The image is shared and never changes.

use std::sync::atomic::Ordering;

use super::shelf::Shelf;
use crate::error::{Error, Halt};
use crate::index::load::{Loader, Stretch};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::marker::Survey;
use crate::lexicon::needs::Needs;
use crate::lexicon::text_dictionary::{CensusId, Key};
use crate::model::language::Language;
use crate::ops::Operation;
use crate::prepare::boundary::{Boundary, Totals};
use crate::prepare::context::Context;
use crate::prepare::{Prepared, Window};
use crate::util::meter;
use crate::util::meter::Stage;

/// A worker whose vocabulary and caches pass this many bytes is replaced by a new one, between two chunks.
const WEIGHT_LIMIT: usize = 48 << 20;

pub struct Worker<'m, V> {
    preparer: Prepared<'m>,
    loader: Loader,
    shelf: Shelf,
    operation: V,
    needs: Needs,
    /// The first character of the last scan that Unicode's conventions would read differently.
    pub misread: Option<char>,
}

impl<'m, V: Operation<'m>> Worker<'m, V> {
    /// `threads` is how many workers share the corpus.
    pub fn new(
        language: &Language<'m>,
        threads: usize,
        operation: impl FnOnce(&Lookup<'m>) -> Result<V, Error>,
    ) -> Result<Self, Error> {
        let preparer = Prepared::new(language)?;
        let operation = operation(&preparer.words.lookup)?;
        let mut needs = operation.needs();

        needs.whole_documents |= needs.readings && language.has_dictionary_graphs();
        Ok(Self { preparer, loader: Loader::default(), shelf: Shelf::new(threads), operation, needs, misread: None })
    }

    pub fn needs_whole_documents(&self) -> bool {
        self.needs.whole_documents
    }

    /// Whether a document of several chunks must be read twice, first for its text dictionary.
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

    /// What the last scan adds to a text dictionary, which must then absorb it.
    pub fn count(&mut self, census: CensusId) -> &[Key] {
        meter::enter(Stage::LookUp);
        let Prepared { marker, text, words, .. } = &mut self.preparer;
        marker.count(text, self.needs, census, words)
    }

    pub fn allows_speculation(&self) -> bool {
        self.operation.allows_speculation()
    }

    pub fn is_heavy(&self) -> bool {
        self.preparer.memory_usage() + self.operation.memory_usage() > WEIGHT_LIMIT
    }

    /// Does the work that does not depend on how much text came before. It may be done again with another boundary
    /// state.
    pub fn scan(&mut self, window: &Window, entry: &Boundary) -> Result<Boundary, Halt> {
        let kept =
            if let Survey::Taken(census) = window.survey { self.shelf.take(census.id, window, entry) } else { None };
        let mut exit = match kept {
            Some((text, exit)) => {
                meter::enter(Stage::LookUp);
                let Prepared { marker, text: own, words, imported, .. } = &mut self.preparer;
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
            exit.operation = self.operation.scan(&mut self.preparer, &entry.operation)?;
        }
        meter::enter(Stage::Wait);
        self.preparer.words.lookup.check()?;
        Ok(exit)
    }

    /// The same for tokens from an index. If the operation needs their source, it is left in `source`.
    pub fn scan_stored(&mut self, stretch: &Stretch, entry: &Boundary, source: &mut String) -> Result<Boundary, Halt> {
        meter::enter(Stage::Read);
        self.loader.load(stretch, self.needs, &mut self.preparer, source)?;
        self.misread = self.find_misread("");
        meter::enter(Stage::Search);
        let mut exit = Boundary::default();
        exit.operation = self.operation.scan(&mut self.preparer, &entry.operation)?;
        meter::enter(Stage::Wait);
        self.preparer.words.lookup.check()?;
        Ok(exit)
    }

    /// Looks in the chunk's own tokens, and in its `source` for a NUL, which is in no token.
    fn find_misread(&self, source: &str) -> Option<char> {
        if !self.language().seeks_misread.load(Ordering::Relaxed) || self.preparer.imported.is_some() {
            return None;
        }
        let Prepared { text, words, .. } = &self.preparer;
        let in_token = words.vocabulary.first_misread(&text.types[..text.own.min(text.len())]);
        match memchr::memchr(0, source.as_bytes()) {
            Some(nul) => in_token.filter(|&c| source[..nul].contains(c)).or(Some('\0')),
            None => in_token,
        }
    }

    /// What the last scan adds to the totals of its document.
    pub fn counted(&self) -> Totals {
        Totals { tokens: self.preparer.text.own as u64, ..self.operation.counted() }
    }

    /// The result of the last scan.
    pub fn finish(&mut self, context: &mut Context) -> Result<V::Output, Error> {
        meter::enter(Stage::Format);

        context.notes.append(&mut self.preparer.dictionary_graphs.notes);
        let output = self.operation.finish(&mut self.preparer, context)?;
        self.preparer.words.lookup.check()?;
        Ok(output)
    }
}
