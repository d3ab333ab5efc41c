//! Chooses the core of a design that has an interval and names none: the best one that keeps that interval.

use super::presets::overlapped_interval;
use super::{Options, PresetName};
use crate::code::{Code, CodeSet};
use crate::cores::CoreName;
use crate::cores::osd::{self, Overlap};
use crate::params::Timing;

/// A core keeps an interval if this many copies of it do, as in `fast`.
const COPIES: usize = 2;
/// Past this many checks only `osd` comes near the best decoder, so it is worth more copies.
const FEW_CHECKS: usize = 24;
const COPIES_WITH_MANY_CHECKS: usize = 8;

/// The cycles that one `gcd` core needs for a word, on average, at a block error rate of 1% and with a little to spare.
fn gcd_cycles(code: &Code) -> u64 {
    (8 + code.n().next_power_of_two().ilog2() as usize + code.checks()) as u64
}

/// An overlapped set-up takes much more memory. So by default it needs a code with more than this many checks, whose core
/// is large in any case, and must raise the throughput by this factor.
const OVERLAP_CHECKS: usize = 48;
const OVERLAP_PAYS: f64 = 1.25;
const MOST_BANKS: usize = 32;

impl Options {
    /// `preset`, with its set-up overlapped if it has the `osd` core and these options ask for that or gain by it.
    pub(super) fn overlapping(&self, mut preset: Self, codes: &CodeSet, timing: Timing) -> Self {
        let (Some(own), [member]) = (preset.interval, codes.members()) else { return preset };
        let is_osd = |core: Option<CoreName>| core == Some(CoreName::Osd);
        if !is_osd(preset.core.core) || !is_osd(self.core.core.or(preset.core.core)) || !member.fits_a_core() {
            return preset;
        }
        let code = member.searched();
        let (short, least) = (overlapped_interval(&code), osd::head_start(&code).least_interval());
        let is_possible =
            timing == Timing::Rtl && !self.link.programmable && self.decoders.is_none_or(|cores| cores == 1);
        let pays = code.checks() > OVERLAP_CHECKS && own as f64 >= OVERLAP_PAYS * short as f64;
        let is_needed = match self.interval {
            // With no preset, an interval below the overlapped one gets more cores instead.
            Some(interval) => (if self.preset.is_some() { least } else { short }..own).contains(&interval),
            None => self.least_interval(codes) < own,
        };
        if self.core.overlap.map_or(is_possible && pays && is_needed, |choice| choice == Overlap::On) {
            // The deepest searches need as long as before, which is now more intervals.
            let buffers = preset.parallelism.map(|words| (words * own.div_ceil(short) as usize).min(MOST_BANKS));
            (preset.core.overlap, preset.interval) = (Some(Overlap::On), Some(short));
            (preset.fifo, preset.rob, preset.parallelism) = (buffers, buffers, buffers);
        }
        preset
    }

    /// The core and the quantiser of `preset`, with enough copies and buffers to keep `interval`. One copy needs `cycles` for a word.
    fn scaled(&self, preset: Options, cycles: u64, interval: u64) -> Self {
        let most = if preset.core.overlap == Some(Overlap::On) { 1 } else { 64 };
        let decoders = (cycles.div_ceil(interval) as usize).min(self.rob.unwrap_or(usize::MAX)).clamp(1, most);
        // The preset's buffers suit cores that are always busy. Each copy needs a word, and another that waits for it.
        let (copies, fully_loaded) = (self.decoders.unwrap_or(decoders).clamp(1, 64), preset.parallelism.unwrap_or(1));
        let buffers = (fully_loaded as u64 * cycles).div_ceil(interval.saturating_mul(copies as u64)) as usize;
        let buffers = buffers.min(fully_loaded).max(2 * copies).max(4);
        let buffers = Some(buffers).filter(|_| [self.fifo, self.rob, self.parallelism] == [None; 3]);
        Self { fifo: buffers, rob: buffers, parallelism: buffers, decoders: Some(decoders), ..preset }
    }

    /// These options over those of the best core that takes them and keeps their interval, unless they name a core.
    pub(super) fn with_best_core(&self, codes: &CodeSet, timing: Timing) -> Self {
        let Some(interval) = self.interval.filter(|&cycles| cycles > 0 && self.core.core.is_none()) else {
            return self.clone();
        };
        let near_ml = self.overlapping(PresetName::NearMl.options(codes), codes, timing);
        let osd_cycles = near_ml.interval.expect("a preset has an interval");
        let gcd_cycles = codes.most(|member| gcd_cycles(&member.code) as usize) as u64;
        let has_many_checks = codes.most(|member| member.code.checks()) > FEW_CHECKS;
        let keeps = |cycles: u64, copies: usize| {
            let copies = self.decoders.unwrap_or(copies.min(self.rob.unwrap_or(copies)));
            interval.saturating_mul(copies as u64) >= cycles
        };
        let may_be_pipeline = timing == Timing::Rtl
            && !self.describes_scheduler()
            && !self.link.programmable
            && codes.as_code().is_some();

        let osd = self.scaled(near_ml, osd_cycles, interval);
        let gcd = self.scaled(PresetName::Fast.options(codes), gcd_cycles, interval);
        let unrolled = Options { core: CoreName::Unrolled.into(), ..Options::default() };
        // If none keeps the interval with so few copies, one gets as many as it needs.
        let ranked = [
            (&osd, keeps(osd_cycles, if has_many_checks { COPIES_WITH_MANY_CHECKS } else { COPIES })),
            (&gcd, keeps(gcd_cycles, COPIES)),
            (&unrolled, may_be_pipeline),
            (&gcd, true),
            (&osd, true),
        ];
        let is_open = |core: CoreName| self.core.suit(core) && core.check_sizes(codes).is_ok();
        let best = ranked.into_iter().find(|(options, is_fit)| *is_fit && is_open(options.core.name()));
        best.map_or_else(|| self.clone(), |(options, _)| self.over(options))
    }
}
