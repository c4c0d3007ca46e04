//! Reads keyword arguments, which are named after the flags of the command line.

use grammar_run::{Algorithm, Matches, OnInvalid, OnVariableError, Outputs, Parsing, RunOptions, Search};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub type Options<'py> = Bound<'py, PyDict>;

const MATCHES: &[(&str, Matches)] =
    &[("longest", Matches::Longest), ("shortest", Matches::Shortest), ("all", Matches::All)];
const OUTPUTS: &[(&str, Outputs)] =
    &[("ignore", Outputs::Ignore), ("merge", Outputs::Merge), ("replace", Outputs::Replace)];
const ON_VARIABLE_ERROR: &[(&str, OnVariableError)] =
    &[("ignore", OnVariableError::Ignore), ("backtrack", OnVariableError::Backtrack), ("exit", OnVariableError::Exit)];
const ON_INVALID: &[(&str, OnInvalid)] = &[("error", OnInvalid::Error), ("replace", OnInvalid::Replace)];
const ALGORITHMS: &[(&str, Algorithm)] = &[
    ("auto", Algorithm::Auto),
    ("earley", Algorithm::Earley),
    ("breadth-first", Algorithm::BreadthFirst),
    ("transducer", Algorithm::Transducer),
    ("top-down", Algorithm::TopDown),
    ("directional-top-down", Algorithm::DirectionalTopDown),
    ("cyk", Algorithm::Cyk),
    ("directional-cyk", Algorithm::DirectionalCyk),
];

/// `outputs` is the verb's default.
pub fn search(options: Option<&Options>, outputs: Outputs) -> PyResult<(Search, RunOptions)> {
    let mut search = Search::default();
    search.outputs = outputs;
    let reading = read(options, |name, value| {
        match name {
            "match" => search.matches = choose(name, value, MATCHES)?,
            "outputs" => search.outputs = choose(name, value, OUTPUTS)?,
            "on_variable_error" => search.on_variable_error = choose(name, value, ON_VARIABLE_ERROR)?,
            "lattice" => search.lattice = value.extract()?,
            "lines" => search.lines = value.extract()?,
            _ => return Err(unknown(name)),
        }
        Ok(())
    })?;
    Ok((search, reading))
}

pub fn parsing(options: Option<&Options>) -> PyResult<(Parsing, RunOptions)> {
    let mut parsing = Parsing::default();
    let reading = read(options, |name, value| {
        match name {
            "algorithm" => parsing.algorithm = choose(name, value, ALGORITHMS)?,
            "lines" => parsing.lines = value.extract()?,
            "limit" => parsing.limit = value.extract()?,
            "best" => parsing.best = value.extract()?,
            "max_rounds" => parsing.max_rounds = value.extract()?,
            "max_items" => parsing.max_items = value.extract()?,
            _ => return Err(unknown(name)),
        }
        Ok(())
    })?;
    Ok((parsing, reading))
}

/// Takes the options that all verbs have, and gives the others to `set`.
fn read(options: Option<&Options>, mut set: impl FnMut(&str, &Bound<PyAny>) -> PyResult<()>) -> PyResult<RunOptions> {
    let mut reading = RunOptions::default();
    for (name, value) in options.into_iter().flatten() {
        match name.extract()? {
            "threads" => reading.threads = value.extract()?,
            name @ "on_invalid" => reading.on_invalid = choose(name, &value, ON_INVALID)?,
            "no_tags" => reading.tags = !value.extract::<bool>()?,
            name => set(name, &value)?,
        }
    }
    Ok(reading)
}

fn choose<T: Copy>(name: &str, value: &Bound<PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    let given: &str = value.extract()?;
    choices.iter().find(|choice| choice.0 == given).map(|choice| choice.1).ok_or_else(|| {
        let words: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        PyValueError::new_err(format!("{name} is one of {}, not '{given}'", words.join(", ")))
    })
}

fn unknown(name: &str) -> PyErr {
    PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))
}
