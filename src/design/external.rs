//! The scheduler as a design of its own, for cores that the user supplies.

use super::Options;
use super::options::DEFAULT_INTERVAL;
use crate::base::arguments::{Named, flag, given, named, recorded};
use crate::cores::CoreName;
use crate::params::{ExternalCores, Schedule};
use anyhow::{Result, bail, ensure};
use serde_json::json;

/// The fields of [`Options`] that apply to it.
const OPTIONS: [&str; 9] =
    ["core", "fifo", "rob", "decoders", "parallelism", "interval", "output_bits", "tag_bits", "sink_never_stalls"];

/// The scheduler alone, for cores that the user supplies.
#[derive(Clone, Debug)]
pub struct External {
    options: Options,
    pub(crate) cores: ExternalCores,
}

impl Options {
    /// Fails if an option is set that means nothing to the user's cores.
    pub(crate) fn check_external(&self) -> Result<()> {
        match given(self).find(|name| !OPTIONS.contains(&&**name)) {
            Some(name) => bail!("{} does not apply to --core external", flag(&name)),
            None => Ok(()),
        }
    }

    /// The scheduler of these options, for cores that take `data_bits` and give `result_bits`.
    pub(crate) fn external(&self, data_bits: usize, result_bits: usize) -> Result<External> {
        // Results pass through replications, and Verilator's lint objects to those of over 8192 bits.
        for (option, bits, most) in [("data", data_bits, 65_536), ("result", result_bits, 8000)] {
            ensure!((1..=most).contains(&bits), "--{option}-bits {bits} is outside 1 to {most}");
        }
        let scheduler = self.scheduler_or(DEFAULT_INTERVAL)?;
        let outlet = self.link.outlet(result_bits, false)?;
        outlet.check_interval(scheduler.interval())?;
        let mut options = self.clone().with_schedule(scheduler.into());
        options.core = CoreName::External.into();
        options.link.output_bits = Some(outlet.cut.per_beat);
        Ok(External { options, cores: ExternalCores { scheduler, data_bits, result_bits, outlet } })
    }
}

impl External {
    /// A scheduler whose cores take `data_bits` and give `result_bits`. The schedule of a pipeline is an error.
    pub fn new(schedule: Schedule, data_bits: usize, result_bits: usize) -> Result<Self> {
        ensure!(
            schedule.scheduler().is_some(),
            "this is the schedule of a pipeline, and --core external needs a scheduler"
        );
        Options::default().with_schedule(schedule).external(data_bits, result_bits)
    }

    /// Every option that applies to it, by name.
    pub(super) fn options(&self) -> Named {
        let mut options = named(&self.options);
        options.retain(|name, _| OPTIONS.contains(&&**name));
        options.shift_insert(1, "data_bits".into(), json!(self.cores.data_bits));
        options.shift_insert(2, "result_bits".into(), json!(self.cores.result_bits));
        options
    }

    /// The arguments with which `fifogrand generate` builds this scheduler.
    pub fn arguments(&self) -> String {
        recorded(&self.options())
    }
}
