//! The parameters of the scheduler, or of a pipeline.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::fmt;

/// Whose cycle counts a result uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Timing {
    /// The paper's: a fixed number of queries per cycle, and free handovers
    Ideal,
    /// Cycle-exact to the hardware
    Rtl,
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Timing::Ideal { "ideal" } else { "rtl" })
    }
}

fn check_interval(interval: u64) -> Result<()> {
    ensure!((1..=u32::MAX.into()).contains(&interval), "--interval {interval} is outside 1 to {}", u32::MAX);
    Ok(())
}

/// The cycles over which the output port applies a result's flips. More passes need less logic.
fn output_passes(interval: u64) -> usize {
    interval.min(4) as usize
}

/// A legal scheduler: F ≥ 1, R ≥ D ≥ 1, 1 ≤ P ≤ F + R and I ≥ 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scheduler {
    fifo: usize,
    rob: usize,
    decoders: usize,
    parallelism: usize,
    interval: u64,
}

impl Scheduler {
    pub(crate) fn new(fifo: usize, rob: usize, decoders: usize, parallelism: usize, interval: u64) -> Result<Self> {
        for (option, value, most) in [("fifo", fifo, 1024), ("rob", rob, 1024), ("decoders", decoders, 64)] {
            ensure!((1..=most).contains(&value), "--{option} {value} is outside 1 to {most}");
        }
        ensure!(rob >= decoders, "--rob {rob} is less than --decoders {decoders}: each core needs a slot (R >= D)");
        ensure!(parallelism >= 1, "--parallelism 0 is too small: P must be at least 1");
        ensure!(
            parallelism <= fifo + rob,
            "--parallelism {parallelism} exceeds --fifo {fifo} plus --rob {rob}: words would be lost (P <= F + R)"
        );
        check_interval(interval)?;
        Ok(Self { fifo, rob, decoders, parallelism, interval })
    }

    /// F: the words that the input FIFO holds.
    pub fn fifo(self) -> usize {
        self.fifo
    }

    /// R: the slots of the re-order buffer.
    pub fn rob(self) -> usize {
        self.rob
    }

    /// D: the number of cores.
    pub fn decoders(self) -> usize {
        self.decoders
    }

    /// P: the latency in intervals.
    pub fn parallelism(self) -> usize {
        self.parallelism
    }

    /// I: the cycles from one word to the next.
    pub fn interval(self) -> u64 {
        self.interval
    }

    pub(crate) fn output_passes(self) -> usize {
        output_passes(self.interval)
    }
}

/// What a pipeline does while its sink stalls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stall {
    /// It goes on, so its output queue has room for every word that it has admitted.
    #[default]
    Queues,
    /// It holds one result, and stops once the next is due, as the scheduler's clock does.
    Stops,
}

impl Stall {
    /// The cycles from a word falling due in a pipeline that stops until its result can be taken.
    pub const STOPPING_DELAY: u64 = 5;
}

/// The named latencies of a pipeline that the model of its timing needs, in cycles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PipelineTiming {
    pub latency: u64,
    /// From a word's own slot in the search stage until it is known to be hard.
    pub judged_after: u64,
    /// How long it can then wait for pair searches.
    #[serde(rename = "patience")]
    pub timeout: u64,
    /// How many words can wait.
    pub queue: usize,
    #[serde(default)]
    pub stall: Stall,
}

/// A core that is one pipeline, at an interval. It has no FIFO and no re-order buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pipeline {
    pub(crate) timing: PipelineTiming,
    interval: u64,
}

impl Pipeline {
    pub(crate) fn new(timing: PipelineTiming, interval: u64) -> Result<Self> {
        check_interval(interval)?;
        ensure!(u32::try_from(timing.latency).is_ok(), "a pipeline's latency of {} cycles is too long", timing.latency);
        Ok(Self { timing, interval })
    }

    /// I: the cycles from one word to the next.
    pub fn interval(self) -> u64 {
        self.interval
    }

