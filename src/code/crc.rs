//! The packets that end in a cyclic redundancy check, at any length.

use super::{Code, MAX_PACKET, NARROW_CHECKS};
use crate::base::word::Word;
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// A CRC, in the terms of Greg Cook's catalogue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Crc {
    pub width: usize,
    /// Without its top term.
    pub polynomial: u64,
    pub initial: u64,
    pub reflects_input: bool,
    pub reflects_output: bool,
    pub final_xor: u64,
    /// Its bytes go out in the opposite order to the bits within them.
    pub swaps_bytes: bool,
}

impl Crc {
    /// The plain remainder of a division by the `whole` polynomial, highest degree first.
    pub fn of_polynomial(whole: u128) -> Result<Self> {
        ensure!(
            whole > 1 && whole & 1 == 1,
            "{whole:#x} lacks an end term: crc: takes the whole polynomial, and crc-koopman: and crc-normal: the short forms"
        );
        let width = whole.ilog2() as usize;
        ensure!(width <= NARROW_CHECKS, "n - k = {width} is past the limit of {NARROW_CHECKS} for a polynomial");
        Ok(Self {
            width,
            polynomial: (whole ^ 1 << width) as u64,
            initial: 0,
            reflects_input: false,
            reflects_output: false,
            final_xor: 0,
            swaps_bytes: false,
        })
    }

    /// Fails unless its fields agree, which those of a stored one need not.
    pub fn checked(self) -> Result<Self> {
        ensure!((1..=NARROW_CHECKS).contains(&self.width), "its width is outside 1 to {NARROW_CHECKS}");
        let all_bits = u128::from(self.polynomial | self.initial | self.final_xor);
        let has_whole_bytes = self.width.is_multiple_of(8) || !self.swaps_bytes;
        ensure!(all_bits >> self.width == 0 && has_whole_bytes, "its fields do not fit its width");
        Ok(self)
    }

    /// The same CRC from another initial value.
    pub fn starting_at(self, initial: u128) -> Result<Self> {
        ensure!(initial >> self.width == 0, "--crc-init {initial:#x} has more than the CRC's {} bits", self.width);
        Ok(Self { initial: initial as u64, ..self })
    }

    /// The same CRC, whose value goes out with its lowest byte first if `is_little`, and otherwise with its highest.
    pub fn in_byte_order(self, is_little: bool) -> Result<Self> {
        ensure!(
            self.width.is_multiple_of(8),
            "--crc-bytes needs a CRC of whole bytes, and this has {} bits",
            self.width
        );
        Ok(Self { swaps_bytes: is_little != self.reflects_input, ..self })
    }

    /// The bit of the check value that is `sent` as this one. Within a byte they have the order of the data.
    fn value_bit(self, sent: usize) -> usize {
        let sent = if self.swaps_bytes { self.width - 8 - sent / 8 * 8 + sent % 8 } else { sent };
        if self.reflects_input { sent } else { self.width - 1 - sent }
    }

    /// The power of x that it stands for.
    pub fn degree(self, sent: usize) -> usize {
        if self.reflects_output { self.width - 1 - self.value_bit(sent) } else { self.value_bit(sent) }
    }

    /// The final XOR, in the order in which the check value is sent.
    pub fn inversion(self) -> Word {
        (0..self.width).map(|sent| self.final_xor >> self.value_bit(sent) & 1 == 1).collect()
    }

    /// The first `count` powers of x modulo the polynomial, each with its highest degree as row 0.
    fn powers(self, count: usize) -> Vec<u128> {
        let feedback = u128::from(self.polynomial.reverse_bits() >> (64 - self.width));
        std::iter::successors(Some(1 << (self.width - 1)), |power| Some(power >> 1 ^ ((power & 1) * feedback)))
            .take(count)
            .collect()
    }

    /// The code of each length from the first of `lengths` on, in steps of a byte. They share their columns.
    pub fn codes(self, lengths: RangeInclusive<usize>) -> Result<Vec<Code>> {
        let (width, least, most) = (self.width, *lengths.start(), *lengths.end());
        ensure!(most <= MAX_PACKET, "n = {most} is past the limit of {MAX_PACKET}");
        ensure!(width < least, "a polynomial of degree {width} leaves no message bit at n = {least}");
        let powers = self.powers(most);
        let check = (0..width).map(|sent| powers[self.degree(sent)]);
        let longest = Code::of_columns(powers[width..].iter().rev().copied().chain(check).collect(), width);
        let longest = Code { crc: Some(self), is_lowest_first: self.reflects_input, ..longest };

        // The offset is the packet whose message is all zeros.
        let inverted = self.inversion().ones().fold(0, |sum, sent| sum ^ powers[self.degree(sent)]);
        let initial = || (0..width).filter(|&bit| self.initial >> bit & 1 == 1);
        let code = |n: usize| longest.tail(n).coset(initial().fold(inverted, |sum, bit| sum ^ powers[n - width + bit]));
        Ok(lengths.step_by(8).map(|n| code(n).tabulated()).collect())
    }
}
