//! A whole decoder, as users of the library hold it.

use super::{DecoderDesign, Decoding, Design};
use crate::code::{Code, CodeSet};
use crate::params::{EncoderHardware, EncoderOptions, Interface, Schedule};
use anyhow::{Result, bail};

/// A decoder that can be built.
#[derive(Clone, Debug)]
pub struct Hardware {
    design: Design,
    /// Why [`Self::programmable`] failed. That function returns no error, so this waits until the design is used.
    refusal: Option<String>,
}

impl Hardware {
    /// `design` must have our own cores.
    pub(super) fn new(design: Design) -> Self {
        Self { design, refusal: None }
    }

    fn view(&self) -> DecoderDesign<'_> {
        self.design.decoder().expect("`Options::hardware` refuses external cores")
    }

    fn interface(&self) -> &Interface {
        self.view().interface
    }

    /// The description to build, simulate or export.
    pub(crate) fn decoder(&self) -> Result<DecoderDesign<'_>> {
        match &self.refusal {
            Some(reason) => bail!("{reason}"),
            None => Ok(self.view()),
        }
    }

    /// The same decoder with an AXI4-Lite port, through which software loads codes and timing.
    ///
    /// The unrolled core cannot have one, nor a design that gives only messages: exporting or simulating those is an error.
    pub fn programmable(self) -> Self {
        match self.design.programmable() {
            Ok(design) => Self::new(design),
            Err(reason) => Self { refusal: Some(reason.to_string()), ..self },
        }
    }

    /// The same decoder, whose [`Bundle`](crate::Bundle) also has the matching encoder, with the same tag.
    pub fn with_encoder(self, options: EncoderOptions) -> Result<Self> {
        let link = EncoderOptions { tag_bits: self.interface().outlet.tag_bits, ..options }.link(self.codes())?;
        Ok(Self { design: self.design.with_encoder(link)?, ..self })
    }

    /// That encoder.
    pub fn encoder(&self) -> Option<EncoderHardware> {
        self.interface().encoder()
    }

    /// The code. Of a set it is the first, at its longest and without any repeats and filler bits.
    pub fn code(&self) -> &Code {
        self.interface().code()
    }

    /// Every code that it decodes.
    pub fn codes(&self) -> &CodeSet {
        &self.interface().codes
    }

    /// What decides its words, from which its model is made.
    pub fn decoding(&self) -> Decoding {
        Decoding::of(self.view())
    }

    /// The scheduler.
    pub fn schedule(&self) -> Schedule {
        self.design.schedule()
    }

    /// Q: the bits of an LLR.
    pub fn llr_bits(&self) -> usize {
        self.interface().llr_bits
    }

    /// Where the LLR of a noiseless symbol should lie, as a share of full scale.
    pub fn llr_amplitude(&self) -> f64 {
        self.interface().llr_amplitude
    }

    /// The input beats of the longest word.
    pub fn beats(&self) -> usize {
        self.interface().beats()
    }

    /// The output beats of the longest result.
    pub fn output_beats(&self) -> usize {
        self.interface().outlet.cut.beats()
    }

    /// Clock edges from the handshake of a word's last beat to that of its result's first.
    ///
    /// It is the scheduler's, and one more where a result has several beats or a message has to be computed.
    pub fn latency_cycles(&self) -> u64 {
        self.design.latency_cycles()
    }

    /// The command-line options that select this decoder.
    pub fn options(&self) -> String {
        self.design.options() + if self.refusal.is_some() { " --programmable" } else { "" }
    }
}
