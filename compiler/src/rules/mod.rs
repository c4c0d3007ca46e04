//! From context-free rules to a network: one graph for each category, the minimal automaton of its right sides.
//!
//! Graphs are neither inlined nor merged, so that a path of the network is a derivation of the rules.

mod accelerate;
mod adjoining;
mod automaton;
pub(crate) mod ranges;
mod store;
mod strict;
mod terminals;

use std::path::Path;

use grammarc_formats::network::{GraphId, Input, NetworkData, OutputId};
use grammarc_formats::output::Op;
use grammarc_formats::transduction::{self, Bracket, Step, Transduction};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::store::store;
use self::terminals::Terminals;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::Options;
use crate::optimize::reach;
use crate::read::rules::{END, Spelling, Symbol};
use crate::read::{cfg, sdic};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Cfg,
    Sdic,
    Tag,
}

impl Notation {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "cfg" => Some(Self::Cfg),
            "sdic" => Some(Self::Sdic),
            "tag" => Some(Self::Tag),
            _ => None,
        }
    }

    fn is_category(self, symbol: &Symbol) -> bool {
        match self {
            Self::Cfg | Self::Tag => symbol.spelling == Spelling::Bare,
            Self::Sdic => symbol.defined.is_some(),
        }
    }
}

/// `exact` says that there is no language. `None` comes with at least one error in `diagnostics`.
pub(crate) fn compile(
    path: &Path,
    notation: Notation,
    options: &Options,
    exact: bool,
    diagnostics: &mut Diagnostics,
) -> Option<(NetworkData, Transduction)> {
    let errors = diagnostics.error_count();
    let rules = match notation {
        Notation::Cfg => cfg::read(path, options.settings.encoding, diagnostics),
        Notation::Sdic => sdic::read(path, options.settings.encoding, diagnostics),
        Notation::Tag => return adjoining::compile(path, options, exact, diagnostics),
    }?;
    let is_whole = diagnostics.error_count() == errors;
    let Some(start) = rules.start().map(|start| start as usize) else {
        if is_whole {
            diagnostics.push(Diagnostic::error("the file has no rule").in_file(path));
        }
        return None;
    };
    let (mut symbols, mut steps) = (rules.symbols, Vec::from_iter(rules.steps));
    steps.sort_unstable();
    if is_whole && symbols[start].defined.is_none() {
        let message = format!("the start category `{}` has no rule", symbols[start].text);
        diagnostics.push(Diagnostic::error(message).in_file(path).at(symbols[start].place));
    }
    let others = (0..symbols.len()).filter(|&id| id != start && notation.is_category(&symbols[id]));
    let categories: Vec<usize> = [start].into_iter().chain(others).collect();

    let mut terminals = Terminals::new(options, exact);
    let mut inputs = vec![Vec::new(); symbols.len()];
    for (graph, &id) in categories.iter().enumerate() {
        inputs[id].push(Input::Call(graph as GraphId).pack());
    }
    let mut outputs = vec![Vec::new()];
    for (step, id) in steps {
        inputs[id as usize].push(automaton::step(outputs.len() as OutputId));
        outputs.push(vec![Op::Rewrite(step)]);
    }
    for (symbol, inputs) in symbols.iter().zip(&mut inputs).filter(|(_, inputs)| inputs.is_empty()) {
        *inputs = terminals.inputs(&symbol.text, |said| diagnostics.push(said.in_file(path).at(symbol.place)));
    }
    if diagnostics.error_count() > errors {
        return None;
    }

    let graph = |&id: &usize| {
        let (bodies, ends) = spell_out(std::mem::take(&mut symbols[id].bodies), &inputs);
        let sequences = ends.iter().scan(0, |start, &end| Some(&bodies[std::mem::replace(start, end)..end]));
        automaton::minimal(symbols[id].text.clone(), sequences.collect())
    };
    let graphs = categories.iter().map(graph).collect();
    let network = NetworkData { graphs, labels: terminals.labels.values, outputs, ..NetworkData::default() };
    let deletions = categories.iter().position(|&id| Some(id as u32) == rules.deletions);
    warn_of_useless(&network, deletions, categories.iter().map(|&id| &symbols[id]), path, diagnostics);
    let rewrites = network.outputs.len() > 1 || deletions.is_some();
    Some((
        network,
        Transduction { rewrites, deletions: deletions.map(|graph| graph as GraphId), ..Transduction::default() },
    ))
}

/// Right sides as inputs, and where each ends. Rules that differ only in how they cut their terminals become equal.
fn spell_out(bodies: Vec<u32>, inputs: &[Vec<u32>]) -> (Vec<u32>, Vec<usize>) {
    let (mut spelled, mut ends) = (Vec::with_capacity(bodies.len()), Vec::new());
    for symbol in bodies {
        if symbol == END {
            ends.push(spelled.len());
        } else {
            spelled.extend(&inputs[symbol as usize]);
        }
    }
    (spelled, ends)
}

/// Each graph that inserts a `[Y`, with the graph of `Y`.
fn brackets_left_pending(network: &NetworkData) -> Vec<(usize, usize)> {
    if network.outputs.len() == 1 {
        return Vec::new();
    }
    let numbers: FxHashMap<&str, usize> = network.graphs.iter().map(|graph| &*graph.name).zip(0..).collect();
    let opened = |output: OutputId| match &network.outputs[output as usize][..] {
        [Op::Rewrite(Step::Insert(transduction::Symbol::Open(Bracket::Pending, name)))] => {
            numbers.get(&**name).copied()
        }
        _ => None,
    };
    let arcs =
        network.graphs.iter().zip(0..).flat_map(|(graph, id)| graph.arcs.iter().map(move |arc| (id, arc.output)));
    arcs.filter_map(|(id, output)| Some((id, opened(output)?))).collect()
}

/// `categories` has the symbol of each graph.
fn warn_of_useless<'a>(
    network: &NetworkData,
    deletions: Option<usize>,
    categories: impl Iterator<Item = &'a Symbol>,
    path: &Path,
    diagnostics: &mut Diagnostics,
) {
    let calls: FxHashSet<_> = reach::references(&network.graphs).chain(brackets_left_pending(network)).collect();
    let reached = reach::spread(network.graphs.len(), calls.into_iter().collect(), deletions.into_iter().chain([0]));
    let start = &network.graphs[0].name;
    for (Symbol { text, place, defined, .. }, reached) in categories.zip(reached) {
        let warning = match defined {
            None => Diagnostic::warning(format!("the category `{text}` has no rule, so it never matches"))
                .at(*place)
                .with_hint("a terminal needs quotes"),
            Some(place) if !reached => {
                Diagnostic::warning(format!("the category `{text}` cannot be reached from `{start}`")).at(*place)
            }
            Some(_) => continue,
        };
        diagnostics.push(warning.in_file(path));
    }
}
