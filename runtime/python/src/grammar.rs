//! The class `Grammar`. All its work is done with the GIL released.

use std::path::PathBuf;

use grammar_run::{Batch, OnInvalid, Outputs};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBytes, PyString, PyType};

use crate::errors::{TextError, exception};
use crate::options::{self, Options};
use crate::results::{Match, Parse};

/// An image made by `grammarc build`, mapped from a path. It never changes, so threads can share it.
#[pyclass(module = "grammar_run", frozen)]
pub struct Grammar(grammar_run::Grammar);

#[pymethods]
impl Grammar {
    #[new]
    fn new(py: Python, path: PathBuf) -> PyResult<Self> {
        // This raises the subclass of `OSError` that callers expect, with its number and file name.
        py.import("os")?.call_method1("stat", (path.as_os_str(),))?;
        py.detach(|| grammar_run::Grammar::open(path)).map(Self).map_err(exception)
    }

    /// Opens a copy of an image that is in memory.
    #[classmethod]
    fn from_bytes(class: &Bound<PyType>, image: PyBackedBytes) -> PyResult<Self> {
        class.py().detach(|| grammar_run::Grammar::from_bytes(&image)).map(Self).map_err(exception)
    }

    /// The whole image.
    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, self.0.as_bytes())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        Ok((py.get_type::<Self>().getattr("from_bytes")?, (self.to_bytes(py),)))
    }

    /// The matches in `text`, by start and then by end.
    #[pyo3(signature = (text, **options))]
    fn locate(&self, text: &Bound<PyString>, options: Option<&Options>) -> PyResult<Py<PyAny>> {
        Ok(self.locate_batch(&alone(text)?, false, options)?.remove(0))
    }

    /// `text`, preprocessed, with the grammar's outputs applied.
    #[pyo3(signature = (text, **options))]
    fn rewrite(&self, text: &Bound<PyString>, options: Option<&Options>) -> PyResult<Py<PyAny>> {
        Ok(self.rewrite_batch(&alone(text)?, false, options)?.remove(0))
    }

    /// The analyses of each sentence of `text`.
    #[pyo3(signature = (text, **options))]
    fn parse(&self, text: &Bound<PyString>, options: Option<&Options>) -> PyResult<Py<PyAny>> {
        Ok(self.parse_batch(&alone(text)?, false, options)?.remove(0))
    }

    /// `locate` for each text. With `return_errors`, a text that fails has its exception as its result.
    #[pyo3(signature = (texts, *, return_errors = false, **options))]
    fn locate_batch(
        &self,
        texts: &Bound<PyAny>,
        return_errors: bool,
        options: Option<&Options>,
    ) -> PyResult<Vec<Py<PyAny>>> {
        let (search, reading) = options::search(options, Outputs::Ignore)?;
        run(texts, return_errors, reading.on_invalid, |texts| self.0.locate_packed(texts, search, &reading), Match::all)
    }

    /// `rewrite` for each text. With `return_errors`, a text that fails has its exception as its result.
    #[pyo3(signature = (texts, *, return_errors = false, **options))]
    fn rewrite_batch(
        &self,
        texts: &Bound<PyAny>,
        return_errors: bool,
        options: Option<&Options>,
    ) -> PyResult<Vec<Py<PyAny>>> {
        let (search, reading) = options::search(options, Outputs::Merge)?;
        run(
            texts,
            return_errors,
            reading.on_invalid,
            |texts| self.0.rewrite_batch(texts, search, &reading),
            |text| text,
        )
    }

    /// `parse` for each text. With `return_errors`, a text that fails has its exception as its result.
    #[pyo3(signature = (texts, *, return_errors = false, **options))]
    fn parse_batch(
        &self,
        texts: &Bound<PyAny>,
        return_errors: bool,
        options: Option<&Options>,
    ) -> PyResult<Vec<Py<PyAny>>> {
        let (parsing, reading) = options::parsing(options)?;
        let convert = |parses: Vec<_>| parses.into_iter().map(Parse::from).collect::<Vec<_>>();
        run(texts, return_errors, reading.on_invalid, |texts| self.0.parse_batch(texts, parsing, &reading), convert)
    }
}

fn alone<'py>(text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
    (text,).into_bound_py_any(text.py())
}

/// Puts one U+FFFD in the place of each surrogate, so that offsets still index `text`.
fn replace_surrogates<'py>(text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyString>> {
    let encoded: PyBackedBytes = text.call_method1("encode", ("utf-32-le", "surrogatepass"))?.extract()?;
    let (code_points, _) = encoded.as_chunks::<4>();
    let chars = code_points.iter().map(|&bytes| char::from_u32(u32::from_le_bytes(bytes)));
    let replaced: String = chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    Ok(PyString::new(text.py(), &replaced))
}

/// Gives the valid strings among `texts` to `work`, and returns one object for each text.
fn run<'py, T: Send, U: IntoPyObject<'py>>(
    texts: &Bound<'py, PyAny>,
    return_errors: bool,
    on_invalid: OnInvalid,
    work: impl FnOnce(&[&str]) -> Batch<T> + Send,
    convert: impl Fn(T) -> U,
) -> PyResult<Vec<Py<PyAny>>> {
    let py = texts.py();
    if texts.is_instance_of::<PyString>() {
        return Err(PyTypeError::new_err("a batch is an iterable of strings, not one string"));
    }
    let mut encoded = Vec::new();
    for text in texts.try_iter()? {
        // A Python string may hold lone surrogates, which UTF-8 cannot.
        let text = text?.cast_into::<PyString>()?;
        let text = match PyBackedStr::try_from(text.clone()) {
            Err(_) if on_invalid == OnInvalid::Replace => PyBackedStr::try_from(replace_surrogates(&text)?),
            text => text,
        };
        encoded.push(text.map_err(|cause| TextError::new_err(cause.value(py).to_string())));
    }
    let valid: Vec<&str> = encoded.iter().map(|text| text.as_deref().unwrap_or_default()).collect();
    let results = py.detach(|| work(&valid)).map_err(exception)?;
    let objects = encoded.into_iter().zip(results).map(|(text, result)| match text.and(result.map_err(exception)) {
        Ok(result) => convert(result).into_py_any(py),
        Err(error) if return_errors => Ok(error.into_value(py).into_any()),
        Err(error) => Err(error),
    });
    objects.collect()
}
