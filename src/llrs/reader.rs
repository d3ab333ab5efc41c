//! Frames of LLRs from a user's file or pipe.

use super::audit::Audit;
use super::conversion::Conversion;
use super::frames::Frames;
use super::gain::Aim;
use super::{LlrEncoding, LlrOptions, Sampled};
use crate::channel::Frame;
use crate::code::{CodeSet, Indices, Layout, Measure, Member};
use crate::files::{STANDARD, display};
use anyhow::{Context, Result, anyhow, ensure};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// The frames that are read before the first is given, in order to tell what their numbers are. A pipe may be slow.
pub const LOOK_AHEAD: usize = 256;
const LOOK_AHEAD_IN_A_PIPE: usize = 16;

/// An iterator over the frames of a file, with encoding, order, sign, scale and quantiser applied.
///
/// A file of only 0 and 1 holds bits, unless the options give an encoding. Unless they give a scale, a quantiser gets
/// whole numbers within a byte as they are, and any others with the gain that fits each frame to it.
pub struct LlrReader {
    path: PathBuf,
    options: LlrOptions,
    frames: Frames,
    audit: Audit,
    /// Frames that have been read and interpreted but not yet given, each with its member.
    ahead: VecDeque<(usize, Vec<f64>)>,
    ended: bool,
    as_bytes: bool,
    /// In a set: what tells each frame's member.
    set: Option<(CodeSet, Indices)>,
    /// One for each member.
    aims: Vec<Aim>,
}

/// A frame as a decoder takes it.
pub struct ScaledFrame {
    pub member: usize,
    pub frame: Frame,
    /// What the file's values were multiplied by, apart from the sign.
    pub gain: f64,
}

impl LlrReader {
    /// Opens `path`, or standard input for `-`, for frames of `n` LLRs. `llr_bits` quantises them.
    pub fn open(path: &Path, n: usize, options: &LlrOptions, llr_bits: Option<usize>) -> Result<Self> {
        ensure!(options.llr_encoding != Some(LlrEncoding::PacketHex), "packets in hexadecimal need their code");
        Self::of_length(path, Some(n), options, llr_bits).map(|reader| reader.with_llr_amplitude(1.0))
    }

    /// The same for the frames of a set. If their lengths differ, each is a row of text.
    pub(crate) fn open_set(
        path: &Path,
        (codes, indices): (&CodeSet, Indices),
        options: &LlrOptions,
        (llr_bits, amplitude): (Option<usize>, f64),
    ) -> Result<Self> {
        let is_hex = options.llr_encoding == Some(LlrEncoding::PacketHex);
        is_hex.then(|| codes.check_hex_frames("--llr-encoding packet-hex")).transpose()?;
        let length = (!codes.has_ragged_frames() && !is_hex).then(|| codes.most(Member::longest_frame));
        let reader = Self::of_length(path, length, options, llr_bits)?;
        Ok(Self { set: Some((codes.clone(), indices)), ..reader }.with_llr_amplitude(amplitude))
    }

    fn of_length(path: &Path, n: Option<usize>, options: &LlrOptions, llr_bits: Option<usize>) -> Result<Self> {
        let conversion = Conversion::new(options, llr_bits)?;
        let frames = match n {
            Some(n) => Frames::open(path, n * conversion.decoding.numbers_per_llr(), options),
            None => Frames::open_ragged(path, options),
        };
        Ok(Self {
            path: path.into(),
            options: options.clone(),
            frames: frames.with_context(|| display(path))?,
            audit: Audit::new(conversion),
            ahead: VecDeque::new(),
            ended: false,
            as_bytes: false,
            set: None,
            aims: vec![],
        })
    }

    /// The same reader for a design that wants a noiseless symbol at this share of full scale.
    pub fn with_llr_amplitude(self, amplitude: f64) -> Self {
        let codes = self.set.as_ref().map(|(codes, _)| codes);
        Self { aims: self.audit.conversion.aims(codes, amplitude), ..self }
    }

    /// Rounds to bytes and leaves the saturation to the hardware, so that a simulation exercises it.
    pub(crate) fn unsaturated(self) -> Self {
        Self { as_bytes: true, ..self }
    }

    pub(crate) fn name(&self) -> String {
        display(&self.path)
    }

    /// What the frames that have been read were like.
    pub(crate) fn audit(&self) -> &Audit {
        &self.audit
    }

    /// How many have been read, which may be more than have been given.
    pub(crate) fn frames_read(&self) -> usize {
        self.frames.count
    }

    /// About how many frames the file has. `None` for a pipe.
    pub(crate) fn expected_frames(&self) -> Option<u64> {
        self.frames.expected()
    }

    /// What the user should know about how the frames so far were read.
    pub fn warnings(&self) -> Vec<String> {
        let spare = self.set.as_ref().and_then(|(_, indices)| indices.warning(self.frames.count as u64));
        let warnings = self.frames.warnings().into_iter().chain(self.audit.scale_warning());
        warnings.chain(spare.filter(|_| self.ended)).map(|warning| format!("{}: {warning}", self.name())).collect()
    }

