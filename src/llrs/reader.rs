//! Frames of LLRs from a user's file or pipe.

use super::audit::Audit;
use super::conversion::Conversion;
use super::frames::Frames;
use super::{LlrEncoding, LlrOptions};
use crate::channel::Frame;
use crate::code::{CodeSet, Indices, Measure, Member};
use crate::files::display;
use anyhow::{Context, Result, anyhow};
use std::path::Path;

/// An iterator over the frames of a file, with encoding, order, sign, scale and quantiser applied.
pub struct LlrReader {
    name: String,
    frames: Frames,
    audit: Audit,
    ended: bool,
    as_bytes: bool,
    /// In a set: what tells each frame's member, and that of the last one.
    set: Option<(CodeSet, Indices)>,
    member: usize,
}

impl LlrReader {
    /// Opens `path`, or standard input for `-`, for frames of `n` LLRs. `llr_bits` quantises them.
    pub fn open(path: &Path, n: usize, options: &LlrOptions, llr_bits: Option<usize>) -> Result<Self> {
        Self::of_length(path, Some(n), options, llr_bits)
    }

    /// The same for the frames of a set. If their lengths differ, each is a row of text.
    pub(crate) fn open_set(
        path: &Path,
        (codes, indices): (&CodeSet, Indices),
        options: &LlrOptions,
        llr_bits: Option<usize>,
    ) -> Result<Self> {
        let length = (!codes.varies(Member::length)).then(|| codes.most(Member::length));
        Ok(Self { set: Some((codes.clone(), indices)), ..Self::of_length(path, length, options, llr_bits)? })
    }

    fn of_length(path: &Path, n: Option<usize>, options: &LlrOptions, llr_bits: Option<usize>) -> Result<Self> {
        let (conversion, name) = (Conversion::new(options, llr_bits)?, display(path));
        let frames = match n {
            Some(n) => Frames::open(path, n * conversion.decoding.numbers_per_llr(), options),
            None => Frames::open_ragged(path, options),
        };
        let (frames, audit) = (frames.with_context(|| name.clone())?, Audit::new(conversion));
        Ok(Self { name, frames, audit, ended: false, as_bytes: false, set: None, member: 0 })
    }

    /// The next frame, and its member.
    pub(crate) fn next_frame(&mut self) -> Option<Result<(usize, Frame)>> {
        let llrs = self.next()?;
        let code_index = self.set.as_ref().map_or(0, |(codes, _)| codes.members()[self.member].index);
        Some(llrs.map(|llrs| (self.member, Frame { code_index, ..llrs.into() })))
    }

    /// The same reader for a design that wants a noiseless symbol at this share of full scale. It counts for
    /// [`LlrScale::Auto`](super::LlrScale::Auto), and for the warnings.
    pub fn with_llr_amplitude(mut self, amplitude: f64) -> Self {
        self.audit.conversion = self.audit.conversion.with_amplitude(amplitude);
        self
    }

    /// Rounds to bytes and leaves the saturation to the hardware, so that a simulation exercises it.
    pub(crate) fn unsaturated(self) -> Self {
        Self { as_bytes: true, ..self }
    }

    /// The file's name, and what its frames have been like.
    pub(crate) fn audit(&mut self) -> (&str, &mut Audit) {
        (&self.name, &mut self.audit)
    }

    /// About how many frames the file has. `None` for a pipe.
    pub(crate) fn expected_frames(&self) -> Option<u64> {
        self.frames.expected()
    }

    /// What the user should know about the frames read so far.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.frames.warnings().into_iter().chain(self.audit.warnings(self.frames.is_padded));
        let spare = self.set.as_ref().and_then(|(_, indices)| indices.warning(self.frames.count as u64));
        warnings.chain(spare.filter(|_| self.ended)).map(|warning| format!("{}: {warning}", self.name)).collect()
    }

    /// Empty after the last frame.
    fn read(&mut self) -> Result<Vec<f32>> {
        let (conversion, frame, mut values) = (self.audit.conversion, self.frames.count, self.frames.next()?);
        if conversion.decoding.encoding == LlrEncoding::Complex {
            values = values.into_iter().step_by(2).collect();
        }
        if let Some((codes, indices)) = self.set.as_ref().filter(|_| !values.is_empty()) {
            let member = codes.select(indices.of(frame as u64)?, Measure::Frame, values.len());
            self.member = member.with_context(|| self.frames.place())?;
        }
        self.audit.interpret(frame, self.member, &mut values)?;
        let conversion = conversion.for_frame(&values);
        if self.as_bytes {
            let byte = |value| conversion.scaled(value).round_ties_even().clamp(-128.0, 127.0);
            return Ok(values.into_iter().map(byte).collect());
        }
        let mut llrs = vec![0.0; values.len()];
        conversion.llrs(&values, &mut llrs);
        Ok(llrs)
    }
}

impl Iterator for LlrReader {
    type Item = Result<Vec<f32>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        // No warning is given after an error, and a doubt about the file's type is often its cause.
        let frame = self.read().map_err(|error| match self.frames.doubt() {
            Some(doubt) => anyhow!("{error:#}; {doubt}"),
            None => error,
        });
        let frame = frame.with_context(|| self.name.clone());
        self.ended = !frame.as_ref().is_ok_and(|frame| !frame.is_empty());
        frame.map(|frame| (!frame.is_empty()).then_some(frame)).transpose()
    }
}
