//! Reads a grammar's files, following its calls, and makes a draft of each graph.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use grammarc_formats::filter::Matcher;
use grammarc_formats::label::{Filter, Label, Meta, Test};
use grammarc_formats::network::{GraphId, Input, OutputId, StateId};
use grammarc_formats::output::Op;
use rustc_hash::FxHashMap;

use super::draft::{Draft, Edge, Site, State, Step, Tables};
use super::resolve::Resolver;
use super::{Options, Purpose};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::read::boxes::{self, Dialect, Interval, Symbol};
use crate::read::fst2::{self, Fst2, Reference};
use crate::read::grf::{self, FINAL, Grf, GrfBox};
use crate::read::text::{namesake, read_text};
use crate::read::{output, pattern};

/// The most steps that an interval may unfold its box into.
const UNFOLDING_LIMIT: usize = 1_000_000;
/// What stands for the file of a regular expression in messages.
const PATTERN_FILE: &str = "--pattern";
const EPSILON: Step = Step::Plain(Input::Epsilon);

/// A line of a box.
type Line = Vec<(Step, OutputId)>;

pub(super) struct Lowering<'a> {
    options: &'a Options<'a>,
    dialect: Dialect<'a>,
    diagnostics: &'a mut Diagnostics,
    resolver: Resolver<'a>,
    tables: Tables,
    drafts: Vec<Draft>,
    /// Drafts by the canonical path of their file.
    known: FxHashMap<PathBuf, GraphId>,
    unread: VecDeque<(GraphId, PathBuf)>,
    filter_faults: FxHashMap<Filter, Option<String>>,
}

impl<'a> Lowering<'a> {
    pub fn new(options: &'a Options<'a>, main_folder: &Path, diagnostics: &'a mut Diagnostics) -> Self {
        let preprocessing = options.purpose == Purpose::Preprocess;
        Self {
            options,
            dialect: Dialect { alphabet: options.alphabet, preprocessing, minus_negation: options.minus_negation },
            diagnostics,
            resolver: Resolver::new(options, main_folder),
            tables: Tables::new(),
            drafts: Vec::new(),
            known: FxHashMap::default(),
            unread: VecDeque::new(),
            filter_faults: FxHashMap::default(),
        }
    }

