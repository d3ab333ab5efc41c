//! The settings of the evidence: how many bits speak for a decoded word.

use super::{Timing, check_llr_bits};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

/// The hardware rounds each position's share of the evidence down to this many fraction bits.
pub const CREDIT_FRACTION_BITS: usize = 12;
/// It rounds the bits per LLR unit up to this many.
pub const STEP_FRACTION_BITS: usize = 16;

/// Whether and how to weigh the evidence for each word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default)]
#[non_exhaustive]
pub struct EvidenceOptions {
    /// Give each word's evidence: the bits by which it beats a codeword found in noise
    #[arg(long)]
    pub evidence: bool,
    /// Reject a codeword with less evidence; at most a share 2^-T of pure noise is then accepted
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub min_evidence: Option<f64>,
    /// Nats per LLR unit, for the evidence [default: 1, or with Q bits 10 for a noiseless symbol; in bler, the channel's]
    #[arg(long, value_name = "NATS", allow_negative_numbers = true)]
    pub llr_step: Option<f64>,
}

/// Checked settings of the evidence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence {
    /// The nats per LLR unit.
    pub step: f64,
    /// The user has named the step, so a simulation may not replace it by its channel's.
    pub is_step_given: bool,
    /// The bits below which a codeword is rejected.
    pub threshold: Option<f64>,
    /// Use the hardware's arithmetic, whose result is a whole number of bits. The LLRs must be integers.
    pub rounded: bool,
}

impl EvidenceOptions {
    pub(crate) fn is_on(&self) -> bool {
        self.evidence || self.min_evidence.is_some()
    }

    /// Checks the settings, for LLRs that are real or have `llr_bits` and this `amplitude`. `None` if no evidence is asked
    /// for. Quantised LLRs under `rtl` timing get the hardware's arithmetic, as well as its cycles.
    pub(crate) fn resolve(&self, llr_bits: Option<usize>, amplitude: f64, timing: Timing) -> Result<Option<Evidence>> {
        if !self.is_on() {
            ensure!(self.llr_step.is_none(), "--llr-step applies only with --evidence or --min-evidence");
            return Ok(None);
        }
        llr_bits.into_iter().try_for_each(check_llr_bits)?;
        let step =
            self.llr_step.unwrap_or(llr_bits.map_or(1.0, |bits| 10.0 / (amplitude * f64::from((1 << (bits - 1)) - 1))));
        ensure!(step.is_finite() && step > 0.0, "--llr-step {step} is not a positive number");
        ensure!(self.min_evidence.is_none_or(f64::is_finite), "--min-evidence is not a finite number of bits");
        let is_step_given = self.llr_step.is_some();
        let evidence = Evidence { step, is_step_given, threshold: self.min_evidence, rounded: false };
        Ok(Some(if llr_bits.is_some() && timing == Timing::Rtl { evidence.in_hardware()? } else { evidence }))
    }
}

impl Evidence {
    /// The same settings with the hardware's arithmetic.
    fn in_hardware(self) -> Result<Self> {
        let bits = self.threshold.unwrap_or(0.0);
        ensure!(
            f64::from(bits as i8) == bits,
            "--min-evidence {bits} is not a whole number from -128 to 127, which is what the hardware compares"
        );
        ensure!(self.step <= 1000.0, "--llr-step {} is above 1000, the most that the hardware takes", self.step);
        Ok(Self { rounded: true, ..self })
    }

    /// The threshold of settings that are [`Self::in_hardware`]. No byte is below −128, so that rejects nothing.
    pub(crate) fn threshold_byte(&self) -> i8 {
        self.threshold.map_or(i8::MIN, |bits| bits as i8)
    }
}
