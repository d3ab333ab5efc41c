//! The constants that turn cycles into throughput, latency and power.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

/// Those of the D1 core of Ji et al., which the paper cites.
const PAPER_CLOCK_MHZ: f64 = 746.0;
const PAPER_POWER_MW: f64 = 86.1;
const PAPER_ALPHA: u64 = crate::model::Pace::PAPER.alpha;

/// The constants that turn cycles into throughput, latency and power. The defaults are the paper's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
pub struct Technology {
    /// The clock, for throughput and latency. The default is that of the chip in the paper, and not this hardware's
    #[arg(long, value_name = "MHZ", default_value_t = PAPER_CLOCK_MHZ)]
    pub clock_mhz: f64,
    /// Queries per cycle under ideal timing
    #[arg(long, value_name = "ALPHA", default_value_t = PAPER_ALPHA)]
    pub alpha: u64,
    /// The dynamic power of one busy core. The default is that of the chip in the paper, and not this hardware's
    #[arg(long, value_name = "MW", default_value_t = PAPER_POWER_MW)]
    pub core_power_mw: f64,
}

impl Default for Technology {
    fn default() -> Self {
        Self { clock_mhz: PAPER_CLOCK_MHZ, alpha: PAPER_ALPHA, core_power_mw: PAPER_POWER_MW }
    }
}

fn whose(is_default: bool) -> &'static str {
    if is_default { "of the paper's chip, not of this hardware" } else { "as given" }
}

impl Technology {
    pub fn check(self) -> Result<Self> {
        ensure!(
            self.clock_mhz.is_finite() && self.clock_mhz > 0.0,
            "--clock-mhz {} is not a positive number",
            self.clock_mhz
        );
        ensure!(
            self.core_power_mw.is_finite() && self.core_power_mw >= 0.0,
            "--core-power-mw {} is not a power",
            self.core_power_mw
        );
        ensure!(self.alpha >= 1, "--alpha 0 is too small: a core makes at least one query per cycle");
        Ok(self)
    }

    /// The power of a core, and whose it is.
    pub fn power_origin(self) -> String {
        format!("{} mW a core, {}", self.core_power_mw, whose(self.core_power_mw == PAPER_POWER_MW))
    }

    /// Both constants, and whose they are.
    pub fn origin(self) -> String {
        let (clock, power) = (whose(self.clock_mhz == PAPER_CLOCK_MHZ), whose(self.core_power_mw == PAPER_POWER_MW));
        match clock == power {
            true => format!("{} MHz and {} mW a core, {clock}", self.clock_mhz, self.core_power_mw),
            false => format!("{} MHz, {clock}; {} mW a core, {power}", self.clock_mhz, self.core_power_mw),
        }
    }

    pub fn throughput_mbps(self, k: f64, interval: f64) -> f64 {
        k * self.clock_mhz / interval
    }
}
