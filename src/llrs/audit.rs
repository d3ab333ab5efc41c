//! Keeps watch on a user's numbers, and on how they fare as LLRs.

use super::LlrEncoding;
use super::census::Census;
use super::conversion::Conversion;
use super::sample::{Sample, Sampled};
use super::scale::ScaleWatch;
use anyhow::Result;

/// What the frames of one source have been like.
pub struct Audit {
    pub conversion: Conversion,
    census: Census,
    sample: Sample,
    scale: ScaleWatch,
}

impl Audit {
    pub fn new(conversion: Conversion) -> Self {
        Self { conversion, census: Census::new(), sample: Sample::new(), scale: ScaleWatch::default() }
    }

    /// Does what [`Conversion::interpret`] does, and takes note of the frame, which is of this `member` of a set.
    pub fn interpret(&mut self, frame: usize, member: usize, values: &mut [f64]) -> Result<()> {
        let conversion = self.conversion;
        if conversion.decoding.encoding == LlrEncoding::Llr {
            self.census.add(values);
        }
        conversion.interpret(frame, values)?;
        self.sample.offer(member, values, conversion.factor.signum());
        self.scale.add(conversion, values);
        Ok(())
    }

    /// Whether the numbers so far may well be LLRs.
    pub fn has_llrs(&self) -> bool {
        self.census.warning(false).is_none()
    }

    /// Some of the frames so far, before any scale or quantiser. None if their signs show that they are no LLRs.
    pub fn sample(&self) -> &[Sampled] {
        if self.census.sign_warning(false).is_none() { self.sample.frames() } else { &[] }
    }

    /// Takes note of whether that sample clearly fits the code.
    pub fn settle(&mut self, fits_the_code: bool) {
        self.census.fits_the_code = fits_the_code;
    }

    /// What the user should know about them. `is_padded` says that text has had numbers such as `07`.
    pub fn warnings(&self, is_padded: bool) -> Vec<String> {
        self.census.warning(is_padded).into_iter().chain(self.scale.warning(self.conversion)).collect()
    }
}
