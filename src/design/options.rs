//! The options that a whole decoder comes from.

use super::PresetName;
use crate::code::{CodeSet, Member};
use crate::cores::{CoreName, CoreOptions};
use crate::params::{EvidenceOptions, FlipOptions, Interface, LinkOptions, Schedule, Scheduler, Timing};
use anyhow::Result;
use serde::{Deserialize, Serialize};

/// The interval of a scheduler in hardware, if the options give none.
pub const DEFAULT_INTERVAL: u64 = 1000;

/// The settings of a decoder. Each one that is `None` comes from the preset, or takes its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// A named hardware configuration, which other options override
    #[arg(long)]
    pub preset: Option<PresetName>,
    /// The core's own settings.
    #[command(flatten)]
    #[serde(flatten)]
    pub core: CoreOptions,
    /// Words in the input FIFO [default: 4]
    #[arg(long, value_name = "F")]
    pub fifo: Option<usize>,
    /// Slots in the re-order buffer [default: 4, or D if larger]
    #[arg(long, value_name = "R")]
    pub rob: Option<usize>,
    /// Number of cores [default: 1]
    #[arg(long, value_name = "D")]
    pub decoders: Option<usize>,
    /// Latency in intervals [default: the larger of F and R]
    #[arg(long, value_name = "P")]
    pub parallelism: Option<usize>,
    /// Cycles from one word to the next [default: 1000 in hardware, or the beats of a word if unrolled; unconstrained in software]
    #[arg(long, value_name = "I")]
    pub interval: Option<u64>,
    /// Bits per LLR [default: 5 in hardware, real-valued in software]
    #[arg(long, value_name = "Q")]
    pub llr_bits: Option<usize>,
    /// Where a noiseless symbol lies, as a share of the LLRs' full scale [default: 1]
    #[arg(long, value_name = "A")]
    pub llr_amplitude: Option<f64>,
    /// LLRs in one input beat, up to n [default: 8]
    #[arg(long, value_name = "W")]
    pub llrs_per_beat: Option<usize>,
    /// Leave out the enables that hold idle registers still: less area where clocks are not gated, and more power
    #[arg(long)]
    pub free_running: bool,
    /// Whether the results carry evidence.
    #[command(flatten)]
    #[serde(flatten)]
    pub evidence: EvidenceOptions,
    /// Whether a word's flips are limited or counted.
    #[command(flatten)]
    #[serde(flatten)]
    pub flips: FlipOptions,
    /// What the stream ports carry.
    #[arg(skip)]
    #[serde(flatten)]
    pub link: LinkOptions,
}

impl From<PresetName> for Options {
    /// The options that the preset stands for.
    fn from(name: PresetName) -> Self {
        Self { preset: Some(name), ..Self::default() }
    }
}

impl Options {
    /// These options, with the preset's values for `codes` in place of those that are not set.
    pub(crate) fn expanded(&self, codes: &CodeSet) -> Self {
        let Some(preset) = self.preset else { return self.clone() };
        let mut under = preset.options(codes);
        if self.interval.is_none() {
            under.interval = under.interval.max(Some(self.least_interval(codes)));
        }
        // A preset keeps its interval on a longer code by taking wider beats.
        let beat = |interval| Interface::beat_for(codes.most(Member::length), interval);
        under.llrs_per_beat = under.interval.filter(|_| !codes.has_range()).map(beat);
        self.over(&under)
    }

    /// These options, with those of `preset` in place of the ones that are not set. A pipeline gets no scheduler.
    pub(crate) fn over(&self, preset: &Self) -> Self {
        let mut all = self.clone();
        all.core.core = all.core.core.or(preset.core.core);
        if !all.core.name().is_pipeline() {
            all.fifo = all.fifo.or(preset.fifo);
            all.rob = all.rob.or(preset.rob);
            all.decoders = all.decoders.or(preset.decoders);
            let room = all.fifo.zip(all.rob).map(|(fifo, rob)| fifo.saturating_add(rob));
            all.parallelism = all.parallelism.or(preset.parallelism.min(room));
        }
        all.interval = all.interval.or(preset.interval);
        all.llr_bits = all.llr_bits.or(preset.llr_bits);
        all.llr_amplitude = all.llr_amplitude.or(preset.llr_amplitude);
        all.llrs_per_beat = all.llrs_per_beat.or(preset.llrs_per_beat);
        all
    }

