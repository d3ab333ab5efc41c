//! The designs that a search tries for one core, as a grid. Size and strength grow along its rows and its columns.

use super::requirement::Limits;
use crate::code::{CodeSet, Member};
use crate::cores::orbgrand::ORBGRAND_CHECKS;
use crate::cores::osd::Overlap;
use crate::cores::{CoreName, CoreOptions};
use crate::design::{Options, presets};
use crate::params::SingleErrors;

/// Designs that differ only in their scheduler, the smallest first, so that one simulation serves them all.
pub type Cell = Vec<Options>;

/// The cores, from the one that is usually the smallest.
const CORES: [CoreName; 6] =
    [CoreName::Serial, CoreName::Folded, CoreName::Gcd, CoreName::Orbgrand, CoreName::Osd, CoreName::Unrolled];
const COPIES: [usize; 9] = [1, 2, 3, 4, 6, 8, 12, 16, 32];
/// F and P, and so R. One word in the FIFO is only a register.
const BUFFERS: [(usize, usize); 13] =
    [(1, 1), (1, 2), (2, 2), (1, 3), (3, 3), (4, 4), (5, 5), (6, 6), (8, 8), (12, 12), (16, 16), (24, 24), (32, 32)];
/// The most cycles that a scheduler's latency has beyond P * I.
const PORT_CYCLES: u64 = 8;
/// With no throughput to keep, a scheduler starts from this many cycles for each position.
const AMPLE_CYCLES: usize = 32;

pub struct Space<'a> {
    pub codes: &'a CodeSet,
    /// What the user has given.
    pub fixed: Options,
    pub most_decoders: usize,
}

impl Space<'_> {
    /// The cores that take the user's options. ORBGRAND is hopeless with many checks, and takes long to show that.
    pub fn cores(&self) -> Vec<CoreName> {
        let has_many_checks = self.codes.most(|member| member.code.checks()) > ORBGRAND_CHECKS;
        let is_open = |&core: &CoreName| {
            self.fixed.core.suit(core)
                && core.check_sizes(self.codes).is_ok()
                && !(core == CoreName::Orbgrand && has_many_checks)
        };
        self.fixed.core.core.map_or_else(|| CORES.into_iter().filter(is_open).collect(), |named| vec![named])
    }

    /// `options` with the narrowest beat that keeps their interval, below whatever the user has given.
    pub fn complete(&self, options: &Options) -> Options {
        let all = self.fixed.merged_over(options);
        let n = self.codes.most(Member::length);
        let beat = all.interval.map_or(1, |interval| n.div_ceil(interval.max(1) as usize).next_power_of_two().min(n));
        Options { llrs_per_beat: all.llrs_per_beat.or(Some(beat)), ..all }
    }

    /// The bits of the levels to try. More than a core's usual ones serve only a very small loss.
    pub fn level_bits(&self, core: CoreName) -> Vec<Option<usize>> {
        let is_fixed = self.fixed.quantiser_alone() != Options::default();
        let usual = presets::plain(core).level_bits.unwrap_or(5);
        if is_fixed { vec![None] } else { (usual..=6).map(Some).collect() }
    }

    fn schedulers(&self, base: &Options, decoders: usize, limits: &Limits) -> Cell {
        let ample = (AMPLE_CYCLES * self.codes.most(Member::length)) as u64;
        let with_buffers = |(fifo, parallelism): (usize, usize)| {
            let share = |latency: u64| {
                latency.saturating_sub(PORT_CYCLES) / self.fixed.parallelism.unwrap_or(parallelism).max(1) as u64
            };
            let interval = limits.interval.unwrap_or(ample).min(limits.latency.map_or(u64::MAX, share)).max(1);
            let [fifo, rob, decoders, parallelism] = [fifo, parallelism, decoders, parallelism].map(Some);
            self.complete(&Options { fifo, rob, decoders, parallelism, interval: Some(interval), ..base.clone() })
        };
        BUFFERS.into_iter().filter(|&(_, parallelism)| parallelism >= decoders).map(with_buffers).collect()
    }

    /// Every design takes any gain and corrects a single error, unless the user has said otherwise.
    pub fn grid(&self, core: CoreName, level_bits: Option<usize>, limits: &Limits) -> Vec<Vec<Cell>> {
        let base = |core| Options { core, level_bits, single_errors: Some(SingleErrors::On), ..Options::default() };
        let variants = core.variants(self.codes);
        let mut rows = Vec::<Vec<Cell>>::new();
        if core.is_pipeline() {
            let cell = |variant| vec![self.complete(&Options { interval: limits.interval, ..base(variant) })];
            rows.extend(variants.into_iter().map(|row| row.into_iter().map(cell).collect()));
        } else {
            let copies = COPIES.into_iter().filter(|&copies| copies <= self.most_decoders);
            let row = |copies, overlap| {
                let cell = |each| self.schedulers(&base(CoreOptions { overlap, ..each }), copies, limits);
                Vec::from_iter(variants.concat().into_iter().map(cell))
            };
            for copies in self.fixed.decoders.map_or(copies.collect(), |copies| vec![copies]) {
                rows.push(row(copies, None));
                // One core whose set-up overlaps its search lies between one and two that are plain.
                rows.extend((copies == 1 && core.takes("overlap")).then(|| row(1, Some(Overlap::On))));
            }
        }
        // What the user has fixed makes neighbours equal.
        rows.iter_mut().flatten().for_each(Vec::dedup);
        rows.iter_mut().for_each(Vec::dedup);
        rows.dedup();
        rows
    }
}
