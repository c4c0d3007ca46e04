//! The `grammar-run` program. This is no part of the library's interface.

mod args;
mod session;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use grammarc_formats::image::Program;

use self::args::{Cli, Command, LocateArgs};
use self::session::{Session, say};
use crate::print::matches::{Format, Printer};
use crate::verbs::locate::Locate;
use crate::verbs::preprocess::Preprocess;
use crate::verbs::rewrite::Rewrite;
use crate::verbs::words::{ListWords, Listing};
use crate::{Error, ErrorKind, Grammar, Outputs};

pub fn main() -> ExitCode {
    match run(std::env::args_os().collect()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) if error.kind() == ErrorKind::Closed => ExitCode::SUCCESS,
        Err(error) => {
            say("error", &error);
            ExitCode::FAILURE
        }
    }
}

/// Whether every document was processed.
fn run(mut arguments: Vec<OsString>) -> Result<bool, Error> {
    let mut opened = None;
    if let Some(first) = arguments.get(1).filter(|first| names_an_image(first)) {
        let grammar = opened.insert(Grammar::open(first)?);
        let verb = match grammar.program() {
            Program::None => "preprocess",
            Program::Graph { .. } => "locate",
        };
        arguments.insert(1, verb.into());
    }
    let verb = Cli::parse_from(arguments).verb;
    let common = match &verb {
        Command::Locate(args) => &args.common,
        Command::Rewrite(args) => &args.common,
        Command::Words(args) => &args.common,
        Command::Preprocess(common) => common,
    };
    let grammar = opened.map_or_else(|| Grammar::open(&common.image), Ok)?;
    let mut session = Session::new(&grammar, common)?;
    match &verb {
        Command::Locate(args) => locate(args, &mut session)?,
        Command::Rewrite(args) => {
            let (network, search) = (grammar.searchable()?, args.search.search(Outputs::Merge));
            session.run(|lookup| Rewrite::new(network.clone(), search, lookup), |text, out| out.write(&text))?;
        }
        Command::Words(args) => {
            let mut all = Listing::default();
            session.run(
                |_| Ok(ListWords::new(args.kind)),
                |listing, _| {
                    all.absorb(listing);
                    Ok(())
                },
            )?;
            all.lines().try_for_each(|line| session.out.write(&format!("{line}\n")))?;
        }
        Command::Preprocess(_) => session.run(|_| Ok(Preprocess), |text, out| out.write(&text))?,
    }
    session.out.flush()?;
    Ok(!session.failed)
}

/// A misspelt verb should get clap's suggestion, and a missing image the message for a missing file.
fn names_an_image(argument: &OsString) -> bool {
    let (text, path) = (argument.to_string_lossy(), Path::new(argument));
    let is_verb = text == "help" || Cli::command().find_subcommand(argument).is_some();
    !is_verb && !text.starts_with('-') && (path.exists() || text.contains(['.', '/', '\\']))
}

fn locate(args: &LocateArgs, session: &mut Session) -> Result<(), Error> {
    let (network, search) = (session.grammar.searchable()?, args.search.search(Outputs::Ignore));
    let printer = Printer::new(args.format, search.outputs, args.context.into());
    let mut count = 0;
    session.run(
        |lookup| Locate::new(network.clone(), search, printer.clone(), lookup),
        |lines, out| {
            count += lines.count;
            out.write(&lines.text)
        },
    )?;
    if args.format == Format::Count {
        session.out.write(&format!("{count}\n"))?;
    }
    Ok(())
}