    /// Gives a number to the graph of a file, which [`Self::finish`] will read.
    pub fn add_file(&mut self, path: PathBuf) -> GraphId {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.clone());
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
                self.drafts[id as usize] = self.lower_grf(&grf, Path::new(PATTERN_FILE), site);
            }
            Err(error) => self.diagnostics.push(error.in_file(PATTERN_FILE)),
        }
        id
    }

    /// Reads every file that was added or is called.
    pub fn finish(mut self) -> (Vec<Draft>, Tables) {
        while let Some((id, path)) = self.unread.pop_front() {
            let Some(text) = read_text(&path, self.options.encoding, self.diagnostics) else { continue };
            let lowered = if is_fst2(&path) {
                fst2::parse(&text).map(|fst2| self.lower_fst2(&fst2, &path, id))
            } else if id == 0 && self.options.generalizes {
                grf::parse(&text).and_then(|grf| self.lower_generalization(grf, &path))
            } else {
                let site = |number, found: &GrfBox| Site { place: Place::Box(number), text: found.text.clone() };
                grf::parse(&text).map(|grf| {
                    if self.options.lints {
                        super::lints::unreachable_boxes(&grf, &path, self.diagnostics);
                    }
                    self.drafts[id as usize] = self.lower_grf(&grf, &path, site);
                })
            };
            lowered.unwrap_or_else(|error| self.diagnostics.push(error.in_file(&path)));
        }
        (self.drafts, self.tables)
    }

    pub fn reserve(&mut self) -> GraphId {
        self.drafts.push(Draft { states: vec![State::default()], ..Draft::default() });
        self.drafts.len() as GraphId - 1
    }

    /// State `n` stands before box `n`. Boxes that lie on no path are comments, and are not read.
    pub fn lower_grf(&mut self, grf: &Grf, file: &Path, site: impl Fn(usize, &GrfBox) -> Site) -> Draft {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into();
        let states = vec![State::default(); grf.boxes.len()];
        let mut draft = Draft { name, file: file.to_owned(), states, sites: Vec::new() };
        draft.states[FINAL].is_final = true;
        let mut useful = useful_boxes(grf).peekable();
        for (number, found) in grf.boxes.iter().enumerate() {
            if useful.next_if_eq(&number).is_none() {
                self.number_tags(found);
                continue;
            }
            draft.sites.push(site(number, found));
            let site = draft.sites.len() as u32 - 1;
            match self.read_box(&found.text, &draft, site) {
                Ok((lines, interval)) => {
                    let mut builder = BoxBuilder { draft: &mut draft, lines: &lines, site };
                    let exit = builder.exit(&found.next);
                    builder.repeat(number as StateId, exit, interval);
                }
                Err(message) => self.diagnostics.push(draft.blame(site, Diagnostic::error(message))),
            }
        }
        draft
    }

    /// Unitex numbers the labels of any box that has a link, even one on no path, and so it bears on the order of paths.
    fn number_tags(&mut self, found: &GrfBox) {
        if found.next.is_empty() || boxes::is_comment(&found.text) {
            return;
        }
        let Ok(content) = boxes::parse(&found.text, &self.dialect) else { return };
        let variables = &mut |name: &str| self.tables.variables.add(name.into());
        let Ok(output) = output::parse(&content.output, &self.dialect, variables) else { return };
        let output = self.tables.outputs.add(output.ops);
        for (index, symbol) in content.lines.into_iter().flat_map(|line| line.into_iter().enumerate()) {
            let input = match symbol {
                Symbol::Empty => Ok(Input::Epsilon),
                Symbol::NoSpace => Ok(Input::NoSpace),
                Symbol::Space => Ok(Input::Space),
                Symbol::Read(label) => self.label(label),
                _ => continue,
            };
            if let Ok(input) = input {
                self.tables.tags.add((Step::Plain(input), if index == 0 { output } else { 0 }));
            }
        }
    }

    fn lower_generalization(&mut self, mut grf: Grf, file: &Path) -> Result<(), Box<Diagnostic>> {
        let useful: Vec<usize> = useful_boxes(&grf).collect();
        let parts = super::generalize::expand(&mut grf, &useful)?;
        let site = |number, found: &GrfBox| Site { place: Place::Box(number), text: found.text.clone() };
        self.drafts[0] = self.lower_grf(&grf, file, site);
        for (number, tagged) in parts {
            for edge in &mut self.drafts[0].states[number].edges {
                edge.step = Step::Plain(Input::Label(self.tables.labels.add(Test::Tagged(tagged.clone()).into())));
                self.tables.tags.add((edge.step, edge.output));
            }
        }
        Ok(())
    }

    fn read_box(&mut self, text: &str, draft: &Draft, site: u32) -> Result<(Vec<Line>, Option<Interval>), String> {
        if text.is_empty() {
            self.warn(draft, site, "the box is empty, so no path goes through it; write `<E>` for the empty word");
        }
        let content = boxes::parse(text, &self.dialect)?;
        let output = self.output(&content.output, draft, site)?;
        let mut lines = Vec::new();
        for symbols in content.lines {
            let mut output = output;
            let steps = symbols.into_iter().map(|symbol| self.step(symbol, std::mem::take(&mut output), draft, site));
            lines.push(steps.collect::<Result<Line, String>>()?);
        }
        for &tag in lines.iter().flatten() {
            self.tables.tags.add(tag);
        }
        let copies = content.interval.map_or(0, |interval| interval.max.unwrap_or(interval.min)) as usize;
        if copies.saturating_mul(lines.iter().map(Vec::len).sum::<usize>().max(1)) > UNFOLDING_LIMIT {
            return Err(format!("the interval unfolds the box into more than {UNFOLDING_LIMIT} steps"));
        }
        Ok((lines, content.interval))
    }

    fn lower_fst2(&mut self, fst2: &Fst2, file: &Path, main: GraphId) {
        let ids: Vec<GraphId> = [main].into_iter().chain(fst2.graphs[1..].iter().map(|_| self.reserve())).collect();
        let mut line = 1;
        let mut steps = vec![None; fst2.tags.len()];
        for (graph, &id) in fst2.graphs.iter().zip(&ids) {
            let states = vec![State::default(); graph.states.len().max(1)];
            let mut draft = Draft { name: graph.name.into(), file: file.to_owned(), states, sites: Vec::new() };
            for (from, state) in graph.states.iter().enumerate() {
                draft.states[from].is_final = state.is_final;
                for &(reference, target) in &state.transitions {
                    let site = draft.sites.len() as u32;
                    let at = |line, text| Site { place: Place::Line { line, column: None }, text };
                    let (step, output) = match reference {
                        Reference::Graph(called) => {
                            draft.sites.push(at(line + 2 + from, format!(":{}", fst2.graphs[called].name)));
                            (Step::Plain(Input::Call(ids[called])), 0)
                        }
                        Reference::Tag(number) => {
                            let tag = &fst2.tags[number];
                            let slash = if tag.output.is_empty() { "" } else { "/" };
                            draft.sites.push(at(fst2.tags_line + number, [tag.input, slash, tag.output].concat()));
                            *steps[number].get_or_insert_with(|| self.read_tag(tag, &draft, site))
                        }
                    };
                    draft.add_edge(from as StateId, Edge { step, output, target, site });
                }
            }
            line += graph.states.len() + 2;
            self.drafts[id as usize] = draft;
        }
        for tag in steps.into_iter().flatten() {
            self.tables.tags.add(tag);
        }
    }

    fn read_tag(&mut self, tag: &fst2::Tag, draft: &Draft, site: u32) -> (Step, OutputId) {
        let step = boxes::parse_label(tag.input, tag.exact_case, &self.dialect).and_then(|symbol| {
            let output = self.output(tag.output, draft, site)?;
            self.step(symbol, output, draft, site)
        });
        step.unwrap_or_else(|message| {
            self.diagnostics.push(draft.blame(site, Diagnostic::error(message)));
            (Step::Never, 0)
        })
    }

    fn output(&mut self, text: &str, draft: &Draft, site: u32) -> Result<OutputId, String> {
        let output = output::parse(text, &self.dialect, &mut |name| self.tables.variables.add(name.into()))?;
        output.warnings.into_iter().for_each(|message| self.warn(draft, site, message));
        Ok(self.tables.outputs.add(output.ops))
    }

    fn step(
        &mut self,
        symbol: Symbol,
        mut output: OutputId,
        draft: &Draft,
        site: u32,
    ) -> Result<(Step, OutputId), String> {
        let step = match symbol {
            Symbol::Empty => EPSILON,
            Symbol::NoSpace => Step::Plain(Input::NoSpace),
            Symbol::Space => Step::Plain(Input::Space),
            Symbol::TextStart => Step::Plain(Input::TextStart),
            Symbol::TextEnd => Step::Plain(Input::TextEnd),
            Symbol::LeftContext => Step::Plain(Input::LeftContext),
            Symbol::Open(region) => Step::Open(region),
            Symbol::CloseContext => Step::CloseContext,
            Symbol::CloseLetters => Step::CloseLetters,
            Symbol::Read(label) => Step::Plain(self.label(label)?),
            Symbol::Never(reason) => {
                self.warn(draft, site, format!("this never matches: {reason}"));
                Step::Never
            }
            Symbol::Call(call) => {
                if std::mem::take(&mut output) != 0 {
                    let warning = Diagnostic::warning(format!("the output is ignored on the call `:{call}`"));
                    self.diagnostics.push(draft.blame(site, warning.with_hint("put it on an `<E>` box before")));
                }
                self.call(&call, draft, site).map_or(Step::Never, |called| Step::Plain(Input::Call(called)))
            }
            Symbol::Variable { name, of_output, opens } => {
                let op = match (of_output, opens) {
                    (false, true) => Op::OpenInput,
                    (false, false) => Op::CloseInput,
                    (true, true) => Op::OpenOutput,
                    (true, false) => Op::CloseOutput,
                };
                output = self.tables.outputs.add(vec![op(self.tables.variables.add(name))]);
                EPSILON
            }
        };
        Ok((step, output))
    }

    fn label(&mut self, label: Label) -> Result<Input, String> {
        if let Some(filter) = &label.filter {
            let check = |filter: &Filter| Matcher::new(filter, self.options.alphabet).err();
            if let Some(fault) = self.filter_faults.entry(filter.clone()).or_insert_with_key(check) {
                return Err(format!("the filter `<<{}>>` is malformed: {fault}", filter.pattern));
            }
        }
        let is_number = matches!(label.test, Test::Meta { meta: Meta::Number, .. });
        let id = self.tables.labels.add(label);
        Ok(if is_number { Input::Number(id) } else { Input::Label(id) })
    }

    fn call(&mut self, call: &str, draft: &Draft, site: u32) -> Option<GraphId> {
        match self.resolver.resolve(call, draft.file.parent().unwrap_or(Path::new(""))) {
            Ok(path) => Some(self.add_file(path)),
            Err(missing) => {
                let message = format!("the call `:{call}` never matches: there is no {}", missing.path.display());
                let hint = missing.hint.map(String::from).or_else(|| namesake(&missing.path));
                let warning = Diagnostic { hint, ..Diagnostic::warning(message) };
                self.diagnostics.push(draft.blame(site, warning));
                None
            }
        }
    }

    fn warn(&mut self, draft: &Draft, site: u32, message: impl Into<String>) {
        self.diagnostics.push(draft.blame(site, Diagnostic::warning(message)));
    }
}

