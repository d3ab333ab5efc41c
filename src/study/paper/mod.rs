//! Every result figure and numeric claim of "Fixed-Throughput GRAND with FIFO Scheduling".

mod claims;
mod figures;
mod sweep;

use super::technology::Technology;
use crate::code::Code;
use anyhow::Result;
use sweep::Study;

/// The name and contents of each file.
pub fn reproduce(
    code: &Code,
    frames: u64,
    seed: u64,
    technology: Technology,
    command: &str,
) -> Result<Vec<(String, Vec<u8>)>> {
    let study = Study::run(code, frames, seed, technology)?;
    let mut files = vec![
        ("claims.md".into(), claims::markdown(&study, command).into()),
        ("claims.csv".into(), claims::csv(&study, command)?),
    ];
    for (name, plot) in figures::all(&study) {
        files.push((format!("{name}.svg"), plot.svg(command)?.into()));
        files.push((format!("{name}.csv"), plot.csv(command)?));
    }
    Ok(files)
}
