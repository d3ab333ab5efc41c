//! Turns a user's numbers into the decoder's LLRs.

use super::encoding::Decoding;
use super::gain::{Aim, fits_the_port};
use super::{LlrEncoding, LlrOptions, LlrScale};
use crate::channel::Quantiser;
use crate::code::CodeSet;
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
    is_reversed: bool,
    pub(super) quantiser: Option<Quantiser>,
    /// Each frame gets the gain that fits it to the quantiser.
    pub(super) is_auto: bool,
    /// There is a quantiser, and the options leave the scale to the numbers.
    may_be_auto: bool,
}

impl Conversion {
    pub fn new(options: &LlrOptions, llr_bits: Option<usize>) -> Result<Self> {
        let scale = if let Some(LlrScale::Factor(factor)) = options.llr_scale { factor } else { 1.0 };
        ensure!(
            scale.is_finite() && scale > 0.0,
            "--llr-scale {scale} is not a positive number; --llr-sign sets the sign"
        );
        let quantiser = llr_bits.map(Quantiser::new).transpose()?;
        Ok(Self {
            decoding: Decoding::new(options)?,
            factor: if options.is_negated() { -scale } else { scale },
            is_reversed: options.is_reversed(),
            quantiser,
            is_auto: quantiser.is_some() && options.llr_scale == Some(LlrScale::Auto),
            may_be_auto: quantiser.is_some() && options.llr_scale.is_none(),
        })
    }

    /// Takes `numbers` for bits if they were written as words, or are 0 and 1 and nothing else. Zeros alone are erasures.
    pub fn notice_bits(&mut self, are_words: bool, mut numbers: impl Iterator<Item = f64>) {
        let seen = |seen: u8, number: f64| (number == 0.0 || number == 1.0).then(|| seen | 1 << number as u8);
        if self.decoding.is_assumed() && (are_words || numbers.try_fold(0, seen) == Some(0b11)) {
            self.decoding.encoding = LlrEncoding::Bits;
        }
    }

    /// Fits every frame to the quantiser from now on, if `numbers` are not what a port could have been given.
    pub fn notice_scale(&mut self, mut numbers: impl Iterator<Item = f64>) {
        let decoding = self.decoding;
        self.is_auto = self.is_auto
            || self.may_be_auto && !numbers.all(|number| fits_the_port(decoding.llr(number).unwrap_or_default()));
    }

    /// What the frames of each member of `codes` are fitted to, or those of a code that is not known.
    pub fn aims(self, codes: Option<&CodeSet>, amplitude: f64) -> Vec<Aim> {
        let full_scale = self.quantiser.map_or(1.0, Quantiser::full_scale);
        let of_members =
            |codes: &CodeSet| codes.members().iter().map(|member| Aim::new(member, full_scale, amplitude)).collect();
        codes.map_or(vec![Aim::at_median(full_scale, amplitude)], of_members)
    }

    /// The conversion of the frame with these interpreted values, which differs only if each gets its own gain.
    #[inline(always)]
    pub fn for_frame(self, aim: Aim, values: &[f64]) -> Self {
        if self.is_auto {
            Self { factor: aim.gain(values.iter().copied()).copysign(self.factor), ..self }
        } else {
            self
        }
    }

    /// What it multiplies the magnitudes by.
    pub fn gain(self) -> f64 {
        self.factor.abs()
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
        if self.is_reversed {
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
        if self.decoding.encoding != LlrEncoding::Llr || self.is_reversed || self.factor != 1.0 || self.is_auto {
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
    use crate::llrs::{LlrOrder, LlrSign};

    #[test]
    fn extreme_values_keep_their_sign_and_zero_has_none_at_any_position() {
        let options = LlrOptions {
            llr_sign: Some(LlrSign::PositiveIsOne),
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
            LlrOptions { llr_sign: Some(LlrSign::PositiveIsOne), ..Default::default() },
            LlrOptions { llr_scale: Some(LlrScale::Factor(2.0)), ..Default::default() },
            LlrOptions { llr_order: Some(LlrOrder::Reversed), ..Default::default() },
            LlrOptions { llr_encoding: Some(LlrEncoding::Complex), ..Default::default() },
        ] {
            assert!(!Conversion::new(&options, None).unwrap().copy(&values, &mut short), "{options:?}");
        }
    }
}
