//! The `gcd` core's exact words, queries and cycles, with less work.
//!
//! It ranks and eliminates only as far as the search looks. It weighs the lanes together, in single precision, and
//! leaves to the plain arithmetic only those that come close to the best.

use super::{Basis, Entry, MOST_LANES, Shortcuts};
use crate::base::rows::Rows;
use crate::base::word::low_mask;
use crate::code::{Code, NARROW_CHECKS};
use crate::cores::gcd::GcdParams;
use crate::model::fast::column::Column;
use crate::model::fast::elimination::Elimination;
use crate::model::fast::weights::{RoughWeights, limit};
use crate::model::fast::{Boxed, CoreModel, Kernel};
use crate::model::search::Search;
use wide::{f32x8, u32x8};

/// Lanes that are weighed together.
const GROUP: usize = 8;

#[derive(Clone, Copy, Default)]
struct Lanes {
    /// The pivots of each lane's entry, in halves of 32 rows.
    pivots: [[u32; GROUP]; NARROW_CHECKS / 32],
    magnitudes: [f32; GROUP],
}

#[derive(Clone)]
struct Buffers<C> {
    elimination: Elimination<C>,
    /// The magnitude of each row's pivot, in halves. It is stale where there is none, but no guess flips such a row.
    magnitudes: [[f32; 32]; NARROW_CHECKS / 32],
    lanes: [Lanes; MOST_LANES / GROUP],
    /// The lanes that keep an entry. The others repeat the first.
    filled: usize,
    byte_weights: RoughWeights,
}

/// The search of one word.
struct Work<'a, C> {
    buffers: &'a mut Buffers<C>,
    code: &'a Code,
    llrs: &'a [f32],
}

impl<C: Column> Work<'_, C> {
    #[inline(always)]
    fn eliminate_one(&mut self, basis: &mut Basis) {
        let (Buffers { elimination, magnitudes, .. }, rank) = (&mut *self.buffers, basis.ranks());
        let column = u64::narrow(elimination.column(rank, self.code, self.llrs));
        let position = elimination.ranking.position(rank);
        if let Some(row) = basis.add(position, self.llrs[position], column) {
            basis.solution = elimination.pivot(row, column, basis.solution);
            magnitudes.as_flattened_mut()[row as usize] = self.llrs[position].abs().min(f32::MAX);
        }
    }

    /// The weights of the codewords that `lanes` make with `entry`, which flips the pivots `flipped`.
    #[inline(always)]
    fn rough_weights(&self, lanes: &Lanes, flipped: u64, entry: Entry) -> f32x8 {
        // Two sums, so that each addition need not wait for the one before.
        let mut sums = [f32x8::from(lanes.magnitudes), f32x8::splat(entry.magnitude as f32)];
        for half in 0..C::ROWS / 32 {
            let flipped = u32x8::from(lanes.pivots[half]) ^ u32x8::splat((flipped >> (32 * half)) as u32);
            let (pairs, mut bit) = ((self.code.checks() - 32 * half).min(32).div_ceil(2), u32x8::splat(1));
            for magnitudes in &self.buffers.magnitudes[half].as_chunks::<2>().0[..pairs] {
                for (sum, &magnitude) in sums.iter_mut().zip(magnitudes) {
                    *sum += f32x8::from_bits((flipped & bit).simd_eq(bit)) & f32x8::splat(magnitude);
                    bit += bit;
                }
            }
        }
        sums[0] + sums[1]
    }
}

impl<C: Column> Shortcuts for Work<'_, C> {
    #[inline(always)]
    fn reach(&mut self, basis: &mut Basis, ranks: usize) {
        while basis.ranks() < ranks && !basis.is_complete() {
            self.eliminate_one(basis);
        }
    }

    #[inline(always)]
    fn keep(&mut self, lane: usize, entry: Entry) {
        let Buffers { lanes, filled, .. } = self.buffers;
        let Lanes { pivots, magnitudes } = &mut lanes[lane / GROUP];
        (0..C::ROWS / 32).for_each(|half| pivots[half][lane % GROUP] = (entry.pivots >> (32 * half)) as u32);
        (magnitudes[lane % GROUP], *filled) = (entry.magnitude as f32, (lane + 1).max(*filled));
    }

    #[inline(always)]
    fn contenders(&self, basis: &Basis, _: u64, entry: Entry, best: f64) -> u64 {
        let Buffers { lanes, filled, .. } = &*self.buffers;
        if *filled <= 1 {
            return 1;
        }
        let mut contenders = 0;
        for (group, lanes) in lanes[..filled.div_ceil(GROUP)].iter().enumerate() {
            let weights = self.rough_weights(lanes, basis.solution ^ entry.pivots, entry);
            contenders |= u64::from(weights.simd_le(f32x8::splat(limit(best))).to_bitmask()) << (GROUP * group);
        }
        contenders & low_mask(*filled)
    }

    fn prepare(&mut self) {
        let Buffers { magnitudes, byte_weights, .. } = self.buffers;
        byte_weights.prepare(&magnitudes.as_flattened()[..C::ROWS]);
    }

    #[inline(always)]
    fn may_beat(&self, flipped: u64, guessed: f64, best: f64) -> bool {
        self.buffers.byte_weights.may_beat(C::narrow(flipped), guessed, best)
    }
}

#[derive(Clone)]
struct Gcd<C> {
    params: GcdParams,
    basis: Basis,
    buffers: Buffers<C>,
}

impl CoreModel for GcdParams {
    fn kernel<C: Column>(self, code: &Code) -> Boxed {
        let (elimination, magnitudes, lanes, filled, byte_weights) = Default::default();
        let buffers = Buffers::<C> { elimination, magnitudes, lanes, filled, byte_weights };
        Boxed::from(Gcd { params: self, basis: Basis::new(code, self), buffers })
    }
}

impl<C: Column> Kernel for Gcd<C> {
    type Syndrome = u64;

    fn plain(&self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        super::search(code, self.params, llrs, syndrome, out);
    }

    #[inline(always)]
    fn fast(&mut self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        let Self { params, basis, buffers } = self;
        buffers.elimination.restart(llrs);
        basis.restart();
        (buffers.filled, basis.solution) = (0, syndrome);
        let mut work = Work { buffers, code, llrs };
        while basis.solution & !basis.used != 0 {
            work.eliminate_one(basis);
        }
        basis.spanned_after = basis.ranks();
        super::guess(code, *params, basis, &mut work, out);
    }
}
