//! From the automata of a compiled graph to source graphs.

use std::path::Path;

use grammarc_formats::network::{GraphId, Input, OutputId, StateId};

use super::Lowering;
use crate::diagnostic::{Diagnostic, Place};
use crate::graph::source_graph::{Edge, Site, SourceGraph, State, Step};
use crate::read::boxes;
use crate::read::fst2::{self, Fst2, Reference};

impl Lowering<'_> {
    /// The first graph of the file becomes the source graph `main`.
    pub(super) fn lower_fst2(&mut self, fst2: &Fst2, file: &Path, main: GraphId) {
        let ids: Vec<GraphId> = [main].into_iter().chain(fst2.graphs[1..].iter().map(|_| self.reserve())).collect();
        let mut line = 1;
        let mut steps = vec![None; fst2.tags.len()];
        for (graph, &id) in fst2.graphs.iter().zip(&ids) {
            let states = vec![State::default(); graph.states.len().max(1)];
            let mut source_graph =
                SourceGraph { name: graph.name.into(), file: file.to_owned(), states, sites: Vec::new() };
            for (from, state) in graph.states.iter().enumerate() {
                source_graph.states[from].is_final = state.is_final;
                for &(reference, target) in &state.transitions {
                    let site = source_graph.sites.len() as u32;
                    let at = |line, text| Site { place: Place::Line { line, column: None }, text };
                    let (step, output) = match reference {
                        Reference::Graph(called) => {
                            source_graph.sites.push(at(line + 2 + from, format!(":{}", fst2.graphs[called].name)));
                            (Step::Plain(Input::Call(ids[called])), 0)
                        }
                        Reference::Tag(number) => {
                            let tag = &fst2.tags[number];
                            let slash = if tag.output.is_empty() { "" } else { "/" };
                            source_graph
                                .sites
                                .push(at(fst2.tags_line + number, [tag.input, slash, tag.output].concat()));
                            *steps[number].get_or_insert_with(|| self.read_tag(tag, &source_graph, site))
                        }
                    };
                    source_graph.add_edge(from as StateId, Edge { step, output, target, site });
                }
            }
            line += graph.states.len() + 2;
            self.source_graphs[id as usize] = source_graph;
        }
        for tag in steps.into_iter().flatten() {
            self.tables.tags.add(tag);
        }
    }

    fn read_tag(&mut self, tag: &fst2::Tag, source_graph: &SourceGraph, site: u32) -> (Step, OutputId) {
        let step = boxes::parse_label(tag.input, tag.exact_case, &self.dialect).and_then(|symbol| {
            let output = self.output(tag.output, source_graph, site)?;
            self.step(symbol, output, source_graph, site)
        });
        step.unwrap_or_else(|message| {
            self.diagnostics.push(source_graph.blame(site, Diagnostic::error(message)));
            (Step::Never, 0)
        })
    }
}
