//! Puts the errors and warnings of the library into words, with the flags and verbs that their remedies take.

use crate::error::Error;
use crate::message::{Message, Remedy};

pub fn describe_error(error: &Error) -> String {
    describe(&error.to_message())
}

pub fn describe(message: &Message) -> String {
    format!("{}{}", message.cause, message.remedy.map_or("", hint))
}

/// What follows the cause, with the punctuation between them.
fn hint(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::SetEncoding => " (--encoding sets this)",
        Remedy::SetEncodingIfText => "; if it is a text after all, name its encoding with --encoding",
        Remedy::DropEncoding => "; this file does not need --encoding",
        Remedy::RepairFile => {
            "; repair the file, name its encoding with --encoding, or read on with --on-invalid replace"
        }
        Remedy::RepairLine => "; repair it, or name its encoding with --encoding",
        Remedy::SetTextField => " (--text-field names another)",
        Remedy::ReadAsJsonLines => "; --jsonl makes each line a document",
        Remedy::UseAutomata => "; only `lattice`, `parse` and a search with `--lattice` read one",
        Remedy::BuildWithUnicode => "; `grammarc build --unicode` reads such characters as Unicode means them",
        Remedy::BuildWithGrammar => "; build one with `grammarc build GRAPH --lang IMAGE`",
        Remedy::Rewrite => ": use `rewrite`, with `--format jsonl` to list what it tags",
        Remedy::Parse => ": use `parse`",
        Remedy::ParseByTransduction => ": use `parse --algorithm transducer`",
        Remedy::WeighOrCountOutputs => "; weights can choose among them, and `parse` can count them",
        Remedy::UseEarley => "; use --algorithm earley",
        Remedy::UseEarleyIfContextFree => "; --algorithm earley takes any context-free rules",
        Remedy::UseRangeAlgorithm => {
            ", which needs --algorithm earley, top-down, directional-top-down, cyk or directional-cyk"
        }
        Remedy::RaiseMaxItems => "; raise --max-items",
        Remedy::RaiseMaxRounds => "; raise --max-rounds",
        Remedy::FindGrowthOrRaiseMaxRounds => ": see what grows with --trace, or raise --max-rounds",
    }
}
