//! From a graph source to an optimized network.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::encoding::Encoding;
use grammarc_formats::network::NetworkData;

use crate::diagnostic::{Diagnostic, Diagnostics};

/// What a grammar is compiled from.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// A `.grf` or `.fst2` file.
    File(&'a Path),
    /// A Unitex regular expression.
    Pattern(&'a str),
}

/// What a grammar is for, which decides the meaning of a few symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    /// Any grammar that runs over tokens: searches, dictionary graphs, steps of a cascade.
    #[default]
    Locate,
    /// Sentence and replacement graphs, where `<^>` and `<PNC>` are meta-symbols.
    Preprocess,
}

/// How to compile a grammar.
#[derive(Clone, Debug)]
pub struct Options<'a> {
    pub alphabet: &'a Alphabet,
    pub purpose: Purpose,
    /// The root of `::name` calls.
    pub repository: Option<PathBuf>,
    /// The roots of `:$repository:name` calls.
    pub named_repositories: BTreeMap<String, PathBuf>,
    /// Whether `<A-z3>` means `<A~z3>`, as it did before Unitex 2.1.
    pub minus_negation: bool,
    /// The encoding of files that have no byte-order mark.
    pub encoding: Option<&'static Encoding>,
}

impl<'a> Options<'a> {
    pub fn new(alphabet: &'a Alphabet, purpose: Purpose) -> Self {
        let named_repositories = BTreeMap::new();
        Self { alphabet, purpose, repository: None, named_repositories, minus_negation: false, encoding: None }
    }
}

/// Compiles a grammar and all that it calls. `None` comes with at least one error in `diagnostics`, which also
/// records the files that were read.
pub fn compile(source: Source, options: &Options, diagnostics: &mut Diagnostics) -> Option<NetworkData> {
    diagnostics.push(Diagnostic::error(format!("cannot compile {source:?} for {:?} yet", options.purpose)));
    None
}
