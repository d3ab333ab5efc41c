//! The options of the decoder cores.

use super::osd::Overlap;
use super::unrolled::DelayLines;
use super::{Core, CoreName, Wanted};
use crate::base::arguments::{Named, flag, given, named};
use crate::code::CodeSet;
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

/// A stopping margin is a whole number of these parts.
pub const MARGIN_STEPS: usize = 64;

/// The settings of a core. Each one that is `None` takes its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default)]
#[non_exhaustive]
pub struct CoreOptions {
    /// The decoder [default: the best that keeps the interval, which is osd without one]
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
    /// orbgrand: take the largest --max-weight that needs at most this many queries; sgrand, serial: the most queries [default: 65536; serial: what the CRC allows, up to 1024]
    #[arg(long, value_name = "N")]
    pub max_queries: Option<u64>,
    /// serial: the least reliable positions that are kept, from 2 to 16 [default: 12]
    #[arg(long, value_name = "N")]
    pub weakest: Option<usize>,
    /// serial: look for a single error in every position of a frame of up to this many bits [default: what the CRC allows]
    #[arg(long, value_name = "BITS")]
    pub single_error_bits: Option<usize>,
    /// gcd, folded: the most guesses for one word; 0, for gcd in software, is no limit [default: 4096; folded: what the interval leaves]
    #[arg(long, value_name = "N")]
    pub max_guesses: Option<u64>,
    /// gcd, unrolled, osd: stop early by this fraction of the pivots' weight, in steps of 1/64 [default: 0.094; unrolled: 0.0625; osd: by the code]
    #[arg(long, value_name = "FRACTION")]
    pub margin: Option<f64>,
    /// unrolled: the most pair searches that a hard word gets; 0 saves their queue [default: by the code]
    #[arg(long, value_name = "J")]
    pub pair_passes: Option<usize>,
    /// unrolled: solve for only this many positions, which saves much area where few errors are corrected [default: n - k]
    #[arg(long, value_name = "N")]
    pub pivots: Option<usize>,
    /// unrolled, folded: steps of logic between two registers; fewer give a faster clock and a longer latency [default: by the code]
    #[arg(long, value_name = "S")]
    pub steps_per_cycle: Option<usize>,
    /// unrolled: what the long delays are made of; ram also asks for block RAM for the tables [default: ram]
    #[arg(long, value_name = "KIND")]
    pub delay_lines: Option<DelayLines>,
    /// unrolled: also give every position's LLR after decoding; in hardware, a byte each above the word
    #[arg(long)]
    pub soft_output: bool,
    /// osd: the most positions that one guess flips besides the pivots [default: by the code]
    #[arg(long, value_name = "N")]
    pub order: Option<usize>,
    /// osd: the groups of lanes whose best guess is weighed exactly, a power of two [default: by the code]
    #[arg(long, value_name = "G")]
    pub groups: Option<usize>,
    /// osd: set up a word while earlier ones are searched, which allows an interval of about n, or n / 2 with a second unit [default: off; near-ml: where it pays]
    #[arg(long)]
    pub overlap: Option<Overlap>,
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
        let name = self.name_for(&codes);
        name.check_sizes(&codes)?;
        let is_wired = name.is_pipeline() && !name.is_for_packets();
        if is_wired {
            codes.check_cores_take(&format!("--core {name}"))?;
        }
        if let Some(kind) = codes.peculiarity().filter(|_| is_wired) {
            bail!(
                "--core {name} does not take {kind}, since its positions and its H are fixed wiring: use --core gcd or osd"
            );
        }
        if let Some(lanes) = self.lanes {
            ensure!(lanes.is_power_of_two() && lanes <= 64, "--lanes {lanes} is not one of 1, 2, 4, 8, 16, 32 and 64");
        }
        if let Some(option) = given(self).find(|option| !name.takes(option)) {
            bail!("{} does not apply to --core {name}", flag(&option));
        }
        let row = name.row().context("--core external is for `generate`: `schedule` and `size` take its runtimes")?;
        let algorithm = (row.resolve)(self, &codes)?;
        ensure!(
            algorithm.guesser().is_some() || !codes.line().is_stuffed,
            "--core {name} does not take --hdlc, since stuffed frames have no matrix: leave out --core, or use --core serial"
        );
        let head_start = algorithm.head_start(&codes.longest_of(0).searched());
        ensure!(head_start.is_none() || codes.members().len() == 1, "--overlap on takes one code of one length");
        Ok(Core { name, algorithm, head_start })
    }

    /// The core that was chosen, or else the best one that takes these options.
    pub(crate) fn name(&self) -> CoreName {
        const BEST_FIRST: [CoreName; 5] =
            [CoreName::Osd, CoreName::Gcd, CoreName::Unrolled, CoreName::Orbgrand, CoreName::Serial];
        self.core.or_else(|| BEST_FIRST.into_iter().find(|&name| self.suit(name))).unwrap_or(BEST_FIRST[0])
    }

    /// The same for these `codes`, of which only a guesser takes those with stuffing.
    pub(crate) fn name_for(&self, codes: &CodeSet) -> CoreName {
        let is_open = codes.line().is_stuffed && self.core.is_none() && !self.name().is_for_packets();
        if is_open { CoreName::Sgrand } else { self.name() }
    }

    /// Whether the core of this `name` takes every option that is set.
    pub(crate) fn suit(&self, name: CoreName) -> bool {
        given(self).all(|option| name.takes(&option))
    }

    /// The options that the core takes, and that have a value.
    pub(crate) fn own(&self) -> Named {
        let mut options = named(self);
        options.retain(|option, value| self.name().takes(option) && !value.is_null());
        options
    }

    /// One variant for each number of lanes up to `most`.
    pub(super) fn with_each_lane_count(&self, most: usize) -> Vec<Self> {
        (0..=most.ilog2()).map(|power| Self { lanes: Some(1 << power), ..self.clone() }).collect()
    }

    /// These options with the defaults that follow from what is `wanted` of the whole decoder.
    pub(crate) fn fitted(&self, codes: &CodeSet, wanted: Wanted) -> Result<Self> {
        self.name_for(codes).check_sizes(codes)?;
        self.name_for(codes).row().map_or_else(|| Ok(self.clone()), |row| (row.fitted)(self, codes, wanted))
    }

    /// `steps_per_cycle`, or else `default`.
    pub(super) fn steps_per_cycle(&self, default: usize) -> Result<usize> {
        let steps = self.steps_per_cycle.unwrap_or(default);
        ensure!((1..=16).contains(&steps), "--steps-per-cycle {steps} is outside 1 to 16");
        Ok(steps)
    }

    /// `margin` in parts of [`MARGIN_STEPS`], or else `default`.
    pub(super) fn margin_steps(&self, default: usize) -> Result<usize> {
        let Some(margin) = self.margin else { return Ok(default) };
        ensure!((0.0..1.0).contains(&margin), "--margin {margin} is not at least 0 and below 1");
        Ok(((margin * MARGIN_STEPS as f64).round() as usize).min(MARGIN_STEPS - 1))
    }
}
