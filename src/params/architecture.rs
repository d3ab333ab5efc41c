//! How the parts of a design fit together, apart from its core.

use super::{Cut, Interface, Link, Outlet, Schedule, Scheduler};

/// The stream ports of a design, and all that decides their handshakes.
#[derive(Clone, Copy, Debug)]
pub struct Streams {
    pub link: Link,
    pub schedule: Schedule,
    /// The results that wait at the output before a stalled sink stops the scheduler's clock.
    pub output_depth: usize,
    /// The cycles of a word's runtime that may pass while it waits for a core.
    pub head_start: u64,
}

impl Streams {
    /// For words that come at least `spacing` cycles apart.
    pub fn new(link: Link, schedule: Schedule, spacing: u64) -> Self {
        Self { link, schedule, output_depth: (schedule.output_delay() + 1).div_ceil(spacing) as usize, head_start: 0 }
    }

    /// Clock edges from the handshake of a word's last beat to that of its result's first.
    pub fn latency_cycles(self) -> u64 {
        self.schedule.latency_cycles() + self.link.outlet.latency()
    }
}

/// A decoder whose cores stand behind the scheduler.
#[derive(Clone, Debug)]
pub struct Scheduled {
    pub interface: Interface,
    pub scheduler: Scheduler,
}

impl Scheduled {
    /// Whether the beats of a result follow the length of the code that software has loaded.
    pub fn has_set_beats(&self) -> bool {
        self.interface.programmable && self.interface.outlet.cut.beats() > 1
    }

    /// P, or the largest that software may set.
    pub fn most_parallelism(&self) -> usize {
        let scheduler = self.scheduler;
        if self.interface.programmable { scheduler.fifo() + scheduler.rob() } else { scheduler.parallelism() }
    }

    /// I, or the shortest that software may set: one cycle for each pass of the output port.
    pub fn least_interval(&self) -> u64 {
        if self.interface.programmable { self.scheduler.output_passes() as u64 } else { self.scheduler.interval() }
    }

    pub fn streams(&self) -> Streams {
        Streams::new(self.interface.link(), self.scheduler.into(), self.least_interval())
    }
}

/// The scheduler alone, with ports for the user's cores.
#[derive(Clone, Copy, Debug)]
pub struct ExternalCores {
    pub scheduler: Scheduler,
    pub data_bits: usize,
    pub result_bits: usize,
    pub outlet: Outlet,
}

impl ExternalCores {
    pub fn streams(self) -> Streams {
        let link = Link { input: Cut::whole(self.data_bits), outlet: self.outlet };
        Streams::new(link, self.scheduler.into(), self.scheduler.interval())
    }
}
