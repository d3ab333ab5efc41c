//! The parameters of the `osd` core, which does ordered-statistics decoding.

mod model;
mod rtl;

use super::{Algorithm, Circuit, CoreOptions, Limits, MARGIN_STEPS};
use crate::code::{Code, MAX_CHECKS};
use crate::model::acceptance::Erasures;
use crate::model::fast::Searcher;
use anyhow::{Result, ensure};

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

impl Algorithm for OsdParams {
    fn option_names() -> &'static [&'static str] {
        &["lanes", "order", "groups", "margin"]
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
        let usual = (checks.saturating_sub(12) as f64 / 3.7).round().clamp(3.0, 16.0);
        let margin = options.margin_steps((usual * lightness.unwrap_or(1.0)) as usize)?;
        Ok(Self { order, lanes, groups, margin, is_hardware: false })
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
            ..CoreOptions::default()
        }
    }

    fn model(&self, code: &Code, limits: Limits) -> Option<Searcher> {
        Some(model::searcher(code, Self { is_hardware: limits.is_hardware, ..*self }))
    }

    fn erasures(&self, code: &Code, first_rank: usize) -> Erasures {
        Erasures::Eliminated { first_cycle: (first_rank + model::cycles_to_eliminate(code)) as u64 }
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
            is_hardware: false,
        })
    }

    fn needs_no_ranking(&self) -> bool {
        true
    }
}
