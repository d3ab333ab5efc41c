//! Turns a file's numbers into LLRs.

use super::{LlrEncoding, LlrOptions};
use anyhow::{Result, ensure};

/// The number that a hexadecimal field stands for, as decimal text.
pub fn hexadecimal(field: &str) -> Option<String> {
    u32::from_str_radix(&field.trim_start_matches("0x").replace('_', ""), 16).ok().map(|value| value.to_string())
}

#[derive(Clone, Copy)]
pub struct Decoding {
    pub encoding: LlrEncoding,
    is_given: bool,
    /// 2 to the width.
    range: f64,
}

impl Decoding {
    pub fn new(options: &LlrOptions) -> Result<Self> {
        let (encoding, width) = (options.llr_encoding.unwrap_or_default(), options.llr_width.unwrap_or(8));
        ensure!((1..=32).contains(&width), "--llr-width {width} is outside 1 to 32");
        ensure!(
            options.llr_width.is_none() || matches!(encoding, LlrEncoding::Unsigned | LlrEncoding::Hex),
            "--llr-width applies only to --llr-encoding unsigned or hex"
        );
        Ok(Self { encoding, is_given: options.llr_encoding.is_some(), range: 2f64.powi(width as i32) })
    }

    /// Whether the numbers are taken for LLRs only because nothing says otherwise.
    pub fn is_assumed(self) -> bool {
        !self.is_given && self.encoding == LlrEncoding::Llr
    }

    /// The numbers in the file for each LLR.
    pub fn numbers_per_llr(self) -> usize {
        1 + usize::from(self.encoding == LlrEncoding::Complex)
    }

    #[inline]
    pub fn llr(self, value: f64) -> Result<f64> {
        let Self { encoding, is_given, range } = self;
        Ok(match encoding {
            LlrEncoding::Llr | LlrEncoding::Complex => value,
            LlrEncoding::Bits | LlrEncoding::PacketHex => {
                let cure = if is_given {
                    ""
                } else {
                    ", as all of the first frames were: if these are LLRs, give --llr-encoding llr"
                };
                ensure!(value == 0.0 || value == 1.0, "{value} is not 0 or 1{cure}");
                1.0 - 2.0 * value
            }
            LlrEncoding::ProbabilityOfOne | LlrEncoding::ProbabilityOfZero => {
                ensure!((0.0..=1.0).contains(&value), "{value} is not a probability");
                let llr = value.ln() - (-value).ln_1p();
                if encoding == LlrEncoding::ProbabilityOfOne { -llr } else { llr }
            }
            LlrEncoding::Unsigned | LlrEncoding::Hex => {
                ensure!(
                    (0.0..range).contains(&value) && value.fract() == 0.0,
                    "{value} does not fit --llr-width {}",
                    range.log2()
                );
                let is_high = f64::from(2.0 * value >= range);
                if encoding == LlrEncoding::Hex { value - is_high * range } else { value - range / 2.0 }
            }
        })
    }
}
