//! Matches and parses. Each is one Python object; its attributes become objects only when they are read.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyFloat, PyInt, PyTuple};

/// One match of a grammar. `start` and `end` index the string that was searched.
#[pyclass(module = "grammar_run", frozen, eq, hash)]
#[derive(PartialEq, Eq, Hash)]
pub struct Match {
    #[pyo3(get)]
    start: usize,
    #[pyo3(get)]
    end: usize,
    /// The matched text, as preprocessing left it.
    #[pyo3(get)]
    text: String,
    /// What the grammar wrote; if outputs are ignored, the text.
    #[pyo3(get)]
    output: String,
    variables: Vec<(String, String)>,
}

impl From<grammar_run::Match> for Match {
    fn from(found: grammar_run::Match) -> Self {
        Self::new(found.chars.start, found.chars.end, found.text, found.output, found.variables)
    }
}

#[pymethods]
impl Match {
    #[new]
    fn new(start: usize, end: usize, text: String, output: String, variables: Vec<(String, String)>) -> Self {
        Self { start, end, text, output, variables }
    }

    /// The values of the variables that were set, by name.
    #[getter]
    fn variables<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.variables.iter().map(|(name, value)| (name, value)).into_py_dict(py)
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (self.start, self.end, &self.text, &self.output, &self.variables).into_pyobject(py)
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("Match{}", self.__getnewargs__(py)?.repr()?))
    }
}

/// The analyses of one sentence. `start` and `end` index the string that was parsed.
#[pyclass(module = "grammar_run", frozen, eq, hash)]
#[derive(PartialEq, Eq, Hash)]
pub struct Parse {
    #[pyo3(get)]
    start: usize,
    #[pyo3(get)]
    end: usize,
    /// In decimal; `None` is infinite.
    count: Option<String>,
    /// The first analyses, or the best, as bracketed trees.
    #[pyo3(get)]
    trees: Vec<String>,
    /// If there is no analysis, why.
    #[pyo3(get)]
    failure: Option<String>,
}

impl From<grammar_run::Parse> for Parse {
    fn from(parse: grammar_run::Parse) -> Self {
        let count = (!parse.count.is_infinite()).then(|| parse.count.to_string());
        Self::new(parse.chars.start, parse.chars.end, count, parse.trees, parse.failure)
    }
}

#[pymethods]
impl Parse {
    #[new]
    fn new(start: usize, end: usize, count: Option<String>, trees: Vec<String>, failure: Option<String>) -> Self {
        Self { start, end, count, trees, failure }
    }

    /// How many analyses there are, listed or not: an exact integer, or `math.inf`.
    #[getter]
    fn count<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let Some(digits) = &self.count else { return Ok(PyFloat::new(py, f64::INFINITY).into_any()) };
        // `int` refuses a string of more than a few thousand digits, but not a decimal.
        py.get_type::<PyInt>().call1((py.import("decimal")?.call_method1("Decimal", (digits,))?,))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (self.start, self.end, &self.count, &self.trees, &self.failure).into_pyobject(py)
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("Parse{}", self.__getnewargs__(py)?.repr()?))
    }
}
