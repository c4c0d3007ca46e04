//! Reads `grammar.toml`. Its keys are the flags of `grammarc build`, and go through the same parser.

use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser};
use grammarc::{Builder, Diagnostic};
use toml::{Table, Value};

use super::Failure;
use super::build::Sources;

pub const FILE: &str = "grammar.toml";
pub const FOLDER: &str = "build";
const LANGUAGE: &str = "language";

pub struct Manifest {
    pub language: Option<Target>,
    pub grammars: Vec<Target>,
}

/// One image of a project.
pub struct Target {
    pub name: String,
    /// The arguments of `grammarc build` that make it.
    pub arguments: Vec<String>,
    pub builder: Builder,
    /// What `--lang` names.
    pub base: Option<PathBuf>,
    pub examples: Vec<Example>,
}

pub struct Example {
    pub text: String,
    pub expected: Expected,
}

pub enum Expected {
    /// One match covers the whole text, and has this merged output if one is given.
    Match(Option<String>),
    NoMatch,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Keys {
    #[command(flatten)]
    sources: Sources,
}

impl Manifest {
    /// Reads the manifest of the current folder.
    pub fn read() -> Result<Self, Failure> {
        let text = std::fs::read_to_string(FILE).map_err(|cause| {
            let error = Diagnostic::error(format!("cannot read the project: {cause}")).in_file(FILE);
            error.with_hint("outside a project, name the files: grammarc build SOURCE -o IMAGE")
        })?;
        let table = text.parse().map_err(|error: toml::de::Error| {
            let start = error.span().map_or(0, |span| span.start);
            let line = text.bytes().take(start).filter(|&byte| byte == b'\n').count();
            let shown = text.lines().nth(line).unwrap_or_default();
            Diagnostic::error(error.message()).in_file(FILE).at_line(line + 1).with_text(shown)
        })?;
        Self::new(table).map_err(Failure::in_file(Path::new(FILE)))
    }

    fn new(mut table: Table) -> Result<Self, String> {
        let language = table.remove(LANGUAGE).map(|keys| Target::new(LANGUAGE, keys, None));
        let language = language.transpose().map_err(|fault| format!("in [language]: {fault}"))?;
        let named = match table.remove("grammar") {
            Some(Value::Table(named)) => named,
            Some(_) => return Err("a grammar is a table with a name: [grammar.NAME]".into()),
            None => Table::new(),
        };
        if let Some(key) = table.keys().next() {
            return Err(format!("unknown key `{key}`: a project has [language] and [grammar.NAME]"));
        }
        if language.is_none() && named.is_empty() {
            return Err("there is nothing to build: add [language] or [grammar.NAME]".into());
        }
        let grammar = |(name, keys): (String, Value)| {
            let target = if name == LANGUAGE || !name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c)) {
                Err("a name has only letters, digits, `-` and `_`, and is not `language`".into())
            } else {
                Target::new(&name, keys, language.as_ref())
            };
            target.map_err(|fault| format!("in [grammar.{name}]: {fault}"))
        };
        let grammars = named.into_iter().map(grammar).collect::<Result<_, _>>()?;
        Ok(Self { language, grammars })
    }
}

impl Target {
    fn new(name: &str, keys: Value, language: Option<&Self>) -> Result<Self, String> {
        let Value::Table(mut keys) = keys else { return Err("expected a table".into()) };
        let examples = take_examples(&mut keys)?;
        let has_grammar = keys.contains_key("source") || keys.contains_key("pattern");
        if name == LANGUAGE && (has_grammar || !examples.is_empty()) {
            return Err("a language has no source, pattern or example".into());
        } else if name != LANGUAGE && !has_grammar {
            return Err("`source` or `pattern` is missing".into());
        }
        let mut arguments = Vec::new();
        if keys.get("lang") == Some(&Value::Boolean(false)) {
            keys.remove("lang");
        } else if let Some(language) = language.filter(|_| !keys.contains_key("lang")) {
            arguments.push(format!("--lang={}", language.image().display()));
            let repository = language.base.as_deref().and_then(|folder| grammarc::repository_of(folder, None));
            arguments.extend(repository.map(|root| format!("--repository={}", root.display())));
        }
        let source = keys.remove("source");
        keys.iter().try_for_each(|(key, value)| push_flag(&mut arguments, key, value))?;
        if let Some(source) = source {
            arguments.extend(["--", source.as_str().ok_or("`source` must be a string")?].map(String::from));
        }
        let Keys { sources } = Keys::try_parse_from(&arguments).map_err(|error| {
            let message = error.to_string();
            message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().to_owned()
        })?;
        Ok(Self {
            name: name.into(),
            arguments,
            base: sources.flags.lang.clone(),
            builder: sources.builder(),
            examples,
        })
    }

    pub fn image(&self) -> PathBuf {
        Path::new(FOLDER).join(format!("{}.gram", self.name))
    }
}

fn push_flag(arguments: &mut Vec<String>, key: &str, value: &Value) -> Result<(), String> {
    let command = Keys::command();
    let known = command.get_arguments().filter_map(clap::Arg::get_long).chain(["source", "match", "no-match"]);
    if let Some(nearest) = known.min_by_key(|known| strsim::osa_distance(known, key)).filter(|&known| known != key) {
        return Err(format!("unknown key `{key}`; the nearest is `{nearest}`"));
    }
    match value {
        Value::Boolean(yes) => arguments.extend(yes.then(|| format!("--{key}"))),
        Value::String(text) => arguments.push(format!("--{key}={text}")),
        Value::Integer(number) => arguments.push(format!("--{key}={number}")),
        Value::Array(values) => values.iter().try_for_each(|value| push_flag(arguments, key, value))?,
        other => return Err(format!("`{key}` cannot be a {}", other.type_str())),
    }
    Ok(())
}

fn take_examples(keys: &mut Table) -> Result<Vec<Example>, String> {
    let mut examples = Vec::new();
    for (key, must_match) in [("match", true), ("no-match", false)] {
        let Some(list) = keys.remove(key) else { continue };
        for value in list.as_array().ok_or(format!("`{key}` must be a list"))? {
            let part = |name: &str| value.get(name).and_then(Value::as_str).map(String::from);
            let (text, expected) = match (value, part("text"), part("output")) {
                (Value::String(text), ..) if must_match => (text.clone(), Expected::Match(None)),
                (Value::String(text), ..) => (text.clone(), Expected::NoMatch),
                (Value::Table(parts), Some(text), Some(output)) if must_match && parts.len() == 2 => {
                    (text, Expected::Match(Some(output)))
                }
                _ => return Err("an example is a string, or in `match` a table of `text` and `output`".into()),
            };
            examples.push(Example { text, expected });
        }
    }
    Ok(examples)
}
