//! A core whose options have been checked for its codes.

use super::{Algorithm, Circuit, CoreName, CoreOptions, HeadStart};
use crate::code::{Code, CodeSet};
use crate::params::{Schedule, Scheduler, Timing};
use anyhow::{Result, bail, ensure};
use std::sync::Arc;

/// A core with every setting resolved for its codes.
#[derive(Clone, Debug)]
pub struct Core {
    pub(super) name: CoreName,
    pub(crate) algorithm: Arc<dyn Algorithm>,
    pub(super) head_start: Option<HeadStart>,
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

    /// The cycles of a word's runtime that may pass while it waits for the core.
    pub(crate) fn head_start(&self, timing: Timing) -> u64 {
        self.head_start.filter(|_| timing == Timing::Rtl).map_or(0, |head_start| head_start.cycles)
    }

    /// The shortest interval that its head start allows.
    pub(crate) fn least_interval(&self) -> u64 {
        self.head_start.map_or(1, HeadStart::least_interval)
    }

    pub(crate) fn check_head_start(&self, scheduler: Scheduler) -> Result<()> {
        let Some(least_interval) = self.head_start.map(HeadStart::least_interval) else { return Ok(()) };
        ensure!(scheduler.decoders() == 1, "--overlap on takes only --decoders 1");
        ensure!(
            scheduler.interval() >= least_interval,
            "--interval {} is less than the {least_interval} cycles that --overlap on needs between words, with two set-up units",
            scheduler.interval()
        );
        Ok(())
    }

    /// Fails unless the core can run on `schedule`, with the cycle counts of `timing`.
    pub(crate) fn check_schedule(&self, schedule: Schedule, timing: Timing) -> Result<()> {
        let name = self.name;
        let Schedule::Pipeline(pipeline) = schedule else {
            name.check_scheduler()?;
            schedule
                .scheduler()
                .filter(|_| timing == Timing::Rtl)
                .map_or(Ok(()), |sizes| self.check_head_start(sizes))?;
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
