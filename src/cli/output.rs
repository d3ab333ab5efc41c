//! Prints results as a table, CSV or JSON, and notes on standard error.

use super::meter;
use crate::base::fields::{Fields, csv_header, csv_values, object};
use crate::files::{NamedFile, OutputFile, STANDARD, check_apart};
use anyhow::Result;
use serde_json::Value;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Standard output has been asked for as a file, so what a command would print goes to standard error.
static IS_STDOUT_TAKEN: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}

/// Writes one line to standard error. A file name cannot break the line or steer the terminal.
pub fn note(text: &str) {
    let line: String =
        text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() }).collect();
    _ = meter::aside(|| writeln!(io::stderr(), "{line}"));
}

pub fn warn(warning: &str) {
    note(&format!("warning: {warning}"));
}

/// Comes before a command's work, and fails if it would lose a file.
pub fn claim(inputs: impl IntoIterator<Item = NamedFile>, outputs: impl IntoIterator<Item = NamedFile>) -> Result<()> {
    let outputs = Vec::from_iter(outputs);
    IS_STDOUT_TAKEN.store(outputs.iter().any(NamedFile::is_stdout), Relaxed);
    check_apart(inputs, &outputs)
}

/// Where a command prints what it has to say.
fn screen() -> Result<OutputFile> {
    if IS_STDOUT_TAKEN.load(Relaxed) { Ok(OutputFile::stderr()) } else { OutputFile::create(STANDARD.as_ref()) }
}

pub fn print(text: &str) -> Result<()> {
    let mut screen = screen()?;
    Ok(meter::aside(|| writeln!(screen, "{text}").and_then(|()| screen.flush()))?)
}

/// A value for people: four significant digits.
pub fn cell(value: &Value) -> String {
    match (value, value.as_f64()) {
        (Value::Null, _) => "-".into(),
        (Value::String(text), _) => text.clone(),
        (_, Some(x)) if value.is_f64() && x != 0.0 && x.abs() < 0.001 => format!("{x:.2e}"),
        (_, Some(x)) if value.is_f64() && x.abs() < 1000.0 => {
            let decimals = (3.0 - x.abs().log10().floor()).clamp(1.0, 5.0) as usize;
            format!("{x:.decimals$}").trim_end_matches('0').trim_end_matches('.').into()
        }
        (_, Some(x)) if value.is_f64() => format!("{x:.0}"),
        _ => value.to_string(),
    }
}

/// Rows that are written as they come, on the screen or to a file that appears once it is whole.
pub struct Rows {
    format: Format,
    file: OutputFile,
    /// The width of each column of a table, fixed by the first row.
    widths: Option<Vec<usize>>,
}

impl Rows {
    pub fn new(format: Format, path: Option<&Path>) -> Result<Self> {
        Ok(Self { format, file: path.map_or_else(screen, OutputFile::create)?, widths: None })
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn push(&mut self, row: Fields) -> Result<()> {
        let first = self.widths.is_none();
        let width =
            |(name, value): &(&str, Value)| name.len().max(cell(value).len()).max(if value.is_u64() { 5 } else { 8 });
        let widths = self.widths.get_or_insert_with(|| row.iter().map(width).collect());
        let names = || row.iter().map(|(name, _)| name.to_string());
        let mut text = vec![];
        match self.format {
            Format::Json => write!(text, "{}\n  {}", if first { "[" } else { "," }, object(row))?,
            Format::Csv => {
                text.extend(if first { csv_header(&row)? } else { vec![] });
                text.extend(csv_values(&row)?);
            }
            Format::Table => {
                let cells = row.iter().map(|(_, value)| cell(value)).collect();
                for line in first.then(|| names().collect::<Vec<_>>()).into_iter().chain([cells]) {
                    let padded: Vec<String> =
                        line.iter().zip(&*widths).map(|(cell, width)| format!("{cell:>width$}")).collect();
                    writeln!(text, "{}", padded.join("  "))?;
                }
            }
        }
        Ok(self.file.write_all(&text)?)
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(meter::aside(|| self.file.flush())?)
    }

    pub fn finish(mut self) -> Result<()> {
        if self.format == Format::Json {
            let closing = if self.widths.is_some() { "\n]" } else { "[]" };
            writeln!(self.file, "{closing}")?;
        }
        self.flush()?;
        self.file.keep()
    }
}

/// Prints one record: a table has a line for each field.
pub fn record(format: Option<Format>, fields: Fields) -> Result<()> {
    match format.unwrap_or(Format::Table) {
        Format::Json => print(&format!("{:#}", object(fields))),
        Format::Table => {
            let width = fields.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
            fields.iter().try_for_each(|(name, value)| print(&format!("{name:<width$}  {}", cell(value))))
        }
        Format::Csv => {
            let mut rows = Rows::new(Format::Csv, None)?;
            rows.push(fields)?;
            rows.finish()
        }
    }
}
