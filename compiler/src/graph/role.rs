//! What a graph is for, where its boxes or its folder tell. A graph that is taken for something else seems faulty.

use std::path::Path;

use grammarc_formats::dela::split;
use grammarc_formats::encoding::Encoding;

use crate::diagnostic::Diagnostics;
use crate::files::has_extension;
use crate::read::grf;
use crate::read::text::read_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It names the columns of a table.
    Template,
    /// It has a `$G` box.
    Generalization,
    /// It lies below `Graphs/Preprocessing`.
    Preprocessing,
}

impl Role {
    /// The faults of the file are left to its compilation.
    pub fn of(path: &Path, encoding: Option<&'static Encoding>) -> Option<Self> {
        let path = path.canonicalize().ok().filter(|path| path.is_file())?;
        if !has_extension(&path, &["grf"]) {
            return None;
        }
        let names: Vec<_> = path.iter().map(|name| name.to_ascii_lowercase()).collect();
        if names.windows(2).any(|pair| pair == ["graphs", "preprocessing"]) {
            return Some(Self::Preprocessing);
        }
        let grf = grf::parse(&read_text(&path, encoding, &mut Diagnostics::default())?).ok()?;
        grf.useful_boxes().find_map(|number| match &grf.boxes[number].text {
            text if split(text, b'/').next() == Some("$G") => Some(Self::Generalization),
            text => has_parameter(text).then_some(Self::Template),
        })
    }
}

/// Stricter than a build with a table, so that `@Paris` and `\@A` pass for text.
fn has_parameter(text: &str) -> bool {
    text.match_indices('@').any(|(at, _)| {
        let after = &text[at + 1..];
        let word = after.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        let is_column = matches!(word.len(), 1 | 2) && word.bytes().all(|byte| byte.is_ascii_uppercase());
        !text[..at].ends_with(['\\', '$']) && (is_column || after.starts_with(['{', '%']))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_at_sign_is_not_always_a_parameter() {
        assert!(["@A", "<@AB.V>", "x/@%", "!@{N0 V}"].into_iter().all(super::has_parameter));
        assert!(!["@", "a@b", "@Paris", "@ABC", r"\@A", "x/$@F$"].into_iter().any(super::has_parameter));
    }
}
