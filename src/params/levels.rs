//! Levels that widen as they rise, so that a few bits serve the port's whole range, whatever the receiver's gain.
//!
//! A ranking needs only the numbers of the levels. What adds up magnitudes takes each level's *value*, which is in the
//! units of the port. A manifest names the levels by their bits, so these tables and rules must never change.

use crate::code::{CodeSet, Member};
use anyhow::{Result, bail};

/// The least magnitude of each level, and its value. The levels from 5 to 48 are about a quarter wide, since the
/// strongest pivots lie there at any gain in the range. The last value keeps every adder one bit narrower.
const FIVE_BITS: [[u8; 16]; 2] = [
    [0, 1, 2, 3, 4, 5, 7, 9, 11, 14, 18, 22, 28, 36, 48, 64],
    [0, 1, 2, 3, 4, 5, 7, 9, 12, 15, 19, 24, 31, 41, 54, 63],
];
/// A low rate also needs the order of the positions that lie above a noiseless symbol.
const SIX_BITS: [[u8; 32]; 2] = [
    [
        0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 18, 20, 22, 24, 28, 32, 36, 40, 44, 48, 56, 64, 72, 80, 88,
        96, 112,
    ],
    [
        0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 18, 20, 22, 25, 29, 33, 37, 41, 45, 51, 59, 67, 75, 83, 91,
        103, 120,
    ],
];

/// The bits of an LLR at a port whose whole range counts, and its largest magnitude.
pub const PORT_BITS: usize = 8;
const FULL_SCALE: f64 = 127.0;
/// The least, the middle and the largest magnitude of a noiseless symbol at which the levels lose next to nothing.
const SYMBOLS: [f64; 3] = [15.0, 40.0, 65.0];

/// A quantiser behind the port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Levels {
    /// The least magnitude of each level.
    pub floors: &'static [u8],
    pub values: &'static [u8],
}

/// The largest magnitude, in noiseless symbols, whose order a search needs where `symbols` carry `message_bits`.
pub fn reach(message_bits: usize, symbols: f64) -> f64 {
    // Short codes reach a block error rate of 10^-3 near this Eb/N0, at which the noise has this deviation.
    let (ebn0_db, rate) = (3.5, message_bits as f64 / symbols);
    1.0 + 1.4 * (2.0 * rate * 10f64.powf(ebn0_db / 10.0)).sqrt().recip()
}

/// The largest noiseless symbol that leaves the noise enough room, where a word of `member` has so many `symbols`.
fn largest_symbol(member: &Member, symbols: usize) -> f64 {
    SYMBOLS[2].min(FULL_SCALE / reach(member.code.k(), symbols as f64))
}

impl Levels {
    /// Those that take so many `bits`, with the sign.
    pub fn new(bits: usize) -> Result<Self> {
        match bits {
            5 => Ok(Self { floors: &FIVE_BITS[0], values: &FIVE_BITS[1] }),
            6 => Ok(Self { floors: &SIX_BITS[0], values: &SIX_BITS[1] }),
            _ => bail!("--level-bits {bits} is neither 5 nor 6"),
        }
    }

    /// The bits of a level's number, and one for the sign.
    pub fn bits(self) -> usize {
        1 + self.floors.len().ilog2() as usize
    }

    pub fn value_bits(self) -> usize {
        1 + self.values[self.values.len() - 1].ilog2() as usize
    }

    /// The middle of the range for `codes`, as a share of the port's full scale. It is lower for a code that works in
    /// strong noise.
    pub fn amplitude(codes: &CodeSet) -> f64 {
        let each = codes.members().iter().map(|member| largest_symbol(member, member.length()));
        let largest = each.fold(f64::MAX, f64::min);
        (1000.0 * largest * SYMBOLS[1] / SYMBOLS[2] / FULL_SCALE).round() / 1000.0
    }

    /// The range that has this `amplitude` in its middle: the least, the middle and the largest noiseless symbol.
    pub fn symbols(amplitude: f64) -> [f64; 3] {
        SYMBOLS.map(|symbol| (symbol / SYMBOLS[1] * amplitude * FULL_SCALE).round().clamp(1.0, FULL_SCALE))
    }

    /// How often the summed repeats of `member` are halved, to bring them back into the range of the levels.
    pub fn halvings(member: &Member) -> usize {
        let [sent, summed] =
            [member.length(), member.code.n()].map(|symbols| symbols as f64 * largest_symbol(member, symbols));
        let excess = sent / summed;
        if member.most_copies() > 1 { excess.log2().round() as usize } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::Levels;

    #[test]
    fn each_value_is_near_its_level_and_only_zero_is_an_erasure() {
        for Levels { floors, values } in [5, 6].map(|bits| Levels::new(bits).unwrap()) {
            assert_eq!((floors[..2].to_vec(), values[..2].to_vec()), (vec![0, 1], vec![0, 1]));
            assert!(floors.is_sorted_by(|a, b| a < b) && values.is_sorted_by(|a, b| a < b));
            assert!(floors.windows(2).zip(values).all(|(level, value)| (level[0]..level[1]).contains(value)));
        }
    }
}
