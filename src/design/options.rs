//! The options that a whole decoder comes from.

use super::{PresetName, ports};
use crate::base::arguments::{given, named};
use crate::code::{CodeSet, Member};
use crate::cores::osd::Overlap;
use crate::cores::{CoreName, CoreOptions};
use crate::params::{EvidenceOptions, FlipOptions, Interface, LinkOptions, Schedule, Scheduler, SingleErrors, Timing};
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
    /// Cycles from one word to the next [default: that of near-ml; with --core 1000, or the least of a pipeline; no limit in software]
    #[arg(long, value_name = "I")]
    pub interval: Option<u64>,
    /// Take the port's whole range, and keep each LLR in 5 or 6 bits, as levels that widen as they rise [default: 5 in hardware, or 6 for osd; none for orbgrand]
    #[arg(long, value_name = "B")]
    pub level_bits: Option<usize>,
    /// Use a linear quantiser in place of those levels, which saturates each LLR to this many bits [default: 5 for orbgrand in hardware; real-valued in software]
    #[arg(long, value_name = "Q")]
    pub llr_bits: Option<usize>,
    /// Where a noiseless symbol lies, as a share of full scale; without --level-bits it asks for a linear quantiser [default: 1 for that]
    #[arg(long, value_name = "A")]
    pub llr_amplitude: Option<f64>,
    /// Look for a single error in every position, however reliable, beside the core's search [default: on, but off for orbgrand]
    #[arg(long, value_name = "on|off", hide_possible_values = true)]
    pub single_errors: Option<SingleErrors>,
    /// LLRs in one input beat, up to n [default: 8, or as many as the interval needs]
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
    /// Whether they describe hardware, which has only so much time for a word, and not just a method of decoding.
    pub(crate) fn describes_hardware(&self) -> bool {
        let has_ports = self.llrs_per_beat.is_some() || self.free_running || self.link != LinkOptions::default();
        self.preset.is_some() || self.interval.is_some() || self.describes_scheduler() || has_ports
    }

    /// The preset that lies under these options in hardware. With no core, that is `small` for packets that no other takes,
    /// and otherwise `near-ml` if there is no interval either.
    fn preset_in_force(&self, codes: &CodeSet) -> Option<PresetName> {
        let needs_small = codes.count() == 1 && (codes.check_cores_take("").is_err() || !ports::can_range(codes));
        let (is_open, is_small) = (self.core.core.is_none(), needs_small || self.core.name().is_for_packets());
        let near_ml =
            (is_open && self.interval.is_none() && self.core.suit(CoreName::Osd)).then_some(PresetName::NearMl);
        self.preset.or(if is_open && is_small { Some(PresetName::Small) } else { near_ml })
    }

    /// These options for hardware, with the values of their preset, or of the best core for their interval, in place of
    /// those that are not set.
    fn expanded_under(&self, codes: &CodeSet, timing: Timing) -> Self {
        let Some(preset) = self.preset_in_force(codes) else { return self.with_best_core(codes, timing) };
        let mut under = self.overlapping(preset.options(codes), codes, timing);
        if self.interval.is_none() {
            under.interval = under.interval.map(|own| own.max(self.least_interval(codes)));
        }
        // A preset keeps its interval on a longer code, or a shorter one that is asked for, by taking wider beats.
        let shortest = under.interval.map(|own| own.min(self.interval.unwrap_or(own)).max(1));
        let beat = |interval| Interface::beat_for(codes.most(Member::length), interval);
        under.llrs_per_beat = shortest.filter(|_| !codes.has_range()).map(beat);
        self.over(&under)
    }

    pub(super) fn expanded(&self, codes: &CodeSet) -> Self {
        self.expanded_under(codes, Timing::Rtl)
    }

    /// The same under ideal timing, where the LLRs are real-valued unless a preset or an option gives them bits.
    pub(super) fn idealised(&self, codes: &CodeSet) -> Self {
        let all = self.expanded_under(codes, Timing::Ideal);
        match self.preset.is_some() || self.llr_bits.or(self.level_bits).is_some() {
            true => all,
            false => Self { llr_bits: None, level_bits: None, llr_amplitude: self.llr_amplitude, ..all },
        }
    }

    /// Whether a software run with this `timing` has its set-up overlapped.
    pub(crate) fn overlaps_under(&self, codes: &CodeSet, timing: Option<Timing>) -> bool {
        let expanded = || self.expanded_under(codes, timing.unwrap_or(Timing::Rtl));
        self.describes_hardware() && expanded().core.overlap == Some(Overlap::On)
    }

    /// The core that a software run gets, with this `timing` or with the default one.
    pub(crate) fn core_under(&self, codes: &CodeSet, timing: Option<Timing>) -> CoreName {
        match self.describes_hardware() {
            true => self.expanded_under(codes, timing.unwrap_or(Timing::Rtl)).core.name(),
            false => self.core.name_for(codes),
        }
    }

    /// These options, with those of `preset` in place of the ones that are not set. A pipeline gets no scheduler.
    pub(crate) fn over(&self, preset: &Self) -> Self {
        let mut all = self.clone();
        all.core.core = all.core.core.or(preset.core.core);
        all.core.overlap = all.core.overlap.or(preset.core.overlap);
        if !all.core.name().is_pipeline() {
            all.fifo = all.fifo.or(preset.fifo);
            all.rob = all.rob.or(preset.rob);
            all.decoders = all.decoders.or(preset.decoders);
            let room = all.fifo.zip(all.rob).map(|(fifo, rob)| fifo.saturating_add(rob));
            all.parallelism = all.parallelism.or(preset.parallelism.min(room));
        }
        all.interval = all.interval.or(preset.interval);
        // A preset with levels also has the linear quantiser that a user's option may ask for.
        if all.llr_bits.is_none() && all.llr_amplitude.is_none() {
            all.level_bits = all.level_bits.or(preset.level_bits);
        }
        if all.level_bits.is_none() {
            all.llr_bits = all.llr_bits.or(preset.llr_bits);
            all.llr_amplitude = all.llr_amplitude.or(preset.llr_amplitude);
        }
        all.llrs_per_beat = all.llrs_per_beat.or(preset.llrs_per_beat);
        all
    }

    /// These options, with those of `others` for every one that is not set.
    pub(crate) fn merged_over(&self, others: &Self) -> Self {
        let (own, mut all) = (named(self), named(others));
        all.extend(given(self).map(|name| (name.clone(), own[&name].clone())));
        serde_json::from_value(all.into()).expect("each value is that of its own option")
    }

    /// These options, less those with which software only adds a column to its results.
    pub(crate) fn without_columns(&self) -> Self {
        let mut options = self.clone();
        (options.evidence.evidence, options.flips.count_flips, options.core.soft_output) = (false, false, false);
        options
    }

    /// No options but those of the quantiser.
    pub(crate) fn quantiser_alone(&self) -> Self {
        let Self { level_bits, llr_bits, llr_amplitude, .. } = *self;
        Self { level_bits, llr_bits, llr_amplitude, ..Self::default() }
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

    /// The schedule of a software run, which is unconstrained unless the options describe hardware.
    pub(crate) fn software_schedule(&self, codes: &CodeSet, timing: Timing) -> Result<Option<Schedule>> {
        match timing {
            _ if !self.describes_hardware() => Ok(None),
            Timing::Rtl => Ok(self.modelled(codes.clone())?.schedule),
            Timing::Ideal => {
                let all = self.idealised(codes);
                all.core.name().check_timing(timing)?;
                Ok(Some(all.scheduler_or(DEFAULT_INTERVAL)?.into()))
            }
        }
    }

    /// What a user should know of the defaults that these options get for `codes`.
    pub(crate) fn note(&self, codes: &CodeSet) -> Option<String> {
        let preset = self.preset.filter(|_| self.interval.is_none())?;
        let (own, least) =
            (self.overlapping(preset.options(codes), codes, Timing::Rtl).interval?, self.least_interval(codes));
        (least > own).then(|| {
            format!("these beats take {least} cycles a word, so that is the interval, and not the {own} of --preset {preset}")
        })
    }
}
