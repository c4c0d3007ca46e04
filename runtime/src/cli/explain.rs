//! The verb `explain`: chooses the explanation that suits the kind of grammar.

use std::path::PathBuf;

use grammarc_formats::image::{Program, Step};

use super::args::ExplainArgs;
use super::session::Session;
use crate::error::Error;
use crate::input::documents::Input;
use crate::ops::explain::{Derivations, Explain, ExplainCascade};
use crate::ops::parse::ParseSentences;
use crate::options::{Outputs, Parsing, Search};

pub fn run(args: &ExplainArgs, session: &mut Session) -> Result<(), Error> {
    let grammar = session.grammar;
    if !args.sentence.is_empty() {
        let input = |text: &String| Input::Text { name: "--sentence".into(), text: text.clone() };
        session.inputs = args.sentence.iter().map(input).collect();
    }
    let is_sentence = |text: &&PathBuf| !text.exists() && text.to_string_lossy().contains(' ');
    if let Some(text) = args.common.texts.iter().find(is_sentence) {
        session.out.say("hint", &format_args!("to explain words and not a file, write --sentence {text:?}"));
    }
    if let Program::Cascade { steps } = grammar.model().program() {
        return cascade(steps, args, session);
    }
    if args.step.is_some() {
        return Err(Error::grammar("--step applies only to a cascade"));
    }
    if grammar.model().rewrites() || matches!(grammar.model().program(), Program::Ranges { .. }) {
        let parsing = Parsing { lines: args.lines, ..Parsing::default() };
        let make = |lookup: &_| ParseSentences::new(grammar.model(), parsing, Derivations, lookup);
        return session.print(make);
    }
    let (network, boxes) = (grammar.model().searchable()?, grammar.model().boxes()?);
    let lattice = args.lattice || args.common.has_automata();
    let search = Search { lattice, lines: args.lines, ..args.search.search(Outputs::Ignore) };
    session.print(|lookup| Explain::new(network.clone(), boxes.clone(), search, lookup))
}

fn cascade(listed: &[Step], args: &ExplainArgs, session: &mut Session) -> Result<(), Error> {
    if args.search.outputs.is_some() || args.lattice || args.lines {
        return Err(Error::grammar("--outputs, --lattice and --lines do not apply to a cascade"));
    }
    // `--step` has the name of a graph, or a line of the cascade.
    let is_chosen =
        |step: &Step| args.step.as_ref().is_none_or(|name| *name == step.name || name.parse() == Ok(step.line));
    if let Some(name) = &args.step
        && !listed.iter().any(is_chosen)
    {
        let names: Vec<&str> = listed.iter().map(|step| &*step.name).collect();
        return Err(Error::grammar(format!("the cascade has no step `{name}`; it has: {}", names.join(", "))));
    }
    let grammar = session.grammar;
    let steps = grammar.model().steps(args.search.search(Outputs::Merge))?;
    // All steps run, but only those that have their boxes are explained.
    let mut boxes = Vec::new();
    for step in listed {
        boxes.push(if is_chosen(step) { Some(grammar.model().step_boxes(step)?) } else { None });
    }
    let make = |lookup: &_| ExplainCascade::new(&steps, &boxes, args.step.is_some(), lookup);
    session.print(make)
}
