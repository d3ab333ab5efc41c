//! Turns a user's numbers into the decoder's LLRs.

use super::encoding::Decoding;
use super::{LlrEncoding, LlrOptions, LlrOrder, LlrScale};
use crate::channel::Quantiser;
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
    pub(super) factor: f64,
    order: LlrOrder,
    pub(super) quantiser: Option<Quantiser>,
    /// Where a noiseless symbol belongs, as a share of full scale.
    pub(super) amplitude: f64,
    /// Each frame gets the scale that puts its median magnitude there.
    pub(super) is_auto: bool,
}

impl Conversion {
    pub fn new(options: &LlrOptions, llr_bits: Option<usize>) -> Result<Self> {
        let scale = options.scale();
        ensure!(
            scale.is_finite() && scale > 0.0,
            "--llr-scale {scale} is not a positive number; --llr-sign sets the sign"
        );
        let (quantiser, decoding) = (llr_bits.map(Quantiser::new).transpose()?, Decoding::new(options)?);
        let is_auto = options.llr_scale == Some(LlrScale::Auto) && quantiser.is_some();
        Ok(Self { decoding, factor: options.factor(), order: options.llr_order, quantiser, amplitude: 1.0, is_auto })
    }

    pub fn with_amplitude(self, amplitude: f64) -> Self {
        Self { amplitude, ..self }
    }

    /// The size that a noiseless symbol should have after the scale. Real-valued LLRs have none.
    pub(super) fn target(self) -> Option<f64> {
        self.quantiser.map(|quantiser| f64::from(quantiser.full_scale()) * self.amplitude)
    }

    /// The conversion of the frame with these interpreted values, which differs only under `--llr-scale auto`.
    #[inline(always)]
    pub fn for_frame(self, values: &[f64]) -> Self {
        let Some(target) = self.target().filter(|_| self.is_auto) else { return self };
        let mut sizes: Vec<f64> = values.iter().map(|value| value.abs()).filter(|size| size.is_normal()).collect();
        let middle = sizes.len() / 2;
        let median = if sizes.is_empty() { 1.0 } else { *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 };
        Self { factor: (target / median).min(f64::MAX).copysign(self.factor), ..self }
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
    #[inline(always)]
    pub fn copy(self, numbers: &[impl Copy + Into<f64>], llrs: &mut [f32]) -> bool {
        if self.decoding.encoding != LlrEncoding::Llr
            || self.order == LlrOrder::Reversed
            || self.factor != 1.0
            || self.is_auto
        {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::llrs::LlrSign;

    #[test]
    fn extreme_values_keep_their_sign_and_zero_has_none_at_any_position() {
        let options = LlrOptions {
            llr_sign: LlrSign::PositiveIsOne,
            llr_scale: Some(LlrScale::Factor(2.0)),
            ..Default::default()
        };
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
            LlrOptions { llr_scale: Some(LlrScale::Factor(2.0)), ..Default::default() },
            LlrOptions { llr_order: LlrOrder::Reversed, ..Default::default() },
            LlrOptions { llr_encoding: LlrEncoding::Complex, ..Default::default() },
        ] {
            assert!(!Conversion::new(&options, None).unwrap().copy(&values, &mut short), "{options:?}");
        }
    }
}
