//! The table of the cores. A core behind the scheduler is one row, at the end of this file.
//!
//! The row names the type of the core's parameters. That type implements [`CoreParams`] here, `CoreModel` in the model
//! and `CoreBlock` in the RTL, and everything else reaches the core through those three traits.

pub mod gcd;
pub mod options;
pub mod orbgrand;
pub mod osd;
pub mod unrolled;

use crate::code::Code;
use crate::params::Settings;
use anyhow::{Context, Result, bail, ensure};
pub use options::{Core, CoreOptions};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;
use unrolled::UnrolledParams;

/// A stopping margin is a whole number of these parts.
pub const MARGIN_STEPS: usize = 64;

/// `--margin` in parts of [`MARGIN_STEPS`].
fn margin_steps(options: &CoreOptions, default: usize) -> Result<usize> {
    let Some(margin) = options.margin else { return Ok(default) };
    ensure!((0.0..1.0).contains(&margin), "--margin {margin} is not at least 0 and below 1");
    Ok(((margin * MARGIN_STEPS as f64).round() as usize).min(MARGIN_STEPS - 1))
}

/// The parameters of one kind of core.
pub trait CoreParams: Copy {
    /// The options that it takes, among those that not every core takes.
    const OPTIONS: &[&str];

    /// Checks the options, and fills in the defaults for `code`.
    fn new(options: &CoreOptions, code: &Code) -> Result<Self>;

    /// Every parameter by the name of its option, for the manifest and the recorded command.
    fn settings(&self) -> Settings;

    /// If the core does not suit `code`: what it does wrong and what to use instead, as the end of a sentence.
    fn shortfall(&self, code: &Code) -> Option<String>;

    /// Whether it finds a nearest codeword even if all magnitudes are equal, or else says that it was cut short.
    fn needs_no_ranking(&self) -> bool {
        false
    }

    /// The parameters of one core for several codes, from those that `each` would get alone. `None` if there can be none.
    fn for_set(_each: &[(Self, &Code)]) -> Option<Self> {
        None
    }

    /// What such a core amounts to for one of those codes.
    fn for_member(self, _code: &Code) -> Self {
        self
    }

    /// The parameters without whatever software adds to the hardware's search.
    fn in_hardware(self) -> Self {
        self
    }

    /// Parameters that give the same words if no search gets more than `cycles`, and that spare the model the rest.
    fn within(self, _code: &Code, _cycles: u64) -> Self {
        self
    }

    /// Fails if only software can have these parameters.
    fn check_hardware(&self) -> Result<()> {
        Ok(())
    }
}

/// The parameters of a core that decodes all of `codes`.
fn for_codes<P: CoreParams>(options: &CoreOptions, codes: &[&Code]) -> Result<P> {
    let each = codes.iter().map(|&code| Ok((P::new(options, code)?, code))).collect::<Result<Vec<_>>>()?;
    match each[..] {
        [(only, _)] => Ok(only),
        _ => P::for_set(&each).with_context(|| format!("--core {} has one code of one length", options.name())),
    }
}

/// The parameters of any of our cores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Params {
    Scheduled(ScheduledCore),
    Unrolled(UnrolledParams),
}

macro_rules! cores {
    ($(#[doc = $help:literal] $variant:ident($params:ty) = $name:literal;)*) => {
        /// A value of `--core`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum CoreName {
            $(#[doc = $help] $variant,)*
            /// The user's own cores behind the scheduler; for `generate` only
            External,
            /// The method of gcd as a pipeline that takes a word in every cycle
            Unrolled,
        }

        impl CoreName {
            /// Every core of this version.
            pub const ALL: &[Self] = &[$(Self::$variant,)* Self::External, Self::Unrolled];

            /// The name, as `--core` takes it.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::External => "external",
                    Self::Unrolled => "unrolled",
                }
            }

            /// Whether the core takes `option`, which is one of those that not every core takes.
            pub(crate) fn takes(self, option: &str) -> bool {
                match self {
                    $(Self::$variant => <$params>::OPTIONS.contains(&option),)*
                    Self::External => false,
                    Self::Unrolled => UnrolledParams::OPTIONS.contains(&option),
                }
            }

            pub(super) fn params(self, options: &CoreOptions, codes: &[&Code]) -> Result<Params> {
                Ok(match self {
                    $(Self::$variant => Params::Scheduled(ScheduledCore::$variant(for_codes(options, codes)?)),)*
                    Self::External => bail!("--core external is for `generate`: `schedule` and `size` take its runtimes"),
                    Self::Unrolled => Params::Unrolled(for_codes(options, codes)?),
                })
            }
        }

        /// The parameters of a core that stands behind the scheduler.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum ScheduledCore {
            $($variant($params),)*
        }

        impl ScheduledCore {
            pub fn name(self) -> CoreName {
                match self {
                    $(Self::$variant(_) => CoreName::$variant,)*
                }
            }

            pub fn within(self, code: &Code, cycles: u64) -> Self {
                match self {
                    $(Self::$variant(params) => Self::$variant(params.within(code, cycles)),)*
                }
            }

            pub fn for_member(self, code: &Code) -> Self {
                match self {
                    $(Self::$variant(params) => Self::$variant(params.for_member(code)),)*
                }
            }

            pub fn in_hardware(self) -> Self {
                match self {
                    $(Self::$variant(params) => Self::$variant(params.in_hardware()),)*
                }
            }
        }

        /// Evaluates an expression with the parameters inside a [`ScheduledCore`], whichever type they have.
        macro_rules! with_scheduled_core {
            ($core:expr, |$inside:ident| $body:expr) => {
                match $core {
                    $(crate::cores::ScheduledCore::$variant($inside) => $body,)*
                }
            };
        }
        pub(crate) use with_scheduled_core;
    };
}

impl CoreName {
    /// Whether the core is one pipeline, which has no scheduler and no runtime to average.
    pub(crate) fn is_pipeline(self) -> bool {
        self == Self::Unrolled
    }
}

impl fmt::Display for CoreName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for CoreName {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let known = Self::ALL.iter().copied().find(|name| name.as_str() == text);
        known.with_context(|| format!("`core` is {text:?}, which this fifogrand does not have"))
    }
}

// Each row has the help text, the variant with its parameters, and the value of `--core`.
cores! {
    /// Guess the noise, in order of logistic weight
    Orbgrand(orbgrand::OrbgrandParams) = "orbgrand";
    /// Solve for the least reliable positions, and guess the others
    Gcd(gcd::GcdParams) = "gcd";
    /// Solve for the least reliable positions, and search deeply among the others: near maximum likelihood
    Osd(osd::OsdParams) = "osd";
}
