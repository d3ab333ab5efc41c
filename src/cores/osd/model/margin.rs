//! The margin by which a set must be able to beat the best word, or else the search of its size stops.

use super::{Table, Timeline, latency};
use crate::base::rows::Rows;
use crate::cores::MARGIN_STEPS;
use crate::cores::osd::OsdParams;

/// The stopping margin, which gains one pivot's term in each cycle.
pub struct Margin {
    first_cycle: usize,
    parts: f64,
    /// The terms that it gets, those that it has so far, and their sum.
    terms: usize,
    added: usize,
    sum: f64,
}

impl Margin {
    #[inline(always)]
    pub fn new(table: &Table<impl Rows>, params: OsdParams, timeline: &Timeline) -> Self {
        let terms = table.pivot_magnitudes().len().min(timeline.terms);
        Self { first_cycle: timeline.margin, parts: params.margin as f64, terms, added: 0, sum: 0.0 }
    }

    /// The margin in a limit that is compared in `cycle`, which never goes back.
    #[inline(always)]
    pub fn in_limit(&mut self, table: &Table<impl Rows>, cycle: usize) -> f64 {
        let terms = (cycle + 1).saturating_sub(latency::LIMIT + self.first_cycle).min(self.terms);
        (self.sum, self.added) = (table.with_doubtful_weights(self.sum, self.added..terms), terms);
        self.sum * self.parts / MARGIN_STEPS as f64
    }

    /// Whether the last limit had every term.
    #[inline(always)]
    pub fn is_whole(&self) -> bool {
        self.added == self.terms
    }
}
