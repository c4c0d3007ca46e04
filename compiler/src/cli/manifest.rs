//! Reads `grammar.toml`. Its keys are the flags of `grammarc build`, and go through the same parser.

use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser};
use toml::{Table, Value};

use super::build::Sources;
use super::{Failure, report};
use crate::read::folder::repository_of;
use crate::read::text::decode_text;
use crate::{Diagnostic, Diagnostics};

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
    pub sources: Sources,
    pub examples: Vec<Example>,
}

pub struct Example {
    pub text: String,
    pub expected: Expected,
}

pub enum Expected {
    /// A graph matches the whole text, rules parse it, or a cascade changes it.
    Match,
    /// The same, with this result.
    Output(String),
    /// The same, in this many ways.
    Analyses(u64),
    NoMatch,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Keys {
    #[command(flatten)]
    sources: Sources,
}

impl Manifest {
    /// Paths are left as they are written, and start from `folder`.
    pub fn read(folder: &Path) -> Result<Self, Failure> {
        let file = &folder.join(FILE);
        let bytes = std::fs::read(file).map_err(|cause| {
            let error = Diagnostic::error(format!("cannot read the project: {cause}")).in_file(file);
            error.with_hint("outside a project, name the files: grammarc build SOURCE -o IMAGE")
        })?;
        let mut said = Diagnostics::default();
        let text = decode_text(&bytes, file, None, &mut said);
        report(said);
        let text = text.ok_or(Failure::Reported)?;
        let table = text.parse().map_err(|error: toml::de::Error| {
            let start = error.span().map_or(0, |span| span.start);
            let line = text.bytes().take(start).filter(|&byte| byte == b'\n').count();
            let shown = text.lines().nth(line).unwrap_or_default();
            Diagnostic::error(error.message()).in_file(file).at_line(line + 1).with_text(shown)
        })?;
        Self::new(table).map_err(Failure::in_file(file))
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
        if let Some((key, _)) = named.iter().find(|(_, keys)| !keys.is_table()) {
            return Err(format!("`{key}` stands under [grammar], which needs a name: [grammar.NAME]"));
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
        keys.keys().try_for_each(|key| known_key(key))?;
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
            let repository = language.sources.flags.lang.as_deref().and_then(|folder| repository_of(folder, None));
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
        Ok(Self { name: name.into(), arguments, sources, examples })
    }

    pub fn image(&self) -> PathBuf {
        Path::new(FOLDER).join(format!("{}.gram", self.name))
    }
}

fn known_key(key: &str) -> Result<(), String> {
    let command = Keys::command();
    let known = command.get_arguments().filter_map(clap::Arg::get_long).chain(["source", "match", "no-match"]);
    if let Some(nearest) = known.min_by_key(|known| strsim::osa_distance(known, key)).filter(|&known| known != key) {
        return Err(format!("unknown key `{key}`; the nearest is `{nearest}`"));
    }
    Ok(())
}

fn push_flag(arguments: &mut Vec<String>, key: &str, value: &Value) -> Result<(), String> {
    let is_switch =
        Keys::command().get_arguments().any(|flag| flag.get_long() == Some(key) && !flag.get_action().takes_values());
    match value {
        _ if is_switch && !value.is_bool() => return Err(format!("`{key}` must be true or false, with no quotes")),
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
            let text = value.get("text").unwrap_or(value).as_str();
            let has_one_result = must_match && value.as_table().is_some_and(|parts| parts.len() == 2);
            let expected = match (value.get("output"), value.get("analyses")) {
                _ if value.is_str() => Some(if must_match { Expected::Match } else { Expected::NoMatch }),
                (Some(Value::String(output)), _) if has_one_result => Some(Expected::Output(output.clone())),
                (_, Some(&Value::Integer(count @ 1..))) if has_one_result => Some(Expected::Analyses(count as u64)),
                _ => None,
            };
            let (text, expected) = text.zip(expected).ok_or_else(|| {
                let place = text.map_or(format!("`{key}`"), |text| format!("{text:?}"));
                format!("{place}: an example is a string, or in `match` a `text` with an `output` or with 1 or more `analyses`")
            })?;
            examples.push(Example { text: text.into(), expected });
        }
    }
    Ok(examples)
}