    /// The most words that it admits before the sink has taken one, or in one that stops, before one is due.
    pub fn capacity(self) -> usize {
        (self.timing.latency / self.interval + 1) as usize
    }
}

/// What gives a design its fixed interval and latency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub enum Schedule {
    /// Cores between a FIFO and a re-order buffer.
    Scheduler(Scheduler),
    /// One pipeline. It suits only the core that it was made for, under [`Timing::Rtl`].
    Pipeline(Pipeline),
}

impl From<Scheduler> for Schedule {
    fn from(scheduler: Scheduler) -> Self {
        Self::Scheduler(scheduler)
    }
}

/// A schedule as the results have it, before it is checked.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Pipeline { interval: u64, pipeline: PipelineTiming },
    Scheduler { fifo: usize, rob: usize, decoders: usize, parallelism: usize, interval: u64 },
}

impl TryFrom<Stored> for Schedule {
    type Error = anyhow::Error;

    fn try_from(stored: Stored) -> Result<Self> {
        match stored {
            Stored::Pipeline { interval, pipeline } => Pipeline::new(pipeline, interval).map(Self::Pipeline),
            Stored::Scheduler { fifo, rob, decoders, parallelism, interval } => {
                Self::new(fifo, rob, decoders, parallelism, interval)
            }
        }
    }
}

impl From<Schedule> for Stored {
    fn from(schedule: Schedule) -> Self {
        match schedule {
            Schedule::Pipeline(Pipeline { timing, interval }) => Self::Pipeline { interval, pipeline: timing },
            Schedule::Scheduler(Scheduler { fifo, rob, decoders, parallelism, interval }) => {
                Self::Scheduler { fifo, rob, decoders, parallelism, interval }
            }
        }
    }
}

impl Schedule {
    /// A scheduler. It checks F, R, D, P and I, in that order, and the error names the conflict.
    pub fn new(fifo: usize, rob: usize, decoders: usize, parallelism: usize, interval: u64) -> Result<Self> {
        Scheduler::new(fifo, rob, decoders, parallelism, interval).map(Self::from)
    }

    /// `None` for a pipeline.
    pub fn scheduler(&self) -> Option<Scheduler> {
        if let Self::Scheduler(scheduler) = *self { Some(scheduler) } else { None }
    }

    /// The most words that have arrived and are not yet due.
    pub fn words_in_flight(&self) -> usize {
        match *self {
            Self::Scheduler(scheduler) => scheduler.parallelism,
            Self::Pipeline(pipeline) => pipeline.capacity(),
        }
    }

    /// I: the cycles from one word to the next.
    pub fn interval(&self) -> u64 {
        match *self {
            Self::Scheduler(scheduler) => scheduler.interval,
            Self::Pipeline(pipeline) => pipeline.interval,
        }
    }

    /// The cycles from a word's arrival until it is due. The hardware needs two to reach a core.
    pub fn deadline(&self, timing: Timing) -> u64 {
        match *self {
            Self::Scheduler(Scheduler { parallelism, interval, .. }) => {
                (parallelism as u64 * interval).max(if timing == Timing::Rtl { 2 } else { 1 })
            }
            Self::Pipeline(pipeline) => pipeline.timing.latency.saturating_sub(self.output_delay()),
        }
    }

    /// Clock edges from the handshake of a word's last beat to the handshake of its result.
    pub fn latency_cycles(&self) -> u64 {
        self.deadline(Timing::Rtl) + self.output_delay()
    }

    /// Cycles from a word falling due at the ports until its result can be taken.
    pub(crate) fn output_delay(&self) -> u64 {
        match self {
            Self::Pipeline(pipeline) if pipeline.timing.stall == Stall::Stops => Stall::STOPPING_DELAY,
            _ => 3 + output_passes(self.interval()) as u64,
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Scheduler { fifo, rob, decoders, parallelism, .. }) = self.scheduler() {
            write!(f, "F={fifo} R={rob} D={decoders} P={parallelism} ")?;
        }
        write!(f, "I={}", self.interval())
    }
}
