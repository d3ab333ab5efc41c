//! Plain ORBGRAND: every pattern in order, at one XOR and one comparison each.

use super::search::{Moment, Search, rank, ranker_cycles};
use crate::code::Code;
use crate::config::{OrbgrandParams, subset_counts};

/// The hardware's runtime for a search that ends at each weight, up to the limit.
///
/// The core spends one cycle on each set of ranks above those that its lanes cover, up to the end of
/// the hit's weight. That includes the sets with a rank past n, which it skips one by one.
pub fn cycles_by_weight(n: usize, params: OrbgrandParams) -> Vec<u64> {
    let covered = params.lanes.ilog2() as usize;
    let sets = subset_counts(covered + 1 + params.intercept..=params.max_weight, params.max_weight);
    sets.into_iter().map(|sets| ranker_cycles(n) + covered as u64 + 5 + sets).collect()
}

struct Walk {
    /// The column of H at each rank. Entry 0 is unused.
    columns: Vec<u32>,
    queries: u64,
    /// The ranks of the hit, highest first.
    hit: Vec<usize>,
}

impl Walk {
    /// Tries every ascending list of `count` ranks from `least` up that sums to `sum`, until one makes `target`.
    fn try_all(&mut self, count: usize, sum: usize, least: usize, target: u32) -> bool {
        let n = self.columns.len() - 1;
        if count == 1 {
            self.queries += u64::from(sum <= n);
            self.hit.extend((self.columns.get(sum) == Some(&target)).then_some(sum));
            return !self.hit.is_empty();
        }
        // The other ranks must fit above the first one, and below n + 1.
        let rest = count - 1;
        let first = least.max(sum.saturating_sub(rest * n - rest * (rest - 1) / 2));
        let last = sum.saturating_sub(count * rest / 2) / count;
        if first > last {
            return false;
        }
        if count == 2 {
            let mut pairs = self.columns[first..=last].iter().zip(self.columns[..=sum - first].iter().rev());
            let found = pairs.position(|(low, high)| low ^ high == target);
            self.queries += found.unwrap_or(last - first) as u64 + 1;
            self.hit.extend(found.into_iter().flat_map(|i| [sum - first - i, first + i]));
            return found.is_some();
        }
        let found = (first..=last).find(|&low| self.try_all(rest, sum - low, low + 1, target ^ self.columns[low]));
        self.hit.extend(found);
        found.is_some()
    }
}

/// Searches for the word whose hard decision has the nonzero `syndrome`.
pub fn search(code: &Code, params: OrbgrandParams, cycles: &[u64], llrs: &[f32], syndrome: u32, out: &mut Search) {
    let order = rank(llrs);
    let columns = [0].into_iter().chain(order.iter().map(|&position| code.columns()[position])).collect();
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
