//! The cycles that the blocks of the `osd` core take. They are stated apart from the hardware's own.

use crate::code::Code;
use crate::cores::osd::OsdParams;

/// From the ranker to the eliminator.
pub const FEEDER: usize = 1;
/// From a column leaving the eliminator until the table shows it: two to gather its counted pivots, and the write.
pub const TABLE: usize = 3;
/// From the last pivot leaving the eliminator until the margin has its first term.
pub const MARGIN: usize = 5;
/// A bound has the margin added to it this long before it is compared with the best weight.
pub const LIMIT: usize = 1;
/// From the issue of a step until its bound is compared: its addresses, two cycles of reading, its sums and the limit.
pub const CHECKED: usize = 4 + LIMIT;

/// From the start of the level that ends a size's head start until the next size may begin.
pub const DUE: usize = 2;

/// From a bank being complete, or from the core's start if that is later, until its search begins.
pub fn loading(code: &Code, params: OsdParams) -> usize {
    2 + code.k().max(code.checks()).div_ceil(params.loaded_at_once())
}

/// The cycles of a tournament that plays two rounds in each.
fn tournament(entrants: usize) -> usize {
    entrants.next_power_of_two().ilog2().div_ceil(2) as usize
}

/// From the issue of a step until the lightest of its codewords is compared with the best.
pub fn judged(params: OsdParams) -> usize {
    let (summed, counting, fetching, weighing) = (4, 2, 1, 3);
    summed + counting + tournament(params.lanes / params.groups) + fetching + weighing + tournament(params.groups + 1)
}
