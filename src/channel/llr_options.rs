//! The options that say how to read a file of LLRs.

use crate::code::Layout;
use crate::config::options_with_choices;
use crate::files::{Element, Kind};
use crate::keywords::{FromKeywords, Keywords};
use anyhow::{Result, anyhow, ensure};
use clap::ValueEnum;
use std::num::ParseFloatError;

/// How LLRs are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum LlrFormat {
    /// By content; raw for an extension such as .f32 or .i8
    #[default]
    Auto,
    /// Text or CSV
    #[value(alias = "csv")]
    Text,
    /// Raw little-endian 32-bit floats
    F32,
    /// Raw signed bytes
    I8,
}

/// The raw formats that [`LlrFormat`] does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RawFormat {
    /// Little-endian 64-bit floats.
    F64,
    /// Little-endian signed 16-bit integers.
    I16,
}

/// Whatever `--llr-format` takes.
#[derive(Clone, Copy, ValueEnum)]
enum FormatArgument {
    /// By content; raw for the extensions .f32, .f64, .i8, .i16, .u8, .c64 and .c128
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
    /// Pairs of a real and an imaginary part, of which the first is the LLR
    Complex,
}

/// Whatever `--llr-scale` takes.
#[derive(Clone, Copy)]
enum Scale {
    Auto,
    Factor(f64),
}

fn scale(text: &str) -> Result<Scale, ParseFloatError> {
    if text == "auto" { Ok(Scale::Auto) } else { text.parse().map(Scale::Factor) }
}

options_with_choices! {
    /// How to read an LLR file.
    pub struct LlrOptions {
        choices {
            /// How the LLRs are stored [default: auto]
            #[arg(long, value_name = "FORMAT")]
            llr_format: FormatArgument => set_format {
                /// How the LLRs are stored.
                pub llr_format: LlrFormat,
                /// A format that [`LlrFormat`] does not have, in place of `llr_format`.
                pub raw_format: Option<RawFormat>,
            }
            /// Multiply the LLRs by this before they are rounded to --llr-bits; auto fits each frame to the range [default: 1]
            #[arg(long, value_name = "FACTOR", allow_negative_numbers = true, value_parser = scale)]
            llr_scale: Scale => set_scale {
                /// Multiply the LLRs by this before they are rounded.
                pub llr_scale: Option<f64>,
                /// In place of that, give each frame the scale that fits the quantiser.
                pub auto_scale: bool,
            }
        }
        /// What the numbers stand for
        #[arg(long, value_name = "ENCODING", default_value = "llr")]
        pub llr_encoding: LlrEncoding,
        /// The bits of an unsigned or hexadecimal value [default: 8]
        #[arg(long, value_name = "BITS")]
        pub llr_width: Option<u32>,
        /// Which bit a positive LLR stands for
        #[arg(long, value_name = "SIGN", default_value = "positive-is-zero")]
        pub llr_sign: LlrSign,
        /// Which position a frame's first LLR belongs to; words are still written position 0 first
        #[arg(long, value_name = "ORDER", default_value = "forward")]
        pub llr_order: LlrOrder,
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
}

/// A `u32`, with the command line's words for a number that does not fit.
fn width(text: &str) -> Result<u32> {
    let value: i64 = text.parse()?;
    value.try_into().map_err(|_| anyhow!("{value} is not in 0..={}", u32::MAX))
}

impl FromKeywords for LlrOptions {
    fn from_keywords(given: &mut Keywords) -> Result<Self> {
        let mut chosen = Self::default();
        given.choice("llr_format", "FORMAT")?.into_iter().for_each(|format| chosen.set_format(format));
        given.parsed("llr_scale", "FACTOR", scale)?.into_iter().for_each(|scale| chosen.set_scale(scale));
        Ok(Self {
            llr_encoding: given.choice("llr_encoding", "ENCODING")?.unwrap_or_default(),
            llr_width: given.parsed("llr_width", "BITS", width)?,
            llr_sign: given.choice("llr_sign", "SIGN")?.unwrap_or_default(),
            llr_order: given.choice("llr_order", "ORDER")?.unwrap_or_default(),
            llr_variable: given.value("llr_variable", "NAME")?,
            llr_layout: given.choice("llr_layout", "LAYOUT")?.unwrap_or_default(),
            llr_header: given.value("llr_header", "BOOL")?,
            ..chosen
        })
    }
}

impl LlrOptions {
    fn set_format(&mut self, format: FormatArgument) {
        (self.llr_format, self.raw_format) = match format {
            FormatArgument::Auto => (LlrFormat::Auto, None),
            FormatArgument::Text => (LlrFormat::Text, None),
            FormatArgument::F32 => (LlrFormat::F32, None),
            FormatArgument::I8 => (LlrFormat::I8, None),
            FormatArgument::F64 => (LlrFormat::Auto, Some(RawFormat::F64)),
            FormatArgument::I16 => (LlrFormat::Auto, Some(RawFormat::I16)),
        };
    }

    fn set_scale(&mut self, scale: Scale) {
        (self.llr_scale, self.auto_scale) = match scale {
            Scale::Auto => (None, true),
            Scale::Factor(factor) => (Some(factor), false),
        };
    }

    /// The numbers of a raw file with this `extension`. `None` if the file is not raw.
    pub(super) fn raw_element(&self, extension: &str) -> Option<Element> {
        let integer = if self.llr_encoding == LlrEncoding::Unsigned { Kind::Unsigned } else { Kind::Signed };
        let format = match (self.raw_format, self.llr_format) {
            (Some(RawFormat::F64), _) => "f64",
            (Some(RawFormat::I16), _) => "i16",
            (None, LlrFormat::F32) => "f32",
            (None, LlrFormat::I8) => "i8",
            (None, LlrFormat::Text) => return None,
            (None, LlrFormat::Auto) => extension,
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

    /// Fails if soft output is asked for, and could not be given the input's scale.
    pub(crate) fn check_restorable(&self, has_soft_output: bool) -> Result<()> {
        ensure!(
            !(self.auto_scale && has_soft_output),
            "--llr-scale auto gives each frame its own scale, and soft output needs one for all: give a number"
        );
        Ok(())
    }

    /// What a reader multiplies each LLR by.
    pub(crate) fn factor(&self) -> f64 {
        self.llr_scale.unwrap_or(1.0) * if self.llr_sign == LlrSign::PositiveIsOne { -1.0 } else { 1.0 }
    }

    /// Gives LLRs of the decoder the scale, the sign and the order of the file.
    pub(crate) fn restore(&self, llrs: &mut [f32]) {
        // Adding zero turns a negative zero into the plain one.
        llrs.iter_mut().for_each(|llr| *llr = (f64::from(*llr) / self.factor()) as f32 + 0.0);
        if self.llr_order == LlrOrder::Reversed {
            llrs.reverse();
        }
    }
}
