//! The evidence for a word, exactly and in the hardware's arithmetic.
//!
//! With the LLRs L at a step of s nats per unit, it is (n − k) − (Σ ln(1 + e^−s|L|) + s·Σ over the flipped positions of |L|) / ln 2.
//! At a fixed step, each position instead earns a *credit* of 1 − log2(1 + e^−s|L|), and k is taken off their sum.

use super::best_step;
use crate::params::{CREDIT_FRACTION_BITS, Evidence, STEP_FRACTION_BITS};
use std::f64::consts::LN_2;

fn credit(nats: f64) -> f64 {
    1.0 - (-nats).exp().ln_1p() / LN_2
}

/// One fixed step.
#[derive(Clone)]
struct Scale {
    nats_per_unit: f64,
    bits_per_unit: f64,
    /// The credit of each whole magnitude that a byte can hold.
    credits: Vec<f64>,
}

impl Scale {
    fn exact(step: f64) -> Self {
        let credits = (0..128).map(|magnitude| if magnitude == 0 { 0.0 } else { credit(f64::from(magnitude) * step) });
        Self { nats_per_unit: step, bits_per_unit: step / LN_2, credits: credits.collect() }
    }

    /// Every rounding lowers the evidence. These fractions are exact in a float, and so are their sums.
    fn rounded(step: f64) -> Self {
        let mut scale = Self::exact(step);
        let [parts, step_parts] = [CREDIT_FRACTION_BITS, STEP_FRACTION_BITS].map(|bits| f64::from(1 << bits));
        let most = if step.is_finite() { parts - 1.0 } else { parts };
        scale.credits.iter_mut().for_each(|credit| *credit = (*credit * parts).floor().clamp(0.0, most) / parts);
        Self { bits_per_unit: (scale.bits_per_unit * step_parts).ceil() / step_parts, ..scale }
    }

    fn credit(&self, llrs: &[f32]) -> f64 {
        let earned = |magnitude: f32| match self.credits.get(magnitude as usize) {
            Some(&known) if f32::from(magnitude as u8) == magnitude => known,
            _ => credit(f64::from(magnitude) * self.nats_per_unit),
        };
        llrs.iter().map(|llr| earned(llr.abs())).sum()
    }
}

/// Weighs the words of one frame after another.
#[derive(Clone)]
pub struct Scales {
    /// The fixed steps, each with the credit of the present frame. With none, a word gets the best of all steps.
    fixed: Vec<(Scale, f64)>,
    is_rounded: bool,
    checks: f64,
    ratios: Vec<f32>,
}

impl Scales {
    /// In the hardware's arithmetic, a magnitude has `magnitude_bits`.
    pub fn new(settings: Evidence, checks: usize, magnitude_bits: usize) -> Self {
        let fixed = match settings.is_rounded {
            true => settings.hardware_steps(magnitude_bits).into_iter().map(Scale::rounded).collect(),
            false => Vec::from_iter(settings.step.map(Scale::exact)),
        };
        Self {
            fixed: fixed.into_iter().map(|scale| (scale, 0.0)).collect(),
            is_rounded: settings.is_rounded,
            checks: checks as f64,
            ratios: vec![],
        }
    }

    pub fn begin_frame(&mut self, llrs: &[f32]) {
        self.fixed.iter_mut().for_each(|(scale, credit)| *credit = scale.credit(llrs));
    }

    /// The evidence for a codeword of that frame whose flipped magnitudes sum to `weight`.
    pub fn evidence(&mut self, llrs: &[f32], weight: f64) -> f64 {
        let debt = |scale: &Scale| if weight == 0.0 { 0.0 } else { weight * scale.bits_per_unit };
        let message_bits = llrs.len() as f64 - self.checks;
        let at_each = self.fixed.iter().map(|(scale, credit)| credit - message_bits - debt(scale));
        match at_each.reduce(f64::max) {
            Some(bits) if self.is_rounded => bits.floor().clamp(i8::MIN.into(), i8::MAX.into()),
            Some(bits) => bits,
            None => self.checks - best_step::log2_lighter_patterns(llrs, weight, &mut self.ratios),
        }
    }
}
