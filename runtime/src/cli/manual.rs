//! What the program writes about itself: shell completions and manual pages.

use std::io::{self, Write};
use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use super::args::Cli;
use crate::error::Error;

pub fn completions(shell: Shell) -> Result<(), Error> {
    // The generator panics if it cannot write, as on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "grammar-run", &mut script);
    io::stdout().write_all(&script).map_err(|cause| Error::from(cause).in_file("standard output"))
}

pub fn pages(folder: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
        .map_err(|cause| Error::from(cause).in_file(folder.display()))
}
