//! H times a word, a byte at a time.

use crate::base::word::{Word, set_bits};

/// Entry `[b][v]` is 32 checks of the word whose byte b is v.
type Part = Vec<[u32; 256]>;

/// Every 32 checks have a table of their own, so that a code with few keeps its own within the fastest cache.
#[derive(Clone, Debug)]
pub struct SyndromeTable(Vec<Part>);

#[inline(always)]
fn part_of(part: &Part, word: &Word) -> u32 {
    let limb = |(tables, limb): (&[[u32; 256]], &u64)| {
        tables.iter().zip(limb.to_le_bytes()).fold(0, |sum, (table, byte)| sum ^ table[usize::from(byte)])
    };
    part.chunks(8).zip(word.limbs()).map(limb).fold(0, |a, b| a ^ b)
}

impl SyndromeTable {
    pub fn new(columns: &[u128], checks: usize) -> Self {
        let part = |first_row: usize| {
            let byte = |columns: &[u128]| {
                let sum =
                    |v: usize| set_bits(v as u64).filter_map(|i| columns.get(i)).fold(0, |sum, column| sum ^ column);
                std::array::from_fn(|v| (sum(v) >> first_row) as u32)
            };
            columns.chunks(8).map(byte).collect()
        };
        Self((0..checks).step_by(32).map(part).collect())
    }

    #[inline(always)]
    pub fn of(&self, word: &Word) -> u128 {
        self.0.iter().rfold(0, |higher, part| higher << 32 | u128::from(part_of(part, word)))
    }
}
