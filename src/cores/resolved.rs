//! A core whose options have been checked for its codes.

use super::{Algorithm, Circuit, CoreName, CoreOptions};
use crate::code::{Code, CodeSet};
use crate::params::{Schedule, Timing};
use anyhow::{Result, bail, ensure};
use std::sync::Arc;

/// A core with every setting resolved for its codes.
#[derive(Clone, Debug)]
pub struct Core {
    pub(super) name: CoreName,
    pub(crate) algorithm: Arc<dyn Algorithm>,
}

impl PartialEq for Core {
    fn eq(&self, other: &Self) -> bool {
        self.options() == other.options()
    }
}

impl Core {
    /// The value of `--core`.
    pub fn name(&self) -> CoreName {
        self.name
    }

    /// The options that give this core again, with nothing left to a default.
    pub fn options(&self) -> CoreOptions {
        CoreOptions { core: Some(self.name), ..self.algorithm.options() }
    }

    /// Why this core cannot be expected to decode `code` well, and which one can.
    pub fn warning(&self, code: &Code) -> Option<String> {
        let shortfall = self.algorithm.shortfall(code)?;
        Some(format!("this code has {} checks, and --core {} {shortfall}", code.checks(), self.name))
    }

    /// The warnings for the codes of a set.
    pub(crate) fn warnings(&self, codes: &CodeSet) -> Vec<String> {
        codes.each_once(|code| self.warning(code))
    }

    /// Fails unless the core can run on `schedule`, with the cycle counts of `timing`.
    pub(crate) fn check_schedule(&self, schedule: Schedule, timing: Timing) -> Result<()> {
        let name = self.name;
        let Schedule::Pipeline(pipeline) = schedule else {
            name.check_scheduler()?;
            return if timing == Timing::Rtl { self.algorithm.circuit().map(drop) } else { Ok(()) };
        };
        let Ok(Circuit::Pipeline(core)) = self.algorithm.circuit() else {
            bail!("this is the schedule of a pipeline, and --core {name} needs a scheduler")
        };
        name.check_timing(timing)?;
        ensure!(
            [false, true].map(|with_evidence| core.timing(with_evidence)).contains(&pipeline.timing),
            "this is the schedule of another {name} core, whose code or options differ"
        );
        Ok(())
    }
}

impl CoreName {
    /// Fails if the core cannot stand behind a scheduler.
    pub(crate) fn check_scheduler(self) -> Result<()> {
        ensure!(
            !self.is_pipeline(),
            "--fifo, --rob, --decoders and --parallelism do not apply to --core {self}: it is one pipeline with no scheduler"
        );
        Ok(())
    }

    /// Fails if the core has no schedule under `timing`.
    pub(crate) fn check_timing(self, timing: Timing) -> Result<()> {
        ensure!(
            timing == Timing::Rtl || !self.is_pipeline(),
            "--timing ideal does not apply to --core {self}, which has only its own"
        );
        Ok(())
    }
}