    /// Other options that the file may need, and that the user has not ruled out, each with a sample of what they give.
    pub(crate) fn other_readings(&self) -> Vec<(&'static str, Vec<Sampled>)> {
        let Some((codes, _)) = self.set.as_ref().filter(|_| self.path.is_file() && self.path != Path::new(STANDARD))
        else {
            return vec![];
        };
        let in_columns = (self.options.llr_layout == Layout::Auto && self.frames.may_lie_in_columns())
            .then(|| ("--llr-layout columns", LlrOptions { llr_layout: Layout::Columns, ..self.options.clone() }));
        let as_complex = self.audit.census.resembles_complex().then(|| {
            ("--llr-encoding complex", LlrOptions { llr_encoding: Some(LlrEncoding::Complex), ..self.options.clone() })
        });
        // A file that cannot be read in such a way is not that kind of file.
        let sample = |(cure, options): (&'static str, LlrOptions)| {
            let mut other = Self::open_set(&self.path, (codes, Indices::default()), &options, (None, 1.0)).ok()?;
            other.read_ahead(LOOK_AHEAD).ok().map(|()| (cure, other.audit.sample().to_vec()))
        };
        in_columns.into_iter().chain(as_complex).filter_map(sample).collect()
    }

    /// The numbers of the next frame as the file has them, and its member. `None` after the last.
    fn read_numbers(&mut self) -> Result<Option<(usize, Vec<f64>)>> {
        let (frame, mut values) = (self.frames.count, self.frames.next()?);
        if self.options.llr_encoding == Some(LlrEncoding::Complex) {
            values = values.into_iter().step_by(2).collect();
        }
        let Some((codes, indices)) = self.set.as_ref().filter(|_| !values.is_empty()) else {
            return Ok((!values.is_empty()).then_some((0, values)));
        };
        if self.options.llr_encoding == Some(LlrEncoding::PacketHex) {
            let found =
                codes.of_hex(indices.of(frame as u64)?, Measure::Frame, &values.iter().map(|&bit| bit > 0.0).collect());
            let (member, bits) = found.with_context(|| self.frames.place())?;
            return Ok(Some((member, bits.iter().map(f64::from).collect())));
        }
        let member = codes.select(indices.of(frame as u64)?, Measure::Frame, values.len());
        Ok(Some((member.with_context(|| self.frames.place())?, values)))
    }

    fn read_and_interpret(&mut self, count: usize) -> Result<()> {
        let (first, waiting) = (self.frames.count, self.ahead.len());
        while !self.ended && self.ahead.len() < count {
            let frame = self.read_numbers()?;
            self.ended = frame.is_none();
            self.ahead.extend(frame);
        }
        let numbers = self.ahead.range(waiting..).flat_map(|(_, values)| values).copied();
        if first == 0 {
            self.audit.conversion.notice_bits(self.frames.has_words(), numbers.clone());
        }
        self.audit.conversion.notice_scale(numbers);
        self.audit.census.is_padded = self.frames.is_padded;
        let mut new = (first..).zip(self.ahead.range_mut(waiting..));
        new.try_for_each(|(frame, (member, values))| self.audit.interpret(frame, (*member, self.aims[*member]), values))
    }

    /// Reads on until `count` frames are waiting, or the file ends.
    pub(crate) fn read_ahead(&mut self, count: usize) -> Result<()> {
        let Err(error) = self.read_and_interpret(count) else { return Ok(()) };
        self.ended = true;
        self.ahead.clear();
        // No warning is given after an error, and a doubt about the file's type is often its cause.
        let error = match self.frames.doubt() {
            Some(doubt) => anyhow!("{error:#}; {doubt}"),
            None => error,
        };
        Err(error.context(self.name()))
    }

    /// Reads the frames that tell what the numbers are.
    pub(crate) fn look_ahead(&mut self) -> Result<()> {
        let is_pipe = self.path == Path::new(STANDARD) || !self.path.is_file();
        self.read_ahead(if is_pipe { LOOK_AHEAD_IN_A_PIPE } else { LOOK_AHEAD })
    }

    pub(crate) fn next_frame(&mut self) -> Result<Option<ScaledFrame>> {
        if self.frames.count == 0 { self.look_ahead() } else { self.read_ahead(1) }?;
        let Some((member, values)) = self.ahead.pop_front() else { return Ok(None) };
        let (conversion, mut llrs) =
            (self.audit.conversion.for_frame(self.aims[member], &values), vec![0.0; values.len()]);
        if self.as_bytes {
            let byte = |&value| conversion.scaled(value).round_ties_even().clamp(-128.0, 127.0);
            llrs = values.iter().map(byte).collect();
        } else {
            conversion.llrs(&values, &mut llrs);
        }
        let code_index = self.set.as_ref().map_or(0, |(codes, _)| codes.members()[member].index);
        Ok(Some(ScaledFrame { member, frame: Frame { code_index, ..llrs.into() }, gain: conversion.gain() }))
    }
}

impl Iterator for LlrReader {
    type Item = Result<Vec<f32>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_frame().map(|next| next.map(|scaled| scaled.frame.llrs)).transpose()
    }
}
