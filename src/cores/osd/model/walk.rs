//! The order in which the search takes the sets of entries.
//!
//! A set's *cost* is the sum of its indices with the highest counted twice, less that of the first set of its size.
//! Level l of a size has its sets of cost 2l and 2l + 1, in lexicographic order. After the empty set, the sizes take
//! turns with one level each.

use super::latency;
use crate::cores::osd::{LEVELS_BEFORE_NEXT_SIZE, MOST_ORDER};
use std::ops::Range;

const FIRST_INDICES: [u16; MOST_ORDER] = [0, 1, 2, 3, 4, 5, 6, 7];

/// Indices of entries, ascending. They may lie past the end of the table.
#[derive(Clone, Copy, Default)]
pub struct Set {
    indices: [u16; MOST_ORDER],
    size: usize,
}

impl Set {
    #[inline(always)]
    pub fn indices(&self) -> impl Iterator<Item = usize> + Clone {
        self.indices[..self.size].iter().map(|&index| usize::from(index))
    }

    #[inline(always)]
    pub fn with(mut self, index: usize) -> Self {
        self.indices[self.size] = index as u16;
        self.size += 1;
        self
    }
}

/// The sets of a level that differ only in their two highest indices, which are their *tip*.
pub struct Run<'a> {
    pub stem: &'a Set,
    /// The lowest value of the tip's lower index. A set of one entry has no such index.
    first: Option<usize>,
    /// What the stem leaves of the level's budget.
    pub budget: usize,
    /// The tips that have been passed, and are left out.
    passed: usize,
}

impl Run<'_> {
    #[inline(always)]
    pub fn has_second(&self) -> bool {
        self.first.is_some()
    }

    /// The values of the tip's lower index. Without one, that counts as 0.
    #[inline(always)]
    pub fn seconds(&self) -> Range<usize> {
        match self.first {
            Some(first) => first + self.passed..(self.budget + 1) / 3,
            None => self.passed..1,
        }
    }

    /// The highest index that goes with one of those.
    #[inline(always)]
    pub fn top(&self, second: usize) -> usize {
        (self.budget - second) / 2
    }

    #[inline(always)]
    pub fn tips(&self) -> impl Iterator<Item = (Option<usize>, usize)> {
        self.seconds().map(|second| (self.has_second().then_some(second), self.top(second)))
    }
}

#[derive(Default)]
pub struct Walk {
    size: usize,
    stem: Set,
    /// The sum of its indices.
    stem_sum: usize,
    passed: usize,
    /// The sum of a set's indices, with the highest counted twice, may be this much or one less.
    budget: usize,
    /// A bit for each size from 1 up to the largest.
    sizes: u32,
    /// The levels that each size has begun.
    levels: [usize; MOST_ORDER],
    /// Whether a size may begin before its predecessor has stopped.
    takes_turns: bool,
    /// For each size, the cycle from which the walker knows that its predecessor has had its head start.
    due_from: [usize; MOST_ORDER + 1],
    /// For each size, the cycle from which the walker knows that it has stopped.
    stopped_from: [usize; MOST_ORDER],
}

impl Walk {
    /// A walk that has taken the empty set, and goes up to sets of `largest` entries.
    #[inline(always)]
    pub fn new(largest: usize, takes_turns: bool) -> Self {
        let (due_from, mut stopped_from) = ([usize::MAX; MOST_ORDER + 1], [usize::MAX; MOST_ORDER]);
        stopped_from[0] = 0;
        Self { sizes: (2 << largest) - 2, takes_turns, due_from, stopped_from, ..Self::default() }
    }

