//! The `grammar-run` program. This is no part of the library's interface.
//!
//! `args` defines the command line, and a `session` holds what all verbs share. `locate`, `explain` and `verbs` join
//! the arguments of each verb to its operation.

mod args;
mod destination;
mod explain;
mod hints;
mod locate;
mod manual;
mod mistakes;
mod progress;
mod records;
mod session;
mod stats;
mod tally;
mod unused;
mod verbs;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};
use grammarc_formats::guard::{contain, install_hook};
use grammarc_formats::image::Program;

use self::args::{Cli, Command, Task};
use self::session::{Session, say};
use self::unused::Given;
use crate::error::{Error, ErrorKind};
use crate::ops::preprocess::Preprocess;

/// Runs the program on the arguments of the process.
pub fn main() -> ExitCode {
    install_hook();
    match contain(|| run(std::env::args_os().collect())).unwrap_or_else(|cause| Err(cause.into())) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        // Whoever reads the results wants no more, as `head` does.
        Err(error) if error.kind() == ErrorKind::Closed => ExitCode::SUCCESS,
        Err(error) => {
            say("error", &hints::describe_error(&error));
            ExitCode::FAILURE
        }
    }
}

/// Runs one command line, and tells whether every document was processed.
pub fn run(mut arguments: Vec<OsString>) -> Result<bool, Error> {
    // With no verb, the image is opened first, since it decides the verb.
    let mut opened = None;
    if let Some(first) = arguments.get(1)
        && names_an_image(first)
    {
        let grammar = mistakes::open(Path::new(first), arguments.get(2).map(Path::new))?;
        arguments.insert(1, default_verb(grammar.model().program()).into());
        opened = Some(grammar);
    }
    let matches = Cli::command().get_matches_from(arguments);
    let verb = match Cli::from_arg_matches(&matches).unwrap_or_else(|usage| usage.exit()).task {
        Task::Apply(verb) => verb,
        Task::Completions { shell } => return manual::completions(shell).map(|()| true),
        Task::Man { folder } => return manual::pages(&folder).map(|()| true),
    };
    if let Command::Locate(args) = &verb {
        args.check().unwrap_or_else(|usage| usage.exit());
    }
    let common = verb.common();
    let grammar = match opened {
        Some(grammar) => grammar,
        None => mistakes::open(&common.image, common.texts.last().map(PathBuf::as_path))?,
    };
    let mut session = Session::new(&grammar, &verb, Given::new(&matches))?;
    match &verb {
        Command::Locate(args) => locate::run(args, &mut session)?,
        Command::Explain(args) => explain::run(args, &mut session)?,
        Command::Rewrite(args) => verbs::rewrite(args, &mut session)?,
        Command::Parse(args) => verbs::parse(args, &mut session)?,
        Command::Lookup(common) => verbs::lookup(common, &mut session)?,
        Command::Words(args) => verbs::words(args, &mut session)?,
        Command::Lattice(args) => verbs::lattice(args, &mut session)?,
        Command::Index(common) => common.output.iter().try_for_each(|path| verbs::index(path, &mut session))?,
        Command::Preprocess(_) => records::print(&mut session, |_| Ok(Preprocess))?,
    }
    session.finish()
}

fn default_verb(program: &Program) -> &'static str {
    match program {
        Program::None => "preprocess",
        Program::Graph { .. } => "locate",
        Program::Cascade { .. } => "rewrite",
        Program::Rules { .. } | Program::Ranges { .. } => "parse",
    }
}

/// Whether the first argument is meant as an image, and not as a verb or a flag.
///
/// A misspelt verb should get clap's suggestion, and a missing image the message for a missing file.
fn names_an_image(argument: &OsString) -> bool {
    let text = argument.to_string_lossy();
    let is_verb = text == "help" || Cli::command().find_subcommand(argument).is_some();
    !is_verb && !text.starts_with('-') && (Path::new(argument).exists() || text.contains(['.', '/', '\\']))
}