pub(crate) fn is_fst2(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fst2"))
}

/// The boxes that lie on a path from the initial box to the final one, which is left out.
pub(super) fn useful_boxes(grf: &Grf) -> impl Iterator<Item = usize> {
    let mut previous = vec![Vec::new(); grf.boxes.len()];
    let mut seen = vec![false; grf.boxes.len()];
    let mut pending = vec![grf::INITIAL];
    while let Some(number) = pending.pop() {
        let found = &grf.boxes[number];
        if number != FINAL && !boxes::is_comment(&found.text) && !std::mem::replace(&mut seen[number], true) {
            found.next.iter().for_each(|&next| previous[next].push(number));
            pending.extend(&found.next);
        }
    }
    let mut useful = vec![false; grf.boxes.len()];
    let mut pending = std::mem::take(&mut previous[FINAL]);
    while let Some(number) = pending.pop() {
        useful[number] = true;
        pending.append(&mut previous[number]);
    }
    (0..grf.boxes.len()).filter(move |&number| useful[number])
}

/// Adds the edges of one box to a draft.
struct BoxBuilder<'a> {
    draft: &'a mut Draft,
    lines: &'a [Line],
    site: u32,
}

impl BoxBuilder<'_> {
    /// The state after the box.
    fn exit(&mut self, next: &[usize]) -> StateId {
        if let &[only] = next {
            return only as StateId;
        }
        let exit = self.draft.add_state();
        next.iter().for_each(|&next| self.skip(exit, next as StateId));
        exit
    }

    fn repeat(&mut self, mut from: StateId, exit: StateId, interval: Option<Interval>) {
        let Some(Interval { min, max }) = interval else { return self.pass(from, exit) };
        for done in 0..max.unwrap_or(min.max(1)) {
            if done >= min {
                self.skip(from, exit);
            }
            let next = self.draft.add_state();
            self.pass(from, next);
            from = next;
        }
        if max.is_none() {
            self.pass(from, from);
        }
        self.skip(from, exit);
    }

    fn pass(&mut self, start: StateId, end: StateId) {
        for line in self.lines {
            let mut from = start;
            for (index, &(step, output)) in line.iter().enumerate() {
                let target = if index + 1 == line.len() { end } else { self.draft.add_state() };
                self.draft.add_edge(from, Edge { step, output, target, site: self.site });
                from = target;
            }
        }
    }

    fn skip(&mut self, from: StateId, target: StateId) {
        self.draft.add_edge(from, Edge { step: EPSILON, output: 0, target, site: self.site });
    }
}
