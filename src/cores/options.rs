//! The options of the decoder cores, and a core with those resolved.

use super::unrolled::{DelayLines, Selection, UnrolledParams};
use super::{CoreName, CoreParams, Params, with_scheduled_core};
use crate::code::{Code, CodeSet};
use crate::params::{Schedule, ScheduleKind, Settings, Timing};
use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// The settings of a core. Each one that is `None` takes its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default)]
#[non_exhaustive]
pub struct CoreOptions {
    /// The decoder [default: orbgrand]
    #[arg(long)]
    pub core: Option<CoreName>,
    /// Patterns or guesses that the hardware tests at once, a power of two up to 64 [default: 8; osd: by the code]
    #[arg(long, value_name = "L")]
    pub lanes: Option<usize>,
    /// orbgrand: weight added for each flipped position [default: 0]
    #[arg(long, value_name = "C")]
    pub intercept: Option<usize>,
    /// orbgrand: give up after the patterns of this weight [default: enough for pure noise]
    #[arg(long, value_name = "WEIGHT")]
    pub max_weight: Option<usize>,
    /// orbgrand: take the largest --max-weight that needs at most this many queries
    #[arg(long, value_name = "N")]
    pub max_queries: Option<u64>,
    /// gcd: the most guesses for one word; 0, in software only, is no limit [default: 4096]
    #[arg(long, value_name = "N")]
    pub max_guesses: Option<u64>,
    /// gcd, unrolled, osd: stop early by this fraction of the pivots' weight, in steps of 1/64 [default: 0.094; unrolled: 0.0625; osd: by the code]
    #[arg(long, value_name = "FRACTION")]
    pub margin: Option<f64>,
    /// unrolled: the most pair searches that a hard word gets; 0 saves their queue [default: by the code]
    #[arg(long, value_name = "J")]
    pub pair_passes: Option<usize>,
    /// unrolled: steps of logic between two registers; fewer give a faster clock and a longer latency [default: by the code]
    #[arg(long, value_name = "S")]
    pub steps_per_cycle: Option<usize>,
    /// unrolled: what the long delays are made of [default: ram]
    #[arg(long, value_name = "KIND")]
    pub delay_lines: Option<DelayLines>,
    /// unrolled: also give every position's LLR after decoding; in hardware, a byte each above the word
    #[arg(long)]
    pub soft_output: bool,
    /// unrolled: how positions are divided into classes [default: residues; with --preset line, spread]
    #[arg(long, value_name = "KIND")]
    pub selection: Option<Selection>,
    /// osd: the most positions that one guess flips besides the pivots [default: by the code]
    #[arg(long, value_name = "N")]
    pub order: Option<usize>,
    /// osd: the groups of lanes whose best guess is weighed exactly, a power of two [default: by the code]
    #[arg(long, value_name = "G")]
    pub groups: Option<usize>,
}

impl From<CoreName> for CoreOptions {
    /// That core with its defaults.
    fn from(name: CoreName) -> Self {
        Self { core: Some(name), ..Self::default() }
    }
}

impl CoreOptions {
    /// Checks the settings, and fills in the defaults for one core that decodes all of `codes`.
    pub fn resolve(&self, codes: impl Into<CodeSet>) -> Result<Core> {
        let codes = codes.into();
        if let Some(kind) = codes.peculiarity().filter(|_| self.name().is_pipeline()) {
            bail!(
                "--core unrolled does not take {kind}, since its positions and its H are fixed wiring: use --core gcd or osd"
            );
        }
        self.resolve_for(&Vec::from_iter(codes.members().iter().map(|member| &member.code)))
    }

    fn resolve_for(&self, codes: &[&Code]) -> Result<Core> {
        if let Some(lanes) = self.lanes {
            ensure!(lanes.is_power_of_two() && lanes <= 64, "--lanes {lanes} is not one of 1, 2, 4, 8, 16, 32 and 64");
        }
        if let Some(option) = self.foreign_option() {
            bail!("{option} does not apply to --core {}", self.name());
        }
        self.name().params(self, codes).map(Core)
    }

    /// The core that was chosen, or else the default one.
    pub(crate) fn name(&self) -> CoreName {
        self.core.unwrap_or(CoreName::Orbgrand)
    }

    /// An option that is set, but belongs to another core.
    pub(crate) fn foreign_option(&self) -> Option<&'static str> {
        let given = [
            ("--intercept", self.intercept.is_some_and(|weight| weight > 0)),
            ("--max-weight", self.max_weight.is_some()),
            ("--max-queries", self.max_queries.is_some()),
            ("--max-guesses", self.max_guesses.is_some()),
            ("--margin", self.margin.is_some()),
            ("--pair-passes", self.pair_passes.is_some()),
            ("--steps-per-cycle", self.steps_per_cycle.is_some()),
            ("--soft-output", self.soft_output),
            ("--delay-lines", self.delay_lines.is_some()),
            ("--selection", self.selection.is_some()),
            ("--order", self.order.is_some()),
            ("--groups", self.groups.is_some()),
        ];
        given.into_iter().find(|&(option, is_set)| is_set && !self.name().takes(option)).map(|(option, _)| option)
    }
}

