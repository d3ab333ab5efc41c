//! The settings of the evidence: how many bits speak for a decoded word.

use super::FlipOptions;
use crate::code::{Code, CodeSet};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::f64::consts::LN_2;
use std::str::FromStr;

/// The hardware rounds each position's share of the evidence down to this many fraction bits.
pub const CREDIT_FRACTION_BITS: usize = 12;
/// It rounds the bits per LLR unit up to this many.
pub const STEP_FRACTION_BITS: usize = 16;
/// A flipped hard decision is best weighed at about log2(n) bits, and n goes up to 1,024.
const BITS_OF_A_HARD_FLIP: f64 = 8.0;

/// The evidence that a codeword needs, or else it is rejected.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MinEvidence {
    /// Any will do.
    Off,
    /// Half the bits of its code's CRC, and any if the code has none.
    Crc,
    /// So many bits.
    #[serde(untagged)]
    Bits(f64),
}

impl From<f64> for MinEvidence {
    fn from(bits: f64) -> Self {
        Self::Bits(bits)
    }
}

impl FromStr for MinEvidence {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        match &*text.to_lowercase() {
            "off" => Ok(Self::Off),
            "crc" => Ok(Self::Crc),
            number => {
                let bits = number.parse().ok().filter(|bits: &f64| bits.is_finite());
                bits.map(Self::Bits).context("expected a finite number of bits, crc or off")
            }
        }
    }
}

/// Whether and how to weigh the evidence for each word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default)]
#[non_exhaustive]
pub struct EvidenceOptions {
    /// Give each word's evidence: the bits by which it beats a codeword found in noise
    #[arg(long)]
    pub evidence: bool,
    /// Reject a codeword with fewer bits of evidence, so that at most a share 2^-T of noise is accepted; crc is half the
    /// bits of the code's CRC, and off is no limit [default: crc, or off with --max-flips]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub min_evidence: Option<MinEvidence>,
    /// Weigh the evidence at only these nats per LLR unit, which takes less hardware [default: the best for each word]
    #[arg(long, value_name = "NATS", allow_negative_numbers = true)]
    pub llr_step: Option<f64>,
}

/// Checked settings of the evidence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence {
    /// The nats per LLR unit. With `None`, each word gets the step at which it has the most evidence.
    pub step: Option<f64>,
    pub least: MinEvidence,
    /// Results carry it. Otherwise it only decides what is rejected.
    pub is_shown: bool,
    /// Use the hardware's arithmetic, whose result is a whole number of bits. The LLRs must be integers.
    pub is_rounded: bool,
}

impl EvidenceOptions {
    /// Checks the settings. `None` if no word of `codes` has to be weighed.
    pub(crate) fn resolve(&self, codes: &CodeSet, flips: FlipOptions, is_rounded: bool) -> Result<Option<Evidence>> {
        let has_crc = codes.members().iter().any(|member| member.code.crc_bits() > 0);
        let least = match self.min_evidence.or(flips.max_flips.map(|_| MinEvidence::Off)) {
            None | Some(MinEvidence::Crc) if has_crc => MinEvidence::Crc,
            None | Some(MinEvidence::Crc | MinEvidence::Off) => MinEvidence::Off,
            Some(MinEvidence::Bits(bits)) => {
                ensure!(bits.is_finite(), "--min-evidence is not a finite number of bits");
                ensure!(
                    !is_rounded || f64::from(bits as i8) == bits,
                    "--min-evidence {bits} is not a whole number from -128 to 127, which is what the hardware compares"
                );
                MinEvidence::Bits(bits)
            }
        };
        if least == MinEvidence::Off && !self.evidence {
            ensure!(self.llr_step.is_none(), "--llr-step applies only with --evidence or --min-evidence");
            return Ok(None);
        }
        if let Some(step) = self.llr_step {
            ensure!(step.is_finite() && step > 0.0, "--llr-step {step} is not a positive number");
            ensure!(!is_rounded || step <= 1000.0, "--llr-step {step} is above 1000, the most that the hardware takes");
        }
        let is_shown = self.evidence || matches!(least, MinEvidence::Bits(_));
        Ok(Some(Evidence { step: self.llr_step, least, is_shown, is_rounded }))
    }

    /// The options that give `evidence` again, with nothing left to a default.
    pub(crate) fn of(evidence: Option<Evidence>) -> Self {
        Self {
            evidence: evidence.is_some_and(|evidence| evidence.is_shown),
            min_evidence: Some(evidence.map_or(MinEvidence::Off, |evidence| evidence.least)),
            llr_step: evidence.and_then(|evidence| evidence.step),
        }
    }
}

impl Evidence {
    /// The bits below which a word of `code` is rejected.
    pub fn threshold(&self, code: &Code) -> Option<f64> {
        let half = code.crc_bits() as f64 / 2.0;
        match self.least {
            MinEvidence::Bits(bits) => Some(bits),
            MinEvidence::Crc if half > 0.0 => Some(if self.is_rounded { half.ceil() } else { half }),
            MinEvidence::Crc | MinEvidence::Off => None,
        }
    }

    /// The same as the hardware compares it. No byte is below −128, so that rejects nothing.
    pub(crate) fn threshold_byte(&self, code: &Code) -> i8 {
        self.threshold(code).map_or(i8::MIN, |bits| bits as i8)
    }

    /// The nats per unit at which the hardware weighs magnitudes of so many `bits`, side by side.
    ///
    /// They double from the step that suits hard decisions at full scale to the one that suits them at 1. Each is a
    /// power of two in bits, and so needs no multiplier. The last is infinite, and gives a word with no flips all its bits.
    pub(crate) fn hardware_steps(&self, bits: usize) -> Vec<f64> {
        let finite = (0..=bits).rev().map(|power| BITS_OF_A_HARD_FLIP * LN_2 / f64::from(1 << power));
        self.step.map_or_else(|| finite.chain([f64::INFINITY]).collect(), |step| vec![step])
    }
}
