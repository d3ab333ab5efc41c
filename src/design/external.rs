//! The scheduler as a design of its own, as users of the library hold it.

use super::{Architecture, Design, ExternalCores};
use crate::params::{LinkOptions, Outlet, Schedule, ScheduleKind};
use anyhow::{Result, bail, ensure};

/// The scheduler alone, for cores that the user supplies.
#[derive(Clone, Copy, Debug)]
pub struct External(ExternalCores);

impl External {
    /// A scheduler whose cores take `data_bits` and give `result_bits`. The unrolled core's schedule is an error.
    pub fn new(schedule: Schedule, data_bits: usize, result_bits: usize) -> Result<Self> {
        let ScheduleKind::Scheduler(scheduler) = schedule.kind() else {
            bail!("this is the schedule of --core unrolled, and --core external needs a scheduler")
        };
        Self::checked(ExternalCores { scheduler, data_bits, result_bits, outlet: Outlet::plain(result_bits) })
    }

    fn checked(cores: ExternalCores) -> Result<Self> {
        Design::new(Architecture::External(cores)).map(|_| Self(cores))
    }

    /// The same with narrower output beats, or with a tag.
    pub(crate) fn with_link(self, options: LinkOptions) -> Result<Self> {
        ensure!(!options.message_only, "--message-only does not apply to --core external");
        Self::checked(ExternalCores { outlet: options.outlet(self.0.result_bits, false)?, ..self.0 })
    }

    pub(crate) fn cores(&self) -> ExternalCores {
        self.0
    }

    /// The description to build or export.
    pub(crate) fn design(&self) -> Design {
        Design::new(Architecture::External(self.0)).expect("it was checked when it was made")
    }

    /// The command-line options that select this scheduler.
    pub fn options(&self) -> String {
        self.design().options()
    }
}
