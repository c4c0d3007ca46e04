//! `grammarc test`

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use clap::Args;
use grammarc_formats::image::{Image, Program};
use serde_json::Value;
use tempfile::TempDir;

use super::manifest::{self, Example, Expected, Manifest, Target};
use super::{Failure, Outcome, print, project};
use crate::Diagnostic;

#[derive(Args)]
pub struct Arguments {
    /// The grammars to test [default: all]
    names: Vec<String>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut manifest = Manifest::read(Path::new(""))?;
        let known: Vec<&str> = manifest.grammars.iter().map(|grammar| &*grammar.name).collect();
        if let Some(name) = self.names.iter().find(|name| !known.contains(&name.as_str())) {
            let error = Diagnostic::error(format!("there is no grammar `{name}`")).in_file(manifest::FILE);
            return Err(error.with_hint(format!("the project has: {}", known.join(", "))).into());
        }
        manifest.grammars.retain(|grammar| self.names.is_empty() || self.names.contains(&grammar.name));
        project::build(&manifest)?;
        let (mut lines, mut passed, mut failed) = (String::new(), 0, 0);
        for grammar in manifest.grammars.iter().filter(|grammar| !grammar.examples.is_empty()) {
            for (example, fault) in grammar.examples.iter().zip(faults(grammar)?) {
                let Some(fault) = fault else {
                    passed += 1;
                    continue;
                };
                lines += &format!("FAILED {}: {:?} {fault}\n", grammar.name, example.text);
                failed += 1;
            }
        }
        let printed = print(format!("{lines}{passed} passed, {failed} failed\n"));
        if failed > 0 { Err(Failure::Reported) } else { printed }
    }
}

/// What is wrong with each example of a grammar, if anything.
fn faults(grammar: &Target) -> Result<Vec<Option<String>>, Failure> {
    let (image, examples) = (grammar.image(), &grammar.examples);
    let program = Image::open(&image).map_err(Failure::in_file(&image))?.metadata().program.clone();
    let parses = matches!(program, Program::Rules { .. } | Program::Ranges { .. });
    let misfit = examples.iter().find_map(|example| match example.expected {
        Expected::Output(_) if parses => Some("rules write no `output`; an example may give its `analyses`"),
        Expected::Analyses(_) if !parses => Some("only rules have `analyses`; an example may give its `output`"),
        _ => None,
    });
    if let Some(misfit) = misfit {
        return Err(Diagnostic::error(format!("in [grammar.{}]: {misfit}", grammar.name))
            .in_file(manifest::FILE)
            .into());
    }
    let trial = Trial::new(image, examples, parses)?;
    if let Program::Cascade { .. } = program {
        let judge = |(number, example)| {
            Ok(rewriting_fault(example, &trial.text("preprocess", number)?, &trial.text("rewrite", number)?))
        };
        examples.iter().enumerate().map(judge).collect()
    } else if parses {
        let sentences = trial.records(&["parse", "--lines", "--limit=0"])?;
        Ok(examples.iter().zip(sentences).map(|(example, own)| parsing_fault(example, own.first())).collect())
    } else {
        let matches = trial.records(&["locate", "--outputs=merge"])?;
        Ok(examples.iter().zip(matches).map(|(example, own)| matching_fault(example, &own)).collect())
    }
}

/// An image, and its examples as documents that are named by their numbers.
struct Trial {
    image: PathBuf,
    texts: TempDir,
    count: usize,
}

impl Trial {
    fn new(image: PathBuf, examples: &[Example], as_lines: bool) -> Result<Self, Failure> {
        let texts = tempfile::tempdir().map_err(Failure::in_file(&std::env::temp_dir()))?;
        for (number, Example { text, .. }) in examples.iter().enumerate() {
            let text = if as_lines { &squeeze(text) } else { text };
            std::fs::write(texts.path().join(number.to_string()), text).map_err(Failure::in_file(texts.path()))?;
        }
        Ok(Self { image, texts, count: examples.len() })
    }

