//! Tells a file that was named in the wrong place, before a reader reports it as a faulty one.

use std::path::Path;

use grammarc_formats::container::FileKind;

use super::{DICTIONARIES, Outcome, RULES, has_signature};
use crate::Diagnostic;
use crate::files::has_extension;

const GRAPHS: &[&str] = &["grf", "fst2", "csc"];
const TABLES: &[&str] = &["csv", "tsv", "xlsx", "xls", "ods"];

fn refuse(path: &Path, message: &str, hint: &str) -> Outcome {
    Err(Diagnostic::error(message).in_file(path).with_hint(hint).into())
}

/// For SOURCE.
pub fn expect_grammar(path: &Path) -> Outcome {
    let (kind, hint) = if path.is_dir() {
        ("a folder", "name the main graph; a language folder goes after --lang")
    } else if has_signature(path, FileKind::Image) {
        ("an image", "grammar-run applies it, `grammarc inspect` describes it, and --lang takes its language")
    } else if has_signature(path, FileKind::Index) {
        ("an index", "grammar-run takes it in the place of a text")
    } else if has_extension(path, DICTIONARIES) {
        ("a dictionary", "it goes after --dict")
    } else if has_extension(path, TABLES) {
        ("a table", "it goes after --table, and its parameterized graph is the source")
    } else {
        return Ok(());
    };
    refuse(path, &format!("this is {kind}, not a grammar"), hint)
}

/// For a verb that reads only what is compiled.
pub fn expect_compiled(path: &Path) -> Outcome {
    let is_source = [GRAPHS, RULES, DICTIONARIES].iter().any(|kind| has_extension(path, kind));
    if path.is_dir() || (is_source && path.exists() && !has_signature(path, FileKind::Image)) {
        return refuse(path, "this is neither an image nor an index", "`grammarc build` makes an image of sources");
    }
    Ok(())
}

/// For `-o`, where swapped arguments would cost the user a file.
pub fn expect_replaceable(path: &Path) -> Outcome {
    let is_precious = [GRAPHS, RULES, DICTIONARIES, TABLES, &["inf", "txt", "snt", "def", "toml"]]
        .iter()
        .any(|kind| has_extension(path, kind));
    if is_precious && path.metadata().is_ok_and(|file| file.len() > 0) && !has_signature(path, FileKind::Image) {
        return refuse(path, "the output would replace a file that is no image", "name a new file, such as `my.gram`");
    }
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => {
            refuse(path, &format!("cannot write the image: there is no folder {}", folder.display()), "create it")
        }
        None => Ok(()),
    }
}
