//! The parameters of the `folded` core: the method of `gcd` with one LLR, one column and one guess in each cycle.

mod model;
mod rtl;

use super::gcd::needs_more_than_pairs;
use super::{Algorithm, Circuit, CoreOptions, Limits, PipelineCore, Wanted};
use crate::code::{Code, CodeSet};
use crate::hdl::Module;
use crate::model::acceptance::Erasures;
use crate::model::fast::Searcher;
use crate::params::{Interface, Pipeline, PipelineTiming, Stall};
use anyhow::{Result, ensure};
use serde::Serialize;

/// The pairs beyond which more of them gain next to nothing.
const AMPLE_PAIRS: u64 = 4096;
/// One result must have reached the port before the next falls due.
const LEAST_INTERVAL: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FoldedParams {
    pub n: usize,
    pub checks: usize,
    /// Every non-pivot is guessed alone, and so many of the least reliable ones also in pairs. It is at least 1.
    pub depth: usize,
    pub steps_per_cycle: usize,
}

/// The cycles from the end of one stage to that of the next, for the model and the manifest.
#[derive(Serialize)]
struct Stages {
    sort: usize,
    eliminate: usize,
    search: usize,
    assemble: usize,
    output: usize,
}

impl FoldedParams {
    /// The empty guess, the single ones and the pairs.
    pub fn guesses(&self) -> usize {
        1 + self.n - self.checks + self.depth * (self.depth - 1) / 2
    }

    /// The rows of the elimination between two registers. Each is one level of look-up tables.
    fn rows_per_cycle(&self) -> usize {
        3 * self.steps_per_cycle
    }

    fn stages(&self) -> Stages {
        let additions = (self.checks + 1).next_power_of_two().ilog2() as usize;
        Stages {
            // Until the first rank has its column.
            sort: 8,
            eliminate: self.checks.div_ceil(self.rows_per_cycle()) + self.n - 1,
            // The table is read, and the pivots are flipped and gated, before their magnitudes are added up.
            search: self.guesses() + 3 + additions,
            assemble: self.n + 2,
            output: Stall::STOPPING_DELAY as usize,
        }
    }
}

impl Algorithm for FoldedParams {
    fn option_names() -> &'static [&'static str] {
        &["max_guesses", "steps_per_cycle"]
    }

    fn is_pipeline() -> bool {
        true
    }

    fn new(options: &CoreOptions, code: &Code) -> Result<Self> {
        let (n, checks, least) = (code.n(), code.checks(), 1 + code.k() as u64);
        let most = options.max_guesses.unwrap_or(least.max(n as u64 - 1));
        ensure!(
            most >= least,
            "--max-guesses {most} is below {least}: --core folded tries every single guess, and has no search without a limit"
        );
        let steps_per_cycle = options.steps_per_cycle(1)?;
        let with_depth = |depth| Self { n, checks, depth, steps_per_cycle };
        let deepest = (1..=code.k()).map(with_depth).take_while(|params| params.guesses() as u64 <= most).last();
        Ok(deepest.expect("the single guesses are within the limit"))
    }

    fn fitted(options: &CoreOptions, codes: &CodeSet, wanted: Wanted) -> Result<CoreOptions> {
        let least = 1 + codes.longest_of(0).code.k() as u64;
        let guesses = wanted.interval.map(|interval| interval.saturating_sub(1).clamp(least, least + AMPLE_PAIRS));
        Ok(CoreOptions { max_guesses: options.max_guesses.or(guesses), ..options.clone() })
    }

    fn variants(code: &Code) -> Vec<Vec<CoreOptions>> {
        let depths = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 90].map(|depth| code.k().min(depth));
        let guesses = |depth| Self { n: code.n(), checks: code.checks(), depth, steps_per_cycle: 1 }.guesses() as u64;
        vec![depths.map(|depth| CoreOptions { max_guesses: Some(guesses(depth)), ..CoreOptions::default() }).into()]
    }

    fn options(&self) -> CoreOptions {
        let (max_guesses, steps_per_cycle) = (Some(self.guesses() as u64), Some(self.steps_per_cycle));
        CoreOptions { max_guesses, steps_per_cycle, ..CoreOptions::default() }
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
        needs_more_than_pairs(code).then(|| {
            "guesses at most two positions, which costs from 0.3 dB at a high rate to several at a low one; use --core osd".into()
        })
    }

    fn tries_every_position(&self) -> bool {
        true
    }
}

impl PipelineCore for FoldedParams {
    fn timing(&self, _: bool) -> PipelineTiming {
        let Stages { sort, eliminate, search, assemble, output } = self.stages();
        let latency = (sort + eliminate + search + assemble + output) as u64;
        PipelineTiming { latency, judged_after: 0, timeout: 0, queue: 0, stall: Stall::Stops }
    }

    fn is_serial(&self) -> bool {
        true
    }

    /// The last guess needs its word's magnitudes for one more cycle.
    fn least_interval(&self) -> u64 {
        (self.n.max(self.guesses() + 1) as u64).max(LEAST_INTERVAL)
    }

    fn stage_cycles(&self, _: bool) -> serde_json::Value {
        serde_json::json!(self.stages())
    }

    fn top(&self, interface: &Interface, pipeline: Pipeline) -> Module {
        rtl::decoder(*self, interface, pipeline)
    }
}
