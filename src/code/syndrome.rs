//! H times a word, a byte at a time.

use crate::base::word::{Word, set_bits};

/// Entry `[b][v]` is 32 checks of the word whose byte b is v.
type Half = Vec<[u32; 256]>;

/// The checks past the first 32 have a table of their own, so that other codes keep theirs within the fastest cache.
#[derive(Clone, Debug)]
pub struct SyndromeTable([Half; 2]);

#[inline(always)]
fn half_of(half: &Half, word: &Word) -> u64 {
    let limb = |(tables, limb): (&[[u32; 256]], &u64)| {
        tables.iter().zip(limb.to_le_bytes()).fold(0, |sum, (table, byte)| sum ^ table[usize::from(byte)])
    };
    half.chunks(8).zip(word.limbs()).map(limb).fold(0, |a, b| a ^ b).into()
}

impl SyndromeTable {
    pub fn new(columns: &[u64], checks: usize) -> Self {
        Self([0, 32].map(|first_row| {
            let byte = |columns: &[u64]| {
                let sum =
                    |v: usize| set_bits(v as u64).filter_map(|i| columns.get(i)).fold(0, |sum, column| sum ^ column);
                std::array::from_fn(|v| (sum(v) >> first_row) as u32)
            };
            columns.chunks(8).filter(|_| first_row < checks).map(byte).collect()
        }))
    }

    #[inline(always)]
    pub fn of(&self, word: &Word) -> u64 {
        half_of(&self.0[0], word) | half_of(&self.0[1], word) << 32
    }
}
