//! From context-free rules to a network: one graph for each category, the minimal automaton of its right sides.
//!
//! Graphs are neither inlined nor merged, so that a path of the network is a derivation of the rules.

mod automaton;
mod terminals;

use std::path::Path;

use grammarc_formats::network::{GraphId, Input, NetworkData};
use rustc_hash::FxHashSet;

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
}

impl Notation {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "cfg" => Some(Self::Cfg),
            "sdic" => Some(Self::Sdic),
            _ => None,
        }
    }

    fn is_category(self, symbol: &Symbol) -> bool {
        match self {
            Self::Cfg => symbol.spelling == Spelling::Bare,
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
) -> Option<NetworkData> {
    let errors = diagnostics.error_count();
    let rules = match notation {
        Notation::Cfg => cfg::read(path, options.encoding, diagnostics),
        Notation::Sdic => sdic::read(path, options.encoding, diagnostics),
    }?;
    let is_whole = diagnostics.error_count() == errors;
    let Some(start) = rules.start().map(|start| start as usize) else {
        if is_whole {
            diagnostics.push(Diagnostic::error("the file has no rule").in_file(path));
        }
        return None;
    };
    let mut symbols = rules.symbols;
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
    let network = NetworkData { graphs, labels: terminals.labels, outputs: vec![Vec::new()], ..NetworkData::default() };
    warn_of_useless(&network, categories.iter().map(|&id| &symbols[id]), path, diagnostics);
    Some(network)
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

/// `categories` has the symbol of each graph.
fn warn_of_useless<'a>(
    network: &NetworkData,
    categories: impl Iterator<Item = &'a Symbol>,
    path: &Path,
    diagnostics: &mut Diagnostics,
) {
    let calls: FxHashSet<_> = reach::references(&network.graphs).collect();
    let reached = reach::spread(network.graphs.len(), calls.into_iter().collect(), [0]);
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
