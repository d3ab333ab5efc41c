//! The table of the presets: named hardware configurations, which other options override.

use crate::code::{Code, CodeSet};
use crate::cores::CoreName;
use crate::cores::unrolled::Selection;
use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

/// What a preset gives the options that are not set.
#[derive(Clone, Copy)]
pub struct PresetValues {
    pub core: CoreName,
    /// F, R, D and P. With a pipeline as its core, a preset has them for a user who names another core.
    pub scheduler: [usize; 4],
    pub interval: u64,
    pub llr_bits: usize,
    pub llr_amplitude: f64,
    /// For a pipeline.
    pub selection: Option<Selection>,
}

pub const PAPER: PresetValues = PresetValues {
    core: CoreName::Orbgrand,
    scheduler: [4, 4, 1, 4],
    interval: 1000,
    llr_bits: 5,
    llr_amplitude: 1.0,
    selection: None,
};
pub const FAST: PresetValues = PresetValues { core: CoreName::Gcd, scheduler: [6, 8, 2, 8], interval: 19, ..PAPER };
const LINE: PresetValues =
    PresetValues { core: CoreName::Unrolled, interval: 1, selection: Some(Selection::Spread), ..PAPER };

/// The `osd` core at its defaults, with a quantiser and a scheduler that cost it next to nothing on `code`.
fn near_ml(code: &Code) -> PresetValues {
    let (n, checks) = (code.n() as f64, code.checks() as f64);
    // Short codes reach a block error rate of 10^-3 near this Eb/N0, at which the noise has this deviation.
    let (ebn0_db, rate) = (3.5, code.k() as f64 / n);
    let deviation = (2.0 * rate * 10f64.powf(ebn0_db / 10.0)).sqrt().recip();
    // Full scale lies far enough above a noiseless symbol for the non-pivots to keep their order.
    let llr_amplitude = (16.0 / (1.0 + 1.4 * deviation)).round().max(1.0) / 16.0;
    // The elimination and the search grow with the checks, and the ranking with the length.
    let cycles = 32.0 + 2.5 * checks + n / 4.0;
    // A long code with many checks has far more sets to try, and each takes several blocks of lanes.
    let long_search = (n - 128.0).max(0.0) * (checks - 16.0).max(0.0).powi(2) / 128.0;
    let interval = ((cycles + long_search).ceil() as u64).next_multiple_of(8);
    let buffers = if checks > 24.0 { 16 } else { 8 };
    PresetValues {
        core: CoreName::Osd,
        scheduler: [buffers, buffers, 1, buffers],
        interval,
        llr_bits: 6,
        llr_amplitude,
        selection: None,
    }
}

macro_rules! presets {
    ($(#[doc = $help:literal] $variant:ident = $name:literal, $values:expr;)*) => {
        /// A value of `--preset`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum PresetName {
            $(#[doc = $help] $variant,)*
        }

        impl PresetName {
            /// Every preset of this version.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name, as `--preset` takes it.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// A set gets the values of the code that needs the longest interval.
            pub(super) fn values(self, codes: &CodeSet) -> PresetValues {
                let for_code: fn(&Code) -> PresetValues = match self {
                    $(Self::$variant => $values,)*
                };
                let each = codes.members().iter().map(|member| for_code(&member.code));
                each.max_by_key(|values| values.interval).expect("a set has a member")
            }
        }
    };
}

// Each row has the help text, the variant, the value of `--preset`, and a function from the code to the values.
presets! {
    /// The paper's: one ORBGRAND core, F = R = P = 4, here at I = 1000
    Paper = "paper", |_| PAPER;
    /// Two gcd cores behind the scheduler, with a word every 19 cycles; for a high rate and up to 24 checks
    Fast = "fast", |_| FAST;
    /// The unrolled core, with a whole word in every cycle
    Line = "line", |_| LINE;
    /// The osd core, sized for the code so as to come near maximum likelihood
    NearMl = "near-ml", near_ml;
}

impl fmt::Display for PresetName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for PresetName {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let known = Self::ALL.iter().copied().find(|name| name.as_str() == text);
        known.with_context(|| format!("`preset` is {text:?}, which this fifogrand does not have"))
    }
}
