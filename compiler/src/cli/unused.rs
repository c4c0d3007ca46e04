//! Warns of the flags for compiling, when a verb that takes them has nothing to compile.

use clap::parser::ValueSource;
use clap::{ArgMatches, Args};

use super::build::Flags;
use super::report;
use crate::Diagnostic;

/// Why a verb compiles nothing.
pub enum NothingCompiled {
    SourceIsImage,
    DrawsBoxes,
}

pub fn warn(matches: &ArgMatches, cause: NothingCompiled) {
    let Some((_, given)) = matches.subcommand() else { return };
    let (reason, used) = match cause {
        NothingCompiled::SourceIsImage => ("an image is compiled already", None),
        NothingCompiled::DrawsBoxes => ("--format svg draws the file and compiles nothing", Some("encoding")),
    };
    for flag in Flags::augment_args(clap::Command::new("flags")).get_arguments() {
        let is_given = given.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine);
        if let Some(name) = flag.get_long().filter(|&name| is_given && Some(name) != used) {
            report(format_args!("{}\n", Diagnostic::warning(format!("--{name} has no effect: {reason}"))));
        }
    }
}
