//! Finds the one gain that a receiver should apply, and notices a fixed one that is far from it.

use super::conversion::Conversion;
use super::gain::Aim;
use crate::params::PORT_BITS;

/// These many frames are enough to tell.
const FRAMES: u32 = 1024;
/// Below this share of the fitting gain, most of the range lies unused.
const TOO_SMALL: f64 = 1.0 / 3.0;
/// A port that takes the whole byte has more to spare.
const TOO_SMALL_FOR_A_BYTE: f64 = 1.0 / 5.0;
/// Above this multiple of it, the positions that a search must tell apart saturate.
const TOO_LARGE: f64 = 2.0;

#[derive(Default)]
pub struct ScaleWatch {
    /// The frames that are not all zeros, and the summed logarithms of the gains that fit them.
    frames: u32,
    log_gains: f64,
    /// The values that are neither zero nor infinite, those that rounding has changed, and those that were clipped.
    all: u64,
    rounded: u64,
    clipped: u64,
    overdrive: f64,
}

/// Three significant digits.
fn printed(gain: f64) -> String {
    match gain {
        0.01..1e4 => format!("{gain:.*}", (2.0 - gain.log10().floor()).max(0.0) as usize),
        _ => format!("{gain:.2e}"),
    }
}

impl ScaleWatch {
    pub fn add(&mut self, conversion: Conversion, aim: Aim, values: &[f64]) {
        let Some(quantiser) = conversion.quantiser.filter(|_| self.frames < FRAMES) else { return };
        let before = self.all;
        self.overdrive = aim.overdrive;
        for scaled in values.iter().filter(|value| value.is_normal()).map(|&value| conversion.scaled(value)) {
            self.all += 1;
            self.rounded += u64::from(scaled.round_ties_even() != scaled);
            self.clipped += u64::from(scaled.abs() > quantiser.full_scale() + 0.5);
        }
        if self.all > before {
            (self.frames, self.log_gains) = (self.frames + 1, self.log_gains + aim.gain(values.iter().copied()).ln());
        }
    }

    fn fitting(&self) -> Option<f64> {
        (self.frames > 0).then(|| (self.log_gains / f64::from(self.frames)).exp())
    }

    /// For frames that were fitted to the quantiser.
    pub fn note(&self, conversion: Conversion) -> Option<String> {
        let gain = printed(self.fitting().filter(|_| conversion.is_auto)?);
        Some(format!(
            "each frame was scaled to fit the port; a receiver should apply a gain of {gain}, as --llr-scale {gain} does"
        ))
    }

    /// For frames whose scale was given, or that are what the port would get.
    pub fn warning(&self, conversion: Conversion) -> Option<String> {
        let fitting = self.fitting().filter(|_| !conversion.is_auto)?;
        let (ratio, percent) = (conversion.factor.abs() / fitting, |count: u64| 100 * count / self.all);
        let too_small = if conversion.quantiser?.bits() == PORT_BITS { TOO_SMALL_FOR_A_BYTE } else { TOO_SMALL };
        let finding = if ratio > TOO_LARGE * self.overdrive && percent(self.clipped) > 30 {
            format!("{}% of the LLRs saturate at this scale", percent(self.clipped))
        } else if ratio < too_small && percent(self.rounded) >= 10 {
            // Small integers lose nothing, so only values that are rounded count.
            format!("the LLRs are {:.0}% of their proper size at this scale, so rounding blurs them", 100.0 * ratio)
        } else {
            return None;
        };
        Some(format!("{finding}; try --llr-scale {}", printed(fitting)))
    }
}
