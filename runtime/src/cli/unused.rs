//! Finds the flags that have no effect on a run. They get a warning and no error, since scripts pass them.

use clap::parser::ValueSource;
use clap::{ArgMatches, ColorChoice};
use grammarc_formats::image::Program;

use super::args::{Command, LocateArgs, ParseArgs, SearchArgs};
use crate::api::grammar::Grammar;
use crate::input::header::DocumentKind;
use crate::options::{Algorithm, Outputs};
use crate::print::{matches, parses};

/// The flags that the user wrote, by the names of their fields in [`super::args`].
pub struct Given(Vec<String>);

/// A flag by the name of its field, and why it has no effect.
type Unused = (&'static str, &'static str);

impl Given {
    pub fn new(matches: &ArgMatches) -> Self {
        let verb = matches.subcommand().map_or(matches, |(_, verb)| verb);
        let ids = verb.ids().map(|id| id.as_str());
        Self(ids.filter(|id| verb.value_source(id) == Some(ValueSource::CommandLine)).map(String::from).collect())
    }

    /// Warnings of the flags that the other flags or the image make meaningless.
    pub fn unused_by_verb(&self, verb: &Command, grammar: &Grammar) -> Vec<String> {
        let is_parsed = grammar.model().rewrites() || matches!(grammar.model().program(), Program::Ranges { .. });
        self.warnings(match verb {
            Command::Locate(args) => [in_locate(args), in_search(&args.search, Outputs::Ignore)].concat(),
            Command::Parse(args) => in_parse(args, grammar),
            // Each step of a cascade applies its outputs.
            _ if grammar.model().is_cascade() => Vec::new(),
            Command::Rewrite(args) => in_search(&args.search, Outputs::Merge),
            Command::Explain(_) if is_parsed => {
                let flags = ["matches", "outputs", "on_variable_error", "lattice"];
                flags.map(|flag| (flag, "this grammar is explained by parsing")).into()
            }
            Command::Explain(args) => in_search(&args.search, Outputs::Ignore),
            _ => Vec::new(),
        })
    }

    /// Warnings of the flags that had nothing to act on, when the documents were of these `kinds`.
    pub fn unused_by_inputs(&self, kinds: &[DocumentKind]) -> Vec<String> {
        if kinds.is_empty() {
            return Vec::new();
        }
        let has_files = kinds.contains(&DocumentKind::File);
        let has_records = kinds.iter().any(|kind| matches!(kind, DocumentKind::Record { .. }));
        let mut unused = Vec::new();
        if kinds.iter().all(|&kind| kind == DocumentKind::Stored) {
            unused.push(("no_tags", "an index is cut into tokens already"));
        }
        if !has_files && !has_records {
            let reason =
                if kinds.contains(&DocumentKind::Stored) { "an index is decoded already" } else { "no file is read" };
            unused.extend(["encoding", "on_invalid", "jsonl", "text_field", "id_field"].map(|flag| (flag, reason)));
        } else if !has_records {
            let reason = "no text is read as JSON Lines, which takes --jsonl or a name that ends in .jsonl";
            unused.extend(["text_field", "id_field"].map(|flag| (flag, reason)));
        } else if !kinds.contains(&DocumentKind::Record { has_id: true }) {
            unused.push(("id_field", "no line has that field"));
        }
        self.warnings(unused)
    }

    fn warnings(&self, unused: Vec<Unused>) -> Vec<String> {
        let mut warnings = Vec::new();
        for (field, reason) in unused {
            if self.0.iter().any(|given| given == field) {
                warnings.push(format!("{} has no effect: {reason}", flag(field)));
            }
        }
        warnings
    }
}

/// The flag that sets a field.
fn flag(field: &str) -> String {
    match field {
        // `match` is a keyword of Rust.
        "matches" => "--match".into(),
        _ => format!("--{}", field.replace('_', "-")),
    }
}

fn in_search(args: &SearchArgs, default: Outputs) -> Vec<Unused> {
    match args.outputs.unwrap_or(default) {
        Outputs::Ignore => vec![("on_variable_error", "outputs are ignored; --outputs applies them")],
        _ => Vec::new(),
    }
}

fn in_locate(args: &LocateArgs) -> Vec<Unused> {
    use matches::{Format, Sort};
    let format = args.format();
    let mut unused = Vec::new();
    if args.frequencies {
        unused.push(("context", "a list of frequencies has no contexts"));
    } else if matches!(format, Format::Jsonl | Format::Ind | Format::Count) && args.sort.is_none() {
        unused.push(("context", "this format has no contexts"));
    }
    if args.context == Some(0) && matches!(args.sort, Some(Sort::Left | Sort::Right)) {
        unused.push(("sort", "it sees only as much as --context shows"));
    }
    if args.color == ColorChoice::Always && (format != Format::Kwic || args.frequencies) {
        unused.push(("color", "only the concordance of --format kwic is coloured"));
    }
    unused
}

fn in_parse(args: &ParseArgs, grammar: &Grammar) -> Vec<Unused> {
    use parses::Format;
    let mut unused = Vec::new();
    if matches!(args.format, Format::Count | Format::Dot | Format::Tags) {
        unused.push(("limit", "this format lists no analyses"));
    }
    if args.format == Format::Count {
        unused.push(("best", "all analyses are counted"));
    }
    if args.algorithm != Algorithm::Transducer && !grammar.model().rewrites() {
        unused.push(("max_rounds", "only --algorithm transducer has rounds"));
    }
    if !matches!(grammar.model().program(), Program::Ranges { .. }) {
        unused.push(("max_items", "this is no range concatenation grammar"));
    }
    unused
}
