//! Plain ORBGRAND: every pattern in order, at one XOR and one comparison each.

mod fast;
mod index;

use super::{OrbgrandParams, subset_counts};
use crate::base::cancel;
use crate::code::Code;
use crate::model::latency;
use crate::model::search::{Moment, Search, rank};
use std::ops::Range;

/// The hardware's runtime for a search that ends at each weight, up to the limit.
///
/// The core spends one cycle on each set of ranks above those that its lanes cover, up to the end of
/// the hit's weight. That includes the sets with a rank past n, which it skips one by one.
pub fn cycles_by_weight(n: usize, params: OrbgrandParams) -> Vec<u64> {
    let covered = params.lanes.ilog2() as usize;
    let sets = subset_counts(covered + 1 + params.intercept..=params.max_weight, params.max_weight);
    // The empty set leaves the generator with the first rank above those. The search ends on the first set that is too heavy.
    let fixed = latency::ranker(n) + covered + latency::TESTER + latency::DONE;
    sets.into_iter().map(|sets| fixed as u64 + sets).collect()
}

struct Walk {
    /// The column of H at each rank. Entry 0 is unused.
    columns: Vec<u64>,
    queries: u64,
    /// The ranks of the hit, highest first.
    hit: Vec<usize>,
}

impl Walk {
    /// The lowest ranks with which an ascending list of `count` ranks, from `least` to n, can sum to `sum`.
    #[inline(always)]
    fn lowest_ranks(&self, count: usize, sum: usize, least: usize) -> Range<usize> {
        let (n, rest) = (self.columns.len() - 1, count - 1);
        least.max(sum.saturating_sub(rest * n - rest * (rest - 1) / 2))
            ..sum.saturating_sub(count * rest / 2) / count + 1
    }

    #[inline(always)]
    fn try_pairs(&mut self, sum: usize, least: usize, target: u64) -> bool {
        let lows = self.lowest_ranks(2, sum, least);
        let found = lows.clone().find(|&low| self.columns[low] ^ self.columns[sum - low] == target);
        self.queries += found.map_or(lows.len(), |low| low + 1 - lows.start) as u64;
        found.inspect(|&low| self.hit.extend([sum - low, low])).is_some()
    }

    /// Tries every ascending list of `count` ranks from `least` up that sums to `sum`, until one makes `target`.
    fn try_all(&mut self, count: usize, sum: usize, least: usize, target: u64) -> bool {
        let found = match count {
            1 => {
                self.queries += u64::from(sum < self.columns.len());
                (self.columns.get(sum) == Some(&target)).then_some(sum)
            }
            2 => return self.try_pairs(sum, least, target),
            3 => self
                .lowest_ranks(3, sum, least)
                .find(|&low| self.try_pairs(sum - low, low + 1, target ^ self.columns[low])),
            5.. if cancel::is_requested() => None,
            _ => self
                .lowest_ranks(count, sum, least)
                .find(|&low| self.try_all(count - 1, sum - low, low + 1, target ^ self.columns[low])),
        };
        found.inspect(|&low| self.hit.push(low)).is_some()
    }
}

/// Searches for the word whose hard decision has the nonzero `syndrome`.
pub fn search(code: &Code, params: OrbgrandParams, cycles: &[u64], llrs: &[f32], syndrome: u64, out: &mut Search) {
    let order = rank(llrs);
    let columns = [0].into_iter().chain(order.iter().map(|&position| code.narrow_column(position))).collect();
    let mut walk = Walk { columns, queries: 1, hit: vec![] };
    let weight = (1..=params.max_weight).find(|&weight| {
        let mut counts =
            (1..=code.n()).take_while(|count| count * (count + 1) / 2 + count * params.intercept <= weight);
        counts.any(|count| walk.try_all(count, weight - count * params.intercept, 1, syndrome))
    });
    out.end = Moment { queries: walk.queries, cycles: cycles[weight.unwrap_or(params.max_weight)] };
    if weight.is_some() {
        out.improve(out.end, walk.hit.iter().rev().map(|&rank| order[rank - 1]));
    }
}
