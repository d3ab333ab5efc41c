//! The encoder that goes with a decoder.

use super::{Cut, Link, Outlet};
use crate::code::{Code, CodeSet, Member};
use anyhow::{Result, bail};

/// Clock edges from the handshake of a message's last beat to that of its word's first.
const LATENCY: u64 = 2;

/// The ports of an encoder. The default is a whole message in, and a whole word out, in every cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, clap::Args)]
#[non_exhaustive]
pub struct EncoderOptions {
    /// Message bits in one input beat of the encoder [default: k]
    #[arg(long = "encoder-input-bits", id = "encoder_input_bits", value_name = "BITS")]
    #[serde(rename = "encoder_input_bits")]
    pub input_bits: Option<usize>,
    /// Codeword bits in one output beat of the encoder [default: n]
    #[arg(long = "encoder-output-bits", id = "encoder_output_bits", value_name = "BITS")]
    #[serde(rename = "encoder_output_bits")]
    pub output_bits: Option<usize>,
    /// The bits of a tag that travels with each message. [`Hardware::with_encoder`](crate::Hardware::with_encoder)
    /// takes the decoder's.
    #[arg(skip)]
    #[serde(skip)]
    pub tag_bits: Option<usize>,
    /// Each byte of its ports has its first bit highest. This too is then the decoder's.
    #[arg(skip)]
    #[serde(skip)]
    pub msb_first: bool,
}

impl EncoderOptions {
    /// Checks the settings for one code of one length, which may have repeats and filler bits.
    pub fn hardware(self, code: impl Into<CodeSet>) -> Result<EncoderHardware> {
        let codes = code.into();
        codes.check_cores_take("--encoder")?;
        let [member] = codes.members() else {
            bail!("--encoder has one code of one length: generate one for each, under its own --name")
        };
        let input = Cut::new(member.code.k(), "--encoder-input-bits", self.input_bits, self.msb_first)?;
        let output = Cut::new(member.length(), "--encoder-output-bits", self.output_bits, self.msb_first)?;
        Ok(EncoderHardware { link: Link { input, outlet: Outlet::new(output, self.tag_bits, true)? }, codes })
    }
}

/// An encoder that can be built.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EncoderHardware {
    /// It has one member.
    pub(crate) codes: CodeSet,
    pub(crate) link: Link,
}

impl EncoderHardware {
    /// The code, without any repeats and filler bits.
    pub fn code(&self) -> &Code {
        &self.member().code
    }

    pub(crate) fn member(&self) -> &Member {
        &self.codes.members()[0]
    }

    /// The fewest cycles from one message to the next: the beats of a message, or of a word if that has more.
    pub fn interval(&self) -> u64 {
        self.link.input.beats().max(self.link.outlet.cut.beats()) as u64
    }

    /// Clock edges from the handshake of a message's last beat to that of its word's first.
    pub fn latency_cycles(&self) -> u64 {
        LATENCY
    }

    /// The options that give this encoder again, with nothing left to a default.
    pub fn options(&self) -> EncoderOptions {
        let Link { input, outlet } = self.link;
        EncoderOptions {
            input_bits: Some(input.per_beat),
            output_bits: Some(outlet.cut.per_beat),
            tag_bits: outlet.tag_bits,
            msb_first: input.msb_first || outlet.cut.msb_first,
        }
    }
}
