//! Reads a grammar's files, following its calls, and makes a [`SourceGraph`] of each graph.

mod from_fst2;
mod from_grf;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::label::{Filter, Label, Test};
use grammarc_formats::network::{GraphId, Input, OutputId};
use grammarc_formats::output::Op;
use grammarc_formats::unicode;
use rustc_hash::FxHashMap;

use super::resolve::Resolver;
use super::source_graph::{Site, SourceGraph, State, Step, Tables};
use super::{Options, lints};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::files::{canonical, has_extension, namesake};
use crate::read::boxes::{Dialect, Symbol};
use crate::read::grf::{self, GrfBox};
use crate::read::mask::check_filter;
use crate::read::text::read_text;
use crate::read::{fst2, output, pattern};
use crate::spelling::{is_no_token, plain_label};

/// What stands for the file of a regular expression in messages.
pub(crate) const PATTERN_FILE: &str = "--pattern";

pub(super) struct Lowering<'a> {
    options: &'a Options<'a>,
    dialect: Dialect<'a>,
    diagnostics: &'a mut Diagnostics,
    resolver: Resolver<'a>,
    tables: Tables,
    source_graphs: Vec<SourceGraph>,
    /// SourceGraphs by the canonical path of their file.
    known: FxHashMap<PathBuf, GraphId>,
    unread: VecDeque<(GraphId, PathBuf)>,
    /// What [`check_filter`] said of each.
    checked_filters: FxHashMap<Filter, Result<Option<String>, String>>,
}

impl<'a> Lowering<'a> {
    pub fn new(options: &'a Options<'a>, main_folder: &Path, diagnostics: &'a mut Diagnostics) -> Self {
        Self {
            options,
            dialect: options.dialect(),
            diagnostics,
            resolver: Resolver::new(options.settings, main_folder),
            tables: Tables::new(),
            source_graphs: Vec::new(),
            known: FxHashMap::default(),
            unread: VecDeque::new(),
            checked_filters: FxHashMap::default(),
        }
    }

    /// Gives a number to the graph of a file, which [`Self::finish`] will read.
    pub fn add_file(&mut self, path: PathBuf) -> GraphId {
        let canonical = canonical(&path);
        if let Some(&id) = self.known.get(&canonical) {
            return id;
        }
        let id = self.reserve();
        self.known.insert(canonical, id);
        self.unread.push_back((id, path));
        id
    }

    pub fn add_pattern(&mut self, text: &str) -> GraphId {
        let id = self.reserve();
        match pattern::parse(text) {
            Ok(grf) => {
                let place = |term: &GrfBox| Place::Line { line: 1, column: Some(term.x as usize) };
                let site = |_, term: &GrfBox| Site { place: place(term), text: text.into() };
                self.source_graphs[id as usize] = self.lower_grf(&grf, Path::new(PATTERN_FILE), site);
            }
            Err(error) => self.diagnostics.push(error.in_file(PATTERN_FILE)),
        }
        id
    }

    /// Reads every file that was added or is called.
    pub fn finish(mut self) -> (Vec<SourceGraph>, Tables) {
        while let Some((id, path)) = self.unread.pop_front() {
            let Some(text) = read_text(&path, self.options.settings.encoding, self.diagnostics) else { continue };
            let lowered = if has_extension(&path, &["fst2"]) {
                fst2::parse(&text).map(|fst2| self.lower_fst2(&fst2, &path, id))
            } else if id == 0 && self.options.generalizes {
                grf::parse(&text).and_then(|grf| self.lower_generalization(grf, &path))
            } else {
                grf::parse(&text).map(|grf| {
                    if self.options.settings.lints {
                        lints::unreachable_boxes(&grf, &path, self.diagnostics);
                    }
                    self.source_graphs[id as usize] = self.lower_grf(&grf, &path, Site::of_box);
                })
            };
            lowered.unwrap_or_else(|error| self.diagnostics.push(error.in_file(&path)));
        }
        (self.source_graphs, self.tables)
    }

    /// Numbers a source graph that is filled in later.
    pub fn reserve(&mut self) -> GraphId {
        self.source_graphs.push(SourceGraph { states: vec![State::default()], ..SourceGraph::default() });
        self.source_graphs.len() as GraphId - 1
    }

