//! The native part of the Python package `grammar_run`. Its types are declared in `grammar_run/_native.pyi`.

mod errors;
mod grammar;
mod options;
mod results;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::errors::{Error, GrammarError, ImageError, InternalError, LimitError, TextError};
    #[pymodule_export]
    use crate::grammar::Grammar;
    #[pymodule_export]
    use crate::results::{Match, Parse};
}
