//! Opens the image, and gives a hint if the user named something else in its place.

use std::path::Path;

use super::hints::describe_error;
use crate::api::grammar::Grammar;
use crate::error::Error;

/// The extensions of the files that `grammarc build` takes.
const SOURCES: [&str; 9] = ["grf", "fst2", "csc", "cfg", "sdic", "tag", "rcg", "dic", "bin"];

/// Opens `image`. `other` is an argument that the user may have swapped with it.
pub fn open(image: &Path, other: Option<&Path>) -> Result<Grammar, Error> {
    Grammar::open(image).map_err(|error| match hint(image, other) {
        Some(hint) => Error::new(error.kind(), format!("{}\nhint: {hint}", describe_error(&error))),
        None => error,
    })
}

fn hint(image: &Path, other: Option<&Path>) -> Option<String> {
    if let Some(other) = other
        && other.is_file()
        && Grammar::open(other).is_ok()
    {
        return Some(format!("the image comes first, and that is {}", other.display()));
    }
    if image.is_dir() {
        return Some("`grammarc build --lang FOLDER -o IMAGE` makes the image of a language".into());
    }
    let extension = image.extension()?;
    let is_source = SOURCES.iter().any(|source| extension.eq_ignore_ascii_case(source));
    is_source.then(|| "`grammarc build` makes an image of it".into())
}
