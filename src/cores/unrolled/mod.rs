//! The sizes of the `unrolled` core, which follow from the code and a few options.

mod latency;
mod model;
pub mod residues;
mod rtl;
mod spread;

use super::gcd::needs_more_than_pairs;
use super::{Algorithm, Circuit, CoreOptions, Limits, MARGIN_STEPS, PipelineCore};
use crate::code::{Code, MAX_N};
use crate::hdl::Module;
use crate::model::acceptance::Erasures;
use crate::model::fast::Searcher;
use crate::params::{Interface, Pipeline, PipelineTiming};
use anyhow::{Result, ensure};
pub use latency::Stages;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

/// The merges that it takes to get from single positions to all of them.
const MOST_LEVELS: usize = MAX_N.ilog2() as usize;
/// A row looks for its pivot among this many independent columns, and so finds none once in 2^this.
const WINDOW: usize = 8;
/// The share of words whose candidates must have a pivot for every row.
const FULL_RANK: f64 = 0.75;
/// The selection keeps the positions in order that give this share of words a pivot for every row.
const WANTED_FULL_RANK: f64 = 0.9;
/// The window and that share for soft output. A guess can stand in for a missing pivot in a word, but half the list is lost with it.
const SOFT_WINDOW: usize = 10;
const SOFT_FULL_RANK: f64 = 0.995;
/// The least window, and the columns beyond the pivots, of a core that has fewer pivots than checks.
const LEAST_WINDOW: usize = 5;
const FEW_SPARE_COLUMNS: usize = 2;
/// The wanted positions that one level of the selection may drop from a word, on average.
const MISSED_PER_LEVEL: f64 = 0.1;
/// It may drop this many for each that a class offers, since a larger quota drops only more reliable ones.
const MISSED_PER_OFFERED: f64 = 0.08;
/// With this many rough rows, a wrong guess so seldom flips only one that 0 and 1 can share a score.
const MANY_ROUGH_ROWS: usize = 13;

/// What the long delays of wide data are made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DelayLines {
    /// Memories, which become block RAM on an FPGA
    #[default]
    Ram,
    /// Shift registers, which are smaller where memories are made of flip-flops
    Registers,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnrolledParams {
    pub n: usize,
    pub checks: usize,
    /// The first rows, which get a pivot. A guess must meet the other checks by itself.
    pub pivots: usize,
    /// The merges of the selection. After merge l, each class of positions modulo 2^(levels − l) offers `kept[l]`.
    pub levels: usize,
    pub kept: [usize; MOST_LEVELS + 1],
    /// The first candidates, whose columns are eliminated. Any others are only anchors.
    pub eliminated: usize,
    /// The first columns, among which a row looks for its pivot.
    pub window: usize,
    /// The rough ranking counts the flipped pivots of this many last rows that get one, whose pivots are the most reliable.
    pub rough_rows: usize,
    /// The classes of positions whose best guess is weighed exactly.
    pub lanes: usize,
    /// The non-pivots that a hard word pairs with every position, one in each pair search.
    pub pair_searches: usize,
    /// In parts of [`MARGIN_STEPS`].
    pub margin: usize,
    pub steps_per_cycle: usize,
    pub delay_lines: DelayLines,
    /// Whether every position gets an LLR.
    pub soft: bool,
}

/// The levels of a binary tree over this many leaves.
fn depth(leaves: usize) -> usize {
    leaves.next_power_of_two().ilog2() as usize
}

/// The most reliable of so many `pivots`, which a right guess seldom flips.
fn rough_rows(pivots: usize) -> usize {
    pivots.min(pivots / 2 + 3)
}

/// How many of its `size` positions each of `classes` must offer, if each position is wanted with probability `share`.
fn quota(size: usize, classes: usize, share: f64, missed_per_offered: f64) -> usize {
    let mut chances = vec![0.0; size + 1];
    chances[0] = 1.0;
    for _ in 0..size {
        (1..=size).rev().for_each(|i| chances[i] = chances[i] * (1.0 - share) + chances[i - 1] * share);
        chances[0] *= 1.0 - share;
    }
    let missed =
        |quota: usize| chances[quota..].iter().zip(0..).map(|(chance, over)| chance * f64::from(over)).sum::<f64>();
    let allowed = |quota: usize| MISSED_PER_LEVEL.max(missed_per_offered * quota as f64);
    (1..size).find(|&quota| missed(quota) * classes as f64 <= allowed(quota)).unwrap_or(size)
}

