//! `grammarc check`

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use grammarc_formats::dela::{split, split_once};
use grammarc_formats::encoding;
use rustc_hash::FxHashSet;

use super::build::{Flags, TableFlags};
use super::manifest::{self, Manifest, Target};
use super::{DICTIONARIES, Failure, Outcome, RULES, files_below, mistakes, report};
use crate::files::{canonical, has_extension};
use crate::{Diagnostic, Diagnostics, Severity};

/// How many bytes tell the kind of a dictionary.
const SAMPLE: u64 = 1 << 16;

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
        let tables = tables_of_projects(&files)?;
        let mut runs: Vec<_> = files.iter().map(|file| (canonical(file), self.check(file, &tables))).collect();
        // A subgraph is judged with its callers, which may set its variables. A caller reads more files than it does.
        runs.sort_by_key(|(_, runs)| Reverse(runs.iter().map(|run| run.files_read().len()).max()));
        // One file may be reached by several paths.
        let key = |said: &Diagnostic| Diagnostic { file: said.file.as_deref().map(canonical), ..said.clone() };
        let mut seen: FxHashSet<_> = found.iter().map(key).collect();
        for (file, runs) in runs {
            if !covered.contains(&file) {
                for run in runs {
                    covered.extend(read_by(&run));
                    run.iter().filter(|said| seen.insert(key(said))).for_each(|said| found.push(said.clone()));
                    run.notes().iter().filter(|note| seen.insert(key(note))).for_each(report_note);
                }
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
                if !has_extension(path, DICTIONARIES) {
                    mistakes::expect_grammar(path)?;
                }
                files.push(path.clone());
                continue;
            }
            let mut below = files_below(path)?;
            below.retain(|file| has_extension(file, RULES) || has_extension(file, &["grf", "csc", "dic"]));
            if below.is_empty() {
                return Err(Diagnostic::error("the folder holds no grammar and no dictionary").in_file(path).into());
            }
            for file in below.extract_if(.., |file| has_extension(file, &["dic"]) && awaits_inflection(file)) {
                let note =
                    Diagnostic::warning("a dictionary that is still to be inflected is not checked").in_file(file);
                report_note(&Diagnostic { severity: Severity::Note, ..note });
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

    /// One run, or one for each table of a parameterized graph.
    fn check(&self, file: &Path, tables: &[(PathBuf, TableFlags)]) -> Vec<Diagnostics> {
        if has_extension(file, DICTIONARIES) {
            return vec![self.flags.clone().builder().dictionary(file).check()];
        }
        let own = tables.iter().filter(|(graph, _)| self.flags.table.file.is_none() && *graph == canonical(file));
        let mut all: Vec<&TableFlags> = own.map(|(_, table)| table).collect();
        if all.is_empty() {
            all.push(&self.flags.table);
        }
        let check = |table: &TableFlags| {
            let mut flags = self.flags.clone();
            flags.table = table.clone();
            flags.builder().grammar(file).check()
        };
        all.into_iter().map(check).collect()
    }
}

/// Each parameterized graph, with a table, of the projects in which the files lie.
fn tables_of_projects(files: &[PathBuf]) -> Result<Vec<(PathBuf, TableFlags)>, Failure> {
    let is_project = |folder: &&Path| folder.join(manifest::FILE).is_file();
    let nearest = |file: &PathBuf| {
        let named = file.ancestors().find(is_project).map(Path::to_owned);
        named.or_else(|| canonical(file).ancestors().find(is_project).map(Path::to_owned))
    };
    let mut tables = Vec::new();
    for root in files.iter().filter_map(nearest).collect::<BTreeSet<_>>() {
        for Target { sources, .. } in Manifest::read(&root)?.grammars {
            let mut table = sources.flags.table;
            table.file = table.file.map(|file| root.join(file));
            tables.extend(
                sources.source.filter(|_| table.file.is_some()).map(|graph| (canonical(&root.join(graph)), table)),
            );
        }
    }
    Ok(tables)
}

/// A DELAS or a DELAC, which Unitex keeps beside its other `.dic` files: no dot follows the comma of any entry.
fn awaits_inflection(file: &Path) -> bool {
    let start = || {
        let mut bytes = Vec::new();
        File::open(file).ok()?.take(SAMPLE).read_to_end(&mut bytes).ok()?;
        Some(encoding::detect(&bytes, None).encoding.decode(&bytes).0.into_owned())
    };
    let text = start().unwrap_or_default();
    let entries = text.lines().filter_map(|line| split_once(split(line, b'/').next()?, b','));
    entries.map(|(_, codes)| !codes.contains('.')).reduce(|all, this| all && this) == Some(true)
}

fn report_note(note: &Diagnostic) {
    report(format_args!("{note}\n\n"));
}

fn read_by(run: &Diagnostics) -> impl Iterator<Item = PathBuf> {
    run.files_read().iter().map(|(path, _)| canonical(path))
}
