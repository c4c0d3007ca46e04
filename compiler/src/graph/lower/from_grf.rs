//! From the boxes of a graph to the edges of its source graph.

use std::path::Path;

use grammarc_formats::label::Test;
use grammarc_formats::network::{Input, OutputId, StateId};

use super::Lowering;
use crate::diagnostic::Diagnostic;
use crate::files::stem;
use crate::graph::generalize;
use crate::graph::source_graph::{Edge, Site, SourceGraph, State, Step};
use crate::read::boxes::{self, Interval, Symbol};
use crate::read::grf::{FINAL, Grf, GrfBox};
use crate::read::output;

/// The most steps that an interval may unfold its box into.
const UNFOLDING_LIMIT: usize = 1_000_000;

/// A line of a box.
type Line = Vec<(Step, OutputId)>;

impl Lowering<'_> {
    /// State `n` stands before box `n`. Boxes that lie on no path are comments, and are not read.
    pub fn lower_grf(&mut self, grf: &Grf, file: &Path, site: impl Fn(usize, &GrfBox) -> Site) -> SourceGraph {
        let states = vec![State::default(); grf.boxes.len()];
        let mut source_graph = SourceGraph { name: stem(file), file: file.to_owned(), states, sites: Vec::new() };
        source_graph.states[FINAL].is_final = true;
        let mut useful = grf.useful_boxes().peekable();
        for (number, found) in grf.boxes.iter().enumerate() {
            if useful.next_if_eq(&number).is_none() {
                self.number_tags(found);
                continue;
            }
            source_graph.sites.push(site(number, found));
            let site = source_graph.sites.len() as u32 - 1;
            match self.read_box(&found.text, &source_graph, site) {
                Ok((lines, interval)) => {
                    let mut builder = BoxBuilder { source_graph: &mut source_graph, lines: &lines, site };
                    let exit = builder.exit(&found.next);
                    builder.repeat(number as StateId, exit, interval);
                }
                Err(message) => self.diagnostics.push(source_graph.blame(site, Diagnostic::error(message))),
            }
        }
        source_graph
    }

    /// Unitex numbers the labels of any box that has a link, even one on no path, which bears on the order of paths.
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

    pub(super) fn lower_generalization(&mut self, mut grf: Grf, file: &Path) -> Result<(), Box<Diagnostic>> {
        let parts = generalize::expand(&mut grf)?;
        self.source_graphs[0] = self.lower_grf(&grf, file, Site::of_box);
        for (number, tagged) in parts {
            for edge in &mut self.source_graphs[0].states[number].edges {
                edge.step = Step::Plain(Input::Label(self.tables.labels.add(Test::Tagged(tagged.clone()).into())));
                self.tables.tags.add((edge.step, edge.output));
            }
        }
        Ok(())
    }

    fn read_box(
        &mut self,
        text: &str,
        source_graph: &SourceGraph,
        site: u32,
    ) -> Result<(Vec<Line>, Option<Interval>), String> {
        if text.is_empty() {
            self.warn(
                source_graph,
                site,
                "the box is empty, so no path goes through it; write `<E>` for the empty word",
            );
        }
        let content = boxes::parse(text, &self.dialect)?;
        content.warnings.into_iter().for_each(|message| self.warn(source_graph, site, message));
        let output = self.output(&content.output, source_graph, site)?;
        let mut lines = Vec::new();
        for symbols in content.lines {
            let mut output = output;
            let steps =
                symbols.into_iter().map(|symbol| self.step(symbol, std::mem::take(&mut output), source_graph, site));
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
}

/// Adds the edges of one box to a source graph.
struct BoxBuilder<'a> {
    source_graph: &'a mut SourceGraph,
    lines: &'a [Line],
    site: u32,
}

impl BoxBuilder<'_> {
    /// The state after the box.
    fn exit(&mut self, next: &[usize]) -> StateId {
        if let &[only] = next {
            return only as StateId;
        }
        let exit = self.source_graph.add_state();
        next.iter().for_each(|&next| self.skip(exit, next as StateId));
        exit
    }

    fn repeat(&mut self, mut from: StateId, exit: StateId, interval: Option<Interval>) {
        let Some(Interval { min, max }) = interval else { return self.pass(from, exit) };
        for done in 0..max.unwrap_or(min.max(1)) {
            if done >= min {
                self.skip(from, exit);
            }
            let next = self.source_graph.add_state();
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
                let target = if index + 1 == line.len() { end } else { self.source_graph.add_state() };
                self.source_graph.add_edge(from, Edge { step, output, target, site: self.site });
                from = target;
            }
        }
    }

    fn skip(&mut self, from: StateId, target: StateId) {
        self.source_graph.add_edge(from, Edge { step: Step::EPSILON, output: 0, target, site: self.site });
    }
}
