//! The source files of a language, as flags or a language folder name them.

use std::path::PathBuf;

/// The files of a language.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sources {
    pub alphabet: Option<PathBuf>,
    pub norm: Option<PathBuf>,
    pub sentence: Option<PathBuf>,
    pub replace: Option<PathBuf>,
    pub dictionaries: Vec<PathBuf>,
    pub morphological: Vec<PathBuf>,
    pub char_by_char: bool,
    pub unicode: bool,
    pub normalization: Option<PathBuf>,
    pub keep_best_paths: bool,
    pub constraints: Vec<PathBuf>,
}

impl Sources {
    /// Single files replace those of `base`; dictionaries come after its own.
    pub fn over(self, base: Self) -> Self {
        Self {
            alphabet: self.alphabet.or(base.alphabet),
            norm: self.norm.or(base.norm),
            sentence: self.sentence.or(base.sentence),
            replace: self.replace.or(base.replace),
            dictionaries: [base.dictionaries, self.dictionaries].concat(),
            morphological: [base.morphological, self.morphological].concat(),
            char_by_char: self.char_by_char || base.char_by_char,
            unicode: self.unicode || base.unicode,
            normalization: self.normalization.or(base.normalization),
            keep_best_paths: self.keep_best_paths || base.keep_best_paths,
            constraints: [base.constraints, self.constraints].concat(),
        }
    }
}