    /// These options for hard decisions, which get the `osd` core unless they name a core, a preset or an option of
    /// the default core. It alone promises a nearest codeword for them.
    pub(crate) fn for_hard_decisions(mut self) -> Self {
        let core = CoreOptions { core: Some(CoreName::Osd), ..self.core.clone() };
        if self.preset.is_none() && self.core.core.is_none() && core.foreign_option().is_none() {
            self.core = core;
        }
        self
    }

    /// These options, with the sizes and the interval of `schedule`.
    pub(crate) fn with_schedule(self, schedule: Schedule) -> Self {
        let scheduler = schedule.scheduler();
        Self {
            fifo: scheduler.map(Scheduler::fifo),
            rob: scheduler.map(Scheduler::rob),
            decoders: scheduler.map(Scheduler::decoders),
            parallelism: scheduler.map(Scheduler::parallelism),
            interval: Some(schedule.interval()),
            ..self
        }
    }

    pub(super) fn describes_scheduler(&self) -> bool {
        [self.fifo, self.rob, self.decoders, self.parallelism] != [None; 4]
    }

    /// The scheduler, at `interval` if the options give none.
    pub(crate) fn scheduler_or(&self, interval: u64) -> Result<Scheduler> {
        let decoders = self.decoders.unwrap_or(1);
        let fifo = self.fifo.unwrap_or(4);
        let rob = self.rob.unwrap_or(decoders.clamp(4, 64));
        let parallelism = self.parallelism.unwrap_or(fifo.max(rob));
        Scheduler::new(fifo, rob, decoders, parallelism, self.interval.unwrap_or(interval))
    }

    /// The schedule of a software run, which is unconstrained without an interval or a preset.
    pub(crate) fn software_schedule(&self, codes: &CodeSet, timing: Timing) -> Result<Option<Schedule>> {
        let all = self.expanded(codes);
        match (all.interval, timing) {
            (None, _) => all.scheduler_or(1).map(|_| None),
            (Some(_), Timing::Rtl) => Ok(Some(self.hardware(codes)?.schedule())),
            (Some(interval), Timing::Ideal) => {
                all.core.name().check_timing(timing)?;
                Ok(Some(all.scheduler_or(interval)?.into()))
            }
        }
    }

    /// For a software run: says so if a scheduler is described but never used, for want of an interval.
    pub(crate) fn warning(&self) -> Option<String> {
        (self.describes_scheduler() && self.preset.is_none() && self.interval.is_none()).then(|| {
            "without --interval the decoder is unconstrained, and the scheduler's options have no effect".into()
        })
    }

    /// What a user should know of the defaults that these options get for `codes`.
    pub(crate) fn note(&self, codes: &CodeSet) -> Option<String> {
        let preset = self.preset.filter(|_| self.interval.is_none())?;
        let (own, least) = (preset.options(codes).interval?, self.least_interval(codes));
        (least > own).then(|| {
            format!("these beats take {least} cycles a word, so that is the interval, and not the {own} of --preset {preset}")
        })
    }

    /// `timing`, or the default: `rtl` with a preset or a pipeline at an interval, and otherwise `ideal`.
    pub(crate) fn timing_or(&self, timing: Option<Timing>) -> Timing {
        let is_hardware = self.preset.is_some() || self.core.name().is_pipeline() && self.interval.is_some();
        timing.unwrap_or(if is_hardware { Timing::Rtl } else { Timing::Ideal })
    }
}
