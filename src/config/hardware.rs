//! A whole decoder, with every setting checked.

use super::{Core, Cut, EncoderHardware, EncoderOptions, Evidence, Link, Outlet, Schedule, encoder};
use crate::code::Code;
use crate::word::Word;
use anyhow::{Result, ensure};

/// A decoder that can be built.
#[derive(Clone, Debug)]
pub struct Hardware {
    pub(crate) code: Code,
    pub(crate) core: Core,
    pub(crate) schedule: Schedule,
    pub(crate) llr_bits: usize,
    pub(crate) llrs_per_beat: usize,
    pub(crate) evidence: Option<Evidence>,
    pub(crate) outlet: Outlet,
    pub(crate) programmable: bool,
    /// The ports of the encoder that its bundle also has.
    pub(crate) encoder: Option<Link>,
}

impl Hardware {
    /// The same decoder with an AXI4-Lite port, through which software loads codes and timing.
    ///
    /// The unrolled core cannot have one, nor a design that gives only messages: exporting or simulating those is an error.
    pub fn programmable(self) -> Self {
        Self { programmable: true, ..self }
    }

    /// The same decoder, whose [`Bundle`](crate::Bundle) also has the matching encoder, with the same tag.
    pub fn with_encoder(self, options: EncoderOptions) -> Result<Self> {
        let link = EncoderOptions { tag_bits: self.outlet.tag_bits, ..options }.link(&self.code)?;
        Ok(Self { encoder: Some(link), ..self })
    }

    /// That encoder.
    pub fn encoder(&self) -> Option<EncoderHardware> {
        self.encoder.map(|link| EncoderHardware { code: self.code.clone(), link })
    }

    /// Fails if the design cannot be built.
    pub(crate) fn check(&self) -> Result<()> {
        ensure!(
            !self.programmable || self.core.unrolled().is_none(),
            "--programmable does not apply to --core unrolled: its H is fixed wiring, and its sizes follow from the code; use --core gcd"
        );
        ensure!(
            !self.programmable || !self.outlet.message_only,
            "--message-only does not apply with --programmable: a loaded H does not say where its message is"
        );
        Ok(())
    }

    /// The code.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// The scheduler.
    pub fn schedule(&self) -> Schedule {
        self.schedule
    }

    /// The input beats of one word.
    pub fn beats(&self) -> usize {
        self.code.n().div_ceil(self.llrs_per_beat)
    }

    /// The output beats of one result.
    pub fn output_beats(&self) -> usize {
        self.outlet.cut.beats()
    }

    /// Clock edges from the handshake of a word's last beat to that of its result's first.
    ///
    /// It is the scheduler's, and one more where a result has several beats or a message has to be computed.
    pub fn latency_cycles(&self) -> u64 {
        self.schedule.latency_cycles() + self.outlet.latency()
    }

    /// Whether the beats of a result follow the length of the code that software has loaded.
    pub(crate) fn has_set_beats(&self) -> bool {
        self.programmable && self.output_beats() > 1
    }

    /// The bits of a result that come before any soft output: the word, or the message.
    pub(crate) fn hard_bits(&self) -> usize {
        if self.outlet.message_only { self.code.k() } else { self.code.n() }
    }

    pub(crate) fn link(&self) -> Link {
        Link { input: Cut { bits: 8 * self.code.n(), per_beat: 8 * self.llrs_per_beat }, outlet: self.outlet }
    }

    /// The width of `m_axis_tuser`.
    pub(crate) fn user_bits(&self) -> usize {
        if self.evidence.is_some() { 16 } else { 8 }
    }

    /// `s_axis_tdata` for at most W integer LLRs.
    pub(crate) fn pack_beat(&self, llrs: &[f32]) -> Word {
        let mut beat = Word::zeros(8 * self.llrs_per_beat);
        llrs.iter().enumerate().for_each(|(lane, &llr)| beat.set_field(8 * lane, 8, llr as i8 as u64));
        beat
    }

    /// P, or the largest that software may set.
    pub(crate) fn most_parallelism(&self) -> usize {
        if self.programmable { self.schedule.fifo() + self.schedule.rob() } else { self.schedule.parallelism() }
    }

    /// Results in the output queue. Software may shorten the interval to one cycle per output pass.
    pub(crate) fn output_depth(&self) -> usize {
        let schedule = self.schedule;
        schedule.output_depth(if self.programmable { schedule.output_passes() as u64 } else { schedule.interval() })
    }

    /// The command-line options that select this decoder.
    pub fn options(&self) -> String {
        format!(
            "{} {} {} --llr-bits {} --llrs-per-beat {}{}{}{}{}",
            self.code.options(),
            self.core.options(),
            self.schedule.options(),
            self.llr_bits,
            self.llrs_per_beat,
            self.evidence.map(|evidence| format!(" {}", evidence.options())).unwrap_or_default(),
            if self.programmable { " --programmable" } else { "" },
            self.outlet.options(),
            self.encoder.map(encoder::options).unwrap_or_default(),
        )
    }
}
