//! The command line: one module for each verb.

mod build;

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

/// Compiles Unitex graphs and DELA dictionaries into images for grammar-run.
#[derive(Parser)]
#[command(name = "grammarc", version, after_help = "Exit status: 0 done, 1 failed, 2 wrong usage.")]
enum Command {
    /// Compile a grammar, a language, or both, into an image
    Build(build::Arguments),
}

pub fn run() -> ExitCode {
    match Command::parse() {
        Command::Build(arguments) => arguments.run(),
    }
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
fn report(message: impl Display) {
    let _ = std::io::stderr().write_all(message.to_string().as_bytes());
}
