//! `grammarc check`

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use clap::Args;
use grammarc::{Diagnostic, Diagnostics, Severity};
use rustc_hash::FxHashSet;

use super::build::Flags;
use super::{Failure, Outcome, files_below, has_extension, report};

const GRAMMARS: &[&str] = &["grf", "csc", "cfg", "sdic", "tag", "rcg"];

#[derive(Args)]
pub struct Arguments {
    /// Grammars, dictionaries, or folders of them
    #[arg(required = true)]
    source: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

impl Arguments {
    pub fn run(mut self) -> Outcome {
        let is_strict = std::mem::take(&mut self.flags.strict);
        if self.flags.lang.is_none() {
            self.flags.lang = self.source.iter().find(|folder| folder.join("Alphabet.txt").is_file()).cloned();
        }
        let files = self.files()?;
        let scratch = tempfile::tempdir().map_err(Failure::in_file(&std::env::temp_dir()))?;
        let mut found = self.compile_language(&scratch.path().join("language.gram"))?;
        let mut covered: FxHashSet<PathBuf> = read_by(&found).collect();
        let mut runs: Vec<_> = files.iter().map(|file| (canonical(file), self.check(file))).collect();
        // A subgraph is judged with its callers, which may set its variables. A caller reads more files than it does.
        runs.sort_by_key(|(_, run)| Reverse(run.files_read().len()));
        for (file, run) in runs {
            if !covered.contains(&file) {
                covered.extend(read_by(&run));
                run.iter().for_each(|said| found.push(said.clone()));
            }
        }
        let errors = found.iter().filter(|said| said.severity == Severity::Error).count();
        let warnings = found.iter().count() - errors;
        report(format_args!("{found}files: {}, errors: {errors}, warnings: {warnings}\n", files.len()));
        if errors > 0 || (is_strict && warnings > 0) { Err(Failure::Reported) } else { Ok(()) }
    }

    fn files(&self) -> Result<Vec<PathBuf>, Failure> {
        let mut files = Vec::new();
        for path in &self.source {
            if !path.is_dir() {
                files.push(path.clone());
                continue;
            }
            let mut below = files_below(path)?;
            below.retain(|file| has_extension(file, GRAMMARS) || has_extension(file, &["dic"]));
            if below.is_empty() {
                return Err(Diagnostic::error("the folder holds no grammar and no dictionary").in_file(path).into());
            }
            files.append(&mut below);
        }
        Ok(files)
    }

    /// Compiles the language once for all grammars. If it is faulty, they are checked without it.
    fn compile_language(&mut self, image: &Path) -> Result<Diagnostics, Failure> {
        let Some(builder) = self.flags.take_language() else { return Ok(Diagnostics::default()) };
        let built = match builder.build() {
            Ok(built) => built,
            Err(diagnostics) => return Ok(diagnostics),
        };
        built.write(image).map_err(Failure::in_file(image))?;
        self.flags.lang = Some(image.to_owned());
        Ok(built.warnings().clone())
    }

    fn check(&self, file: &Path) -> Diagnostics {
        let builder = self.flags.clone().builder();
        if has_extension(file, &["dic", "bin", "bin2"]) { builder.dictionary(file) } else { builder.grammar(file) }
            .check()
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn read_by(run: &Diagnostics) -> impl Iterator<Item = PathBuf> {
    run.files_read().iter().map(|(path, _)| canonical(path))
}
