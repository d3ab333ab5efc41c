//! The settings of a product decoder.

use super::check_llr_bits;
use anyhow::{Result, ensure};

/// The extrinsic values are scaled by a whole number of these parts.
pub const SCALE_STEPS: i32 = 16;

/// How to decode a product code.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, clap::Args)]
#[non_exhaustive]
pub struct ProductOptions {
    /// The most iterations, each over the rows and then the columns
    #[arg(long, value_name = "N", default_value_t = Self::default().iterations)]
    pub iterations: usize,
    /// Run them all, as hardware with a fixed throughput does, and not only until every row and column is a codeword
    #[arg(long)]
    pub all_iterations: bool,
    /// Bits of a received value, of an extrinsic value and of their sum
    #[arg(long, value_name = "Q", default_value_t = Self::default().llr_bits)]
    pub llr_bits: usize,
    /// The share of a component decoder's output less its input that the next one gets, in steps of 1/16
    #[arg(long, value_name = "FRACTION", default_value_t = Self::default().extrinsic_scale)]
    pub extrinsic_scale: f64,
    /// The size of a noiseless symbol, as a share of full scale
    #[arg(long, value_name = "FRACTION", default_value_t = Self::default().amplitude)]
    pub amplitude: f64,
}

impl Default for ProductOptions {
    fn default() -> Self {
        Self { iterations: 8, all_iterations: false, llr_bits: 6, extrinsic_scale: 0.625, amplitude: 0.35 }
    }
}

impl ProductOptions {
    /// The extrinsic scale in sixteenths.
    pub fn scale_steps(&self) -> i32 {
        (self.extrinsic_scale * f64::from(SCALE_STEPS)).round() as i32
    }

    /// The largest magnitude of a value.
    pub(crate) fn full_scale(&self) -> f32 {
        f32::from((1u8 << (self.llr_bits - 1)) - 1)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Self { iterations, extrinsic_scale, amplitude, .. } = *self;
        ensure!((1..=1000).contains(&iterations), "--iterations {iterations} is outside 1 to 1000");
        ensure!(
            (1..=SCALE_STEPS).contains(&self.scale_steps()),
            "--extrinsic-scale {extrinsic_scale} is outside 1/16 to 1"
        );
        ensure!(amplitude > 0.0 && amplitude <= 1.0, "--amplitude {amplitude} is not above 0 and at most 1");
        check_llr_bits(self.llr_bits)
    }

    /// These settings, with the scale that is truly used.
    pub(crate) fn resolved(self) -> Self {
        Self { extrinsic_scale: f64::from(self.scale_steps()) / f64::from(SCALE_STEPS), ..self }
    }
}
