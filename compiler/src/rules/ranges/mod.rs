//! From a range concatenation grammar to solved clauses, and to a network that holds their terminals.

mod clause_builder;
mod predicates;
mod solve;

use std::path::Path;

use grammarc_formats::clauses::{Clauses, MAX_CLASSES, MAX_DISTANCE, START};
use grammarc_formats::container::SectionKind;
use grammarc_formats::image::Program;
use grammarc_formats::label::Test;
use grammarc_formats::network::{Input, LabelId, NetworkData};
use rustc_hash::FxHashSet;

use self::clause_builder::ClauseBuilder;
use self::predicates::Predicates;
use self::solve::Unsolved;
use super::automaton;
use super::terminals::Terminals;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::Options;
use crate::read::rcg;
use crate::sections::Sections;

pub(crate) struct Compiled {
    clauses: Clauses,
    terminals: Vec<u8>,
}

impl Compiled {
    pub fn store(self, sections: &mut Sections) -> Program {
        let terminals = sections.add(SectionKind::Network, self.terminals);
        Program::Ranges { clauses: sections.add(SectionKind::Clauses, self.clauses.to_bytes()), terminals }
    }
}

/// `exact` says that there is no language. `None` comes with at least one error in `diagnostics`.
pub(crate) fn compile(path: &Path, options: &Options, exact: bool, diagnostics: &mut Diagnostics) -> Option<Compiled> {
    let errors = diagnostics.error_count();
    let source = rcg::read(path, options.settings.encoding, diagnostics)?;
    if source.start.is_none() && diagnostics.error_count() == errors {
        diagnostics.push(Diagnostic::error("the file has no clause").in_file(path));
    }
    let mut report = |said: Diagnostic| diagnostics.push(said.in_file(path));
    let predicates = Predicates::new(&source, &mut report);
    let mut terminals = Terminals::new(options, exact);
    let (mut clauses, mut shapes) = (Vec::new(), FxHashSet::default());
    for clause in &source.clauses {
        let builder = build_clause(clause, &predicates, &mut terminals, &mut report);
        if shapes.insert(builder.shape()) {
            match builder.solve(clause.line as u32, exact) {
                Ok(solved) => clauses.push(solved),
                Err(cause) => report(explain(cause).at(clause.calls[0].name.place)),
            }
        }
    }
    if diagnostics.error_count() > errors {
        return None;
    }
    predicates.warn_of_unreached(&source, |said| diagnostics.push(said.in_file(path)));
    let inputs: Vec<u32> =
        (0..terminals.labels.values.len() as LabelId).map(|label| Input::Label(label).pack()).collect();
    let graphs = vec![automaton::minimal("terminals".into(), vec![&inputs])];
    let network =
        NetworkData { graphs, labels: terminals.labels.values, outputs: vec![Vec::new()], ..NetworkData::default() };
    let clauses = Clauses::new(predicates.signatures(), clauses);
    Some(Compiled { clauses, terminals: network.to_bytes(options.alphabet) })
}

fn build_clause<'a>(
    clause: &'a rcg::Clause,
    predicates: &Predicates,
    terminals: &mut Terminals,
    mut report: impl FnMut(Diagnostic),
) -> ClauseBuilder<'a> {
    let mut builder = ClauseBuilder::default();
    for call in &clause.calls {
        let mut arguments = Vec::new();
        for argument in &call.arguments {
            let mut symbols = Vec::new();
            for symbol in argument {
                match symbol {
                    rcg::Symbol::Variable(name) => symbols.push(builder.variable(name)),
                    rcg::Symbol::Terminal(rcg::Name { text, place }) => {
                        for (text, label) in tokens(text, terminals, |said| report(said.at(*place))) {
                            symbols.push(builder.terminal(text, label));
                        }
                    }
                }
            }
            arguments.push(builder.sequence(symbols));
        }
        // An undefined predicate has been reported; the rest of its clause is still checked.
        builder.call(predicates.number(&call.name.text).unwrap_or(START), arguments);
    }
    builder
}

/// The text and the label of each token of a terminal.
fn tokens(terminal: &str, terminals: &mut Terminals, mut report: impl FnMut(Diagnostic)) -> Vec<(String, LabelId)> {
    let mut tokens = Vec::new();
    for word in terminal.split_whitespace() {
        for input in terminals.inputs(word, &mut report) {
            let Input::Label(label) = Input::unpack(input) else {
                let error = Diagnostic::error(format!("`{word}` may read several tokens, but a terminal is one word"));
                report(error.with_hint("each digit is a token: write a predicate that repeats `<TOKEN><<[0-9]>>`"));
                continue;
            };
            tokens.push(match &terminals.labels.get(label).test {
                Test::Literal { text, .. } => (text.to_string(), label),
                _ => (word.into(), label),
            });
        }
    }
    tokens
}

fn explain(cause: Unsolved) -> Diagnostic {
    match cause {
        Unsolved::Contradiction => Diagnostic::warning("no ranges satisfy this clause, so it is left out")
            .with_hint("all occurrences of a variable stand for one range, not for equal words"),
        Unsolved::TooLarge => Diagnostic::error(format!(
            "this clause is too large: the limits are {MAX_CLASSES} free boundaries and {} symbols",
            MAX_DISTANCE / 2
        ))
        .with_hint("split it with a new predicate"),
    }
}
