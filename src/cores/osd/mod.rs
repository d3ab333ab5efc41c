//! The parameters of the `osd` core, which does ordered-statistics decoding.

mod model;
mod rtl;

use super::{Algorithm, Circuit, CoreOptions, HeadStart, Limits, MARGIN_STEPS};
use crate::code::{Code, MAX_CHECKS};
use crate::model::acceptance::Erasures;
use crate::model::fast::Searcher;
use anyhow::{Result, ensure};
pub use model::head_start;
use serde::{Deserialize, Serialize};

/// A value of `--overlap`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Overlap {
    /// A word is set up while earlier ones are searched, and each word in flight has a table of its own
    On,
    /// The core has one word at a time
    Off,
}

/// The most positions that a guess may have.
pub const MOST_ORDER: usize = 8;
/// The search starts on sets of the next size once those of one size have had this many levels.
pub const LEVELS_BEFORE_NEXT_SIZE: usize = 16;
/// The default order is the highest whose whole search has at most this many steps.
const MOST_STEPS: f64 = (1 << 24) as f64;
/// Below this heaviness, a code has far lighter words than a random one.
const LIGHT: f64 = 0.75;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OsdParams {
    /// The most positions in a guess: those of a set, and one more from a lane.
    pub order: usize,
    pub lanes: usize,
    /// The classes of lanes, each of whose winner is weighed exactly.
    pub groups: usize,
    /// In parts of [`MARGIN_STEPS`] of the pivots' doubtful weight.
    pub margin: usize,
    /// Each word is set up as it arrives, while earlier ones are searched.
    pub overlaps: bool,
    /// The order also limits the search of a word whose magnitudes are all equal, as it must in hardware.
    pub is_hardware: bool,
}

pub const MOST_COUNTED: usize = 32;

/// The most reliable pivots, among which a lane counts those that its guess flips.
pub const fn counted_pivots(checks: usize) -> usize {
    match checks / 2 + 3 {
        wanted if wanted > checks => checks,
        wanted if wanted > MOST_COUNTED => MOST_COUNTED,
        wanted => wanted,
    }
}

/// The number of sets of `size` among `count` items.
pub fn binomial(count: usize, size: usize) -> f64 {
    (0..size).map(|i| count.saturating_sub(i) as f64 / (i + 1) as f64).product()
}

/// The order that comes near maximum likelihood with this many checks.
fn wanted_order(checks: usize) -> usize {
    if checks > 32 { 5 } else { 4 }
}

impl OsdParams {
    /// The entries, and the pivots, that an overlapped core loads from a bank in one cycle.
    fn loaded_at_once(self) -> usize {
        self.lanes.min(4)
    }
}

impl Algorithm for OsdParams {
    fn option_names() -> &'static [&'static str] {
        &["lanes", "order", "groups", "margin", "overlap"]
    }

    fn most_checks() -> usize {
        MAX_CHECKS
    }

    fn new(options: &CoreOptions, code: &Code) -> Result<Self> {
        let (k, checks) = (code.k(), code.checks());
        let lanes = options.lanes.unwrap_or(k.next_power_of_two().min(64));
        let is_affordable = |order: &usize| binomial(k, order - 1) * k.div_ceil(64) as f64 <= MOST_STEPS;
        let order =
            options.order.unwrap_or_else(|| (1..=wanted_order(checks).min(k + 1)).rfind(is_affordable).unwrap_or(1));
        ensure!((1..=MOST_ORDER).contains(&order), "--order {order} is outside 1 to {MOST_ORDER}");
        let lightness = Some(code.heaviness()).filter(|&heaviness| heaviness < LIGHT);
        // With fewer checks or lighter words, the count tells a right guess from a wrong one less well.
        let groups = options.groups.unwrap_or(lanes.min(match checks {
            _ if lightness.is_some() => 8,
            ..=32 => 8,
            33..=55 => 4,
            _ => 1,
        }));
        ensure!(
            groups.is_power_of_two() && groups <= lanes,
            "--groups {groups} is not a power of two up to the {lanes} lanes"
        );
        // The more checks there are, the more of the doubtful pivots a better codeword would have to flip. But a light
        // word leads to a better one that differs in only a few of them.
        let usual = (checks.saturating_sub(12) as f64 / 3.7).round().clamp(3.0, 19.0);
        let margin = options.margin_steps((usual * lightness.unwrap_or(1.0)) as usize)?;
        Ok(Self { order, lanes, groups, margin, overlaps: options.overlap == Some(Overlap::On), is_hardware: false })
    }

    fn variants(code: &Code) -> Vec<Vec<CoreOptions>> {
        vec![CoreOptions::default().with_each_lane_count(code.k().next_power_of_two().min(64))]
    }

    fn trims(&self) -> Vec<CoreOptions> {
        let plain = CoreOptions::default();
        vec![
            CoreOptions { groups: Some(self.groups.div_ceil(2)), ..plain.clone() },
            CoreOptions { order: Some(self.order.max(2) - 1), ..plain.clone() },
            CoreOptions { margin: Some(0.0), ..plain },
        ]
    }

    fn options(&self) -> CoreOptions {
        CoreOptions {
            lanes: Some(self.lanes),
            order: Some(self.order),
            groups: Some(self.groups),
            margin: Some(self.margin as f64 / MARGIN_STEPS as f64),
            overlap: self.overlaps.then_some(Overlap::On),
            ..CoreOptions::default()
        }
    }

    fn model(&self, code: &Code, limits: Limits) -> Option<Searcher> {
        Some(model::searcher(code, Self { is_hardware: limits.is_hardware, ..*self }))
    }

    fn erasures(&self, code: &Code, first_rank: usize) -> Erasures {
        match self.overlaps {
            true => Erasures::Solved { cycle: model::first_search_cycle(code, *self) as u64 + 1 },
            false => Erasures::Eliminated { first_cycle: (first_rank + model::cycles_to_eliminate(code)) as u64 },
        }
    }

    fn head_start(&self, code: &Code) -> Option<HeadStart> {
        self.overlaps.then(|| head_start(code))
    }

    fn circuit(&self) -> Result<Circuit<'_>> {
        Ok(Circuit::Scheduled(self))
    }

    fn shortfall(&self, code: &Code) -> Option<String> {
        (code.checks() > 32 && self.order < 4.min(code.k())).then(|| {
            format!("guesses at most {} positions, which can cost 0.3 dB or more; give a higher --order", self.order)
        })
    }

    /// A code with very few message bits needs no high order, and must not hold the others down.
    fn for_set(each: &[(Self, &Code)]) -> Option<Self> {
        let all = |setting: fn(&Self) -> usize| each.iter().map(move |(params, _)| setting(params));
        let bounded = each.iter().filter(|(params, code)| params.order <= code.k()).map(|(params, _)| params.order);
        Some(Self {
            order: bounded.min().or(all(|params| params.order).max())?,
            lanes: all(|params| params.lanes).max()?,
            groups: all(|params| params.groups).max()?,
            margin: all(|params| params.margin).min()?,
            overlaps: each.iter().any(|(params, _)| params.overlaps),
            is_hardware: false,
        })
    }

    fn needs_no_ranking(&self) -> bool {
        true
    }
}
