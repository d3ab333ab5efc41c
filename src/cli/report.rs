//! Prints the results of `bler` and `merge`: a row as each point ends, and then a summary.

use super::output::{Format, Rows, cell, has_extension, note, print};
use crate::files::write_file;
use crate::study::results::{Fields, Measured, Results, Summary};
use anyhow::{Result, ensure};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Files {
    /// Also write the results as JSON, which `merge` reads
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Also plot BLER against Eb/N0, as SVG
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Also plot wrong accepted words against lost ones over the threshold, as SVG; a .csv file gets the numbers
    #[arg(long, value_name = "FILE")]
    pub evidence_plot: Option<PathBuf>,
}

impl Files {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.out, &self.plot, &self.evidence_plot].into_iter().flatten()
    }
}

fn write_thresholds(path: &Path, results: &Results) -> Result<()> {
    if !has_extension(path, "csv") {
        return write_file(path, results.threshold_plot().svg(&results.command)?);
    }
    let mut rows = Rows::new(Format::Csv, Some(path))?;
    results.threshold_rows().into_iter().try_for_each(|row| rows.push(row))?;
    rows.finish()
}

pub struct Reporter {
    format: Format,
    rows: Rows,
    files: Files,
}

/// The columns that fit a terminal.
fn abridged(row: &Fields, results: &Results) -> Fields {
    let get = |name: &str| row.iter().find(|(known, _)| *known == name).map_or(Value::Null, |(_, value)| value.clone());
    let rate = |name: &str| format!("{:.2e}", get(name).as_f64().unwrap_or(0.0));
    let bler = if get("frame_errors") == 0 { format!("<{}", rate("bler_high")) } else { rate("bler") };
    let mut columns = vec![("ebn0_db", get("ebn0_db"))];
    if results.settings.schedules.len() > 1 {
        let parts = ["fifo", "rob", "decoders", "parallelism", "interval"].map(|name| cell(&get(name)));
        columns.push(("F,R,D,P,I", json!(format!("{:>16}", parts.join(",")))));
    }
    columns.extend([
        ("frames", json!(format!("{:>10}", cell(&get("frames"))))),
        ("errors", get("frame_errors")),
        ("bler", json!(format!("{bler:>9}"))),
        ("95% interval", json!(format!("{} {}", rate("bler_low"), rate("bler_high")))),
        ("ber", json!(rate("ber"))),
        ("undetected", get("undetected_errors")),
        ("queries", get("mean_queries")),
    ]);
    if results.settings.schedules.iter().any(Option::is_some) {
        columns.extend([
            ("due", get("terminated_due")),
            ("overflow", get("terminated_overflow")),
            ("activity", get("activity")),
            ("power_mw", get("power_mw")),
        ]);
    }
    columns.push(("frames/s", get("frames_per_second")));
    if results.settings.evidence.is_on() {
        columns.extend(["rejected", "wrong_accepted"].map(|name| (name, get(name))));
    }
    if results.settings.ml_bound {
        columns.push(("ml_bound", json!(rate("ml_bound"))));
    }
    if results.settings.product.is_some() {
        columns.push(("iterations", get("mean_iterations")));
    }
    columns
}

fn sentence(results: &Results, summary: &Summary) -> String {
    let crossing = match (summary.operating_point_db, summary.loss_db) {
        (None, _) => "the curve does not cross 1% BLER between points with errors, so it has no operating point".into(),
        (Some(point), None) => format!("operating point {point:.3} dB"),
        (Some(point), Some(loss)) => format!("operating point {point:.3} dB, loss {loss:.3} dB"),
    };
    let rates = summary.schedule.map(|schedule| results.rates(schedule)).map(|(throughput, latency)| {
        format!(
            "; {} Mb/s and {} us at {}",
            cell(&json!(throughput)),
            cell(&json!(latency)),
            results.settings.technology.clock()
        )
    });
    format!("{}: {crossing}{}", results.label(summary.schedule), rates.unwrap_or_default())
}

impl Reporter {
    pub fn new(results: &Results, format: Option<Format>, files: Files) -> Result<Self> {
        ensure!(
            files.evidence_plot.is_none() || results.settings.evidence.is_on(),
            "--evidence-plot needs results from `bler --evidence`"
        );
        let format = format.unwrap_or(Format::Table);
        if format == Format::Table {
            let timing =
                results.settings.product.map_or(format!(", {} timing", results.settings.timing), |_| String::new());
            print(&format!("# {}\n# model{timing}", results.command))?;
            if results.settings.schedules.iter().any(Option::is_some) {
                print(&format!("# rates and power use {}", results.settings.technology.origin()))?;
            }
        }
        Ok(Self { format, rows: Rows::new(format, None)?, files })
    }

    /// Prints a point, and saves all points so far, so that even a killed run keeps them.
    pub fn point(&mut self, results: &Results, point: &Measured) -> Result<()> {
        self.files.out.iter().try_for_each(|path| write_file(path, results.to_json(&[])))?;
        for row in results.rows(point) {
            match self.format {
                Format::Table => self.rows.push(abridged(&row, results))?,
                Format::Csv => self.rows.push(row)?,
                Format::Json => note(
                    &abridged(&row, results)
                        .iter()
                        .map(|(name, value)| format!("{name}={}", cell(value).trim()))
                        .collect::<Vec<_>>()
                        .join(" "),
                ),
            }
        }
        self.rows.flush()
    }

    pub fn finish(self, results: &Results) -> Result<()> {
        let summaries = results.summarise()?;
        if !results.measured.is_empty() {
            self.files.out.iter().try_for_each(|path| write_file(path, results.to_json(&summaries)))?;
            self.files.plot.iter().try_for_each(|path| write_file(path, results.plot().svg(&results.command)?))?;
            self.files.evidence_plot.iter().try_for_each(|path| write_thresholds(path, results))?;
        }
        for text in summaries.iter().filter(|_| !results.settings.pure_noise).map(|summary| sentence(results, summary))
        {
            if self.format == Format::Table { print(&format!("# {text}"))? } else { note(&text) }
        }
        if self.format == Format::Json { print(results.to_json(&summaries).trim_end()) } else { Ok(()) }
    }
}
