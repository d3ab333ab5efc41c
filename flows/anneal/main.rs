//! Improves a placement on the LFE5U-85F, so that a design that nearly fills the device can be routed.

mod annealer;
mod cost;
mod device;
mod field;
mod netlist;
mod placement;
mod timing;

use anyhow::{Context, Result};
use clap::Parser;
use netlist::{Netlist, PlacedCell};
use placement::Placement;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Anneals a placement of nextpnr-ecp5 for short wires, even congestion and a fast clock.
#[derive(Parser)]
struct Arguments {
    /// What nextpnr wrote with --no-route --write
    placed: PathBuf,
    /// Where to write the new site of each cell, as a JSON object
    sites: PathBuf,
    /// The steps in which it cools
    #[arg(long)]
    steps: usize,
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

#[derive(Deserialize)]
struct Design {
    modules: Modules,
}

#[derive(Deserialize)]
struct Modules {
    top: Module,
}

#[derive(Deserialize)]
struct Module {
    cells: BTreeMap<String, PlacedCell>,
}

fn main() -> Result<()> {
    let Arguments { placed, sites, steps, seed } = Arguments::parse();
    let read = || -> Result<Design> { Ok(serde_json::from_slice(&std::fs::read(&placed)?)?) };
    let cells =
        read().with_context(|| format!("cannot read the placed design {}", placed.display()))?.modules.top.cells;
    // Neighbours on the device are then neighbours in memory, which makes the search much faster.
    let mut cells = Vec::from_iter(cells);
    cells.sort_by_key(|(_, cell)| cell.site().index());
    let mut placement = Placement::new(Netlist::new(&Vec::from_iter(cells.iter().map(|(_, cell)| cell)))?);
    annealer::anneal(&mut placement, steps, seed, |step, summary| {
        let cost::Summary { wire, tracks, period_ns } = summary;
        println!("step {step}: {wire:.0} tiles of wire, {tracks:.1} tracks at the busiest, {period_ns:.2} ns");
    });
    let names = placement.netlist.cells.iter().map(|cell| cell.site.to_string());
    let moved: BTreeMap<&String, String> = cells.iter().map(|(name, _)| name).zip(names).collect();
    std::fs::write(&sites, serde_json::to_vec(&moved)?).with_context(|| format!("cannot write {}", sites.display()))
}
