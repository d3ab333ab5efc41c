//! Turns a user's numbers into the decoder's LLRs, and keeps watch on how they fare.

use super::encoding::{Census, Decoding};
use super::sample::Sample;
use super::{LlrEncoding, LlrOptions, LlrOrder, Quantiser};
use anyhow::{Context, Result, bail, ensure};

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

    /// An interpreted value with the sign and the scale applied. One too small for a float keeps its sign.
    #[inline(always)]
    pub fn scaled(self, value: f64) -> f32 {
        let scaled = value * self.factor;
        if scaled == 0.0 { 0.0 } else { (scaled.abs() as f32).max(f32::MIN_POSITIVE).copysign(scaled as f32) }
    }

    /// The same, quantised.
    #[inline(always)]
    pub fn llr(self, value: f64) -> f32 {
        self.quantiser.map_or(self.scaled(value), |quantiser| quantiser.apply(self.scaled(value)))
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
