//! What errors and warnings say: a cause, and maybe a remedy.
//!
//! The library does not know how its caller sets options, so a cause names no flag and no verb of the command line.
//! A remedy is data. It is put into words here for callers of the library, and in `cli/hints.rs` for the program.

use std::fmt;

/// The text of an error or of a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub cause: String,
    pub remedy: Option<Remedy>,
}

impl Message {
    pub fn with_remedy(cause: impl Into<String>, remedy: Remedy) -> Self {
        Self { cause: cause.into(), remedy: Some(remedy) }
    }

    /// Puts `context`, such as the name of a file, before the cause.
    pub fn within(self, context: impl fmt::Display) -> Self {
        Self { cause: format!("{context}: {}", self.cause), remedy: self.remedy }
    }
}

impl From<String> for Message {
    fn from(cause: String) -> Self {
        Self { cause, remedy: None }
    }
}

impl From<&str> for Message {
    fn from(cause: &str) -> Self {
        cause.to_owned().into()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.remedy {
            Some(remedy) => write!(f, "{}; {}", self.cause, remedy.advice()),
            None => f.write_str(&self.cause),
        }
    }
}

/// Something about a document that did not stop the run, but may have changed its results. It names the document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(pub(crate) Message);

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What the user can do, where that takes another option or another operation. Other advice is part of the cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    // How a text is read.
    SetEncoding,
    SetEncodingIfText,
    DropEncoding,
    RepairFile,
    RepairLine,
    SetTextField,
    ReadAsJsonLines,
    UseAutomata,
    BuildWithUnicode,

    // The operation that suits the image.
    BuildWithGrammar,
    Rewrite,
    Parse,
    ParseByTransduction,
    WeighOrCountOutputs,

    // The parser and its limits.
    UseEarley,
    UseEarleyIfContextFree,
    UseRangeAlgorithm,
    RaiseMaxItems,
    RaiseMaxRounds,
    FindGrowthOrRaiseMaxRounds,
}

impl Remedy {
    /// The words for callers of the library. An option has the name that Rust and Python share.
    fn advice(self) -> &'static str {
        match self {
            Self::SetEncoding => "the option `encoding` sets this",
            Self::SetEncodingIfText => "if it is a text after all, set the option `encoding`",
            Self::DropEncoding => "this file does not need the option `encoding`",
            Self::RepairFile => "repair the file, set the option `encoding`, or let `on_invalid` replace such bytes",
            Self::RepairLine => "repair it, or set the option `encoding`",
            Self::SetTextField => "that field must hold the text",
            Self::ReadAsJsonLines => "in a file whose name ends in .jsonl, each line is a document",
            Self::UseAutomata => "only parsing and a search on text automata read one",
            Self::BuildWithUnicode => {
                "an image built with the option `unicode` reads such characters as Unicode means them"
            }
            Self::BuildWithGrammar => "compile a grammar with it as the language",
            Self::Rewrite => "rewrite the text with it",
            Self::Parse => "parse the text with it",
            Self::ParseByTransduction => "parse the text by transduction",
            Self::WeighOrCountOutputs => "weights can choose among them, and parsing can count them",
            Self::UseEarley => "use Earley's algorithm",
            Self::UseEarleyIfContextFree => "Earley's algorithm takes any context-free rules",
            Self::UseRangeAlgorithm => "use Earley's algorithm, or a top-down or CYK one",
            Self::RaiseMaxItems => "raise `max_items`",
            Self::RaiseMaxRounds => "raise `max_rounds`",
            Self::FindGrowthOrRaiseMaxRounds => "look for a rule that feeds itself, or raise `max_rounds`",
        }
    }
}
