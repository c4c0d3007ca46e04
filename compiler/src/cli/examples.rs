//! `grammarc test`

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use clap::Args;
use grammarc::Diagnostic;
use grammarc_formats::image::{Image, Program};
use serde_json::Value;

use super::manifest::{self, Example, Expected, Manifest, Target};
use super::{Failure, Outcome, print, project};

#[derive(Args)]
pub struct Arguments {
    /// The grammars to test [default: all]
    names: Vec<String>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut manifest = Manifest::read()?;
        if let Some(name) = self.names.iter().find(|&name| manifest.grammars.iter().all(|known| known.name != *name)) {
            return Err(Diagnostic::error(format!("there is no grammar `{name}`")).in_file(manifest::FILE).into());
        }
        manifest.grammars.retain(|grammar| self.names.is_empty() || self.names.contains(&grammar.name));
        project::build(&manifest)?;
        let (mut lines, mut passed, mut failed) = (String::new(), 0, 0);
        for grammar in manifest.grammars.iter().filter(|grammar| !grammar.examples.is_empty()) {
            for (example, matches) in grammar.examples.iter().zip(locate(grammar)?) {
                let Some(fault) = fault(example, &matches) else {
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

/// The `grammar-run` beside this program, or else the one on `PATH`.
fn runner() -> PathBuf {
    let name = format!("grammar-run{}", std::env::consts::EXE_SUFFIX);
    let beside = std::env::current_exe().map(|own| own.with_file_name(&name));
    beside.ok().filter(|path| path.is_file()).unwrap_or_else(|| name.into())
}

/// The matches of each example, as jsonl gives them. Each example is a document, and one run takes them all.
fn locate(grammar: &Target) -> Result<Vec<Vec<Value>>, Failure> {
    let image = grammar.image();
    if !matches!(Image::open(&image).map_err(Failure::in_file(&image))?.metadata().program, Program::Graph { .. }) {
        let message = format!("in [grammar.{}]: only a graph or a pattern can have examples", grammar.name);
        return Err(Diagnostic::error(message).in_file(manifest::FILE).into());
    }
    let texts = tempfile::tempdir().map_err(Failure::in_file(&std::env::temp_dir()))?;
    for (number, example) in grammar.examples.iter().enumerate() {
        std::fs::write(texts.path().join(number.to_string()), &example.text).map_err(Failure::in_file(texts.path()))?;
    }
    let mut command = Command::new(runner());
    command.arg("locate").arg(&image).arg(texts.path()).args(["--outputs", "merge", "--format", "jsonl"]);
    let output = command.stderr(Stdio::inherit()).output().map_err(|cause| {
        Diagnostic::error(format!("cannot start grammar-run: {cause}")).with_hint("put it beside grammarc, or on PATH")
    })?;
    if !output.status.success() {
        return Err(Diagnostic::error(format!("grammar-run failed: {}", output.status)).in_file(image).into());
    }
    let mut matches = vec![Vec::new(); grammar.examples.len()];
    for found in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
        let found = found.map_err(Failure::in_file(&runner()))?;
        let number = found["file"].as_str().and_then(|file| Path::new(file).file_name()?.to_str()?.parse().ok());
        let list = number.and_then(|number: usize| matches.get_mut(number));
        list.ok_or_else(|| Diagnostic::error("grammar-run gave a match in an unknown text"))?.push(found);
    }
    Ok(matches)
}

fn fault(Example { text, expected }: &Example, matches: &[Value]) -> Option<String> {
    let Expected::Match(output) = expected else {
        return matches.first().map(|found| format!("must not match, but {} does", found["text"]));
    };
    let (start, end) = ((text.len() - text.trim_start().len()) as u64, text.trim_end().len() as u64);
    let covers =
        |found: &&Value| found["byte_start"].as_u64() <= Some(start) && found["byte_end"].as_u64() >= Some(end);
    let whole: Vec<&Value> = matches.iter().filter(covers).collect();
    match (whole.first(), output) {
        (None, _) => Some(match matches.first() {
            Some(found) => format!("must match, but only {} does", found["text"]),
            None => "must match, and does not".into(),
        }),
        (Some(first), Some(output)) if whole.iter().all(|found| found["output"] != **output) => {
            Some(format!("must give {output:?}, but gives {}", first["output"]))
        }
        _ => None,
    }
}
