//! Turns source graphs into a network, in which each context and each morphological region is a graph of its own.

use grammarc_formats::label::{Label, Meta, Test};
use grammarc_formats::network::{Arc, GraphData, GraphId, Input, NetworkData, OutputId, StateId};
use grammarc_formats::output::Op;
use rustc_hash::{FxHashMap, FxHashSet};

use super::source_graph::{Edge, SourceGraph, State, Step, Tables};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::numbering::Numbering;
use crate::read::boxes::Region;

const NESTING_LIMIT: usize = 100;

/// Where the arcs of a graph come from.
pub(super) struct Origin {
    pub source_graph: GraphId,
    /// The site of each arc.
    pub sites: Vec<u32>,
    /// The number by which Unitex sorts each arc among those of its kind.
    pub tags: Vec<u32>,
    /// The number of `$>`, if the graph is a morphological region.
    pub closing_tag: Option<u32>,
}

/// The part of a source graph that makes one graph.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Part {
    source_graph: GraphId,
    start: StateId,
    goal: Goal,
    letters: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Final,
    /// Any `$]`. As in Unitex, once one is reached the search goes on after all of them.
    Context,
    /// A `$>` that leads to this state.
    Exit(StateId),
    /// Any `$>`, which then tells the state that it leads to, by an [`Op::LeaveZone`].
    AnyExit,
}

/// What becomes of a morphological region whose `$>` lead to different states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exits {
    /// A graph for each exit. That is faster, and gives the same paths.
    Apart,
    /// One graph, so that its paths have one order and one set of weights.
    Together,
}

/// A state of a graph that is being built.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    SourceGraphed(StateId),
    /// After the closing mark of a region.
    End,
    /// After the region that starts in this state, and before its exits part.
    BeforeExits(StateId),
}

/// The first source graph is the main graph. The network still has plain epsilon arcs.
pub(super) fn separate(
    source_graphs: &[SourceGraph],
    tables: &mut Tables,
    morphological_exits: Exits,
    diagnostics: &mut Diagnostics,
) -> (NetworkData, Vec<Origin>) {
    let (parts, exits) = (Numbering::new(), FxHashMap::default());
    let mut separator = Separator { source_graphs, tables, morphological_exits, diagnostics, parts, exits };
    separator.parts.add(Part { source_graph: 0, start: 0, goal: Goal::Final, letters: false });
    let (mut graphs, mut origins) = (Vec::new(), Vec::new());
    while let Some(&part) = separator.parts.values.get(graphs.len()) {
        let (graph, origin) = separator.build(part);
        graphs.push(graph);
        origins.push(origin);
    }
    let Tables { labels, outputs, variables, .. } = separator.tables;
    let (labels, outputs, variables) = (labels.values.clone(), outputs.values.clone(), variables.values.clone());
    (NetworkData { graphs, labels, outputs, variables, ranks: Vec::new() }, origins)
}

struct Separator<'a> {
    source_graphs: &'a [SourceGraph],
    tables: &'a mut Tables,
    morphological_exits: Exits,
    diagnostics: &'a mut Diagnostics,
    parts: Numbering<Part>,
    /// The states after a region, by its source graph, its first state and whether it is morphological.
    /// `None` during the search.
    exits: FxHashMap<(GraphId, StateId, bool), Option<Vec<StateId>>>,
}

