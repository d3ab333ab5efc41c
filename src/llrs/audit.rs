//! Keeps watch on a user's numbers, and on how they fare as LLRs.

use super::census::Census;
use super::conversion::Conversion;
use super::gain::Aim;
use super::sample::{Sample, Sampled};
use super::scale::ScaleWatch;
use anyhow::Result;

/// What the frames of one source have been like.
pub struct Audit {
    pub conversion: Conversion,
    /// Of the numbers that were taken for LLRs with no option to say so.
    pub census: Census,
    sample: Sample,
    scale: ScaleWatch,
}

impl Audit {
    pub fn new(conversion: Conversion) -> Self {
        Self { conversion, census: Census::new(), sample: Sample::new(), scale: ScaleWatch::default() }
    }

    /// Does what [`Conversion::interpret`] does, and takes note of the frame, which is of this `member` of a set.
    pub fn interpret(&mut self, frame: usize, (member, aim): (usize, Aim), values: &mut [f64]) -> Result<()> {
        let conversion = self.conversion;
        if conversion.decoding.is_assumed() {
            self.census.add(values);
        }
        conversion.interpret(frame, values)?;
        self.sample.offer(member, values, conversion.factor.signum());
        self.scale.add(conversion, aim, values);
        Ok(())
    }

    /// Some of the frames so far, before any scale or quantiser.
    pub fn sample(&self) -> &[Sampled] {
        self.sample.frames()
    }

    /// Says so if their scale is fixed, and does not fit the quantiser.
    pub fn scale_warning(&self) -> Option<String> {
        self.scale.warning(self.conversion)
    }

    /// Says what gain a receiver should apply, if they were fitted to the quantiser.
    pub fn gain_note(&self) -> Option<String> {
        self.scale.note(self.conversion)
    }
}
