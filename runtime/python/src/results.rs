//! Matches and parses. Each is one Python object; its attributes become objects only when they are read.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use grammar_run::Packed;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyFloat, PyInt, PyTuple};

/// One match of a grammar. `start` and `end` index the string that was searched.
#[pyclass(module = "grammar_run", frozen, eq, hash)]
pub struct Match {
    /// The matches of a chunk of the text share their storage.
    chunk: Arc<Packed>,
    index: usize,
}

impl Match {
    /// The matches of a text.
    pub fn all(chunks: Vec<Packed>) -> Vec<Self> {
        let mut all = Vec::new();
        for chunk in chunks.into_iter().map(Arc::new) {
            all.extend(chunk.indexes().map(|index| Self { chunk: chunk.clone(), index }));
        }
        all
    }

    fn strings(&self) -> impl Iterator<Item = &str> {
        self.chunk.strings(self.index)
    }

    fn pairs(&self) -> Vec<(&str, &str)> {
        self.chunk.variables(self.index).collect()
    }
}

impl PartialEq for Match {
    fn eq(&self, other: &Self) -> bool {
        (self.start(), self.end()) == (other.start(), other.end()) && self.strings().eq(other.strings())
    }
}

impl Hash for Match {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.start(), self.end()).hash(state);
        self.strings().for_each(|string| string.hash(state));
    }
}

#[pymethods]
impl Match {
    #[new]
    fn new(start: usize, end: usize, text: &str, output: &str, variables: Vec<(String, String)>) -> Self {
        let variables = variables.iter().flat_map(|(name, value)| [name.as_str(), value]);
        Self { chunk: Packed::one(start..end, [text, output].into_iter().chain(variables)).into(), index: 0 }
    }

    #[getter]
    fn start(&self) -> usize {
        self.chunk.chars(self.index).start
    }

    #[getter]
    fn end(&self) -> usize {
        self.chunk.chars(self.index).end
    }

    /// The matched text, as preprocessing left it.
    #[getter]
    fn text(&self) -> &str {
        self.strings().next().unwrap_or_default()
    }

    /// What the grammar wrote; if outputs are ignored, the text.
    #[getter]
    fn output(&self) -> &str {
        self.strings().nth(1).unwrap_or_default()
    }

    /// The values of the variables that were set, by name.
    #[getter]
    fn variables<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.pairs().into_py_dict(py)
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (self.start(), self.end(), self.text(), self.output(), self.pairs()).into_pyobject(py)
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
