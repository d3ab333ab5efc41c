//! The place of a pattern in ORBGRAND's order, from a table of partition counts.

use crate::cores::orbgrand::OrbgrandParams;

pub struct PatternIndex {
    /// Entry `[count][sum][least]` counts the sets of `count` ranks from `least` to n with that sum.
    sets: Vec<u64>,
    sums: usize,
    leasts: usize,
    /// Entry `[weight][count]` counts the patterns before the first of that weight and count.
    before: Vec<Vec<u64>>,
    total: u64,
}

impl PatternIndex {
    pub fn new(n: usize, params: OrbgrandParams) -> Self {
        let OrbgrandParams { intercept, max_weight, .. } = params;
        let most = (1..=n).take_while(|count| count * (count + 1) / 2 + count * intercept <= max_weight).count();
        let (sums, top) = (max_weight + 1, n.min(max_weight));
        let leasts = top + 2;
        let mut index = Self { sets: vec![0; (most + 1) * sums * leasts], sums, leasts, before: vec![], total: 1 };
        index.sets[..leasts].fill(1);
        for count in 1..=most {
            for sum in 1..=max_weight - count * intercept {
                for least in (1..=top.min(sum)).rev() {
                    let sets = index.sets(count, sum, least + 1) + index.sets(count - 1, sum - least, least + 1);
                    index.sets[(count * sums + sum) * leasts + least] = sets;
                }
            }
        }
        for weight in 0..=max_weight {
            let mut before = vec![0];
            for count in 1..=most {
                before.push(index.total);
                index.total += weight.checked_sub(count * intercept).map_or(0, |sum| index.sets(count, sum, 1));
            }
            index.before.push(before);
        }
        index
    }

    #[inline]
    fn sets(&self, count: usize, sum: usize, least: usize) -> u64 {
        self.sets[(count * self.sums + sum) * self.leasts + least]
    }

    /// The queries of a search that reaches the limit.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// The query that tries these ascending `ranks`, whose pattern has this `weight`.
    #[inline]
    pub fn of(&self, ranks: &[usize], weight: usize) -> u64 {
        let (mut query, mut sum, mut least) = (self.before[weight][ranks.len()] + 1, ranks.iter().sum(), 1);
        for (i, &rank) in ranks.iter().enumerate() {
            query += self.sets(ranks.len() - i, sum, least) - self.sets(ranks.len() - i, sum, rank);
            (sum, least) = (sum - rank, rank + 1);
        }
        query
    }
}