    fn output(&mut self, text: &str, source_graph: &SourceGraph, site: u32) -> Result<OutputId, String> {
        let output = output::parse(text, &self.dialect, &mut |name| self.tables.variables.add(name.into()))?;
        output.warnings.into_iter().for_each(|message| self.warn(source_graph, site, message));
        Ok(self.tables.outputs.add(output.ops))
    }

    fn step(
        &mut self,
        symbol: Symbol,
        mut output: OutputId,
        source_graph: &SourceGraph,
        site: u32,
    ) -> Result<(Step, OutputId), String> {
        let step = match plain_symbol(symbol, self.options.alphabet) {
            Symbol::Empty => Step::EPSILON,
            Symbol::NoSpace => Step::Plain(Input::NoSpace),
            Symbol::Space => Step::Plain(Input::Space),
            Symbol::TextStart => Step::Plain(Input::TextStart),
            Symbol::TextEnd => Step::Plain(Input::TextEnd),
            Symbol::LeftContext => Step::Plain(Input::LeftContext),
            Symbol::Open(region) => Step::Open(region),
            Symbol::CloseContext => Step::CloseContext,
            Symbol::CloseLetters => Step::CloseLetters,
            Symbol::Read(label) => {
                if let Some(warning) = self.check_filter(&label)? {
                    self.warn(source_graph, site, warning);
                }
                Step::Plain(self.label(label)?)
            }
            Symbol::Never(reason) => {
                self.warn(source_graph, site, format!("this never matches: {reason}"));
                Step::Never
            }
            Symbol::Call(call) => {
                if std::mem::take(&mut output) != 0 {
                    let warning = Diagnostic::warning(format!("the output is ignored on the call `:{call}`"));
                    self.diagnostics.push(source_graph.blame(site, warning.with_hint("put it on an `<E>` box before")));
                }
                self.call(&call, source_graph, site).map_or(Step::Never, |called| Step::Plain(Input::Call(called)))
            }
            Symbol::Variable { name, of_output, opens } => {
                let op = match (of_output, opens) {
                    (false, true) => Op::OpenInput,
                    (false, false) => Op::CloseInput,
                    (true, true) => Op::OpenOutput,
                    (true, false) => Op::CloseOutput,
                };
                output = self.tables.outputs.add(vec![op(self.tables.variables.add(name))]);
                Step::EPSILON
            }
        };
        Ok((step, output))
    }

    fn check_filter(&mut self, label: &Label) -> Result<Option<String>, String> {
        let Some(filter) = &label.filter else { return Ok(None) };
        let check = |filter: &Filter| check_filter(filter, self.options.alphabet);
        self.checked_filters.entry(filter.clone()).or_insert_with_key(check).clone()
    }

    fn label(&mut self, label: Label) -> Result<Input, String> {
        self.check_filter(&label)?;
        let id = self.tables.labels.add(label);
        Ok(Input::of_label(self.tables.labels.get(id), id))
    }

    fn call(&mut self, call: &str, source_graph: &SourceGraph, site: u32) -> Option<GraphId> {
        match self.resolver.resolve(call, source_graph.file.parent().unwrap_or(Path::new(""))) {
            Ok(path) => Some(self.add_file(path)),
            Err(missing) => {
                let message = format!("the call `:{call}` never matches: there is no {}", missing.path.display());
                let hint = missing.hint.map(String::from).or_else(|| namesake(&missing.path));
                let warning = Diagnostic { hint, ..Diagnostic::warning(message) };
                self.diagnostics.push(source_graph.blame(site, warning));
                None
            }
        }
    }

    fn warn(&mut self, source_graph: &SourceGraph, site: u32, message: impl Into<String>) {
        self.diagnostics.push(source_graph.blame(site, Diagnostic::warning(message)));
    }
}

/// `symbol` with a plain label. Any separator is a space, and an invisible character by itself is nothing.
fn plain_symbol(symbol: Symbol, alphabet: &Alphabet) -> Symbol {
    let Symbol::Read(label) = symbol else { return symbol };
    match &label.test {
        Test::Literal { text, exact_case } if is_no_token(text, alphabet) => {
            let is_quoted_space = *exact_case && text.contains(unicode::is_separator);
            if is_quoted_space { Symbol::Space } else { Symbol::Empty }
        }
        _ => Symbol::Read(plain_label(label, alphabet)),
    }
}
