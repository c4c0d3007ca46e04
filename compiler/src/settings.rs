//! How source files are read, whichever part of an image they are for.

use std::collections::BTreeMap;
use std::path::PathBuf;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::encoding::Encoding;

use crate::graph::{Options, Purpose};

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub repository: Option<PathBuf>,
    pub named_repositories: BTreeMap<String, PathBuf>,
    pub minus_negation: bool,
    pub lints: bool,
    pub encoding: Option<&'static Encoding>,
}

impl Settings {
    pub fn graph_options<'a>(&self, alphabet: &'a Alphabet, purpose: Purpose) -> Options<'a> {
        let mut options = Options::new(alphabet, purpose);
        options.repository.clone_from(&self.repository);
        options.named_repositories.clone_from(&self.named_repositories);
        options.minus_negation = self.minus_negation;
        options.encoding = self.encoding;
        options.lints = self.lints;
        options
    }
}
