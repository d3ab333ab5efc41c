//! Soft output: each position's max-log LLR over a list of codewords.
//!
//! The list has the empty guess and every single one. Each single guess flips its own position, so every position has
//! a rival there, unless all codewords agree on it or a row has no pivot.

use super::search::weight;
use crate::base::word::Word;

/// The largest magnitude of the hardware's soft output.
pub const FULL_SCALE: f32 = 127.0;

#[derive(Clone, Debug, Default)]
pub struct List {
    /// The frame.
    pub llrs: Vec<f32>,
    /// For each position: the lightest listed word that keeps its hard decision, and the lightest that flips it.
    pub kept: Vec<f64>,
    pub flipped: Vec<f64>,
    /// Every row has a pivot.
    pub is_complete: bool,
    /// Buffers for [`Self::renumber`].
    spare: (Vec<f32>, Vec<f64>),
}

impl List {
    /// Empties the list, for a new frame.
    #[inline(always)]
    pub fn restart(&mut self, llrs: &[f32], is_complete: bool) {
        self.llrs.clear();
        self.llrs.extend(llrs);
        for weights in [&mut self.kept, &mut self.flipped] {
            weights.clear();
            weights.resize(llrs.len(), f64::INFINITY);
        }
        self.is_complete = is_complete;
    }

    /// Adds the word of this `weight` that flips `flips`.
    pub fn add(&mut self, weight: f64, flips: impl Iterator<Item = usize>) {
        let mut differs = Word::zeros(self.llrs.len());
        flips.for_each(|position| differs.flip(position));
        for (position, differs) in differs.iter().enumerate() {
            let lightest = if differs { &mut self.flipped[position] } else { &mut self.kept[position] };
            *lightest = lightest.min(weight);
        }
    }

    /// Moves what the list has for each position i to position `order[i]`.
    pub fn renumber(&mut self, order: &[usize]) {
        fn scatter<T: Copy + Default>(values: &mut Vec<T>, spare: &mut Vec<T>, order: &[usize]) {
            spare.resize(values.len(), T::default());
            order.iter().zip(&*values).for_each(|(&position, &value)| spare[position] = value);
            std::mem::swap(values, spare);
        }
        scatter(&mut self.llrs, &mut self.spare.0, order);
        scatter(&mut self.kept, &mut self.spare.1, order);
        scatter(&mut self.flipped, &mut self.spare.1, order);
    }

    /// Each position's LLR. One with no rival is certain, unless a missing pivot may be why: it then keeps the size
    /// of its input.
    #[inline(always)]
    pub fn posteriors(&self) -> impl Iterator<Item = f32> {
        self.llrs.iter().zip(self.kept.iter().zip(&self.flipped)).map(|(&llr, (&kept, &flipped))| {
            let is_known = self.is_complete | (kept.is_finite() & flipped.is_finite());
            let unknown = if flipped < kept { -llr.abs() } else { llr.abs() };
            let support = if is_known { (flipped - kept) as f32 } else { unknown };
            // Adding zero turns a negative zero into the plain one.
            if llr < 0.0 { -support + 0.0 } else { support + 0.0 }
        })
    }

    /// The same, once the word that flips `flips` has joined the list.
    pub fn posteriors_with(&self, flips: &[usize]) -> Vec<f32> {
        let weight = weight(&self.llrs, flips);
        let mut longer = self.clone();
        if weight < self.kept[0].min(self.flipped[0]) {
            longer.add(weight, flips.iter().copied());
        }
        longer.posteriors().collect()
    }
}
