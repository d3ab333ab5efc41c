//! The presets: each is a function from a code to options, which lie under those that the user gives.

use super::Options;
use crate::code::{Code, CodeSet};
use crate::cores::{CoreName, osd};
use crate::params::reach;
use serde::{Deserialize, Serialize};
use std::fmt;

pub fn paper() -> Options {
    Options {
        core: CoreName::Orbgrand.into(),
        fifo: Some(4),
        rob: Some(4),
        decoders: Some(1),
        parallelism: Some(4),
        interval: Some(1000),
        llr_bits: Some(5),
        llr_amplitude: Some(1.0),
        ..Options::default()
    }
}

pub fn fast() -> Options {
    Options {
        core: CoreName::Gcd.into(),
        fifo: Some(6),
        rob: Some(8),
        decoders: Some(2),
        parallelism: Some(8),
        interval: Some(19),
        level_bits: Some(5),
        ..paper()
    }
}

/// What a core that the user names gets in hardware. ORBGRAND has the paper's quantiser.
pub fn plain(core: CoreName) -> Options {
    let level_bits = match core {
        CoreName::Orbgrand => None,
        CoreName::Osd => Some(6),
        _ => Some(5),
    };
    Options { level_bits, llr_bits: paper().llr_bits, ..Options::default() }
}

/// It keeps the paper's scheduler for a user who names another core.
fn line() -> Options {
    Options { core: CoreName::Unrolled.into(), interval: Some(1), level_bits: Some(5), ..paper() }
}

/// The longest interval that checks past the 64th bring about. Much more would gain little.
const AMPLE_INTERVAL: f64 = 2048.0;

/// An interval of so many `cycles`, and more for a code whose search is long.
fn with_long_search(cycles: f64, code: &Code) -> u64 {
    let (n, k, checks) = (code.n() as f64, code.k() as f64, code.checks() as f64);
    // A long code with many checks has far more sets to try, and each takes several blocks of lanes.
    let cycles = cycles + (n - 128.0).max(0.0) * (checks.min(64.0) - 16.0).max(0.0).powi(2) / 128.0;
    // With still more checks the noise is so strong that hardly any set can be ruled out.
    let deep = cycles + (checks - 64.0).max(0.0) * k * k / 20.0;
    (deep.min(AMPLE_INTERVAL).max(cycles).ceil() as u64).next_multiple_of(8)
}

/// The interval of `near-ml` if its set-up overlaps its search. The searches alone need about two cycles for each check.
pub fn overlapped_interval(code: &Code) -> u64 {
    with_long_search((8 + 2 * code.checks()) as f64, code).max(osd::head_start(code).spacing.next_multiple_of(8))
}

/// The `osd` core at its defaults, with a quantiser and a scheduler that cost it next to nothing on `code`.
fn near_ml(code: &Code) -> Options {
    let (n, checks) = (code.n() as f64, code.checks() as f64);
    // The full scale of a linear quantiser lies far enough above a noiseless symbol for the non-pivots to keep their order.
    let llr_amplitude = (16.0 / reach(code.k(), code.n() as f64)).round().max(1.0) / 16.0;
    // The elimination and the search grow with the checks, and the ranking with the length.
    let interval = with_long_search(32.0 + 2.5 * checks + n / 4.0, code);
    let buffers = Some(if checks > 24.0 { 16 } else { 8 });
    Options {
        core: CoreName::Osd.into(),
        fifo: buffers,
        rob: buffers,
        decoders: Some(1),
        parallelism: buffers,
        interval: Some(interval),
        level_bits: Some(6),
        llr_bits: Some(6),
        llr_amplitude: Some(llr_amplitude),
        ..Options::default()
    }
}

/// A value of `--preset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PresetName {
    /// The paper's: one ORBGRAND core, F = R = P = 4, here at I = 1000
    Paper,
    /// Two gcd cores behind the scheduler, with a word every 19 cycles; for a high rate and up to 24 checks
    Fast,
    /// The unrolled core, with a whole word in every cycle
    Line,
    /// The osd core, sized for the code so as to come near maximum likelihood
    NearMl,
    /// The serial core, for packets with a CRC on the smallest chips
    Small,
}

impl PresetName {
    /// The options that it stands for. A set gets those of the code that needs the longest interval.
    pub(super) fn options(self, codes: &CodeSet) -> Options {
        let for_code = |code: &Code| match self {
            Self::Paper => paper(),
            Self::Fast => fast(),
            Self::Line => line(),
            Self::NearMl => near_ml(code),
            Self::Small => Options { core: CoreName::Serial.into(), ..plain(CoreName::Serial) },
        };
        let each = codes.members().iter().map(|member| for_code(&member.code));
        each.max_by_key(|options| options.interval).expect("a set has a member")
    }
}

impl fmt::Display for PresetName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
