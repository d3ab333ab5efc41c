//! Turns a user's numbers into the decoder's LLRs, and keeps watch on how they fare.

use super::encoding::{Census, Decoding};
use super::sample::Sample;
use super::{LlrEncoding, LlrOptions, LlrOrder, Quantiser};
use anyhow::{Context, Result, bail, ensure};

/// A value too small for a float keeps its sign, and zero has none.
#[inline(always)]
fn narrowed(value: f64) -> f32 {
    let (size, least) = ((value as f32).abs(), if value == 0.0 { 0.0 } else { f32::MIN_POSITIVE });
    if size > least { size } else { least }.copysign(value as f32) + 0.0
}

/// Encoding, order, sign, scale and quantiser.
#[derive(Clone, Copy)]
pub struct Conversion {
    pub decoding: Decoding,
    factor: f64,
    order: LlrOrder,
    quantiser: Option<Quantiser>,
}

impl Conversion {
    pub fn new(options: &LlrOptions, llr_bits: Option<usize>) -> Result<Self> {
        let scale = options.llr_scale.unwrap_or(1.0);
        ensure!(
            scale.is_finite() && scale > 0.0,
            "--llr-scale {scale} is not a positive number; --llr-sign sets the sign"
        );
        let (quantiser, decoding) = (llr_bits.map(Quantiser::new).transpose()?, Decoding::new(options)?);
        Ok(Self { decoding, factor: options.factor(), order: options.llr_order, quantiser })
    }

    /// Undoes the encoding and the order of the numbers of frame number `frame`.
    #[inline(always)]
    pub fn interpret(self, frame: usize, values: &mut [f64]) -> Result<()> {
        let place = |position: usize| format!("frame {frame}, position {position}");
        // A search that never stops early vectorises.
        if values.iter().fold(false, |found, value| found | value.is_nan()) {
            bail!("{}: the LLR is NaN", place(values.iter().take_while(|value| !value.is_nan()).count()));
        }
        if self.decoding.encoding != LlrEncoding::Llr {
            for (position, value) in values.iter_mut().enumerate() {
                *value = self.decoding.llr(*value).with_context(|| place(position))?;
            }
        }
        if self.order == LlrOrder::Reversed {
            values.reverse();
        }
        Ok(())
    }

    /// An interpreted value with the sign and the scale applied.
    #[inline(always)]
    pub fn scaled(self, value: f64) -> f32 {
        narrowed(value * self.factor)
    }

    /// The same for a frame, quantised. One loop for both steps would not vectorise.
    #[inline(always)]
    pub fn llrs(self, values: &[f64], llrs: &mut [f32]) {
        llrs.iter_mut().zip(values).for_each(|(llr, &value)| *llr = self.scaled(value));
        self.quantise(llrs);
    }

    /// A short cut past [`Self::interpret`] and [`Self::llrs`], for numbers that are the decoder's LLRs already.
    /// Says whether it applied. Where it did not, `llrs` holds nothing of use.
    #[cfg(any(feature = "python", test))]
    #[inline(always)]
    pub fn copy(self, numbers: &[impl Copy + Into<f64>], llrs: &mut [f32]) -> bool {
        if self.decoding.encoding != LlrEncoding::Llr || self.order == LlrOrder::Reversed || self.factor != 1.0 {
            return false;
        }
        let mut has_nan = false;
        for (llr, &number) in llrs.iter_mut().zip(numbers) {
            has_nan |= number.into().is_nan();
            *llr = narrowed(number.into());
        }
        self.quantise(llrs);
        !has_nan
    }

    #[inline(always)]
    fn quantise(self, llrs: &mut [f32]) {
        if let Some(quantiser) = self.quantiser {
            llrs.iter_mut().for_each(|llr| *llr = quantiser.apply(*llr));
        }
    }
}

/// What the frames of one source have been like.
pub struct Audit {
    pub conversion: Conversion,
    census: Census,
    sample: Sample,
    /// Of the nonzero, finite values: their number, their summed magnitude, and how many became 0 or were clipped.
    seen: (u64, f64, u64, u64),
}

impl Audit {
    pub fn new(conversion: Conversion) -> Self {
        Self { conversion, census: Census::new(), sample: Sample::new(), seen: (0, 0.0, 0, 0) }
    }

