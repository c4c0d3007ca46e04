//! All that one thread owns: its caches, and the scratch space for one window. It lives as long as its grammar.

use std::sync::Arc;

use grammarc_formats::index::bytes::invalid;

use super::chunk::Stored;
use super::spool::Record;
use super::spool::packed::Packed;
use super::spool::table::Translator;
use super::window::{TokenWindow, Window};
use crate::error::{Error, Halt};
use crate::index::load::Loader;
use crate::lexicon::lookup::Lookup;
use crate::model::language::Language;
use crate::ops::Operation;
use crate::prepare::Prepared;
use crate::prepare::boundary::{Boundary, SearchBoundary, Totals};
use crate::prepare::context::Context;
use crate::prepare::dictionary_graphs::{DictionaryGraphs, tokens_present};
use crate::prepare::passes::facts::{Facts, Pass, Reader};
use crate::prepare::passes::findings::{Findings, Merged};
use crate::prepare::passes::plan::Plan;
use crate::prepare::preprocess::Preprocessor;
use crate::text::offsets::Source;
use crate::util::meter;
use crate::util::meter::Stage;

/// The most bytes in the caches that cannot shed. Past this the worker is replaced, which ordinary texts never cause.
const LASTING_LIMIT: usize = 48 << 20;
/// A worker that has held more tokens than this at once is not kept after its run, since its buffers are as large.
const MAX_KEPT_WINDOW: usize = 4 << 20;
/// What the arrays by token type take for each, in bytes: those that all networks share, and those of each network.
const SHARED_PER_TYPE: usize = 96;
const PER_TYPE_AND_NETWORK: usize = 10;

/// What a scan does with its window.
#[derive(Clone, Copy)]
pub struct Scan<'s> {
    pub facts: &'s Arc<Facts>,
    /// If so, the scan makes all the passes that are left.
    pub is_whole_document: bool,
    pub seeks_misread: bool,
}

pub struct Worker<'m, V> {
    pub plan: Arc<Plan<'m>>,
    prepared: Prepared<'m>,
    preprocessor: Preprocessor<'m>,
    loader: Loader,
    translator: Translator,
    dictionary_graphs: DictionaryGraphs<'m>,
    operation: V,
    /// The first character of the last scan that Unicode's conventions would read differently.
    pub misread: Option<char>,
    /// In tokens.
    largest_window: usize,
}

