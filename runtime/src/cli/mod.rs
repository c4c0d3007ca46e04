//! The `grammar-run` program. This is no part of the library's interface.

mod args;
mod explain;
mod locate;
mod manual;
mod mistakes;
mod progress;
mod session;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use grammarc_formats::container::replace_file;
use grammarc_formats::image::Program;
use grammarc_formats::index;

use self::args::{Cli, Command, ParseArgs, RewriteArgs, Task};
use self::session::{Session, say};
use crate::index::store::Store;
use crate::lattice::Automata;
use crate::print::automata::{self, PrintAutomata};
use crate::print::parses;
use crate::verbs::cascade::{self, Cascade};
use crate::verbs::parse::ParseSentences;
use crate::verbs::preprocess::Preprocess;
use crate::verbs::rewrite::Rewrite;
use crate::verbs::words::{ListWords, Listing};
use crate::{Error, ErrorKind, Outputs, Parsing};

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
pub fn run(mut arguments: Vec<OsString>) -> Result<bool, Error> {
    let mut opened = None;
    if let Some(first) = arguments.get(1).filter(|first| names_an_image(first)) {
        let grammar = opened.insert(mistakes::open(Path::new(first), arguments.get(2).map(Path::new))?);
        let verb = match grammar.program() {
            Program::None => "preprocess",
            Program::Graph { .. } => "locate",
            Program::Cascade { .. } => "rewrite",
            Program::Rules { .. } | Program::Ranges { .. } => "parse",
        };
        arguments.insert(1, verb.into());
    }
    let verb = match Cli::parse_from(arguments).task {
        Task::Apply(verb) => verb,
        Task::Completions { shell } => return manual::completions(shell).map(|()| true),
        Task::Man { folder } => return manual::pages(&folder).map(|()| true),
    };
    if let Command::Locate(args) = &verb {
        args.check().unwrap_or_else(|usage| usage.exit());
    }
    let common = match &verb {
        Command::Locate(args) => &args.common,
        Command::Rewrite(args) => &args.common,
        Command::Parse(args) => &args.common,
        Command::Words(args) => &args.common,
        Command::Explain(args) => &args.common,
        Command::Lookup(common) => common,
        Command::Lattice(args) => &args.common,
        Command::Preprocess(common) | Command::Index(common) => common,
    };
    let grammar = opened.map_or_else(|| mistakes::open(&common.image, common.texts.last().map(|text| &**text)), Ok)?;
    let mut session = Session::new(&grammar, common, !matches!(verb, Command::Index(_)))?;
    match &verb {
        Command::Locate(args) => locate::run(args, &mut session)?,
        Command::Rewrite(args) => rewrite(args, &mut session)?,
        Command::Parse(args) => parse(args, &mut session)?,
        Command::Explain(args) => explain::explain(args, &mut session)?,
        Command::Lookup(common) => explain::lookup(common, &mut session)?,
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
        Command::Lattice(args) => {
            let mut writer = automata::Writer::new(args.format);
            let make = |lookup: &_| Ok(PrintAutomata::new(Automata::new(args.lines, lookup)?, args.format));
            session.run(make, |printed, out| out.with(|out| writer.add(printed, out)))?;
            session.out.with(|out| writer.finish(out))?;
        }
        Command::Index(common) => common.output.iter().try_for_each(|path| index(path, &mut session))?,
        Command::Preprocess(_) => session.run(|_| Ok(Preprocess), |text, out| out.write(&text))?,
    }
    session.finish()
}

/// A misspelt verb should get clap's suggestion, and a missing image the message for a missing file.
fn names_an_image(argument: &OsString) -> bool {
    let (text, path) = (argument.to_string_lossy(), Path::new(argument));
    let is_verb = text == "help" || Cli::command().find_subcommand(argument).is_some();
    !is_verb && !text.starts_with('-') && (path.exists() || text.contains(['.', '/', '\\']))
}

fn index(path: &Path, session: &mut Session) -> Result<(), Error> {
    let language = session.grammar.language();
    let metadata = index::Metadata { language: language.name.clone(), fingerprint: language.fingerprint };
    // The rename would put a file in the place of a device or a pipe.
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return Err(Error::new(ErrorKind::Io, "an index must be written to a plain file").in_file(path.display()));
    }
    let written = replace_file(path, |file| {
        let mut writer = index::Writer::new(file)?;
        session.run(|_| Ok(Store::default()), |draft, _| Ok(writer.add(draft)?))?;
        if session.failed {
            return Err(Error::new(ErrorKind::Text, "not written, because it would lack some of the text"));
        }
        Ok(writer.finish(&metadata).map(drop)?)
    });
    written.map_err(|error| error.in_file(path.display()))
}

fn rewrite(args: &RewriteArgs, session: &mut Session) -> Result<(), Error> {
    let (grammar, search) = (session.grammar, args.search.search(Outputs::Merge));
    if !grammar.is_cascade() && args.format == cascade::Format::Raw {
        let network = grammar.searchable()?;
        return session.run(|lookup| Rewrite::new(network.clone(), search, lookup), |text, out| out.write(&text));
    }
    if grammar.is_cascade() && args.search.outputs.is_some() {
        return Err(Error::grammar("--outputs does not apply to a cascade, whose list gives each step its mode"));
    }
    let (steps, (head, foot)) = (grammar.steps(search)?, args.format.frame());
    session.out.write(head)?;
    session.run(|lookup| Cascade::new(&steps, args.format, lookup), |text, out| out.write(&text))?;
    session.out.write(foot)
}

fn parse(args: &ParseArgs, session: &mut Session) -> Result<(), Error> {
    let &ParseArgs { algorithm, format, lines, limit, best, max_rounds, max_items, trace, .. } = args;
    let (parsing, printer) =
        (Parsing { algorithm, lines, limit, best, max_rounds, max_items }, parses::Printer { format, limit, trace });
    let (grammar, mut failed, mut statistics) = (session.grammar, false, BTreeMap::new());
    session.run(
        |lookup| ParseSentences::new(grammar, parsing, printer, lookup),
        |printed, out| {
            out.remark(&printed.trace);
            printed.errors.iter().for_each(|error| out.say("error", error));
            failed |= !printed.errors.is_empty();
            printed.statistics.iter().for_each(|&(name, value)| *statistics.entry(name).or_insert(0) += value);
            out.write(&printed.text)
        },
    )?;
    session.failed |= failed;
    for (name, value) in statistics.iter().filter(|_| args.common.stats) {
        session.out.remark(&format!("{name:<10} {value:>12}\n"));
    }
    Ok(())
}
