//! Finds the few guesses of a set that may be light, for a whole chunk of entries at once.
//!
//! It adds up a guess's counted pivots and its last entry in a byte, from tables and with every rounding downwards.

use super::table::Table;
use crate::base::rows::Rows;
use crate::cores::osd::{MOST_COUNTED, counted_pivots};
use wide::i8x16;

/// The entries of a chunk. No block has more.
pub const CHUNK: usize = 64;
/// The weight to beat is this many units at first. A sum that saturates is then too heavy.
const UNITS: f64 = 250.0;
const NIBBLES: usize = MOST_COUNTED / 4;
const NIBBLE_NUMBERS: u64 = 0x7060_5040_3020_1000;
/// Added to a small number, this leaves the nearest integer in the low bits of the sum.
const ROUNDING: f64 = (1u64 << 52) as f64;

/// For each entry of a chunk: a weight in those units.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Weights([u8; CHUNK]);

/// Row i rules out the lanes from `first` up to and including i.
const fn handicaps(first: usize) -> [Weights; CHUNK] {
    let (mut rows, mut row) = ([Weights([0; CHUNK]); CHUNK], 0);
    while row < CHUNK {
        let mut lane = first;
        while lane <= row {
            rows[row].0[lane] = u8::MAX;
            lane += 1;
        }
        row += 1;
    }
    rows
}

/// Those of the first chunk, and of the others.
static HANDICAPS: [[Weights; CHUNK]; 2] = [handicaps(1), handicaps(0)];

impl Weights {
    #[inline(always)]
    fn plus(mut self, other: &Self) -> Self {
        for lane in 0..CHUNK {
            self.0[lane] = self.0[lane].saturating_add(other.0[lane]);
        }
        self
    }

    /// A bit for each weight up to `bound`.
    #[inline(always)]
    pub fn within(&self, bound: u8) -> u64 {
        let (mut flags, mut is_any) = ([0i8; CHUNK], false);
        for lane in 0..CHUNK / 2 {
            is_any |= self.0[lane].min(self.0[lane + CHUNK / 2]) <= bound;
        }
        if !is_any {
            return 0;
        }
        for (flag, &weight) in flags.iter_mut().zip(&self.0) {
            *flag = -i8::from(weight <= bound);
        }
        let (mut bits, mut at) = (0, 0);
        while let Some(sixteen) = flags.split_at(at).1.first_chunk::<16>() {
            bits |= u64::from(i8x16::from(*sixteen).to_bitmask()) << at;
            at += 16;
        }
        bits
    }
}

/// What a nibble of a set's gathered pivots adds to the weights of a chunk, at 16 times its number plus its value.
///
/// Gathered pivots have a byte for each nibble. Those of the solution, which every set has once, have the nibble's number
/// in its upper half. So each byte of a set is a whole index.
#[derive(Clone)]
pub struct Chunk([Weights; 16 * NIBBLES]);

impl Chunk {
    /// The weights of its guesses with a set that has these `gathered` pivots. The set's highest entry is `top`, and the
    /// lanes up to that are too heavy. This chunk has the entries from `first` on.
    #[inline(always)]
    pub fn weights<C: Rows>(&self, first: usize, gathered: u64, top: usize) -> Weights {
        // Two sums, so that each addition need not wait for the one before.
        let mut sums = [Weights([0; CHUNK]); 2];
        if top >= first {
            sums[0] = HANDICAPS[usize::from(first > 0)][(top - first).min(CHUNK - 1)];
        }
        for nibble in 0..nibbles::<C>() {
            sums[nibble % 2] = sums[nibble % 2].plus(&self.0[(gathered >> (8 * nibble)) as usize % (16 * NIBBLES)]);
        }
        sums[0].plus(&sums[1])
    }
}

/// The first entry is never above a set. Its lane stands for the set by itself, which no handicap rules out.
#[derive(Clone, Default)]
pub struct Sieve {
    tables: Vec<Chunk>,
    units_per_weight: f64,
}