/// What each class offers after each merge, for so many `candidates` of which the first `wanted` matter most.
fn quotas(n: usize, (wanted, candidates): (usize, usize), missed_per_offered: f64) -> [usize; MOST_LEVELS + 1] {
    let (levels, share, mut kept) = (depth(n), (wanted as f64 / n as f64).min(1.0), [1; MOST_LEVELS + 1]);
    for level in 1..=levels {
        let classes = 1 << (levels - level);
        let wanted = quota(n.div_ceil(classes), classes, share, missed_per_offered).max(candidates.div_ceil(classes));
        kept[level] = wanted.min(candidates).min(2 * kept[level - 1]);
    }
    kept
}

/// The dependent columns that come before the first `rank` independent ones, in `share` of all orders.
fn dependents(code: &Code, rank: usize, share: f64) -> usize {
    const ORDERS: usize = 400;
    let (mut rng, mut columns) = (Xoshiro256PlusPlus::seed_from_u64(1), code.narrow_columns());
    let count = |_| {
        columns.shuffle(&mut rng);
        let mut basis: Vec<u64> = vec![];
        let is_needed = |&&column: &&u64| {
            let (needed, rest) = (basis.len() < rank, basis.iter().fold(column, |rest, &known| rest.min(rest ^ known)));
            basis.extend((rest != 0).then_some(rest));
            needed
        };
        columns.iter().take_while(is_needed).count() - rank
    };
    let mut counts: Vec<usize> = (0..ORDERS).map(count).collect();
    counts.sort_unstable();
    counts[(share * ORDERS as f64) as usize]
}

/// The columns beyond n − k that give this share of words a pivot for every row.
fn spare_columns(code: &Code, full_rank: f64) -> usize {
    dependents(code, code.checks(), full_rank).clamp(1, code.checks() + 4)
}

/// A selection that drops hardly any position which matters. No class needs to offer more than it does there.
struct Ample {
    /// The first candidates, which matter most.
    wanted: usize,
    kept: [usize; MOST_LEVELS + 1],
}

impl Ample {
    fn new(code: &Code, pair_searches: usize, soft: bool) -> Self {
        let spare = spare_columns(code, if soft { SOFT_FULL_RANK } else { WANTED_FULL_RANK });
        let wanted = code.checks() + spare.div_ceil(2);
        let candidates = (code.checks() + pair_searches.max(spare)).min(code.n());
        Self { wanted, kept: quotas(code.n(), (wanted, candidates), 0.0) }
    }
}

