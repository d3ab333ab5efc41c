//! Every result figure and numeric claim of "Fixed-Throughput GRAND with FIFO Scheduling".

mod claims;
mod figures;
mod sweep;
mod technology;

use crate::code::Code;
use anyhow::Result;
use sweep::Study;
pub use technology::Technology;

/// The files that [`reproduce`] gives, in their order.
pub fn file_names() -> impl Iterator<Item = String> {
    let figures = figures::NAMES.into_iter().flat_map(|name| [format!("{name}.svg"), format!("{name}.csv")]);
    ["claims.md".into(), "claims.csv".into()].into_iter().chain(figures)
}

/// The contents of each file. All of them have `command` in them.
pub fn reproduce(code: &Code, frames: u64, seed: u64, technology: Technology, command: &str) -> Result<Vec<Vec<u8>>> {
    let study = Study::run(code, frames, seed, technology)?;
    let mut files = vec![claims::markdown(&study, command).into(), claims::csv(&study, command)?];
    for plot in figures::all(&study) {
        files.extend([plot.svg(command)?.into(), plot.csv(command)?]);
    }
    Ok(files)
}
