//! The golden model of the `serial` core. It tries all of its patterns, and takes the lightest that passes.

use super::{INTERCEPT, SerialParams};
use crate::base::word::set_bits;
use crate::model::guessing::{Guesser, Test};
use crate::model::search::{Moment, Search, weight};

/// The lightest of some words that pass.
#[derive(Default)]
struct Best {
    flips: Option<Vec<usize>>,
    weight: f64,
    is_tied: bool,
}

impl Best {
    fn offer(&mut self, flips: &[usize], weight: f64) {
        if self.flips.is_none() || weight < self.weight {
            *self = Self { flips: Some(flips.into()), weight, is_tied: false };
        } else if weight == self.weight && self.flips.as_deref() != Some(flips) {
            self.is_tied = true;
        }
    }
}

/// The `count` least reliable positions, from the least up, and the earlier one first on a tie.
fn weakest(llrs: &[f32], count: usize) -> Vec<usize> {
    let mut kept: Vec<usize> = vec![];
    for (position, llr) in llrs.iter().enumerate() {
        if kept.len() < count || llr.abs() < llrs[kept[count - 1]].abs() {
            kept.insert(kept.partition_point(|&earlier| llrs[earlier].abs() <= llr.abs()), position);
            kept.truncate(count);
        }
    }
    kept
}

impl SerialParams {
    /// Each pattern has a bit for each rank. Of two that are equally light, the one with the lower value is given.
    fn masks(&self) -> &[u16] {
        let logistic = |mask: u16| set_bits(mask.into()).map(|rank| rank + 1 + INTERCEPT).sum::<usize>();
        let every = 0..=u16::MAX >> (16 - self.shape.weakest);
        self.masks.get_or_init(|| every.filter(|&mask| logistic(mask) <= self.max_weight).collect())
    }
}

impl Guesser for SerialParams {
    fn guess(&self, llrs: &[f32], _: u64, passes: Test, out: &mut Search) {
        if llrs.len() < self.shape.least_frame {
            out.end = Moment { queries: 1, cycles: 1 };
            return;
        }
        if !llrs.contains(&0.0) && passes(&[]) {
            return out.end_clean();
        }
        let (order, mut best, mut flips) = (weakest(llrs, self.shape.weakest), Best::default(), vec![]);
        for &mask in self.masks() {
            flips.clear();
            flips.extend(set_bits(mask.into()).map(|rank| order[rank]));
            if passes(&flips) {
                best.offer(&flips, weight(llrs, &flips));
            }
        }
        // Only the weakest magnitudes are kept, so a single error counts as the frame's largest.
        let largest = f64::from(llrs.iter().fold(0.0, |largest: f32, llr| largest.max(llr.abs())).min(f32::MAX));
        let singles = if llrs.len() <= self.single_reach { llrs.len() } else { 0 };
        (0..singles).filter(|&position| passes(&[position])).for_each(|position| best.offer(&[position], largest));

        out.end = Moment { queries: self.queries + singles as u64, cycles: 1 };
        out.effort = Some(8 * out.end.queries);
        let is_heavy =
            if self.radius == 0 { best.weight >= largest } else { best.weight > self.radius as f64 * largest };
        out.is_doubted = best.is_tied || is_heavy || llrs[order[self.most_erasures]] == 0.0;
        best.flips.into_iter().for_each(|flips| out.improve(out.end, flips));
    }
}
