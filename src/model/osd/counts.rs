//! Counts the reliable pivots that each entry's guess flips, for a whole chunk of entries at once.

use super::table::Table;
use crate::config::cores::osd::counted_pivots;
use crate::model::fast::column::Column;
use crate::model::fast::weights::limit;
use wide::{f32x8, i8x16};

/// The entries of a chunk. No block has more.
pub const CHUNK: usize = 64;
const MOST_COUNTED: usize = 32;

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

#[derive(Clone, Default)]
pub struct Counter {
    /// For each chunk, each nibble of the rows and each value of that nibble: what it adds to the counts.
    tables: Vec<[Counts; 16]>,
    /// The rows of the counted pivots.
    counted: u64,
    /// Entry c is the least that c + 1 counted pivots can weigh.
    lightest: [f32; MOST_COUNTED],
}

impl Counter {
    #[inline(always)]
    pub fn prepare<C: Column>(&mut self, table: &Table) {
        let nibbles = C::ROWS / 4;
        self.tables.resize(table.entries.len().div_ceil(CHUNK) * nibbles, [Counts([0; CHUNK]); 16]);
        for (tables, entries) in self.tables.chunks_mut(nibbles).zip(table.entries.chunks(CHUNK)) {
            let mut bytes = [[0; CHUNK]; 8];
            for (lane, entry) in entries.iter().enumerate() {
                (0..C::ROWS / 8).for_each(|byte| bytes[byte][lane] = (entry.pivots >> (8 * byte)) as u8);
            }
            for (nibble, values) in tables.iter_mut().enumerate() {
                let (bytes, shift) = (&bytes[nibble / 2], 4 * (nibble % 2));
                let counted = ((table.counted >> (4 * nibble)) as u8 & 15) << shift;
                for (value, counts) in values.iter_mut().enumerate() {
                    let value = (value as u8) << shift;
                    counts.0 = std::array::from_fn(|lane| ((bytes[lane] ^ value) & counted).count_ones() as i8);
                }
            }
        }
        self.counted = table.counted;
        let (magnitudes, mut sum) = (table.pivot_magnitudes(), 0.0);
        let counted = &magnitudes[magnitudes.len() - counted_pivots(magnitudes.len())..];
        for (count, weight) in self.lightest.iter_mut().enumerate() {
            sum += counted.get(count).map_or(f32::INFINITY, |&magnitude| magnitude as f32);
            *weight = sum;
        }
    }

    /// The counts of the entries of `chunk`, once each is added to `rows`.
    #[inline(always)]
    pub fn counts<C: Column>(&self, chunk: usize, rows: u64) -> Counts {
        let (nibbles, mut sums) = (C::ROWS / 4, [0; CHUNK]);
        for (nibble, values) in self.tables[chunk * nibbles..][..nibbles].iter().enumerate() {
            let counts = &values[(rows >> (4 * nibble)) as usize % 16].0;
            (0..CHUNK).for_each(|lane| sums[lane] = counts[lane].wrapping_add(sums[lane]));
        }
        Counts(sums)
    }

    /// False only if the counted pivots among `rows` and the `guessed` magnitudes weigh at least `best`.
    #[inline(always)]
    pub fn may_beat(&self, rows: u64, guessed: f64, best: f64) -> bool {
        let count = (rows & self.counted).count_ones() as usize;
        count == 0 || guessed as f32 + self.lightest[(count - 1) % MOST_COUNTED] <= limit(best)
    }

    /// A count at which the pivots and the `guessed` magnitudes weigh at least `best`.
    #[inline(always)]
    pub fn hopeless(&self, guessed: f64, best: f64) -> i8 {
        let (guessed, limit) = (guessed as f32, limit(best));
        let within = |weights: &[f32; 8]| (f32x8::from(*weights) + guessed).simd_le(f32x8::splat(limit)).to_bitmask();
        1 + self.lightest.as_chunks().0.iter().map(|weights| within(weights).count_ones() as i8).sum::<i8>()
    }
}
