//! The exception for each kind of error.

use grammar_run::ErrorKind;
use pyo3::exceptions::{PyException, PyOSError};
use pyo3::{PyErr, create_exception};

create_exception!(grammar_run, Error, PyException, "The base of this package's exceptions.");
create_exception!(grammar_run, ImageError, Error, "An image is foreign, newer, truncated or damaged.");
create_exception!(grammar_run, TextError, Error, "A text is not valid Unicode.");
create_exception!(grammar_run, GrammarError, Error, "The image cannot do this, or its grammar failed on a text.");
create_exception!(grammar_run, LimitError, Error, "A stated limit was passed.");
create_exception!(grammar_run, InternalError, Error, "This package has a fault.");

pub fn exception(error: grammar_run::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Io | ErrorKind::Closed => PyOSError::new_err(message),
        ErrorKind::Image => ImageError::new_err(message),
        ErrorKind::Text => TextError::new_err(message),
        ErrorKind::Grammar => GrammarError::new_err(message),
        ErrorKind::Limit => LimitError::new_err(message),
        ErrorKind::Internal => InternalError::new_err(message),
        _ => Error::new_err(message),
    }
}
