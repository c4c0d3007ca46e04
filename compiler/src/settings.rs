//! How source files are read, whichever part of an image they are for.

use std::collections::BTreeMap;
use std::path::PathBuf;

use grammarc_formats::encoding::Encoding;

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// The root of `::name` calls.
    pub repository: Option<PathBuf>,
    /// The roots of `:$repository:name` calls.
    pub named_repositories: BTreeMap<String, PathBuf>,
    /// Whether `<A-z3>` means `<A~z3>`, as it did before Unitex 2.1.
    pub minus_negation: bool,
    /// Adds the warnings of `grammarc check`.
    pub lints: bool,
    /// The encoding of files that have no byte-order mark.
    pub encoding: Option<&'static Encoding>,
}
