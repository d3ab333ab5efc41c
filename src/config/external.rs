//! The scheduler as a design of its own.

use super::{Cut, Link, LinkOptions, Outlet, Schedule};
use anyhow::{Result, ensure};

/// The scheduler alone, for cores that the user supplies.
#[derive(Clone, Copy, Debug)]
pub struct External {
    pub(crate) schedule: Schedule,
    pub(crate) data_bits: usize,
    pub(crate) result_bits: usize,
    pub(crate) outlet: Outlet,
}

impl External {
    /// A scheduler whose cores take `data_bits` and give `result_bits`.
    pub fn new(schedule: Schedule, data_bits: usize, result_bits: usize) -> Result<Self> {
        // Results pass through replications, and Verilator's lint objects to those of over 8192 bits.
        for (option, bits, most) in [("data", data_bits, 65_536), ("result", result_bits, 8000)] {
            ensure!((1..=most).contains(&bits), "--{option}-bits {bits} is outside 1 to {most}");
        }
        Ok(Self { schedule, data_bits, result_bits, outlet: Outlet::plain(result_bits) })
    }

    /// The same with narrower output beats, or with a tag.
    pub(crate) fn with_link(self, options: LinkOptions) -> Result<Self> {
        ensure!(!options.message_only, "--message-only does not apply to --core external");
        let outlet = options.outlet(self.result_bits, false)?;
        outlet.check_interval(self.schedule.interval())?;
        Ok(Self { outlet, ..self })
    }

    pub(crate) fn link(&self) -> Link {
        Link { input: Cut::whole(self.data_bits), outlet: self.outlet }
    }

    /// Results in the output queue.
    pub(crate) fn output_depth(&self) -> usize {
        self.schedule.output_depth(self.schedule.interval())
    }

    /// The command-line options that select this scheduler.
    pub fn options(&self) -> String {
        let Self { schedule, data_bits, result_bits, outlet } = self;
        format!(
            "--core external --data-bits {data_bits} --result-bits {result_bits} {}{}",
            schedule.options(),
            outlet.options()
        )
    }
}
