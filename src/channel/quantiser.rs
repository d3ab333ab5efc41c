//! Rounds LLRs to the hardware's integers.

use crate::params::check_llr_bits;
use anyhow::Result;

/// Rounds to the nearest integer, a tie to the even one, and saturates to ±(2^(Q−1) − 1).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantiser {
    full_scale: f32,
}

impl Quantiser {
    /// A quantiser for Q = `bits`, from 2 to 8.
    pub fn new(bits: usize) -> Result<Self> {
        check_llr_bits(bits)?;
        Ok(Self { full_scale: f32::from((1u8 << (bits - 1)) - 1) })
    }

    /// Q.
    pub fn bits(self) -> usize {
        (self.full_scale as u8).count_ones() as usize + 1
    }

    /// The largest magnitude.
    pub fn full_scale(self) -> f32 {
        self.full_scale
    }

    /// The integer for an LLR that is already scaled.
    #[inline(always)]
    pub fn apply(self, llr: f32) -> f32 {
        // Adding 1.5 * 2^23 leaves no fraction bits. That rounds, and vectorises on any processor.
        const ROUNDER: f32 = 12_582_912.0;
        (llr.clamp(-self.full_scale, self.full_scale) + ROUNDER) - ROUNDER
    }
}
