//! The model of the `sgrand` core. A heap gives the patterns from the lightest up, so the first that passes is a likeliest word.

use super::SgrandParams;
use crate::model::guessing::{Guesser, Test};
use crate::model::search::{Moment, Search, rank, weight};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The patterns of flips in order of their summed magnitudes, without the empty one.
struct Patterns<'a> {
    llrs: &'a [f32],
    order: Vec<usize>,
    /// For each pattern so far: its highest rank, the pattern of its other ranks if it has any, and that one's weight.
    known: Vec<(usize, Option<usize>, f64)>,
    /// The bits of a weight, which order as the weights do, and the number of its pattern.
    waiting: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> Patterns<'a> {
    fn new(llrs: &'a [f32]) -> Self {
        let mut patterns = Self { llrs, order: rank(llrs), known: vec![], waiting: BinaryHeap::new() };
        patterns.add(0, None, 0.0);
        patterns
    }

    fn add(&mut self, rank: usize, rest: Option<usize>, rest_weight: f64) {
        let Some(&position) = self.order.get(rank) else { return };
        self.waiting.push(Reverse(((rest_weight + weight(self.llrs, &[position])).to_bits(), self.known.len())));
        self.known.push((rank, rest, rest_weight));
    }

    /// Puts the positions of the next pattern in `flips`, and gives its weight.
    fn next(&mut self, flips: &mut Vec<usize>) -> Option<f64> {
        let Reverse((bits, number)) = self.waiting.pop()?;
        let ((rank, rest, rest_weight), weight) = (self.known[number], f64::from_bits(bits));
        // Each pattern follows from one other: its highest rank moves up, or the next rank joins it.
        self.add(rank + 1, rest, rest_weight);
        self.add(rank + 1, Some(number), weight);
        flips.clear();
        flips.extend(std::iter::successors(Some(number), |&i| self.known[i].1).map(|i| self.order[self.known[i].0]));
        Some(weight)
    }
}

impl Guesser for SgrandParams {
    /// It goes on through the patterns that are as light as the one that has passed, in case another does.
    fn guess(&self, llrs: &[f32], queries: u64, passes: Test, out: &mut Search) {
        let (mut flips, mut best) = (vec![], None);
        out.end = Moment { queries: 1, cycles: 1 };
        if passes(&flips) {
            out.end_clean();
            best = Some(0.0);
            if !llrs.contains(&0.0) {
                return;
            }
        }
        let mut patterns = Patterns::new(llrs);
        while let Some(weight) = patterns.next(&mut flips).filter(|&weight| best.is_none_or(|best| weight == best)) {
            if out.end.queries >= self.max_queries.min(queries) {
                out.is_doubted = best.is_some();
                return;
            }
            out.end = Moment { queries: out.end.queries + 1, cycles: out.end.cycles + 1 };
            if passes(&flips) {
                if best.replace(weight).is_some() {
                    out.is_doubted = true;
                    return;
                }
                out.improve(out.end, flips.iter().copied());
            }
        }
    }
}
