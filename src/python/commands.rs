//! The commands that Python calls as functions, and the whole command line.

use super::arguments::parse;
use super::code::Code;
use super::{raise, work};
use crate::cli::generate::Generated;
use crate::cli::report::Audience;
use crate::cli::{self, NO_EFFECT, quoted};
use crate::code::CodeSpec;
use crate::study::results::{Results, Summary};
use anyhow::Result;
use pyo3::prelude::*;
use std::ffi::OsString;
use std::io::Write;

/// Runs the command as the whole of this process, and returns the exit status.
#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = cli::execute(&arguments);
        // Only a Rust program does this by itself.
        _ = std::io::stdout().flush();
        status
    })
}

struct Listener {
    warn: Py<PyAny>,
    /// What a warning has raised, where warnings are errors.
    raised: Option<PyErr>,
    json: String,
}

impl Audience for Listener {
    fn warn(&mut self, warning: &str) {
        let raised = Python::try_attach(|py| self.warn.call1(py, (warning,)).err());
        self.raised = self.raised.take().or(raised.flatten());
    }

    fn begin(&mut self, _: &Results) -> Result<()> {
        anyhow::ensure!(self.raised.is_none(), "a warning was an error");
        Ok(())
    }

    fn finish(&mut self, results: &Results, summaries: &[Summary]) -> Result<()> {
        self.json = results.to_json(summaries);
        Ok(())
    }
}

/// Returns the JSON of `--out`. `warn` hears of bad settings before the long work begins.
#[pyfunction]
pub fn bler(py: Python, code: &Code, arguments: Vec<OsString>, warn: Py<PyAny>) -> PyResult<String> {
    let (args, global) = parse::<cli::bler::Args>(&arguments)?;
    let command = format!("fifogrand bler {} {}", code.0.options(), quoted(&arguments, &NO_EFFECT));
    let mut listener = Listener { warn, raised: None, json: String::new() };
    let measure = || cli::bler::measure(args, (*code.0).clone(), (command, global.seed), &mut listener);
    let outcome = work::stoppable(py, global.threads().map_err(raise)?, measure);
    listener.raised.map_or(outcome, Err).map(|()| listener.json)
}

/// Writes a bundle, and returns the names of its files and any warnings.
#[pyfunction]
pub fn generate(py: Python, code: Option<&Code>, mut arguments: Vec<OsString>) -> PyResult<(Vec<String>, Vec<String>)> {
    // With this, a design that takes no code refuses one.
    arguments.extend(code.map(|_| "--code=given".into()));
    let ((args, _), code) = (parse::<cli::generate::Args>(&arguments)?, code.map(|code| (*code.0).clone()));
    let generate = move || cli::generate::generate(args, |spec: &CodeSpec| code.map_or_else(|| spec.load(), Ok));
    let Generated { bundle, folder, warning, .. } = work::abandonable(py, generate)?;
    py.detach(|| bundle.write(&folder)).map_err(raise)?;
    Ok((bundle.files().map(|(name, _)| name.into()).collect(), Vec::from_iter(warning)))
}
