//! The options that say how to read a file of LLRs.

use crate::code::Layout;
use crate::files::{Element, Kind};
use clap::ValueEnum;
use std::num::ParseFloatError;
use std::str::FromStr;

/// How LLRs are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum LlrFormat {
    /// By content; raw for the extensions .f32, .f64, .i8, .i16, .u8, .c64 and .c128
    #[default]
    Auto,
    /// Text or CSV
    #[value(alias = "csv")]
    Text,
    /// Raw little-endian 32-bit floats
    F32,
    /// Raw signed bytes
    I8,
    /// Raw little-endian 64-bit floats
    F64,
    /// Raw little-endian signed 16-bit integers
    I16,
}

/// Which bit a positive LLR stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum LlrSign {
    /// log P(0)/P(1), as in MATLAB and in this hardware
    #[default]
    PositiveIsZero,
    /// log P(1)/P(0), as in GNU Radio and Sionna
    PositiveIsOne,
}

/// Which position a frame's first LLR belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum LlrOrder {
    /// Position 0
    #[default]
    Forward,
    /// Position n − 1
    Reversed,
}

/// What the numbers in a file stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum LlrEncoding {
    /// LLRs
    #[default]
    Llr,
    /// Hard bits, which become LLRs of 1 and -1
    Bits,
    /// The probability that the bit is 1
    ProbabilityOfOne,
    /// The probability that the bit is 0
    ProbabilityOfZero,
    /// Unsigned soft bits of --llr-width, with the middle of their range as zero
    Unsigned,
    /// Text with hexadecimal two's-complement values of --llr-width, as for $readmemh
    Hex,
    /// Text with the hard bits of one packet in each row, as bytes in hexadecimal
    PacketHex,
    /// Pairs of a real and an imaginary part, of which the first is the LLR
    Complex,
}

/// What the LLRs of a file are multiplied by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LlrScale {
    /// Each frame gets the scale that fits the quantiser.
    Auto,
    /// Every frame gets this factor.
    Factor(f64),
}

impl FromStr for LlrScale {
    type Err = ParseFloatError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text == "auto" { Ok(Self::Auto) } else { text.parse().map(Self::Factor) }
    }
}

/// How to read an LLR file. An encoding, a sign or an order that is given is never put in question.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[non_exhaustive]
pub struct LlrOptions {
    /// How the LLRs are stored
    #[arg(long, value_name = "FORMAT", default_value = "auto")]
    pub llr_format: LlrFormat,
    /// The gain in front of a quantiser; auto fits each frame to it [default: auto, but 1 for whole numbers within a byte]
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    pub llr_scale: Option<LlrScale>,
    /// What the numbers stand for [default: llr, or bits if they are all 0 and 1]
    #[arg(long, value_name = "ENCODING")]
    pub llr_encoding: Option<LlrEncoding>,
    /// The bits of an unsigned or hexadecimal value [default: 8]
    #[arg(long, value_name = "BITS")]
    pub llr_width: Option<u32>,
    /// Which bit a positive LLR stands for [default: positive-is-zero]
    #[arg(long, value_name = "SIGN")]
    pub llr_sign: Option<LlrSign>,
    /// Which position a frame's first LLR belongs to; words are still written position 0 first [default: forward]
    #[arg(long, value_name = "ORDER")]
    pub llr_order: Option<LlrOrder>,
    /// The variable that holds the LLRs, in a file with several [default: llr, or the only matrix]
    #[arg(long, value_name = "NAME")]
    pub llr_variable: Option<String>,
    /// Whether a frame is a row or a column
    #[arg(long, value_name = "LAYOUT", default_value = "auto")]
    pub llr_layout: Layout,
    /// Whether a text file's first row of numbers is a header, such as 0,1,2,...
    #[arg(long, value_name = "BOOL")]
    pub llr_header: Option<bool>,
}

impl LlrOptions {
    /// The numbers of a raw file with this `extension`. `None` if the file is not raw.
    pub(super) fn raw_element(&self, extension: &str) -> Option<Element> {
        let integer = if self.llr_encoding == Some(LlrEncoding::Unsigned) { Kind::Unsigned } else { Kind::Signed };
        let format = match self.llr_format {
            LlrFormat::Auto => extension,
            LlrFormat::Text => return None,
            LlrFormat::F32 => "f32",
            LlrFormat::F64 => "f64",
            LlrFormat::I8 => "i8",
            LlrFormat::I16 => "i16",
        };
        let (kind, size) = match format {
            "f32" | "c64" => (Kind::Float, 4),
            "f64" | "c128" => (Kind::Float, 8),
            "i8" => (integer, 1),
            "i16" => (integer, 2),
            "u8" => (Kind::Unsigned, 1),
            _ => return None,
        };
        Some(Element::little_endian(kind, size))
    }

    pub(crate) fn is_negated(&self) -> bool {
        self.llr_sign == Some(LlrSign::PositiveIsOne)
    }

    pub(crate) fn is_reversed(&self) -> bool {
        self.llr_order == Some(LlrOrder::Reversed)
    }

    /// Gives LLRs of the decoder the scale, the sign and the order of the file. Their frame has had this `gain`.
    pub(crate) fn restore(&self, llrs: &mut [f32], gain: f64) {
        let factor = if self.is_negated() { -gain } else { gain };
        // Adding zero turns a negative zero into the plain one.
        llrs.iter_mut().for_each(|llr| *llr = (f64::from(*llr) / factor) as f32 + 0.0);
        if self.is_reversed() {
            llrs.reverse();
        }
    }
}
