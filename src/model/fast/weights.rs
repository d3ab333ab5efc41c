//! Weighs a set of pivots roughly, in single precision and a byte of rows at a time.

use crate::base::rows::Rows;

/// A rough weight above this is truly above `best`: up to 136 roundings to 24 bits lose far less than the allowance.
#[inline(always)]
pub fn limit(best: f64) -> f32 {
    (best * 1.0001) as f32
}

/// Entry `[b][v]` is the weight of the pivots v in byte b of the rows.
#[derive(Clone, Default)]
pub struct RoughWeights(Vec<[f32; 256]>);

impl RoughWeights {
    /// Takes the magnitude of each row's pivot. A row that has none may hold any, since no guess flips it.
    #[inline(always)]
    pub fn prepare(&mut self, magnitudes: &[f32]) {
        self.0.resize(magnitudes.len() / 8, [0.0; 256]);
        for (weights, magnitudes) in self.0.iter_mut().zip(magnitudes.as_chunks::<8>().0) {
            for (bit, magnitude) in magnitudes.iter().enumerate() {
                let (without, with) = weights.split_at_mut(1 << bit);
                with.iter_mut().zip(without).for_each(|(with, without)| *with = *without + magnitude);
            }
        }
    }

    /// False only if the pivots of `rows` and the `guessed` magnitudes weigh at least `best`.
    #[inline(always)]
    pub fn may_beat<C: Rows>(&self, rows: C, guessed: f64, best: f64) -> bool {
        // Two sums, so that each addition need not wait for the one before.
        let (mut sums, rows, tables) = ([guessed as f32, 0.0], rows.into(), self.0.split_at(C::ROWS / 8).0);
        for byte in 0..C::ROWS / 8 {
            sums[byte % 2] += tables[byte][usize::from((rows >> (8 * byte)) as u8)];
        }
        sums[0] + sums[1] <= limit(best)
    }
}
