//! The options that a whole decoder comes from.

use super::presets::PresetValues;
use super::{Design, Hardware, PresetName};
use crate::code::{CodeSet, Member};
use crate::cores::options::{NO_IDEAL_TIMING, NO_SCHEDULER};
use crate::cores::{CoreName, CoreOptions, Params};
use crate::params::interface::{RANGE_BEAT, result_cut};
use crate::params::{EvidenceOptions, FlipOptions, Interface, LinkOptions, Pipeline, Schedule, Scheduler, Timing};
use anyhow::{Result, ensure};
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
        let mut values = preset.values(codes);
        if self.interval.is_none() {
            values.interval = values.interval.max(self.least_interval(codes));
        }
        let mut all = self.with_defaults(values);
        // A preset keeps its interval on a longer code by taking wider beats.
        if !codes.has_range() {
            all.llrs_per_beat.get_or_insert(Interface::beat_for(codes.most(Member::length), values.interval));
        }
        all
    }

    /// The cycles that a word or a result takes in the beats that these options ask for.
    fn least_interval(&self, codes: &CodeSet) -> u64 {
        let beats =
            |bits: usize, per_beat: Option<usize>| per_beat.map_or(1, |per_beat| bits.div_ceil(per_beat.max(1)));
        let (input, output) = (self.llrs_per_beat.or(codes.has_range().then_some(RANGE_BEAT)), result_cut(self, codes));
        beats(codes.most(Member::length), input).max(beats(output.0, output.1)) as u64
    }

    /// These options, with `values` in place of those that are not set.
    pub(crate) fn with_defaults(&self, values: PresetValues) -> Self {
        let mut all = self.clone();
        all.core.core.get_or_insert(values.core);
        if all.core.name().is_pipeline() {
            all.core.selection = all.core.selection.or(values.selection);
        } else {
            let [fifo, rob, decoders, parallelism] = values.scheduler;
            let fifo = *all.fifo.get_or_insert(fifo);
            let rob = *all.rob.get_or_insert(rob);
            all.decoders.get_or_insert(decoders);
            all.parallelism.get_or_insert(parallelism.min(fifo.saturating_add(rob)));
        }
        all.interval.get_or_insert(values.interval);
        all.llr_bits.get_or_insert(values.llr_bits);
        all.llr_amplitude.get_or_insert(values.llr_amplitude);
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

    /// An option that is set, but means nothing to the user's cores behind the scheduler.
    pub(crate) fn decoder_only_option(&self) -> Option<&'static str> {
        let given = [
            ("--preset", self.preset.is_some()),
            ("--llr-bits", self.llr_bits.is_some()),
            ("--llr-amplitude", self.llr_amplitude.is_some()),
            ("--llrs-per-beat", self.llrs_per_beat.is_some()),
            ("--free-running", self.free_running),
            ("--evidence", self.evidence.evidence),
            ("--min-evidence", self.evidence.min_evidence.is_some()),
            ("--llr-step", self.evidence.llr_step.is_some()),
            ("--max-flips", self.flips.max_flips.is_some()),
            ("--count-flips", self.flips.count_flips),
            ("--lanes", self.core.lanes.is_some()),
        ];
        given.into_iter().find(|(_, is_set)| *is_set).map(|(option, _)| option).or(self.core.foreign_option())
    }

    fn describes_scheduler(&self) -> bool {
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
        let is_pipeline = all.core.name().is_pipeline();
        match (all.interval, timing) {
            (None, _) => all.scheduler_or(1).map(|_| None),
            (Some(_), Timing::Rtl) => Ok(Some(self.design(codes.clone())?.schedule())),
            (Some(interval), Timing::Ideal) => {
                ensure!(!is_pipeline, NO_IDEAL_TIMING);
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
    pub(crate) fn notes(&self, codes: &CodeSet) -> Vec<String> {
        let (all, mut notes) = (self.expanded(codes), vec![]);
        if all.core.name().is_pipeline() && all.core.selection.is_none() {
            notes.push(
                "this selection fails on periodic erasures and fades, and --selection spread does not; \
                 --selection residues confirms it"
                    .into(),
            );
        }
        if let (Some(preset), None) = (self.preset, self.interval) {
            let (own, least) = (preset.values(codes).interval, self.least_interval(codes));
            notes.extend((least > own).then(|| {
                format!("these beats take {least} cycles a word, so that is the interval, and not the {own} of --preset {preset}")
            }));
        }
        notes
    }

    /// `timing`, or the default: `rtl` with a preset or a pipeline at an interval, and otherwise `ideal`.
    pub(crate) fn timing_or(&self, timing: Option<Timing>) -> Timing {
        let is_hardware = self.preset.is_some() || self.core.name().is_pipeline() && self.interval.is_some();
        timing.unwrap_or(if is_hardware { Timing::Rtl } else { Timing::Ideal })
    }

    /// Checks the settings for a decoder in hardware that takes all of `codes`. The error names the conflict.
    pub fn hardware(&self, codes: impl Into<CodeSet>) -> Result<Hardware> {
        self.design(codes.into()).map(Hardware::new)
    }

    pub(crate) fn design(&self, codes: CodeSet) -> Result<Design> {
        let all = self.expanded(&codes);
        let core = all.core.resolve(&codes)?;
        let interface = Interface::new(&all, codes, core)?;
        let schedule = match core.0 {
            Params::Scheduled(_) => {
                all.scheduler_or(DEFAULT_INTERVAL.max(all.least_interval(&interface.codes)))?.into()
            }
            Params::Unrolled(params) => {
                ensure!(!all.describes_scheduler(), NO_SCHEDULER);
                let beats = interface.beats().max(interface.outlet.cut.beats());
                Pipeline::new(params.timing(interface.evidence.is_some()), all.interval.unwrap_or(beats as u64))?.into()
            }
        };
        Design::of_decoder(interface, core, schedule)
    }
}
