//! Tells what was named in the place of an image.

use std::path::Path;

use crate::api::grammar::Grammar;
use crate::error::Error;

const SOURCES: [&str; 9] = ["grf", "fst2", "csc", "cfg", "sdic", "tag", "rcg", "dic", "bin"];

/// Opens `image`. `other` is an argument that the user may have swapped with it.
pub fn open(image: &Path, other: Option<&Path>) -> Result<Grammar, Error> {
    Grammar::open(image).map_err(|error| {
        let is_source = image.extension().is_some_and(|own| SOURCES.iter().any(|end| own.eq_ignore_ascii_case(end)));
        let hint = match other.filter(|other| other.is_file() && Grammar::open(other).is_ok()) {
            Some(other) => format!("the image comes first, and that is {}", other.display()),
            None if image.is_dir() => "`grammarc build --lang FOLDER -o IMAGE` makes the image of a language".into(),
            None if is_source => "`grammarc build` makes an image of it".into(),
            None => return error,
        };
        Error::new(error.kind(), format!("{error}\nhint: {hint}"))
    })
}