impl<'m, V: Operation<'m>> Worker<'m, V> {
    pub fn new(language: Language<'m>, operation: impl FnOnce(&Lookup<'m>) -> Result<V, Error>) -> Result<Self, Error> {
        let prepared = Prepared::new(language.clone());
        let lookup = &prepared.words.lookup;
        let preprocessor = Preprocessor::new(lookup)?;
        let operation = operation(lookup)?;
        let needs = operation.needs();
        let dictionary_graphs =
            if needs.readings { DictionaryGraphs::new(lookup)? } else { DictionaryGraphs::default() };
        Ok(Self {
            plan: Arc::new(Plan::new(language, needs, dictionary_graphs.plans(), operation.steps())),
            prepared,
            preprocessor,
            loader: Loader::default(),
            translator: Translator::default(),
            dictionary_graphs,
            operation,
            misread: None,
            largest_window: 0,
        })
    }

    /// Keeps all that is cached by token type within `limit` bytes. The outcome of the last scan no longer holds.
    pub fn shed(&mut self, limit: usize) {
        self.prepared.words.shed(limit, SHARED_PER_TYPE + PER_TYPE_AND_NETWORK * self.plan.network_count());
    }

    pub fn must_be_replaced(&self) -> bool {
        let lookup = &self.prepared.words.lookup;
        // A look-up that was cut short leaves readings out. If that happened in a guess, no error has been reported.
        lookup.check().is_err() || lookup.lasting_memory_usage() + self.operation.memory_usage() > LASTING_LIMIT
    }

    pub fn is_worth_keeping(&self) -> bool {
        self.largest_window <= MAX_KEPT_WINDOW && !self.must_be_replaced()
    }

    /// Lets go of the index and of the facts that it last used.
    pub fn forget_document(&mut self) {
        self.loader.close();
        self.translator.forget_translations();
        self.prepared.facts = self.plan.start_of_text();
    }

    /// Whether the outcome of a scan with these `facts` may be taken from a guess, and thrown away.
    pub fn allows_speculation(&self, facts: &Facts) -> bool {
        match facts.pass {
            // What one chunk has counted, the next leaves out.
            Pass::TextDictionary(_) => false,
            Pass::Graph(_) | Pass::Confirmation(_) => true,
            Pass::Operation => self.operation.allows_speculation(),
        }
    }

    /// Does the work that does not depend on how much text came before, and returns the boundary state for the next
    /// chunk. It may be done again with another window or boundary state.
    pub fn scan(&mut self, window: Window, entry: &Boundary, scan: Scan) -> Result<Boundary, Halt> {
        let mut exit = self.load(window, entry, scan.seeks_misread)?;
        self.largest_window = self.largest_window.max(self.prepared.text.len());
        self.prepared.facts = scan.facts.clone();
        exit.search = self.scan_in_pass(&entry.search)?;
        while scan.is_whole_document && !self.plan.is_last(&self.prepared.facts) {
            let mut merged = Merged::default();
            merged.add(self.findings()?);
            self.plan.advance(Arc::make_mut(&mut self.prepared.facts), merged)?;
            self.scan_in_pass(&SearchBoundary::default())?;
        }
        meter::enter(Stage::Wait);
        Ok(exit)
    }

    fn load(&mut self, window: Window, entry: &Boundary, seeks_misread: bool) -> Result<Boundary, Halt> {
        let (exit, source) = match window {
            Window::Text(window) => {
                let exit = self.preprocessor.run(&window, entry, self.plan.needs, &mut self.prepared)?;
                (exit, Some(window.text.get(..window.own).unwrap_or(window.text)))
            }
            Window::Tokens(window, source) => {
                self.load_tokens(&window, source)?;
                // Spooled tokens were searched in the first pass, and a cascade may have written others since.
                (Boundary::default(), matches!(window.parts[0].0, Stored::Piece(_)).then_some(""))
            }
        };
        self.misread = source.filter(|_| seeks_misread).and_then(|source| self.find_misread(source));
        Ok(exit)
    }

    /// If the operation needs the source of the tokens, it is left in `source`.
    fn load_tokens(&mut self, window: &TokenWindow, source: &mut String) -> Result<(), Halt> {
        meter::enter(Stage::Read);
        let Self { prepared, loader, translator, plan, .. } = self;
        let (first, first_range) = &window.parts[0];
        // Only a guess starts inside a chunk, and it needs no spans.
        prepared.clear(plan.needs.spans && first_range.start == 0);
        prepared.text.starts_document = first.starts_document() && first_range.start == 0;
        prepared.text.ends_document = window.ends_document;
        prepared.text.last = window.last;
        for (rank, (stored, range)) in window.parts.iter().enumerate() {
            match stored {
                Stored::Piece(piece) => loader
                    .append(piece, range.clone(), plan.needs, prepared, source)
                    .map_err(|error| error.in_file(piece.file_name()))?,
                Stored::Spooled(spooled) => {
                    spooled.packed.unpack(range.clone(), &spooled.table, translator, prepared, source)
                }
            }
            if rank < window.own {
                prepared.text.own = prepared.text.len();
            }
        }

        // The last tokens may refer to what lies beyond the window. At the end of a document, nothing does.
        let Prepared { text, words, .. } = prepared;
        let overrun = match first {
            Stored::Piece(piece) => {
                let overrun = loader.first_overrun(text, source, &words.vocabulary);
                if overrun.is_some() && text.ends_document {
                    return Err(Error::from(invalid()).in_file(piece.file_name()).into());
                }
                overrun
            }
            Stored::Spooled(_) => text.spans.iter().position(|span| span.end as usize > source.len()),
        };
        text.truncate(overrun.unwrap_or(text.len()));
        if !text.ends_document && text.len() <= text.own { Err(Halt::NeedMore) } else { Ok(()) }
    }

    /// Looks in the chunk's own tokens, and in its `source` for a NUL, which is in no token.
    fn find_misread(&self, source: &str) -> Option<char> {
        let Prepared { text, words, imported: None, .. } = &self.prepared else { return None };
        let in_token = words.vocabulary.first_misread(&text.types[..text.own.min(text.len())]);
        match memchr::memchr(0, source.as_bytes()) {
            Some(nul) => in_token.filter(|&c| source[..nul].contains(c)).or(Some('\0')),
            None => in_token,
        }
    }

    fn scan_in_pass(&mut self, entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        let Self { prepared, plan, .. } = self;
        meter::enter(Stage::LookUp);
        prepared.facts.lexicon.lend_exports(&mut prepared.words.lookup);
        let exit = match prepared.facts.pass {
            Pass::TextDictionary(_) => {
                prepared.mark_compounds()?;
                SearchBoundary::default()
            }
            Pass::Graph(index) => self.dictionary_graphs.scan(index, prepared, entry)?,
            Pass::Confirmation(_) => SearchBoundary::default(),
            Pass::Operation => {
                if plan.needs.readings {
                    prepared.mark_readings(plan.rules(Reader::Operation))?;
                }
                meter::enter(Stage::Search);
                self.operation.scan(prepared, entry)?
            }
        };
        prepared.words.lookup.check()?;
        Ok(exit)
    }

    /// What the last scan adds to the totals of its document.
    pub fn counted(&self) -> Totals {
        Totals { tokens: self.prepared.text.own as u64, ..self.operation.counted() }
    }

    /// The outcome of the last scan, in a pass that is not the last.
    pub fn findings(&mut self) -> Result<Findings, Error> {
        let prepared = &mut self.prepared;
        let findings = match prepared.facts.pass {
            Pass::TextDictionary(reader) => {
                meter::enter(Stage::LookUp);
                Findings::TextDictionary(prepared.count(self.plan.rules(reader)))
            }
            Pass::Graph(_) => Findings::Graph(self.dictionary_graphs.take_outputs()),
            Pass::Confirmation(_) => Findings::Confirmation(tokens_present(
                &prepared.facts.sought,
                &prepared.text,
                &prepared.words.vocabulary,
            )),
            Pass::Operation => Findings::Cascade(self.operation.findings(prepared)),
        };
        prepared.words.lookup.check()?;
        Ok(findings)
    }

    /// The tokens of the last scan, for the next pass.
    pub fn pack(&mut self, source: &Source, source_len: usize) -> Result<Record, Error> {
        meter::enter(Stage::Write);
        let (id, table) = self.translator.publish(&self.prepared.words);
        Record::new(&Packed::new(&self.prepared, id, source, source_len), table)
    }

    /// The result of the last scan, in the last pass.
    pub fn finish(&mut self, context: &mut Context) -> Result<V::Output, Error> {
        meter::enter(Stage::Format);
        if context.first {
            context.notes.extend_from_slice(&self.prepared.facts.warnings);
        }
        let output = self.operation.finish(&mut self.prepared, context)?;
        self.prepared.words.lookup.check()?;
        Ok(output)
    }
}
