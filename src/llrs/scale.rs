//! Notices a scale that does not fit the quantiser, and finds the one that would.

use super::conversion::Conversion;

/// A magnitude's bin is its exponent and this many fraction bits.
const FRACTION_BITS: u32 = 6;
const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 1 - FRACTION_BITS;
/// Below this share of the fitting scale, most of the range lies unused.
const TOO_SMALL: f64 = 1.0 / 3.0;
/// A design that leaves room above a noiseless symbol has none left at this multiple of the fitting scale.
const TOO_LARGE: f64 = 1.75;

/// Counts of the values that are neither zero nor infinite.
#[derive(Default)]
pub struct ScaleWatch {
    /// Of their magnitudes before the scale, by bin.
    histogram: Vec<u64>,
    all: u64,
    /// Those that rounding has changed, those that it has made 0, and those that were clipped.
    rounded: u64,
    zeroed: u64,
    clipped: u64,
}

impl ScaleWatch {
    pub fn add(&mut self, conversion: Conversion, values: &[f64]) {
        let Some(quantiser) = conversion.quantiser.filter(|_| !conversion.is_auto) else { return };
        if self.histogram.is_empty() {
            self.histogram = vec![0; (f64::INFINITY.to_bits() >> DROPPED_BITS) as usize];
        }
        for &value in values.iter().filter(|value| **value != 0.0 && value.is_finite()) {
            let scaled = conversion.scaled(value);
            let integer = quantiser.apply(scaled);
            self.histogram[(value.abs().to_bits() >> DROPPED_BITS) as usize] += 1;
            self.all += 1;
            self.rounded += u64::from(integer != scaled);
            self.zeroed += u64::from(integer == 0.0);
            self.clipped += u64::from(scaled.abs() > quantiser.full_scale() + 0.5);
        }
    }

    /// The median magnitude, which is near that of a noiseless symbol even if some positions are known for certain.
    fn median(&self) -> Option<f64> {
        let mut below = 0;
        let bin = self.histogram.iter().position(|count| {
            below += count;
            2 * below > self.all
        })?;
        Some(f64::from_bits((bin as u64) << DROPPED_BITS).max(f64::MIN_POSITIVE))
    }

    pub fn warning(&self, conversion: Conversion) -> Option<String> {
        let fitting = conversion.target()? / self.median()?;
        let (ratio, percent) = (conversion.factor.abs() / fitting, |count: u64| 100 * count / self.all);
        // A design that wants a noiseless symbol past full scale expects most values to saturate.
        let is_crowded = match conversion.amplitude {
            ..1.0 => percent(self.clipped) >= 80 || ratio > TOO_LARGE && percent(self.clipped) > 30,
            1.0 => percent(self.clipped) >= 80,
            _ => percent(self.clipped) >= 80 && ratio > TOO_LARGE,
        };
        let finding = if percent(self.zeroed) >= 50 {
            format!("{}% of the LLRs round to 0 at this scale", percent(self.zeroed))
        } else if is_crowded {
            format!("{}% of the LLRs saturate at this scale", percent(self.clipped))
        } else if ratio < TOO_SMALL && percent(self.rounded) >= 10 {
            // Small integers lose nothing, so only values that are rounded count.
            format!("the LLRs are {:.0}% of their proper size at this scale, so rounding blurs them", 100.0 * ratio)
        } else {
            return None;
        };
        let number = match fitting {
            0.01..1e4 => format!("{fitting:.*}", (2.0 - fitting.log10().floor()).max(0.0) as usize),
            _ => format!("{fitting:.2e}"),
        };
        Some(format!("{finding}; try --llr-scale {number}"))
    }
}
