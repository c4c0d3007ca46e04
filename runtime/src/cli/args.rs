//! The command line of `grammar-run`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::error::ErrorKind::ArgumentConflict;
use clap::{Args, ColorChoice, Parser, Subcommand};
use encoding_rs::Encoding;

use crate::ops::words::WordKind;
use crate::options::{Algorithm, Matches, OnInvalid, OnVariableError, Outputs, Parsing, RecordLayout, Search};
use crate::print::matches::{Format, Sort};
use crate::print::rewritten;
use crate::print::{automata, parses};

/// Applies an image made by `grammarc build` to texts.
///
/// `grammar-run IMAGE TEXT`, with no verb, does what the image is for.
#[derive(Parser)]
#[command(name = "grammar-run", version, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub task: Task,
}

#[derive(Subcommand)]
pub enum Task {
    #[command(flatten)]
    Apply(Command),
    /// Print the script that completes this program's arguments in a shell
    Completions {
        #[arg(value_enum)]
        shell: clap_complete::Shell,
    },
    /// Write the manual pages, one for each verb, into a folder
    Man {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
}

// The verbs that apply an image. A doc comment here would replace the description in `--help`.
#[derive(Subcommand)]
pub enum Command {
    /// Find the matches of a grammar
    Locate(LocateArgs),
    /// Print the preprocessed text with the grammar's outputs applied; run a cascade
    Rewrite(RewriteArgs),
    /// Show the boxes that match in each sentence, or where the grammar stops
    Explain(ExplainArgs),
    /// Show what every dictionary says of some words
    #[command(mut_arg("texts", |words| words.required(true).value_name("WORD").help("Simple or compound words")))]
    Lookup(Common),
    /// Parse whole sentences
    Parse(ParseArgs),
    /// Print the automaton of each sentence
    Lattice(LatticeArgs),
    /// List the dictionary entries or the unknown words of a text
    Words(WordsArgs),
    /// Print the text after normalization, sentence splitting and replacement
    Preprocess(Common),
    /// Prepare texts once, as one file that every verb takes in their place
    #[command(mut_arg("output", |output| output.required(true).help("The index to write, such as corpus.gtx")))]
    Index(Common),
}

impl Command {
    pub fn common(&self) -> &Common {
        match self {
            Self::Locate(LocateArgs { common, .. })
            | Self::Rewrite(RewriteArgs { common, .. })
            | Self::Explain(ExplainArgs { common, .. })
            | Self::Parse(ParseArgs { common, .. })
            | Self::Lattice(LatticeArgs { common, .. })
            | Self::Words(WordsArgs { common, .. })
            | Self::Lookup(common)
            | Self::Preprocess(common)
            | Self::Index(common) => common,
        }
    }
}

#[derive(Args)]
pub struct Common {
    /// An image made by `grammarc build`
    pub image: PathBuf,
    /// Files or folders; standard input if there is none, or for `-`
    #[arg(value_name = "TEXT")]
    pub texts: Vec<PathBuf>,
    /// Write the results here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// How many threads to use [default: one for each processor]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// The encoding of texts that have no byte-order mark [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// What becomes of bytes that the encoding of a text does not allow
    #[arg(long, value_enum, value_name = "ACTION", default_value_t)]
    pub on_invalid: OnInvalid,
    /// Read all braces as plain text, even those of lexical tags and of {S}
    #[arg(long)]
    pub no_tags: bool,
    /// Read every text as JSON Lines, one document a line [default: only .jsonl and .ndjson files]
    #[arg(long)]
    pub jsonl: bool,
    /// The field of JSON Lines that holds the text
    #[arg(long, value_name = "NAME", default_value_t = RecordLayout::default().text)]
    pub text_field: String,
    /// The field of JSON Lines that names the document in results
    #[arg(long, value_name = "NAME", default_value_t = RecordLayout::default().id)]
    pub id_field: String,
    /// Report the time of each stage, the size of the text and the speed, on standard error
    #[arg(long)]
    pub stats: bool,
    /// The size of the chunks that threads take; it never changes a result
    #[arg(long, value_name = "BYTES", hide = true)]
    pub chunk_size: Option<usize>,
}

impl Common {
    /// Whether a text is a `.tfst`, which only a search on text automata reads.
    pub fn has_automata(&self) -> bool {
        self.texts.iter().any(|text| text.extension().is_some_and(|extension| extension == "tfst"))
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("unknown encoding; try utf-8, utf-16le, windows-1252 or koi8-r")
}

#[derive(Args)]
pub struct SearchArgs {
    /// Which of the matches that contain each other are kept
    #[arg(long = "match", value_enum, default_value_t)]
    matches: Matches,
    /// What becomes of the grammar's outputs [default: merge for rewrite, else ignore]
    #[arg(long, value_enum)]
    pub outputs: Option<Outputs>,
    /// What to do when an output names a variable that has no value
    #[arg(long, value_enum, default_value_t)]
    on_variable_error: OnVariableError,
}

impl SearchArgs {
    /// `outputs` is the default of the verb.
    pub fn search(&self, outputs: Outputs) -> Search {
        Search {
            matches: self.matches,
            outputs: self.outputs.unwrap_or(outputs),
            on_variable_error: self.on_variable_error,
            ..Search::default()
        }
    }
}

#[derive(Args)]
pub struct LocateArgs {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub search: SearchArgs,
    /// How to print the matches [default: kwic on a terminal; csv, html or jsonl for such a file; else tsv]
    #[arg(long, value_enum)]
    pub format: Option<Format>,
    /// How many characters of context to show on each side [default: 40, or what fits the terminal]
    #[arg(long, value_name = "N")]
    pub context: Option<u16>,
    /// Sort the matches by the language's Alphabet_sort.txt, or else ignoring case and accents [default: the order of
    /// the text]
    #[arg(long, value_enum, value_name = "KEY")]
    pub sort: Option<Sort>,
    /// List each different match once, with its count, from the most frequent
    #[arg(long, conflicts_with = "sort")]
    pub frequencies: bool,
    /// Stop after the first N matches of the corpus
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub limit: Option<u64>,
    /// When to colour the matches of a concordance; auto respects NO_COLOR
    #[arg(long, value_enum, value_name = "WHEN", default_value_t)]
    pub color: ColorChoice,
    /// Match on the automaton of each sentence, as Unitex's LocateTfst does
    #[arg(long)]
    pub lattice: bool,
    /// Take each line as a sentence; implies --lattice
    #[arg(long)]
    pub lines: bool,
}

impl LocateArgs {
    /// Whether the results go straight to a terminal.
    pub fn on_terminal(&self) -> bool {
        self.common.output.is_none() && io::stdout().is_terminal()
    }

