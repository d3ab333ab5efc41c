//! A limit on a simulation that is counted in work, so that it ends at the same point on any machine and under any load.

use crate::model::Search;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

/// The work that is left, in units of about one position of a frame. Its clones share it.
#[derive(Clone)]
pub struct Budget {
    whole: u64,
    left: Arc<AtomicI64>,
}

impl Budget {
    pub fn new(work: u64) -> Self {
        Self { whole: work, left: Arc::new(AtomicI64::new(work as i64)) }
    }

    pub fn spent(&self) -> u64 {
        self.whole.saturating_sub(self.left.load(Relaxed).max(0) as u64)
    }

    /// Pays for a frame of `n` positions and `checks` checks, and tells whether the budget has covered it.
    ///
    /// Work is never given back. So a round of frames overdraws it or not, in whatever order the threads pay.
    pub fn pays_for(&self, search: &Search, (n, checks): (usize, usize)) -> bool {
        let set_up = if search.end.queries > 1 { n * checks / 8 } else { 0 };
        let work = ((n + set_up) as u64 + search.effort.unwrap_or(search.end.cycles)).min(1 << 40) as i64;
        self.left.fetch_sub(work, Relaxed) >= work
    }
}
