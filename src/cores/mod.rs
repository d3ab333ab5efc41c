//! The decoder cores. Each has one folder, with its parameters, its golden model and its RTL, and one row in the table here.

mod algorithm;
mod folded;
mod gcd;
mod options;
pub mod orbgrand;
pub mod osd;
mod resolved;
mod serial;
mod sgrand;
pub mod unrolled;

use crate::code::CodeSet;
use algorithm::Row;
pub use algorithm::{Algorithm, Circuit, HeadStart, Limits, PipelineCore, Wanted};
use anyhow::{Result, bail};
use clap::ValueEnum;
pub use options::{CoreOptions, MARGIN_STEPS};
pub use resolved::Core;
use serde::{Deserialize, Serialize};
use std::fmt;

macro_rules! cores {
    ($(#[doc = $help:literal] $name:ident: $params:ty,)*) => {
        /// A value of `--core`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum CoreName {
            $(#[doc = $help] $name,)*
            /// The user's own cores behind the scheduler; for `generate` only
            External,
        }

        impl CoreName {
            /// `None` for the user's own cores.
            fn row(self) -> Option<Row> {
                match self {
                    $(Self::$name => Some(Row::of::<$params>()),)*
                    Self::External => None,
                }
            }
        }
    };
}

// Each row has the help text, the name, and the type that implements `Algorithm`.
cores! {
    /// Guess the noise, in order of logistic weight
    Orbgrand: orbgrand::OrbgrandParams,
    /// Solve for the least reliable positions, and guess the others
    Gcd: gcd::GcdParams,
    /// Solve for the least reliable positions, and search deeply among the others: near maximum likelihood
    Osd: osd::OsdParams,
    /// The method of gcd as a pipeline that takes a word in every cycle
    Unrolled: unrolled::UnrolledParams,
    /// The method of gcd with one LLR and one guess in each cycle, and the frames in block RAM
    Folded: folded::FoldedParams,
    /// Guess the noise in the few weakest positions, with the packet in block RAM: for long packets on small chips
    Serial: serial::SerialParams,
    /// Guess the noise in order of likelihood, in software only; the default for --hdlc
    Sgrand: sgrand::SgrandParams,
}

impl CoreName {
    /// Whether the core is one pipeline, which has no scheduler and no runtime to average.
    pub(crate) fn is_pipeline(self) -> bool {
        self.row().is_some_and(|row| row.is_pipeline)
    }

    /// Whether the core takes any packets in hardware, and keeps a CRC's power to detect by the number of its queries.
    pub(crate) fn is_for_packets(self) -> bool {
        self.row().is_some_and(|row| row.is_for_packets)
    }

    /// Fails if one of `codes` has more checks than the core takes.
    pub(crate) fn check_sizes(self, codes: &CodeSet) -> Result<()> {
        let (checks, most) = (codes.most(|member| member.code.checks()), self.row().map(|row| row.most_checks));
        match most.filter(|&most| checks > most) {
            Some(most) => bail!("--core {self} takes up to {most} checks, and this code has {checks}: use --core osd"),
            None => Ok(()),
        }
    }

    /// The options that a search over designs tries. They grow from row to row, and along each row.
    pub(crate) fn variants(self, codes: &CodeSet) -> Vec<Vec<CoreOptions>> {
        let longest = &codes.members().iter().max_by_key(|member| member.code.k()).expect("a set has a member").code;
        let mut rows = self.row().map(|row| (row.variants)(longest)).unwrap_or_default();
        rows.iter_mut().flatten().for_each(|options| options.core = Some(self));
        rows
    }

    /// Whether the core takes the field of [`CoreOptions`] with this name.
    pub(crate) fn takes(self, option: &str) -> bool {
        option == "core" || self.row().is_some_and(|row| row.options.contains(&option))
    }
}

impl fmt::Display for CoreName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