    /// Does what [`Conversion::interpret`] does, and takes note of the frame.
    pub fn interpret(&mut self, frame: usize, values: &mut [f64]) -> Result<()> {
        let conversion = self.conversion;
        if conversion.decoding.encoding == LlrEncoding::Llr {
            self.census.add(values);
        }
        conversion.interpret(frame, values)?;
        self.sample.offer(values, conversion.factor.signum());
        let Some(quantiser) = conversion.quantiser else { return Ok(()) };
        for &value in values.iter().filter(|value| **value != 0.0 && value.is_finite()) {
            let ((count, sum, zeroed, clipped), llr) = (&mut self.seen, conversion.scaled(value));
            (*count, *sum) = (*count + 1, *sum + value.abs());
            *zeroed += u64::from(quantiser.apply(llr) == 0.0);
            *clipped += u64::from(llr.abs() > quantiser.full_scale() + 0.5);
        }
        Ok(())
    }

    /// Some of the frames so far, before any scale or quantiser. None if they are no LLRs.
    pub fn sample(&self) -> &[Vec<f32>] {
        if self.census.warning(false).is_some() { &[] } else { self.sample.frames() }
    }

    /// What the user should know about them. `is_padded` says that text has had numbers such as `07`.
    pub fn warnings(&self, is_padded: bool) -> Vec<String> {
        let ((count, sum, zeroed, clipped), mut warnings) = (self.seen, Vec::from_iter(self.census.warning(is_padded)));
        if let Some(quantiser) = self.conversion.quantiser {
            let suggestion = f64::from(quantiser.full_scale()) * count as f64 / sum;
            let lost = [(zeroed, 0.5, "round to 0"), (clipped, 0.8, "saturate")];
            for (lost, _, fate) in lost.into_iter().filter(|&(lost, share, _)| lost as f64 > share * count as f64) {
                warnings.push(format!(
                    "{}% of the LLRs {fate} at this scale; try --llr-scale {suggestion:.3e}",
                    100 * lost / count
                ));
            }
        }
        warnings
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channel::LlrSign;

    #[test]
    fn extreme_values_keep_their_sign_and_zero_has_none_at_any_position() {
        let options = LlrOptions { llr_sign: LlrSign::PositiveIsOne, llr_scale: Some(2.0), ..Default::default() };
        for (value, scaled, quantised) in [
            (0.0, 0.0, 0.0),
            (-0.0, 0.0, 0.0),
            (1e-300, -f32::MIN_POSITIVE, 0.0),
            (-1e-40, f32::MIN_POSITIVE, 0.0),
            (-1.25, 2.5, 2.0),
            (1e300, f32::NEG_INFINITY, -15.0),
            (f64::NEG_INFINITY, f32::INFINITY, 15.0),
        ] {
            for (llr_bits, expected) in [(None, scaled), (Some(5), quantised)] {
                let mut llrs = [f32::NAN; 47];
                Conversion::new(&options, llr_bits).unwrap().llrs(&[value; 47], &mut llrs);
                assert_eq!(llrs.map(f32::to_bits), [expected.to_bits(); 47], "{value}");
            }
        }
    }

    #[test]
    fn the_short_cut_gives_the_same_llrs_or_declines() {
        let values = [0.0, -0.0, 1e-300, -1e-40, 2.5, -3.5, 1e300, f64::NEG_INFINITY].repeat(6);
        let (mut short, mut long) = ([0.0; 48], [0.0; 48]);
        for llr_bits in [None, Some(5)] {
            let conversion = Conversion::new(&LlrOptions::default(), llr_bits).unwrap();
            conversion.llrs(&values, &mut long);
            assert!(conversion.copy(&values, &mut short));
            assert_eq!(short.map(f32::to_bits), long.map(f32::to_bits));
            assert!(!conversion.copy(&[1.0, f32::NAN], &mut [0.0; 2]));
        }
        for options in [
            LlrOptions { llr_sign: LlrSign::PositiveIsOne, ..Default::default() },
            LlrOptions { llr_scale: Some(2.0), ..Default::default() },
            LlrOptions { llr_order: LlrOrder::Reversed, ..Default::default() },
            LlrOptions { llr_encoding: LlrEncoding::Complex, ..Default::default() },
        ] {
            assert!(!Conversion::new(&options, None).unwrap().copy(&values, &mut short), "{options:?}");
        }
    }
}