    #[inline(always)]
    pub fn run(&self) -> Run<'_> {
        let above_stem = if self.stem.size > 0 { usize::from(self.stem.indices[self.stem.size - 1]) + 1 } else { 0 };
        let first = (self.size > 1).then_some(above_stem);
        Run { stem: &self.stem, first, budget: self.budget - self.stem_sum, passed: self.passed }
    }

    /// Moves on by so many `tips` within the run.
    #[inline(always)]
    pub fn pass_tips(&mut self, tips: usize) {
        self.passed += tips;
    }

    /// No set of the present level has a higher index.
    #[inline(always)]
    pub fn highest_index(&self) -> usize {
        self.budget / 2
    }

    /// Moves on within the level. Returns false at its end.
    #[inline(always)]
    pub fn next_run(&mut self) -> bool {
        self.passed = 0;
        let mut before = self.stem_sum;
        let Set { indices, size } = &mut self.stem;
        for place in (0..*size).rev() {
            // This index goes up by one, and the others below the highest follow it closely.
            before -= usize::from(indices[place]);
            let (first, count) = (usize::from(indices[place]) + 1, *size + 1 - place);
            if before + count * first + count * (count - 1) / 2 + 2 * (first + count) <= self.budget {
                for i in 0..count - 1 {
                    indices[place + i] = (first + i) as u16;
                }
                self.stem_sum = before + (count - 1) * first + (count - 1) * (count - 2) / 2;
                return true;
            }
        }
        false
    }

    /// Takes note that the present level had no hopeful set, which the walker knows from `cycle` on. Every later set
    /// of this size is at least as heavy as one of this level, and so is every larger set if this level is the first.
    #[inline(always)]
    pub fn stop(&mut self, cycle: usize) {
        let end = if self.levels[self.size] == 1 { MOST_ORDER } else { self.size + 1 };
        self.stopped_from[self.size..end].iter_mut().for_each(|from| *from = cycle.min(*from));
    }

    /// Begins a level in `cycle`, of the next size that has not stopped, and whose predecessor has stopped or has had
    /// its head start. Returns false if there is none.
    #[inline(always)]
    pub fn next_level(&mut self, cycle: usize) -> bool {
        let (mut stopped, mut due) = (0u32, 0);
        for size in 0..MOST_ORDER {
            stopped |= u32::from(self.stopped_from[size] <= cycle) << size;
            due |= u32::from(self.due_from[size] <= cycle) << size;
        }
        let open = self.sizes & !stopped & (due | stopped << 1);
        let larger = open >> self.size >> 1 << self.size << 1;
        if open == 0 {
            return false;
        }
        let size = if larger == 0 { open } else { larger }.trailing_zeros() as usize;
        let level = self.levels[size];
        self.levels[size] += 1;
        if self.takes_turns && level + 1 == LEVELS_BEFORE_NEXT_SIZE {
            self.due_from[size + 1] = cycle + latency::DUE;
        }
        self.size = size;
        self.stem = Set { indices: FIRST_INDICES, size: size.saturating_sub(2) };
        self.stem_sum = self.stem.size * self.stem.size.saturating_sub(1) / 2;
        self.budget = size * (size - 1) / 2 + (size - 1) + 2 * level + 1;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cores::osd::binomial;
    use std::collections::HashSet;

    #[test]
    fn every_set_comes_once_and_each_size_in_order_of_cost() {
        let (mut walk, mut seen, mut costs) = (Walk::new(4, true), HashSet::from([vec![]]), [0; 5]);
        while walk.levels[4] < 30 {
            assert!(walk.next_run() || walk.next_level(seen.len()));
            let run = walk.run();
            for (second, top) in run.tips() {
                let set: Vec<usize> = run.stem.indices().chain(second).chain([top]).collect();
                let cost = set.iter().sum::<usize>() + top;
                assert!(set.is_sorted_by(|a, b| a < b) && cost + 1 >= costs[set.len()], "{set:?}");
                costs[set.len()] = cost.max(costs[set.len()]);
                assert!(seen.insert(set));
            }
        }
        let small = seen.iter().filter(|set| set.iter().all(|&index| index < 12)).count();
        assert_eq!(small as f64, (0..=4).map(|size| binomial(12, size).round()).sum::<f64>());
    }
}
