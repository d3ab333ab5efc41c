//! The constants that turn the paper's cycles into throughput, latency and power.

use crate::model::Pace;
use crate::study::chip::{Chip, PAPER_CLOCK_MHZ, PAPER_POWER_MW};
use anyhow::Result;

/// The defaults are those of the chip in the paper.
#[derive(Clone, Copy, clap::Args)]
pub struct Technology {
    /// The clock, for throughput and latency. The default is that of the chip in the paper, and not this hardware's
    #[arg(long, value_name = "MHZ", default_value_t = PAPER_CLOCK_MHZ)]
    pub clock_mhz: f64,
    /// Queries per cycle under ideal timing
    #[arg(long, default_value_t = Pace::PAPER.alpha, value_parser = clap::value_parser!(u64).range(1..))]
    pub alpha: u64,
    /// The dynamic power of one busy core. The default is that of the chip in the paper, and not this hardware's
    #[arg(long, value_name = "MW", default_value_t = PAPER_POWER_MW)]
    pub core_power_mw: f64,
}

impl Technology {
    pub fn check(self) -> Result<Self> {
        Chip { clock_mhz: Some(self.clock_mhz), core_power_mw: Some(self.core_power_mw) }.check().map(|_| self)
    }
}
