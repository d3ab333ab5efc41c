//! The commands that Python calls as functions, and the whole command line.

use super::code::Code;
use super::keywords::read;
use super::{raise, work};
use anyhow::Result;
use fifogrand::internal::{
    self, Audience, BlerOptions, GenerateOptions, Generated, NO_EFFECT, Results, SizeOptions, Summary, quoted,
};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::io::Write;

/// Runs the command as the whole of this process, and returns the exit status.
#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = internal::execute(&arguments);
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
pub fn bler(py: Python, code: &Code, options: Vec<OsString>, warn: Py<PyAny>) -> PyResult<String> {
    let command = format!("fifogrand bler {} {}", code.0.options(), quoted(&options, &NO_EFFECT));
    let (options, run) = read::<BlerOptions>(&options)?;
    options.check_outputs(&code.0).map_err(raise)?;
    let mut listener = Listener { warn, raised: None, json: String::new() };
    let measure = || internal::measure(options, (&code.0, None), (command, run.seed), &mut listener);
    let outcome = work::stoppable(py, run.threads().map_err(raise)?, measure);
    listener.raised.map_or(outcome, Err).map(|()| listener.json)
}

/// Writes a bundle, and returns the names of its files and any warnings.
#[pyfunction]
pub fn generate(py: Python, code: Option<&Code>, options: Vec<OsString>) -> PyResult<(Vec<String>, Vec<String>)> {
    let (options, run) = read::<GenerateOptions>(&options)?;
    let code = code.map(|code| code.0.clone());
    let generate = move || options.generate(code, |spec| spec.load(), &run, &|_| ());
    let Generated { bundle, folder, warnings, .. } = work::abandonable(py, generate)?;
    py.detach(|| bundle.write(&folder)).map_err(raise)?;
    Ok((bundle.files().map(|(name, _)| name.into()).collect(), warnings))
}

/// Returns the JSON of `--format json`.
#[pyfunction]
pub fn size(py: Python, code: Option<&Code>, options: Vec<OsString>) -> PyResult<String> {
    let of_code = code.map(|code| format!(" {}", code.0.options())).unwrap_or_default();
    let command = format!("fifogrand size{of_code} {}", quoted(&options, &["--threads"]));
    let ((options, run), code) = (read::<SizeOptions>(&options)?, code.map(|code| code.0.clone()));
    let size = || options.size(code, |spec| spec.load(), (&run, &command), &|_| ());
    work::stoppable(py, run.threads().map_err(raise)?, size).map(|sized| sized.to_json(&command).to_string())
}