    /// The format that the user chose, or else the one that suits where the results go.
    pub fn format(&self) -> Format {
        let extension = self.common.output.as_ref().and_then(|path| path.extension()?.to_str());
        self.format.unwrap_or(match extension {
            Some("csv") => Format::Csv,
            Some("html") => Format::Html,
            Some("jsonl") => Format::Jsonl,
            _ if self.on_terminal() || self.color == ColorChoice::Always => Format::Kwic,
            _ => Format::Tsv,
        })
    }

    /// Refuses flags that the format cannot honour.
    pub fn check(&self) -> Result<(), clap::Error> {
        let message = match self.format() {
            Format::Ind | Format::Count if self.sort.is_some() => "--sort does not apply to ind and count\n",
            Format::Ind | Format::Count | Format::Html if self.frequencies => {
                "--frequencies needs the format kwic, tsv, csv or jsonl\n"
            }
            _ => return Ok(()),
        };
        Err(clap::Error::raw(ArgumentConflict, message))
    }
}

#[derive(Args)]
pub struct ExplainArgs {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub search: SearchArgs,
    /// A text to explain, in place of files; repeatable
    #[arg(long, value_name = "WORDS", conflicts_with = "texts")]
    pub sentence: Vec<String>,
    /// Explain only this step of a cascade, also where it does not match: the name of its graph, or its line
    #[arg(long, value_name = "NAME")]
    pub step: Option<String>,
    /// Match on the automaton of each sentence, as `locate --lattice` does
    #[arg(long)]
    pub lattice: bool,
    /// Take each line as a sentence; implies --lattice
    #[arg(long)]
    pub lines: bool,
}

#[derive(Args)]
pub struct ParseArgs {
    #[command(flatten)]
    pub common: Common,
    #[arg(long, value_enum, default_value_t)]
    pub algorithm: Algorithm,
    #[arg(long, value_enum, default_value = "tree")]
    pub format: parses::Format,
    /// Take each line as a sentence
    #[arg(long)]
    pub lines: bool,
    /// The most analyses to list for one sentence
    #[arg(long, value_name = "N", default_value_t = Parsing::default().limit)]
    pub limit: usize,
    /// Show only an analysis of the greatest weight
    #[arg(long)]
    pub best: bool,
    /// The most rounds of transduction for one sentence [default: 50, and 10 for each token]
    #[arg(long, value_name = "N")]
    pub max_rounds: Option<u32>,
    /// The most items in the chart of one sentence, for a range concatenation grammar
    #[arg(long, value_name = "N", default_value_t = Parsing::default().max_items)]
    pub max_items: u32,
    /// Show the steps of the algorithm, on standard error
    #[arg(long)]
    pub trace: bool,
}

#[derive(Args)]
pub struct LatticeArgs {
    #[command(flatten)]
    pub common: Common,
    #[arg(long, value_enum, default_value = "tfst")]
    pub format: automata::Format,
    /// Take each line as a sentence
    #[arg(long)]
    pub lines: bool,
}

#[derive(Args)]
pub struct RewriteArgs {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub search: SearchArgs,
    #[arg(long, value_enum, default_value_t)]
    pub format: rewritten::Format,
    /// Match on the automaton of each sentence, as `locate --lattice` does
    #[arg(long)]
    pub lattice: bool,
    /// Take each line as a sentence; implies --lattice
    #[arg(long)]
    pub lines: bool,
}

#[derive(Args)]
pub struct WordsArgs {
    #[command(flatten)]
    pub common: Common,
    #[arg(long, value_enum, default_value_t)]
    pub kind: WordKind,
}
