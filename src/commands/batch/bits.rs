//! Words as NumPy holds them, with a byte for each bit.

use crate::base::word::Word;
use crate::code::Member;
use std::ops::Range;

/// For each byte, its bits, lowest first.
static SPREAD: [[u8; 8]; 256] = {
    let (mut table, mut i) = ([[0; 8]; 256], 0);
    while i < 8 * 256 {
        table[i / 8][i % 8] = ((i / 8) >> (i % 8)) as u8 & 1;
        i += 1;
    }
    table
};

#[inline(always)]
pub fn spread(word: &Word, bytes: &mut [u8]) {
    let bits = |limb: u64| limb.to_le_bytes().map(|byte| SPREAD[usize::from(byte)]);
    let (limbs, (whole, rest)) = (word.limbs(), bytes.as_chunks_mut::<64>());
    whole.iter_mut().zip(limbs).for_each(|(bytes, &limb)| bytes.copy_from_slice(bits(limb).as_flattened()));
    if !rest.is_empty() {
        rest.copy_from_slice(&bits(limbs[whole.len()]).as_flattened()[..rest.len()]);
    }
}

pub fn gather(bytes: &[u8]) -> Word {
    let mut word = Word::zeros(bytes.len());
    word.fill_with(|i| bytes[64 * i..].iter().take(64).rev().fold(0, |limb, &bit| limb << 1 | u64::from(bit)));
    word
}

/// Gives what [`Member::message`] does, but copies whole runs where the code is systematic and sent as it is.
#[derive(Default)]
pub struct MessageReader {
    /// There are none for long packets, of which a range has too many lengths.
    runs: Vec<Range<usize>>,
    /// The offset at the message positions, if there is one.
    offset: Vec<u8>,
}

impl MessageReader {
    pub fn new(Member { code, .. }: &Member) -> Self {
        if code.is_long() {
            return Self::default();
        }
        let positions = code.message_positions();
        Self {
            runs: positions.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect(),
            offset: code.offset().iter().flat_map(|word| positions.iter().map(|&j| word.get(j).into())).collect(),
        }
    }

    /// `bytes` are those of `word`.
    #[inline(always)]
    pub fn read(&self, member: &Member, (word, bytes): (&Word, &[u8]), message: &mut [u8]) {
        if self.runs.is_empty() || !member.code.is_systematic() || member.sent.is_some() {
            return spread(&member.message(word), message);
        }
        let mut at = 0;
        for run in &self.runs {
            message[at..at + run.len()].copy_from_slice(&bytes[run.clone()]);
            at += run.len();
        }
        message.iter_mut().zip(&self.offset).for_each(|(bit, offset)| *bit ^= offset);
    }
}