    fn run(&self, arguments: &[&str], texts: &Path) -> Result<Vec<u8>, Failure> {
        let mut command = Command::new(runner());
        let output = command.args(arguments).args([&self.image, texts]).stderr(Stdio::inherit()).output();
        let output = output.map_err(|cause| {
            Diagnostic::error(format!("cannot start grammar-run: {cause}"))
                .with_hint("put it beside grammarc, or on PATH")
        })?;
        if !output.status.success() {
            return Err(Diagnostic::error(format!("grammar-run failed: {}", output.status))
                .in_file(&self.image)
                .into());
        }
        Ok(output.stdout)
    }

    /// What a verb makes of one example. Texts have no mark between them, so each takes a run of its own.
    fn text(&self, verb: &str, number: usize) -> Result<String, Failure> {
        let printed = self.run(&[verb], &self.texts.path().join(number.to_string()))?;
        Ok(squeeze(&String::from_utf8_lossy(&printed)))
    }

    /// The lines of jsonl of each example. One run takes them all.
    fn records(&self, arguments: &[&str]) -> Result<Vec<Vec<Value>>, Failure> {
        let printed = self.run(&[arguments, &["--format=jsonl"]].concat(), self.texts.path())?;
        let mut records = vec![Vec::new(); self.count];
        for record in serde_json::Deserializer::from_slice(&printed).into_iter::<Value>() {
            let record = record.map_err(Failure::in_file(&runner()))?;
            let number = record["file"].as_str().and_then(|file| Path::new(file).file_name()?.to_str()?.parse().ok());
            let list = number.and_then(|number: usize| records.get_mut(number));
            list.ok_or_else(|| Diagnostic::error("grammar-run gave a result for an unknown text"))?.push(record);
        }
        Ok(records)
    }
}

/// The `grammar-run` beside this program, or else the one on `PATH`.
fn runner() -> PathBuf {
    let name = format!("grammar-run{}", std::env::consts::EXE_SUFFIX);
    let beside = std::env::current_exe().map(|own| own.with_file_name(&name));
    beside.ok().filter(|path| path.is_file()).unwrap_or_else(|| name.into())
}

/// One space for each run of white space, and none at the ends.
fn squeeze(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}

fn matching_fault(Example { text, expected }: &Example, matches: &[Value]) -> Option<String> {
    if let Expected::NoMatch = expected {
        return matches.first().map(|found| format!("must not match, but {} does", found["text"]));
    }
    let (start, end) = ((text.len() - text.trim_start().len()) as u64, text.trim_end().len() as u64);
    let covers =
        |found: &&Value| found["byte_start"].as_u64() <= Some(start) && found["byte_end"].as_u64() >= Some(end);
    let whole: Vec<&Value> = matches.iter().filter(covers).collect();
    match (whole.first(), expected) {
        (None, _) => Some(match matches.first() {
            Some(found) => format!("must match, but only {} does", found["text"]),
            None => "must match, and does not".into(),
        }),
        (Some(first), Expected::Output(output)) if whole.iter().all(|found| found["output"] != **output) => {
            Some(format!("must give {output:?}, but gives {}", first["output"]))
        }
        _ => None,
    }
}

fn parsing_fault(example: &Example, sentence: Option<&Value>) -> Option<String> {
    let Some(sentence) = sentence else { return Some("holds no word to parse".into()) };
    let count = sentence["count"].as_str().unwrap_or_default();
    match (&example.expected, sentence["failure"]["message"].as_str()) {
        (Expected::NoMatch, None) => Some(format!("must not parse, but does; analyses: {count}")),
        (Expected::NoMatch, Some(_)) => None,
        (_, Some(why)) => Some(format!("must parse, but {why}")),
        (Expected::Analyses(wanted), None) if wanted.to_string() != count => {
            Some(format!("has the wrong number of analyses: {count}, not {wanted}"))
        }
        _ => None,
    }
}

fn rewriting_fault(example: &Example, before: &str, after: &str) -> Option<String> {
    match &example.expected {
        Expected::Match if before == after => Some("must be rewritten, and is not".into()),
        Expected::NoMatch if before != after => Some(format!("must stay as it is, but gives '{after}'")),
        // Nested tags are full of backslashes, so these are quoted as TOML's literal strings are.
        Expected::Output(output) if squeeze(output) != after => {
            Some(format!("must give '{output}', but gives '{after}'"))
        }
        _ => None,
    }
}
