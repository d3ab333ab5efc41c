//! The evidence for a word, exactly and in the hardware's arithmetic.
//!
//! With the LLRs L in nats, it is (n − k) − (Σ ln(1 + e^−|L|) + Σ over the flipped positions of |L|) / ln 2.
//! Here each position instead earns a *credit* of 1 − log2(1 + e^−|L|), and k is taken off their sum.

use crate::params::{CREDIT_FRACTION_BITS, Evidence, STEP_FRACTION_BITS};
use std::f64::consts::LN_2;

#[derive(Clone)]
pub struct Judge {
    settings: Evidence,
    message_bits: f64,
    bits_per_unit: f64,
    /// The credit of each whole magnitude that a byte can hold.
    credits: Vec<f64>,
}

fn credit(nats: f64) -> f64 {
    1.0 - (-nats).exp().ln_1p() / LN_2
}

impl Judge {
    pub fn new(settings: Evidence, k: usize) -> Self {
        let mut credits: Vec<f64> = (0..128).map(|magnitude| credit(f64::from(magnitude) * settings.step)).collect();
        let mut bits_per_unit = settings.step / LN_2;
        if settings.rounded {
            // Every rounding lowers the evidence. These fractions are exact in a float, and so are their sums.
            let [parts, step_parts] = [CREDIT_FRACTION_BITS, STEP_FRACTION_BITS].map(|bits| f64::from(1 << bits));
            credits.iter_mut().for_each(|credit| *credit = (*credit * parts).floor().clamp(0.0, parts - 1.0) / parts);
            bits_per_unit = (bits_per_unit * step_parts).ceil() / step_parts;
        }
        Self { settings, message_bits: k as f64, bits_per_unit, credits }
    }

    /// A judge for LLRs that truly have this many nats per unit, unless the settings name a step of their own.
    pub fn at_true_step(&self, step: f64) -> Self {
        let step = if self.settings.is_step_given { self.settings.step } else { step };
        Self::new(Evidence { step, ..self.settings }, self.message_bits as usize)
    }

    pub fn threshold(&self) -> Option<f64> {
        self.settings.threshold
    }

    /// The evidence that the hard decision would have as a codeword, before its last rounding.
    pub fn ceiling(&self, llrs: &[f32]) -> f64 {
        let earned = |magnitude: f32| match self.credits.get(magnitude as usize) {
            Some(&known) if f32::from(magnitude as u8) == magnitude => known,
            _ => credit(f64::from(magnitude) * self.settings.step),
        };
        llrs.iter().map(|llr| earned(llr.abs())).sum::<f64>() - self.message_bits
    }

    /// The evidence for the codeword that differs from the hard decision at `flips`.
    pub fn evidence(&self, ceiling: f64, llrs: &[f32], flips: &[usize]) -> f64 {
        let weight: f64 = flips.iter().map(|&position| f64::from(llrs[position].abs())).sum();
        let bits = ceiling - weight * self.bits_per_unit;
        if self.settings.rounded { bits.floor().max(i8::MIN.into()) } else { bits }
    }
}
