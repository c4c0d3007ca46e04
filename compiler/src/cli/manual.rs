//! `grammarc completions` and `grammarc man`

use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Command, Failure, Outcome, print};

pub fn completions(shell: Shell) -> Outcome {
    // The generator panics if it cannot write, as into a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "grammarc", &mut script);
    print(script)
}

pub fn pages(folder: &Path) -> Outcome {
    let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Command::command(), folder));
    written.map_err(Failure::in_file(folder))
}
