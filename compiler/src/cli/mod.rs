//! The command line: one module for each verb. This is no part of the library's interface.

mod build;
mod check;
mod draw;
mod examples;
mod inspect;
mod manifest;
mod manual;
mod mistakes;
mod notation;
mod paths;
mod project;
mod unused;

use std::ffi::OsString;
use std::fmt::Display;
use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};
use grammarc_formats::container::FileKind;
use grammarc_formats::guard::{contain, install_hook};

use crate::{Diagnostic, Diagnostics};

const RULES: &[&str] = &["cfg", "sdic", "tag", "rcg"];
const DICTIONARIES: &[&str] = &["dic", "bin", "bin2"];

/// Compiles Unitex graphs and DELA dictionaries into images for grammar-run.
#[derive(Parser)]
#[command(
    name = "grammarc",
    version,
    after_help = "To apply an image to texts, see grammar-run --help.\n\nExit status: 0 done, 1 failed, 2 wrong usage."
)]
enum Command {
    /// Compile a grammar, a language, or both, into an image; or the project in this folder
    Build(build::Arguments),
    /// Report the errors and the likely slips of grammars, and write nothing
    Check(check::Arguments),
    /// Draw a graph as SVG, or its automaton for Graphviz
    Draw(draw::Arguments),
    /// List the paths of a grammar
    Paths(paths::Arguments),
    /// Show what an image or an index holds, and what it was made from
    Inspect(inspect::Arguments),
    /// Build the project in this folder, and run the examples of its grammar.toml
    Test(examples::Arguments),
    /// Print a script that completes commands in a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Write the manual pages, one for each verb
    Man {
        /// Where to write them
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
}

/// Why a verb stopped early.
enum Failure {
    /// The cause is already on standard error.
    Reported,
    Message(String),
    /// The reader of standard output has all that it wants.
    ClosedPipe,
}

type Outcome = Result<(), Failure>;

impl Failure {
    fn in_file<E: Display>(path: &Path) -> impl Fn(E) -> Self {
        move |cause| Diagnostic::error(cause.to_string()).in_file(path).into()
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Message(format!("{error}\n"))
    }
}

impl From<Diagnostics> for Failure {
    fn from(all: Diagnostics) -> Self {
        Self::Message(all.to_string())
    }
}

pub fn main() -> ExitCode {
    install_hook();
    if run(std::env::args_os().collect()) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Whether the work was done.
pub fn run(arguments: Vec<OsString>) -> bool {
    let matches = Command::command().get_matches_from(arguments);
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|usage| usage.exit());
    let nothing_compiled = match &command {
        Command::Draw(arguments) => arguments.nothing_compiled(),
        Command::Paths(arguments) => arguments.nothing_compiled(),
        _ => None,
    };
    if let Some(cause) = nothing_compiled {
        unused::warn(&matches, cause);
    }
    let outcome = contain(|| match command {
        Command::Build(arguments) => arguments.run(),
        Command::Check(arguments) => arguments.run(),
        Command::Draw(arguments) => arguments.run(),
        Command::Paths(arguments) => arguments.run(),
        Command::Inspect(arguments) => arguments.run(),
        Command::Test(arguments) => arguments.run(),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man { folder } => manual::pages(&folder),
    });
    match outcome.unwrap_or_else(|cause| Err(Diagnostic::error(cause.to_string()).into())) {
        Ok(()) | Err(Failure::ClosedPipe) => return true,
        Err(Failure::Message(message)) => report(message),
        Err(Failure::Reported) => {}
    }
    false
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
fn report(message: impl Display) {
    let _ = std::io::stderr().write_all(message.to_string().as_bytes());
}

fn print(result: impl AsRef<[u8]>) -> Outcome {
    let mut out = std::io::stdout().lock();
    out.write_all(result.as_ref()).and_then(|()| out.flush()).map_err(|cause| match cause.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Diagnostic::error(format!("cannot write the result: {cause}")).into(),
    })
}

/// Only a regular file is looked at: a pipe would lose its first bytes.
fn has_signature(path: &Path, kind: FileKind) -> bool {
    let mut start = [0; 8];
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == kind.magic()
}

/// The files that are not hidden, by name. Links to folders are not followed, since they may form a loop.
fn files_below(root: &Path) -> Result<Vec<PathBuf>, Failure> {
    let (mut files, mut folders) = (Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir().map_err(Failure::in_file(&folder))? {
            let entry = entry.map_err(Failure::in_file(&folder))?;
            if !entry.file_name().as_encoded_bytes().starts_with(b".") {
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) { &mut folders } else { &mut files }
                    .push(entry.path());
            }
        }
    }
    files.sort_unstable();
    Ok(files)
}
