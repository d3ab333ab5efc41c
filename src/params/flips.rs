//! What a decoder does with the count of a word's flips: the positions in which it differs from the hard decision.

use serde::{Deserialize, Serialize};

/// What a decoder does about a syndrome that is a column of H.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SingleErrors {
    /// Flipping that position alone always competes with the core's word
    On,
    /// The core finds that word or misses it, like any other
    Off,
}

/// Whether to limit and to report the positions in which a word differs from the hard decision.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::Args)]
#[serde(default)]
#[non_exhaustive]
pub struct FlipOptions {
    /// Reject a codeword that differs from the hard decision in more positions; 1 gives SEC-DED's behaviour
    #[arg(long, value_name = "T")]
    pub max_flips: Option<usize>,
    /// Give each word's count of flips; in hardware, in bits 23:16 of m_axis_tuser
    #[arg(long)]
    pub count_flips: bool,
}

impl FlipOptions {
    /// Whether the hardware has to count.
    pub(crate) fn is_on(self) -> bool {
        self != Self::default()
    }
}
