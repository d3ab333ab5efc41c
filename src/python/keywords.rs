//! Reads the keywords of a call into the library's options.

use super::raise;
use crate::config::RunOptions;
use crate::keywords::{FromKeywords, Keywords};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The keywords in a dict, each with its value as text, or with `None` if it is a flag.
pub fn keywords(given: &Bound<PyDict>) -> PyResult<Keywords> {
    let entries = given.iter().map(|(name, text)| Ok((name.extract()?, text.extract()?)));
    Ok(Keywords::new(entries.collect::<PyResult<Vec<_>>>()?))
}

/// Reads them all: those of `T`, and those that every call takes.
pub fn read<T: FromKeywords>(given: &mut Keywords) -> PyResult<(T, RunOptions)> {
    let options = (given.read().map_err(raise)?, given.read().map_err(raise)?);
    given.finish().map_err(raise).map(|()| options)
}
