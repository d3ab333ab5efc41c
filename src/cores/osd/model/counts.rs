//! Counts the reliable pivots that each entry's guess flips, for a whole chunk of entries at once.

use super::table::Table;
use crate::base::rows::Rows;
use crate::cores::osd::{MOST_COUNTED, counted_pivots};
use wide::i8x16;

/// The entries of a chunk. No block has more.
pub const CHUNK: usize = 64;
/// The steps in which the weight of the counted pivots is tabulated.
const STEPS: usize = 256;

/// One count for each entry of a chunk.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Counts(pub [i8; CHUNK]);

impl Counts {
    /// A bit for each count below `bound`.
    #[inline(always)]
    pub fn below(&self, bound: i8) -> u64 {
        let vectors = self.0.as_chunks::<16>().0.iter().enumerate();
        let bits = |counts: &[i8; 16]| i8x16::from(*counts).simd_lt(i8x16::splat(bound)).to_bitmask();
        vectors.fold(0, |all, (i, counts)| all | u64::from(bits(counts)) << (16 * i))
    }
}

#[derive(Clone)]
pub struct Counter {
    /// For each chunk, each nibble of the gathered pivots and each value of that nibble: what it adds to the counts.
    tables: Vec<[Counts; 16]>,
    /// For each step of weight, the lowest count whose pivots weigh more.
    too_many: [i8; STEPS],
    steps_per_weight: f64,
}

impl Default for Counter {
    fn default() -> Self {
        Self { tables: vec![], too_many: [0; STEPS], steps_per_weight: 0.0 }
    }
}

/// The nibbles that hold the gathered pivots of any code whose columns fit `C`.
const fn nibbles<C: Rows>() -> usize {
    counted_pivots(C::ROWS).div_ceil(4)
}

impl Counter {
    /// Gathers the counted pivots of the solution and of each entry, and tabulates them.
    #[inline(always)]
    pub fn prepare<C: Rows>(&mut self, table: &mut Table<C>) {
        let flipped = table.counted.each().map(|row| (table.solution.into() >> row & 1) as u32);
        table.gathered_solution = flipped.enumerate().map(|(bit, is_flipped)| is_flipped << bit).sum();
        self.tables.resize(table.entries.len().div_ceil(CHUNK) * nibbles::<C>(), [Counts([0; CHUNK]); 16]);
        for (tables, entries) in self.tables.chunks_mut(nibbles::<C>()).zip(table.entries.chunks_mut(CHUNK)) {
            let (mut bytes, mut gathered) = ([[0; CHUNK]; 16], [[0; CHUNK]; MOST_COUNTED / 8]);
            for (lane, entry) in entries.iter().enumerate() {
                (0..C::ROWS / 8).for_each(|byte| bytes[byte][lane] = (entry.pivots.into() >> (8 * byte)) as u8);
            }
            for (bit, row) in table.counted.each().enumerate() {
                let (from, to) = (1u8 << (row % 8), 1u8 << (bit % 8));
                for (gathered, byte) in gathered[bit / 8].iter_mut().zip(&bytes[row / 8]) {
                    *gathered |= if byte & from == 0 { 0 } else { to };
                }
            }
            for (lane, entry) in entries.iter_mut().enumerate() {
                entry.gathered = u32::from_le_bytes(std::array::from_fn(|byte| gathered[byte][lane]));
            }
            for (nibble, values) in tables.iter_mut().enumerate() {
                let own = gathered[nibble / 2].map(|byte| byte >> (4 * (nibble % 2)) & 15);
                for (value, counts) in values.iter_mut().enumerate() {
                    counts.0 = std::array::from_fn(|lane| (own[lane] ^ value as u8).count_ones() as i8);
                }
            }
        }

        let magnitudes = table.pivot_magnitudes();
        let counted = &magnitudes[magnitudes.len() - counted_pivots(magnitudes.len())..];
        self.steps_per_weight = STEPS as f64 / counted.iter().sum::<f64>();
        let (mut lightest, mut filled) = (0.0, 0);
        for (count, magnitude) in (1..).zip(counted) {
            lightest += magnitude;
            let step = self.step(lightest);
            self.too_many[filled..step].fill(count);
            filled = step;
        }
        self.too_many[filled..].fill(i8::MAX);
    }

    /// It never falls as the weight grows.
    #[inline(always)]
    fn step(&self, weight: f64) -> usize {
        usize::from((weight * self.steps_per_weight) as u8)
    }

    /// The counts of the entries of `chunk`, once each is added to the `gathered` pivots.
    #[inline(always)]
    pub fn counts<C: Rows>(&self, chunk: usize, gathered: u32) -> Counts {
        let mut sums = [0; CHUNK];
        for (nibble, values) in self.tables[chunk * nibbles::<C>()..][..nibbles::<C>()].iter().enumerate() {
            let counts = &values[(gathered >> (4 * nibble)) as usize % 16].0;
            (0..CHUNK).for_each(|lane| sums[lane] = counts[lane].wrapping_add(sums[lane]));
        }
        Counts(sums)
    }

    /// A count at which the pivots and the `guessed` magnitudes weigh at least `best`, with room for rounding.
    #[inline(always)]
    pub fn hopeless(&self, guessed: f64, best: f64) -> i8 {
        self.too_many[self.step(best * 1.0001 - guessed)]
    }
}
