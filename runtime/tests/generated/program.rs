//! Runs the program on the files of a case.

use crate::files::Folder;

impl Folder {
    /// What `grammar-run VERB image text.txt OPTIONS` prints, or its message if it fails.
    pub fn run(&self, verb: &str, options: &str) -> Result<String, String> {
        self.run_on("text.txt", verb, options)
    }

    /// The same on another file of the folder.
    pub fn run_on(&self, input: &str, verb: &str, options: &str) -> Result<String, String> {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_grammar-run"));
        command.current_dir(self.root()).args([verb, "image", input]).args(options.split_whitespace());
        let done = command.output().unwrap();
        let message = String::from_utf8_lossy(&done.stderr).into_owned();
        assert!(matches!(done.status.code(), Some(0 | 1)), "{verb} {options}: {message}");
        if done.status.success() { Ok(String::from_utf8(done.stdout).unwrap()) } else { Err(message) }
    }
}
