//! Prints the results of a sweep: a row as each point ends, and then a summary.

use super::Common;
use super::output::{Format, Rows, cell, note, print, warn};
use crate::base::cancel;
use crate::base::fields::Fields;
use crate::study::report::Audience;
use crate::study::results::{Measured, Results, Summary};
use crate::study::sweep::NO_EFFECT;
use anyhow::Result;
use serde_json::{Value, json};

pub struct Screen {
    format: Format,
    rows: Rows,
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
        ]);
        columns.extend(results.settings.chip.core_power_mw.map(|_| ("power_mw", get("power_mw"))));
    }
    columns.push(("frames/s", get("frames_per_second")));
    if results.settings.can_reject() {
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
    let papers = summary.orbgrand_loss_db.map(|loss| format!(" ({loss:.3} dB against ORBGRAND)")).unwrap_or_default();
    let rates = summary.schedule.map(|schedule| {
        if let Some(((throughput, latency), clock)) = results.rates(schedule).zip(results.settings.chip.clock_mhz) {
            format!("; {} Mb/s and {} us at {clock} MHz", cell(&json!(throughput)), cell(&json!(latency)))
        } else {
            let bits = results.settings.mean_k() / schedule.interval() as f64;
            format!(
                "; {} message bits per cycle, latency {} cycles",
                cell(&json!(bits)),
                results.latency_cycles(schedule)
            )
        }
    });
    format!("{}: {crossing}{papers}{}", results.label(summary.schedule), rates.unwrap_or_default())
}

/// Runs a sweep that prints its results and that Ctrl-C ends early. It gets its command. Returns the exit status.
pub fn on_screen(common: Common, sweep: impl FnOnce(String, &mut dyn Audience) -> Result<()>) -> Result<u8> {
    super::signals::begin_sweep()?;
    sweep(common.typed(&NO_EFFECT), &mut Screen::new(common)?)?;
    Ok(if cancel::is_requested() { 130 } else { 0 })
}

impl Screen {
    pub fn new(common: Common) -> Result<Self> {
        let format = common.format.unwrap_or(Format::Table);
        Ok(Self { format, rows: Rows::new(format, None)? })
    }
}

impl Audience for Screen {
    fn warn(&mut self, warning: &str) {
        warn(warning);
    }

    fn note(&mut self, text: &str) {
        note(&format!("note: {text}"));
    }

    fn begin(&mut self, results: &Results) -> Result<()> {
        if self.format == Format::Table {
            let timing =
                results.settings.product.map_or(format!(", {} timing", results.settings.timing), |_| String::new());
            print(&format!("# {}\n# model{timing}", results.command))?;
            results.settings.chip.origin().iter().try_for_each(|origin| print(&format!("# for {origin}")))?;
        }
        Ok(())
    }

    fn point(&mut self, results: &Results, point: &Measured) -> Result<()> {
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

    fn finish(&mut self, results: &Results, summaries: &[Summary]) -> Result<()> {
        for summary in summaries.iter().filter(|_| !results.settings.pure_noise) {
            let text = sentence(results, summary);
            if self.format == Format::Table { print(&format!("# {text}"))? } else { note(&text) }
        }
        if self.format == Format::Json {
            print(results.to_json(summaries).trim_end())?;
        }
        if cancel::is_requested() {
            note(&format!("interrupted: kept {} of {} points", results.measured.len(), results.settings.ebn0_db.len()));
        }
        Ok(())
    }
}
