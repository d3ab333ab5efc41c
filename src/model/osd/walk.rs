//! The order in which the search takes the sets of entries.
//!
//! A set's *cost* is the sum of its indices with the highest counted twice, less that of the first set of its size.
//! Level l of a size has its sets of cost 2l and 2l + 1, in lexicographic order. After the empty set, the sizes take
//! turns with one level each.

use crate::config::cores::osd::{LEVELS_BEFORE_NEXT_SIZE, MOST_ORDER};

/// Indices of entries, ascending. They may lie past the end of the table.
#[derive(Clone, Copy, Default)]
pub struct Set {
    indices: [u16; MOST_ORDER - 1],
    pub size: u8,
    /// It is in the first level of its size.
    pub is_in_first_level: bool,
}

impl Set {
    #[inline(always)]
    pub fn indices(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.indices[..usize::from(self.size)].iter().map(|&index| usize::from(index))
    }
}

pub struct Walk {
    pub set: Set,
    /// The sum of the set's indices, with the highest counted twice, may be this much or one less.
    budget: usize,
    /// A bit for each size from 1 up to the largest.
    sizes: u32,
    /// The levels that each size has begun.
    levels: [usize; MOST_ORDER],
    /// A bit for each size whose predecessor has had its head start.
    pub due: u32,
}

impl Walk {
    /// A walk that stands at the empty set, and goes up to sets of `largest` entries.
    #[inline(always)]
    pub fn new(largest: usize) -> Self {
        Self { set: Set::default(), budget: 0, sizes: (2 << largest) - 2, levels: [0; MOST_ORDER], due: 0 }
    }

    /// Moves on within the level. Returns false at its end.
    #[inline(always)]
    pub fn next_in_level(&mut self) -> bool {
        let size = usize::from(self.set.size);
        let indices = &mut self.set.indices;
        let mut before: usize = indices[..size.saturating_sub(1)].iter().map(|&index| usize::from(index)).sum();
        for place in (0..size.saturating_sub(1)).rev() {
            // This index goes up by one, and the others below the highest follow it closely.
            before -= usize::from(indices[place]);
            let (first, count) = (usize::from(indices[place]) + 1, size - 1 - place);
            let lower = before + count * first + count * (count - 1) / 2;
            if lower + 2 * (first + count) <= self.budget {
                (0..count).for_each(|i| indices[place + i] = (first + i) as u16);
                indices[size - 1] = ((self.budget - lower) / 2) as u16;
                return true;
            }
        }
        false
    }

    /// Begins a level of the next size that has not `stopped`, and whose predecessor has, or that is among the `due`.
    /// Returns false if there is none.
    #[inline(always)]
    pub fn next_level(&mut self, stopped: u32, due: u32) -> bool {
        let open = self.sizes & !stopped & (due | (stopped | 1) << 1);
        let larger = open >> self.set.size >> 1 << self.set.size << 1;
        if open == 0 {
            return false;
        }
        let size = if larger == 0 { open } else { larger }.trailing_zeros() as usize;
        let level = self.levels[size];
        self.levels[size] += 1;
        self.due |= u32::from(level + 1 >= LEVELS_BEFORE_NEXT_SIZE) << (size + 1);
        self.set = Set { indices: std::array::from_fn(|i| i as u16), size: size as u8, is_in_first_level: level == 0 };
        self.set.indices[size - 1] += level as u16;
        self.budget = size * (size - 1) / 2 + (size - 1) + 2 * level + 1;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::cores::osd::binomial;
    use std::collections::HashSet;

    #[test]
    fn every_set_comes_once_and_each_size_in_order_of_cost() {
        let (mut walk, mut seen, mut costs) = (Walk::new(4), HashSet::new(), [0; 5]);
        while walk.levels[4] < 30 {
            let set: Vec<usize> = walk.set.indices().collect();
            let cost = set.iter().sum::<usize>() + set.last().unwrap_or(&0);
            assert!(set.is_sorted_by(|a, b| a < b) && cost + 1 >= costs[set.len()], "{set:?}");
            costs[set.len()] = cost.max(costs[set.len()]);
            assert!(seen.insert(set));
            assert!(walk.next_in_level() || walk.next_level(0, walk.due));
        }
        let small = seen.iter().filter(|set| set.iter().all(|&index| index < 12)).count();
        assert_eq!(small as f64, (0..=4).map(|size| binomial(12, size).round()).sum::<f64>());
    }
}