/// The nibbles that hold the gathered pivots of any code whose columns fit `C`.
const fn nibbles<C: Rows>() -> usize {
    counted_pivots(C::ROWS).div_ceil(4)
}

impl Sieve {
    /// Gathers the counted pivots of the solution and of each entry, and tabulates them for weights up to `best`.
    #[inline(always)]
    pub fn prepare<C: Rows>(&mut self, table: &mut Table<C>, best: f64) {
        self.units_per_weight = UNITS / best;
        // The row of each bit of the gathered pivots, and the weight of its pivot.
        let (mut counted, mut solution) = ([(0, 0); MOST_COUNTED], NIBBLE_NUMBERS);
        for (bit, row) in table.counted.each().enumerate() {
            counted[bit] = (row, (table.pivots[row].1 * self.units_per_weight) as u8);
            solution |= ((table.solution.into() >> row) as u64 & 1) << (bit / 4 * 8 + bit % 4);
        }
        table.gathered_solution = solution;
        let count = table.counted.count() as usize;
        self.tables.resize(table.entries.len().div_ceil(CHUNK), Chunk([Weights([0; CHUNK]); 16 * NIBBLES]));
        for (chunk, entries) in table.entries.chunks_mut(CHUNK).enumerate() {
            let (mut bytes, mut gathered, mut own) =
                ([[0; CHUNK]; 16], [[0; CHUNK]; NIBBLES], Weights([u8::MAX; CHUNK]));
            for (lane, entry) in entries.iter().enumerate() {
                for (byte, bytes) in bytes.split_at_mut(C::ROWS / 8).0.iter_mut().enumerate() {
                    bytes[lane] = (entry.pivots.into() >> (8 * byte)) as u8;
                }
                own.0[lane] = (entry.magnitude * self.units_per_weight) as u8;
            }
            for (bit, &(row, _)) in counted.split_at(count).0.iter().enumerate() {
                let (from, to) = (1u8 << (row % 8), 1u8 << (bit % 4));
                for (gathered, byte) in gathered[bit / 4].iter_mut().zip(&bytes[row / 8]) {
                    *gathered |= if byte & from == 0 { 0 } else { to };
                }
            }
            for (lane, entry) in entries.iter_mut().enumerate() {
                let mut bytes = [0; NIBBLES];
                for nibble in 0..nibbles::<C>() {
                    bytes[nibble] = gathered[nibble][lane];
                }
                entry.gathered = u64::from_le_bytes(bytes);
            }
            if chunk == 0 {
                own.0[0] = 0;
                gathered.iter_mut().for_each(|bytes| bytes[0] = 0);
            }
            for nibble in 0..nibbles::<C>() {
                let values = &mut self.tables.as_mut_slice()[chunk].0.as_chunks_mut::<16>().0[nibble];
                values[0] = if nibble == 0 { own } else { Weights([0; CHUNK]) };
                for bit in 0..4 {
                    // What this pivot adds where the set does not flip it, and where it does.
                    let (mask, weight) = (1 << bit, counted[4 * nibble + bit].1);
                    let (mut without, mut with) = (Weights([0; CHUNK]), Weights([0; CHUNK]));
                    for (lane, byte) in gathered[nibble].iter().enumerate() {
                        without.0[lane] = if byte & mask == 0 { 0 } else { weight };
                        with.0[lane] = without.0[lane] ^ weight;
                    }
                    for value in 0..1 << bit {
                        (values[value], values[value | 1 << bit]) =
                            (values[value].plus(&without), values[value].plus(&with));
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub fn chunk(&self, index: usize) -> &Chunk {
        &self.tables.as_slice()[index]
    }

    /// The highest weight of a guess that may beat `best` with a set that weighs `guessed`, with room for rounding.
    ///
    /// It fits a byte, since `best` never rises above the weight that the tables were prepared for.
    #[inline(always)]
    pub fn bound(&self, guessed: f64, best: f64) -> u8 {
        let units = (best * 1.0001 - guessed) * self.units_per_weight;
        (if units > 0.0 { units } else { 0.0 } + ROUNDING).to_bits() as u8
    }
}