impl Algorithm for UnrolledParams {
    fn option_names() -> &'static [&'static str] {
        &["lanes", "margin", "pair_passes", "pivots", "steps_per_cycle", "soft_output", "delay_lines"]
    }

    fn new(options: &CoreOptions, code: &Code) -> Result<Self> {
        let (n, checks) = (code.n(), code.checks());
        let margin = options.margin_steps(4)?;
        // With few checks, a word that needs a pair has nearly always lost to a lighter codeword anyway.
        let passes = options.pair_passes.unwrap_or(checks.saturating_sub(10).min(12));
        ensure!(passes <= 32, "--pair-passes {passes} is above 32");
        // A faster clock doubles the registers, which only a smaller design can afford on an FPGA.
        let steps_per_cycle = options.steps_per_cycle(if n <= 128 && checks <= 16 { 1 } else { 2 })?;

        // Dependent columns take up places among the candidates, and in the window once they have been passed over.
        let (window, full_rank) = if options.soft_output { (SOFT_WINDOW, SOFT_FULL_RANK) } else { (WINDOW, FULL_RANK) };
        let window = window + dependents(code, checks.saturating_sub(4), 0.75).min(checks);
        let (passes, levels) = (passes.min(code.k()), depth(n));
        let eliminated = (checks + spare_columns(code, full_rank)).min(n);
        let Ample { wanted, kept: most } = Ample::new(code, passes, options.soft_output);
        // The smaller quotas leave no slack, so the first anchors count as wanted too.
        let few = quotas(n, (wanted.max(checks + passes / 2), eliminated.max(checks + passes)), MISSED_PER_OFFERED);
        let kept = std::array::from_fn(|level| few[level].min(most[level]));
        let whole = Self {
            n,
            checks,
            pivots: checks,
            levels,
            kept,
            eliminated,
            window,
            rough_rows: rough_rows(checks),
            lanes: options.lanes.unwrap_or(8).min(1 << n.ilog2()),
            pair_searches: passes,
            margin,
            steps_per_cycle,
            delay_lines: options.delay_lines.unwrap_or_default(),
            soft: options.soft_output,
        };
        options.pivots.filter(|&pivots| pivots != checks).map_or(Ok(whole), |pivots| whole.with_fewer_pivots(pivots))
    }

    fn options(&self) -> CoreOptions {
        CoreOptions {
            lanes: Some(self.lanes),
            pair_passes: Some(self.pair_searches),
            pivots: (self.pivots < self.checks).then_some(self.pivots),
            margin: Some(self.margin as f64 / MARGIN_STEPS as f64),
            steps_per_cycle: Some(self.steps_per_cycle),
            delay_lines: Some(self.delay_lines),
            soft_output: self.soft,
            ..CoreOptions::default()
        }
    }

    fn is_pipeline() -> bool {
        true
    }

    /// Without pair searches a margin frees no cycle that anything could use.
    fn variants(code: &Code) -> Vec<Vec<CoreOptions>> {
        let (checks, plain) = (code.checks(), CoreOptions::default());
        let unpaired = CoreOptions { pair_passes: Some(0), margin: Some(0.0), ..plain.clone() };
        let few = (checks.saturating_sub(6).max(2)..checks.saturating_sub(1))
            .map(|pivots| CoreOptions { pivots: Some(pivots), ..unpaired.clone() });
        let paired = [2, 4, 8, 12, 16, 24].map(|passes| CoreOptions { pair_passes: Some(passes), ..plain.clone() });
        few.chain([unpaired.clone()]).chain(paired).map(|options| options.with_each_lane_count(16)).collect()
    }

    fn model(&self, code: &Code, _: Limits) -> Option<Searcher> {
        Some(Searcher::new(code, *self))
    }

    fn erasures(&self, _: &Code, _: usize) -> Erasures {
        Erasures::Reported
    }

    fn circuit(&self) -> Result<Circuit<'_>> {
        Ok(Circuit::Pipeline(self))
    }

    fn shortfall(&self, code: &Code) -> Option<String> {
        needs_more_than_pairs(code)
            .then(|| "guesses only some pairs, which costs from 0.8 dB at a high rate to several at a low one; use --core osd, or --preset near-ml".into())
    }
}

impl PipelineCore for UnrolledParams {
    fn timing(&self, with_evidence: bool) -> PipelineTiming {
        self.stages(with_evidence).timing()
    }

    fn stage_cycles(&self, with_evidence: bool) -> serde_json::Value {
        serde_json::json!(self.stages(with_evidence))
    }

    fn top(&self, interface: &Interface, pipeline: Pipeline) -> Module {
        rtl::decoder(*self, interface, pipeline)
    }
}

impl UnrolledParams {
    /// The same core with a selection and an elimination for only so many `pivots`.
    fn with_fewer_pivots(self, pivots: usize) -> Result<Self> {
        ensure!((1..self.checks).contains(&pivots), "--pivots {pivots} is outside 1 to n - k = {}", self.checks);
        ensure!(!self.soft, "--pivots does not go with --soft-output, whose list needs a pivot for every check");
        let eliminated = (pivots + FEW_SPARE_COLUMNS).min(self.eliminated);
        let candidates = eliminated.max(pivots + self.pair_searches);
        let kept = quotas(self.n, (pivots + 1 + self.pair_searches / 2, candidates), MISSED_PER_OFFERED);
        // If a lane has only about one guess that meets the other checks, no count is needed to find it.
        let is_rare = (self.n >> (self.checks - pivots)) < self.lanes + self.lanes / 2;
        let rough_rows = if is_rare { 0 } else { rough_rows(pivots) };
        Ok(Self { pivots, eliminated, kept, window: pivots.clamp(LEAST_WINDOW, self.window), rough_rows, ..self })
    }

    /// What is taken off the rough count before it is cut to two bits.
    pub fn rough_offset(&self) -> usize {
        usize::from(self.rough_rows >= MANY_ROUGH_ROWS)
    }

    /// The layers of comparators in the selection's merges.
    pub fn select_steps(&self) -> usize {
        self.kept[..self.levels].iter().map(|&length| 1 + depth(length)).sum()
    }

    /// The positions that the selection gives.
    pub fn candidates(&self) -> usize {
        self.kept[self.levels]
    }
}
