//! What a user needs of a decoder, and the limits in cycles and cells that follow from it.

use crate::channel::ChannelKind;
use crate::code::CodeSet;
use crate::estimate::{DEFAULT_CLOCK_MHZ, Device, Estimate, Family, Target};
use crate::study::curve::TARGET_BLER;
use anyhow::{Context, Result, ensure};

pub const DEFAULT_LOSS_DB: f64 = 0.25;
/// The share of a device's cells that a design may take. The rest is for the estimate's error, and for the router.
const FILL: f64 = 0.8;

pub fn positive(text: &str) -> Result<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0).context("expected a positive number")
}

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::Args)]
pub struct Requirement {
    /// The least throughput of message bits
    #[arg(long, value_name = "MBPS", value_parser = positive)]
    pub throughput_mbps: Option<f64>,
    /// The clock [default: 100, or one that suits the device]
    #[arg(long, value_name = "MHZ")]
    pub clock_mhz: Option<f64>,
    /// The FPGA, such as ice40-up5k, ecp5-25f, ecp5-85f-8 or xc7a35t
    #[arg(long, value_name = "PART")]
    pub device: Option<Device>,
    /// The most look-up tables
    #[arg(long, value_name = "N")]
    pub luts: Option<usize>,
    /// The longest time from a word's last LLR to its result
    #[arg(long, value_name = "US", value_parser = positive)]
    pub latency_us: Option<f64>,
    /// The most loss against maximum likelihood [default: 0.25, or the least that fits]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    pub loss_db: Option<f64>,
    /// The block error rate at which that loss counts [default: 0.01]
    #[arg(long, value_name = "RATE")]
    pub at_bler: Option<f64>,
    /// The channel on which it counts [default: awgn]
    #[arg(long)]
    pub channel: Option<ChannelKind>,
}

/// What a design may take.
#[derive(Clone, Copy, Default)]
pub struct Room {
    pub luts: Option<usize>,
    pub device: Option<Device>,
}

/// `None` is no limit.
#[derive(Clone, Copy)]
pub struct Limits {
    /// In cycles.
    pub interval: Option<u64>,
    pub latency: Option<u64>,
    pub room: Room,
    /// The chip on which the clock must be reached. With none, only a pipeline's steps follow the clock.
    pub chip: Option<Device>,
    pub loss_db: Option<f64>,
}

impl Room {
    /// The most logic cells, flip-flops and block RAMs on the device.
    pub fn on_device(self) -> Option<[usize; 3]> {
        let share = |count: usize| (count as f64 * FILL) as usize;
        self.device.map(|device| [share(device.luts()), share(device.flip_flops()), device.block_rams()])
    }

    pub fn holds(self, estimate: &Estimate) -> bool {
        let taken = [estimate.logic_cells, estimate.flip_flops, estimate.block_rams];
        self.luts.is_none_or(|most| estimate.luts <= most)
            && self.on_device().is_none_or(|most| taken.iter().zip(most).all(|(&taken, most)| taken <= most))
    }
}

impl Requirement {
    /// Whether there is more to it than a clock.
    pub fn is_given(&self) -> bool {
        Self { clock_mhz: None, ..*self } != Self::default()
    }

    /// Whether there is more to it than a clock and a device.
    pub fn goes_beyond_target(&self) -> bool {
        Self { device: None, ..*self }.is_given()
    }

    /// A default clock is one that every core reaches on the device.
    pub fn target(&self) -> Target {
        let suited = self.device.map_or(DEFAULT_CLOCK_MHZ, |device| match device.family {
            Family::Ice40 if device.slowness() > 2.0 => 20.0,
            Family::Ice40 if device.slowness() > 1.0 => 36.0,
            Family::Ice40 => 50.0,
            Family::Ecp5 => 75.0,
            Family::Xilinx => DEFAULT_CLOCK_MHZ,
        });
        Target { clock_mhz: self.clock_mhz.unwrap_or(suited), device: self.device }
    }

    pub fn bler(&self) -> f64 {
        self.at_bler.unwrap_or(TARGET_BLER)
    }

    /// The limits for words of so many message `bits`. The interval is 0 if none gives the throughput.
    pub fn limits(&self, bits: usize) -> Result<Limits> {
        let clock_mhz = self.target().checked()?.clock_mhz;
        ensure!(self.loss_db.is_none_or(|loss| loss.abs() <= 50.0), "--loss-db is outside -50 to 50");
        ensure!((1e-5..=0.1).contains(&self.bler()), "--at-bler {} is outside 0.00001 to 0.1", self.bler());
        let cycles = |microseconds: f64| (microseconds * clock_mhz + 1e-9).min(u32::MAX.into()) as u64;
        Ok(Limits {
            interval: self.throughput_mbps.map(|mbps| cycles(bits as f64 / mbps)),
            latency: self.latency_us.map(cycles),
            room: Room { luts: self.luts, device: self.device },
            chip: self.device,
            loss_db: self.loss_db,
        })
    }
}

/// The bits of a word that count for the throughput, so that each code has it in its longest words.
pub fn message_bits(codes: &CodeSet) -> usize {
    (0..codes.count()).map(|index| codes.longest_of(index).message_bits()).min().expect("a set has a code")
}
