//! The parameters of the `gcd` core, which does guessing codeword decoding.

mod model;
mod rtl;

use super::orbgrand::ORBGRAND_CHECKS;
use super::{Algorithm, Circuit, CoreOptions, Limits, MARGIN_STEPS};
use crate::code::Code;
use crate::model::acceptance::Erasures;
use crate::model::fast::Searcher;
use crate::model::latency;
use anyhow::{Result, bail, ensure};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GcdParams {
    pub lanes: usize,
    /// How many non-pivot positions are guessed, singly and in pairs. `None` guesses every set.
    pub depth: Option<usize>,
    /// In parts of [`MARGIN_STEPS`] of the summed pivot magnitudes.
    pub margin: usize,
}

/// The empty guess, the single ones and the pairs among `depth` positions.
fn guesses(depth: usize) -> u64 {
    1 + (depth * (depth + 1) / 2) as u64
}

/// Whether a search that guesses at most two positions loses much on `code`.
pub(super) fn needs_more_than_pairs(code: &Code) -> bool {
    code.checks() > ORBGRAND_CHECKS && code.k() > 2
}

impl Algorithm for GcdParams {
    fn option_names() -> &'static [&'static str] {
        &["lanes", "max_guesses", "margin"]
    }

    fn new(options: &CoreOptions, code: &Code) -> Result<Self> {
        let margin = options.margin_steps(6)?;
        let depth = match options.max_guesses.unwrap_or(4096) {
            0 => None,
            1 => bail!("--max-guesses 1 leaves nothing to guess: give 2 or more, or 0 for no limit"),
            most => (1..=code.k()).take_while(|&depth| guesses(depth) <= most).last(),
        };
        Ok(Self { lanes: options.lanes.unwrap_or(8), depth, margin })
    }

    fn variants(_: &Code) -> Vec<Vec<CoreOptions>> {
        vec![CoreOptions::default().with_each_lane_count(32)]
    }

    /// The table shrinks where its depth passes a power of two.
    fn trims(&self) -> Vec<CoreOptions> {
        let shallower = self.depth.map(|depth| guesses(((depth + 1).next_power_of_two() / 2).max(2) - 1));
        let plain = CoreOptions::default();
        vec![CoreOptions { margin: Some(0.0), ..plain.clone() }, CoreOptions { max_guesses: shallower, ..plain }]
    }

    fn options(&self) -> CoreOptions {
        CoreOptions {
            lanes: Some(self.lanes),
            max_guesses: Some(self.depth.map_or(0, guesses)),
            margin: Some(self.margin as f64 / MARGIN_STEPS as f64),
            ..CoreOptions::default()
        }
    }

    fn model(&self, code: &Code, _: Limits) -> Option<Searcher> {
        Some(Searcher::new(code, Self { depth: self.depth.map(|depth| depth.min(code.k())), ..*self }))
    }

    fn erasures(&self, code: &Code, first_rank: usize) -> Erasures {
        Erasures::Eliminated { first_cycle: (first_rank + latency::eliminator(code.checks())) as u64 }
    }

    fn circuit(&self) -> Result<Circuit<'_>> {
        ensure!(self.depth.is_some(), "--max-guesses 0 (no limit) is for software only: the hardware needs a limit");
        Ok(Circuit::Scheduled(self))
    }

    fn shortfall(&self, code: &Code) -> Option<String> {
        (self.depth.is_some() && needs_more_than_pairs(code))
            .then(|| "guesses at most two positions, which costs from 0.3 dB at a high rate to several at a low one; use --core osd, or --preset near-ml".into())
    }

    fn for_set(each: &[(Self, &Code)]) -> Option<Self> {
        each.iter().map(|&(params, _)| params).max_by_key(|params| params.depth)
    }

    fn needs_no_ranking(&self) -> bool {
        self.depth.is_none() && self.margin == 0
    }
}
