//! The constants of a chip, which turn a sweep's cycles into throughput, latency and power.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

/// Those of the D1 core of Ji et al., which the paper cites.
pub const PAPER_CLOCK_MHZ: f64 = 746.0;
pub const PAPER_POWER_MW: f64 = 86.1;

/// The constants of a chip. A figure that needs one is given only if it is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
pub struct Chip {
    /// The clock, which adds throughput and latency in Mb/s and us
    #[arg(long, value_name = "MHZ")]
    pub clock_mhz: Option<f64>,
    /// The dynamic power of one busy core, which adds the column `power_mw`
    #[arg(long, value_name = "MW")]
    pub core_power_mw: Option<f64>,
}

impl Chip {
    pub fn check(self) -> Result<Self> {
        if let Some(clock) = self.clock_mhz {
            ensure!(clock.is_finite() && clock > 0.0, "--clock-mhz {clock} is not a positive number");
        }
        if let Some(power) = self.core_power_mw {
            ensure!(power.is_finite() && power >= 0.0, "--core-power-mw {power} is not a power");
        }
        Ok(self)
    }

    /// These constants, with those of `other` for the ones that are not known.
    pub fn or(self, other: Self) -> Self {
        Self {
            clock_mhz: self.clock_mhz.or(other.clock_mhz),
            core_power_mw: self.core_power_mw.or(other.core_power_mw),
        }
    }

    /// The constants that are known, and whose they are.
    pub fn origin(self) -> Option<String> {
        let whose = |is_papers: bool| if is_papers { "of the paper's chip, not of this hardware" } else { "as given" };
        let clock = self.clock_mhz.map(|clock| (format!("{clock} MHz"), whose(clock == PAPER_CLOCK_MHZ)));
        let power = self.core_power_mw.map(|power| (format!("{power} mW a core"), whose(power == PAPER_POWER_MW)));
        match &Vec::from_iter(clock.into_iter().chain(power))[..] {
            [] => None,
            [(clock, first), (power, second)] if first == second => Some(format!("{clock} and {power}, {first}")),
            each => Some(Vec::from_iter(each.iter().map(|(value, owner)| format!("{value}, {owner}"))).join("; ")),
        }
    }
}
