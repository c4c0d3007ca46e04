//! The verbs that show why a grammar or a dictionary does what it does.

use std::path::PathBuf;

use clap::Args;
use grammarc_formats::image::{Program, Step};

use super::args::{Common, SearchArgs};
use super::session::Session;
use crate::corpus::input::Input;
use crate::verbs::explain::{Derivations, Explain, ExplainCascade};
use crate::verbs::lookup::LookUp;
use crate::verbs::parse::ParseSentences;
use crate::{Error, Outputs, Parsing, Search};

#[derive(Args)]
pub struct ExplainArgs {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    search: SearchArgs,
    /// A text to explain, in place of files; repeatable
    #[arg(long, value_name = "WORDS", conflicts_with = "texts")]
    sentence: Vec<String>,
    /// Explain only this step of a cascade, also where it does not match: the name of its graph, or its line
    #[arg(long, value_name = "NAME")]
    step: Option<String>,
    /// Match on the automaton of each sentence, as `locate --lattice` does
    #[arg(long)]
    lattice: bool,
    /// Take each line as a sentence; implies --lattice
    #[arg(long)]
    lines: bool,
}

pub fn explain(args: &ExplainArgs, session: &mut Session) -> Result<(), Error> {
    let grammar = session.grammar;
    if !args.sentence.is_empty() {
        let input = |text: &String| Input::Text { name: "--sentence".into(), text: text.clone() };
        session.inputs = args.sentence.iter().map(input).collect();
    }
    let is_sentence = |text: &&PathBuf| !text.exists() && text.to_string_lossy().contains(' ');
    if let Some(text) = args.common.texts.iter().find(is_sentence) {
        session.out.say("hint", &format_args!("to explain words and not a file, write --sentence {text:?}"));
    }
    if let Program::Cascade { steps } = grammar.program() {
        return cascade(steps, args, session);
    } else if args.step.is_some() {
        return Err(Error::grammar("--step applies only to a cascade"));
    }
    if grammar.rewrites() || matches!(grammar.program(), Program::Ranges { .. }) {
        let parsing = Parsing { lines: args.lines, ..Parsing::default() };
        let make = |lookup: &_| ParseSentences::new(grammar, parsing, Derivations, lookup);
        return session.run(make, |text, out| out.write(&text));
    }
    let (network, boxes) = (grammar.searchable()?, grammar.boxes()?);
    let lattice = args.lattice || args.common.has_automata();
    let search = Search { lattice, lines: args.lines, ..args.search.search(Outputs::Ignore) };
    session.run(|lookup| Explain::new(network.clone(), boxes.clone(), search, lookup), |text, out| out.write(&text))
}

fn cascade(listed: &[Step], args: &ExplainArgs, session: &mut Session) -> Result<(), Error> {
    if args.search.outputs.is_some() || args.lattice || args.lines {
        return Err(Error::grammar("--outputs, --lattice and --lines do not apply to a cascade"));
    }
    let is_chosen =
        |step: &Step| args.step.as_ref().is_none_or(|name| *name == step.name || name.parse() == Ok(step.line));
    if let Some(name) = args.step.as_ref().filter(|_| !listed.iter().any(is_chosen)) {
        let names: Vec<&str> = listed.iter().map(|step| &*step.name).collect();
        return Err(Error::grammar(format!("the cascade has no step `{name}`; it has: {}", names.join(", "))));
    }
    let (grammar, search) = (session.grammar, args.search.search(Outputs::Merge));
    let boxes = listed.iter().map(|step| is_chosen(step).then(|| grammar.step_boxes(step)).transpose());
    let (steps, boxes) = (grammar.steps(search)?, boxes.collect::<Result<Vec<_>, _>>()?);
    let make = |lookup: &_| ExplainCascade::new(&steps, &boxes, args.step.is_some(), lookup);
    session.run(make, |text, out| out.write(&text))
}

/// The words stand where other verbs have their texts.
pub fn lookup(args: &Common, session: &mut Session) -> Result<(), Error> {
    session.inputs = args.texts.iter().map(|word| LookUp::input(&word.to_string_lossy())).collect();
    session.run(|_| Ok(LookUp), |text, out| out.write(&text))
}
