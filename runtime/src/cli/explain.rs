//! The verbs that show why a grammar or a dictionary does what it does.

use clap::Args;

use super::args::{Common, SearchArgs};
use super::session::Session;
use crate::corpus::input::Input;
use crate::verbs::explain::Explain;
use crate::verbs::lookup::LookUp;
use crate::{Error, Outputs};

#[derive(Args)]
pub struct ExplainArgs {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    search: SearchArgs,
    /// A text to explain, in place of files; repeatable
    #[arg(long, value_name = "WORDS", conflicts_with = "texts")]
    sentence: Vec<String>,
}

pub fn explain(args: &ExplainArgs, session: &mut Session) -> Result<(), Error> {
    let (network, boxes) = (session.grammar.searchable()?, session.grammar.boxes()?);
    if !args.sentence.is_empty() {
        let input = |text: &String| Input::Text { name: "--sentence".into(), text: text.clone() };
        session.inputs = args.sentence.iter().map(input).collect();
    }
    let search = args.search.search(Outputs::Ignore);
    session.run(|lookup| Explain::new(network.clone(), boxes.clone(), search, lookup), |text, out| out.write(&text))
}

/// The words stand where other verbs have their texts.
pub fn lookup(args: &Common, session: &mut Session) -> Result<(), Error> {
    session.inputs = args.texts.iter().map(|word| LookUp::input(&word.to_string_lossy())).collect();
    session.run(|_| Ok(LookUp), |text, out| out.write(&text))
}
