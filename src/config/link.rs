//! How words cross a design's stream ports.

use crate::word::Word;

/// A word of `bits`, cut into beats with its lowest bits first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    pub bits: usize,
    pub per_beat: usize,
}

impl Cut {
    /// The whole word in one beat.
    pub fn whole(bits: usize) -> Self {
        Self { bits, per_beat: bits }
    }

    pub fn beats(self) -> usize {
        self.bits.div_ceil(self.per_beat)
    }

    /// The width of `tdata`, which has whole bytes.
    pub fn port_bits(self) -> usize {
        self.per_beat.next_multiple_of(8)
    }

    /// The `tdata` of each beat. Spare bits are 0.
    pub fn split(self, word: &Word) -> Vec<Word> {
        let beat = |first: usize| word.slice(first, self.per_beat.min(self.bits - first)).resized(self.port_bits());
        (0..self.bits).step_by(self.per_beat).map(beat).collect()
    }

    /// The word in these beats. Spare bits are dropped, and missing ones are 0.
    pub fn join(self, beats: &[Word]) -> Word {
        beats.iter().flat_map(|beat| beat.iter().take(self.per_beat)).collect::<Word>().resized(self.bits)
    }
}

/// The stream ports of a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub input: Cut,
    pub output: Cut,
}