impl Separator<'_> {
    fn build(&mut self, part: Part) -> (GraphData, Origin) {
        let source_graph = &self.source_graphs[part.source_graph as usize];
        let mut graph = GraphData { name: source_graph.name.clone(), letters: part.letters, ..GraphData::default() };
        let (mut states, mut sites, mut tags, mut arcs) = (Numbering::new(), Vec::new(), Vec::new(), Vec::new());
        // For each `Target::BeforeExits`, the edges that lead on from it.
        let mut exit_states: FxHashMap<StateId, State> = FxHashMap::default();
        let end = State::default();
        states.add(Target::SourceGraphed(part.start));
        while let Some(&target) = states.values.get(graph.finals.len()) {
            let exit_state;
            let state = match target {
                Target::SourceGraphed(number) => &source_graph.states[number as usize],
                Target::End => &end,
                Target::BeforeExits(start) => {
                    exit_state = exit_states[&start].clone();
                    &exit_state
                }
            };
            for edge in &state.edges {
                match (edge.step, part.goal) {
                    (Step::CloseContext, Goal::Context) => arcs.push((Input::Epsilon, 0, Target::End)),
                    (Step::CloseLetters, Goal::Exit(exit)) if exit == edge.target => {
                        arcs.push((Input::Epsilon, 0, Target::End))
                    }
                    (Step::CloseLetters, Goal::AnyExit) => {
                        let output = self.tables.outputs.add(vec![Op::LeaveZone(edge.target)]);
                        arcs.push((Input::Epsilon, output, Target::End))
                    }
                    (Step::CloseLetters, Goal::Exit(_)) | (Step::Never, _) => {}
                    (Step::CloseContext | Step::CloseLetters, _) => {
                        self.dead_end(part.source_graph, edge, "it closes nothing")
                    }
                    (Step::Open(region), _) => self.enter(part, region, edge, &mut arcs, &mut exit_states),
                    (Step::Plain(input), _) => {
                        let to = Target::SourceGraphed(edge.target);
                        arcs.extend(self.plain(part, input, edge).map(|(input, output)| (input, output, to)));
                    }
                }
                graph.arcs.extend(arcs.drain(..).map(|(input, output, to)| Arc::new(input, output, states.add(to))));
                sites.resize(graph.arcs.len(), edge.site);
                tags.resize(graph.arcs.len(), self.tag(source_graph, edge));
            }
            graph.finals.push(target == Target::End || (state.is_final && part.goal == Goal::Final));
            graph.arc_ends.push(graph.arcs.len() as u32);
        }
        let is_morphological = matches!(part.goal, Goal::Exit(_) | Goal::AnyExit);
        let closing_tag = is_morphological.then(|| self.tables.tags.add((Step::CloseLetters, 0)));
        (graph, Origin { source_graph: part.source_graph, sites, tags, closing_tag })
    }

    fn tag(&mut self, source_graph: &SourceGraph, edge: &Edge) -> u32 {
        match edge.step {
            Step::Plain(Input::Call(called)) => called,
            // Each opening of a context is a tag of its own.
            Step::Open(Region::Ahead | Region::NotAhead) => match source_graph.sites[edge.site as usize].place {
                Place::Box(number) | Place::Line { line: number, .. } => number as u32,
            },
            step => self.tables.tags.add((step, edge.output)),
        }
    }

    fn enter(
        &mut self,
        part: Part,
        region: Region,
        edge: &Edge,
        arcs: &mut Vec<(Input, OutputId, Target)>,
        exit_states: &mut FxHashMap<StateId, State>,
    ) {
        if part.letters {
            return self.dead_end(part.source_graph, edge, "morphological mode allows no context and no second `$<`");
        }
        let exits = self.exits(part.source_graph, region, edge, 0);
        if region == Region::Letters && self.morphological_exits == Exits::Together && exits.len() > 1 {
            let graph = self.parts.add(Part { start: edge.target, goal: Goal::AnyExit, letters: true, ..part });
            arcs.push((Input::Letters(graph), 0, Target::BeforeExits(edge.target)));
            let leave = |exit: StateId| {
                let output = self.tables.outputs.add(vec![Op::AfterZone(exit)]);
                Edge { step: Step::EPSILON, output, target: exit, site: edge.site }
            };
            exit_states.insert(edge.target, State { is_final: false, edges: exits.into_iter().map(leave).collect() });
            return;
        }
        for exit in exits {
            let (goal, input): (_, fn(GraphId) -> Input) = match region {
                Region::Ahead => (Goal::Context, Input::Ahead),
                Region::NotAhead => (Goal::Context, Input::NotAhead),
                Region::Letters => (Goal::Exit(exit), Input::Letters),
            };
            let inner = Part { start: edge.target, goal, letters: region == Region::Letters, ..part };
            arcs.push((input(self.parts.add(inner)), 0, Target::SourceGraphed(exit)));
        }
    }

    /// The states that follow the marks which close the region that `opening` starts.
    fn exits(&mut self, source_graph: GraphId, region: Region, opening: &Edge, depth: usize) -> Vec<StateId> {
        let is_morphological = region == Region::Letters;
        let key = (source_graph, opening.target, is_morphological);
        let source = &self.source_graphs[source_graph as usize];
        match self.exits.get(&key) {
            Some(Some(exits)) => return exits.clone(),
            Some(None) => {
                self.dead_end(source_graph, opening, "a path comes back to it before it is closed");
                return Vec::new();
            }
            None if depth == NESTING_LIMIT => {
                let error = Diagnostic::error(format!("contexts are nested more than {NESTING_LIMIT} deep"));
                self.diagnostics.push(source.blame(opening.site, error));
                return Vec::new();
            }
            None => self.exits.insert(key, None),
        };
        let (closing, mark) = if is_morphological { (Step::CloseLetters, "$>") } else { (Step::CloseContext, "$]") };
        let (mut exits, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![opening.target]);
        while let Some(number) = pending.pop() {
            if !seen.insert(number) {
                continue;
            }
            let state = &source.states[number as usize];
            if state.is_final {
                let message = format!("a path from this box ends with no `{mark}`, and never matches");
                self.diagnostics.push(source.blame(opening.site, Diagnostic::warning(message)));
            }
            for edge in &state.edges {
                match edge.step {
                    Step::Plain(_) | Step::Never => pending.push(edge.target),
                    Step::Open(inner) if !is_morphological => {
                        pending.extend(self.exits(source_graph, inner, edge, depth + 1))
                    }
                    Step::Open(_) => {
                        self.dead_end(source_graph, edge, "morphological mode allows no context and no second `$<`");
                    }
                    step if step == closing => exits.push(edge.target),
                    _ => self.dead_end(source_graph, edge, "it closes nothing"),
                }
            }
        }
        exits.sort_unstable();
        exits.dedup();
        self.exits.insert(key, Some(exits.clone()));
        exits
    }

    fn plain(&mut self, part: Part, input: Input, edge: &Edge) -> Option<(Input, OutputId)> {
        let input = match input {
            Input::Call(source_graph) => {
                Input::Call(self.parts.add(Part { source_graph, start: 0, goal: Goal::Final, ..part }))
            }
            _ if !part.letters => input,
            // Nothing skips a space in morphological mode, so there is none to forbid.
            Input::NoSpace => Input::Epsilon,
            Input::Space => {
                Input::Label(self.tables.labels.add(Test::Literal { text: " ".into(), exact_case: false }.into()))
            }
            Input::Label(label) | Input::Number(label) => return self.letter_label(part, label, edge),
            Input::LeftContext => {
                self.dead_end(part.source_graph, edge, "morphological mode allows no left context");
                return None;
            }
            _ => input,
        };
        Some((input, edge.output))
    }

    fn letter_label(&mut self, part: Part, mut id: u32, edge: &Edge) -> Option<(Input, OutputId)> {
        let (label, mut output) = (self.tables.labels.get(id), edge.output);
        match label.test {
            Test::Meta { meta: Meta::Word, negated } => {
                let letter = Label { test: Test::Meta { meta: Meta::Letter, negated }, ..label.clone() };
                id = self.tables.labels.add(letter);
            }
            Test::Meta {
                meta: Meta::First | Meta::Number | Meta::SimpleDic | Meta::CompoundDic | Meta::TagDic,
                ..
            } => {
                let reason = "morphological mode has no <FIRST>, <NB>, <SDIC>, <CDIC> or <TDIC>";
                self.dead_end(part.source_graph, edge, reason);
                return None;
            }
            // Only an output that is nothing but `$x$` keeps the entry: `$x$s` writes a variable.
            Test::Mask { .. } | Test::Meta { meta: Meta::Dic, .. } => {
                if let [Op::Value(variable)] = self.tables.outputs.get(output)[..] {
                    output = self.tables.outputs.add(vec![Op::SetEntry(variable)]);
                }
            }
            _ => {}
        }
        Some((Input::Label(id), output))
    }

    /// Unitex compiles these faults and stops only if a text leads to them, so they must not fail a build.
    fn dead_end(&mut self, source_graph: GraphId, edge: &Edge, reason: &str) {
        let warning = Diagnostic::warning(format!("a path through this box never matches: {reason}"));
        self.diagnostics.push(self.source_graphs[source_graph as usize].blame(edge.site, warning));
    }
}
