//! Random words of a product code through BPSK over AWGN.

use super::{Channel, Frame, Quantiser};
use crate::base::word::Word;
use crate::code::Code;
use crate::params::ProductOptions;
use anyhow::{Result, ensure};

/// The channel of a product code at one Eb/N0. A frame depends only on the seed and its number.
#[derive(Clone)]
pub struct ProductChannel<'a> {
    /// That of the rows, with the noise of the product's rate.
    rows: Channel<'a>,
    /// For each row of a frame: the rows of the message whose sum it is.
    sums: Vec<Vec<usize>>,
    quantiser: Quantiser,
    /// From that channel's LLRs to the integers.
    scale: f32,
}

impl<'a> ProductChannel<'a> {
    /// The received values have the bits and the amplitude of `options`.
    pub fn new(rows: &'a Code, columns: &Code, options: &ProductOptions, ebn0_db: f64, seed: u64) -> Result<Self> {
        options.check()?;
        ensure!((-50.0..=100.0).contains(&ebn0_db), "--ebn0 {ebn0_db} is outside -50 to 100 dB");
        let channel =
            Channel::new(rows, ebn0_db + 10.0 * (columns.k() as f64 / columns.n() as f64).log10(), None, seed)?;
        let mut sums = vec![vec![]; columns.n()];
        for &source in columns.message_positions() {
            let mut word: Word = (0..columns.n()).map(|row| row == source).collect();
            columns.repair(&mut word);
            word.ones().for_each(|row| sums[row].push(source));
        }
        let scale = options.amplitude as f32 * options.full_scale() / channel.amplitude();
        Ok(Self { rows: channel, sums, quantiser: Quantiser::new(options.llr_bits)?, scale })
    }

    /// Frame `number`: the word sent and the values received, each row after row.
    pub fn frame(&self, number: u64) -> (Word, Vec<i8>) {
        let height = self.sums.len() as u64;
        let drawn: Vec<Frame> =
            (0..height).map(|row| self.rows.frame(number.wrapping_mul(height).wrapping_add(row))).collect();
        let n = drawn[0].llrs.len();
        let (mut sent, mut received) = (Word::zeros(n * drawn.len()), Vec::with_capacity(n * drawn.len()));
        for (i, (Frame { sent: own, llrs, .. }, sources)) in drawn.iter().zip(&self.sums).enumerate() {
            let mut row = Word::zeros(n);
            sources.iter().for_each(|&source| row ^= &drawn[source].sent);
            sent.set_slice(i * n, &row);
            // The noise is symmetric, so a value with its sign changed is one for the other bit.
            let first = received.len();
            received.extend(llrs.iter().map(|llr| self.quantiser.apply(llr * self.scale) as i8));
            row ^= own;
            row.ones().for_each(|j| received[first + j] *= -1);
        }
        (sent, received)
    }
}
