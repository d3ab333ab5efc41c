//! The margin by which a set must be able to beat the best word, or else the search of its size stops.

use super::{Table, Timeline, latency};
use crate::base::rows::Rows;
use crate::code::MAX_CHECKS;
use crate::cores::MARGIN_STEPS;
use crate::cores::osd::OsdParams;

/// The stopping margin, which gains one pivot's term in each cycle.
pub struct Margin {
    first_cycle: usize,
    terms: usize,
    /// With each number of terms.
    values: [f64; MAX_CHECKS + 1],
}

impl Margin {
    #[inline(always)]
    pub fn new(table: &Table<impl Rows>, params: OsdParams, timeline: &Timeline) -> Self {
        let first_cycle = timeline.margin;
        let (mut margin, mut sum) = (Self { first_cycle, terms: 0, values: [0.0; MAX_CHECKS + 1] }, 0.0);
        for weight in table.doubtful_weights().take(timeline.terms) {
            sum += weight;
            margin.terms += 1;
            margin.values[margin.terms] = sum * params.margin as f64 / MARGIN_STEPS as f64;
        }
        margin
    }

    /// The margin in a limit that is compared in `cycle`.
    #[inline(always)]
    pub fn in_limit(&self, cycle: usize) -> f64 {
        self.values[(cycle + 1).saturating_sub(latency::LIMIT + self.first_cycle).min(self.terms)]
    }

    /// Whether a limit has every term by `cycle`.
    #[inline(always)]
    pub fn is_whole(&self, cycle: usize) -> bool {
        cycle + 1 >= latency::LIMIT + self.first_cycle + self.terms
    }
}