/// A core with every setting resolved for one code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Core(pub(crate) Params);

impl Core {
    /// The value of `--core`.
    pub fn name(&self) -> &'static str {
        self.core_name().as_str()
    }

    /// The same as an enum.
    pub fn core_name(&self) -> CoreName {
        match self.0 {
            Params::Scheduled(core) => core.name(),
            Params::Unrolled(_) => CoreName::Unrolled,
        }
    }

    pub(crate) fn unrolled(&self) -> Option<UnrolledParams> {
        if let Params::Unrolled(params) = self.0 { Some(params) } else { None }
    }

    /// The core as a run with this `timing` has it. Under `rtl` timing, software searches no further than the hardware.
    pub(crate) fn under(self, timing: Timing) -> Self {
        match (self.0, timing) {
            (Params::Scheduled(core), Timing::Rtl) => Self(Params::Scheduled(core.in_hardware())),
            _ => self,
        }
    }

    /// A core that gives the same words if no search gets more than `cycles`, and whose model may end sooner.
    pub(crate) fn within(self, code: &Code, cycles: u64) -> Self {
        if let Params::Scheduled(core) = self.0 { Self(Params::Scheduled(core.within(code, cycles))) } else { self }
    }

    /// What the core of a set amounts to for one of its codes.
    pub(crate) fn for_member(self, code: &Code) -> Self {
        if let Params::Scheduled(core) = self.0 { Self(Params::Scheduled(core.for_member(code))) } else { self }
    }

    /// The warnings for the codes of a set.
    pub(crate) fn warnings(&self, codes: &CodeSet) -> Vec<String> {
        codes.each_once(|code| self.warning(code))
    }

    pub(crate) fn is_soft(&self) -> bool {
        self.unrolled().is_some_and(|params| params.soft)
    }

    /// Whether it promises a nearest codeword for magnitudes that are all equal.
    pub(crate) fn needs_no_ranking(&self) -> bool {
        matches!(self.0, Params::Scheduled(core) if with_scheduled_core!(core, |params| params.needs_no_ranking()))
    }

    /// Why this core cannot be expected to decode `code` well, and which one can.
    pub fn warning(&self, code: &Code) -> Option<String> {
        let shortfall = match self.0 {
            Params::Scheduled(core) => with_scheduled_core!(core, |params| params.shortfall(code)),
            Params::Unrolled(params) => params.shortfall(code),
        };
        shortfall.map(|text| format!("this code has {} checks, and --core {} {text}", code.checks(), self.name()))
    }

    /// Fails unless the core can run on `schedule`, with the cycle counts of `timing`.
    pub(crate) fn check_schedule(&self, schedule: Schedule, timing: Timing) -> Result<()> {
        match (self.0, schedule.kind()) {
            (Params::Scheduled(_), ScheduleKind::Scheduler(_)) if timing == Timing::Ideal => Ok(()),
            (Params::Scheduled(core), ScheduleKind::Scheduler(_)) => {
                with_scheduled_core!(core, |params| params.check_hardware())
            }
            (Params::Scheduled(_), ScheduleKind::Pipeline(_)) => {
                bail!("this is the schedule of --core unrolled, and --core {} needs a scheduler", self.name())
            }
            (Params::Unrolled(_), ScheduleKind::Scheduler(_)) => bail!(NO_SCHEDULER),
            (Params::Unrolled(params), ScheduleKind::Pipeline(pipeline)) => {
                ensure!(timing == Timing::Rtl, NO_IDEAL_TIMING);
                ensure!(
                    [false, true].map(|with_evidence| params.timing(with_evidence)).contains(&pipeline.timing),
                    "this is the schedule of another unrolled core, whose code or options differ"
                );
                Ok(())
            }
        }
    }

    /// Every setting, by the name of its option.
    pub(crate) fn settings(&self) -> Settings {
        let own = match self.0 {
            Params::Scheduled(core) => with_scheduled_core!(core, |params| params.settings()),
            Params::Unrolled(params) => params.settings(),
        };
        [("core", json!(self.name()))].into_iter().chain(own).collect()
    }

    /// The command-line options that select this core.
    pub fn options(&self) -> String {
        let option = |(name, value): (&str, Value)| {
            let value = if value == true { String::new() } else { format!(" {value}").replace('"', "") };
            format!("--{}{value}", name.replace('_', "-"))
        };
        self.settings().into_iter().map(option).collect::<Vec<_>>().join(" ")
    }
}

pub(crate) const NO_SCHEDULER: &str =
    "--fifo, --rob, --decoders and --parallelism do not apply to --core unrolled: it is one pipeline with no scheduler";
pub(crate) const NO_IDEAL_TIMING: &str = "--timing ideal does not apply to --core unrolled, which has only its own";
