//! Validated parameters, shared by the model and the RTL. A value of these types is always legal.
//!
//! Users give [`Options`], which become a [`Design`]: the one description from which the manifest, the recorded
//! command, the model and the RTL all come. The other public types here convert to and from it.

mod core;
pub(crate) mod cores;
mod design;
mod encoder;
mod evidence;
mod external;
mod flips;
mod hardware;
mod interface;
mod link;
mod options;
mod path;
pub(crate) mod presets;
mod product;
pub(crate) mod registers;
mod schedule;

pub use self::core::{Core, CoreOptions};
pub use cores::CoreName;
pub(crate) use cores::gcd::GcdParams;
pub(crate) use cores::orbgrand::{ORBGRAND_CHECKS, OrbgrandParams, subset_counts};
pub use cores::unrolled::{DelayLines, Selection};
pub(crate) use cores::unrolled::{ROUGH_CAP, Stages, UnrolledParams};
pub(crate) use cores::{MARGIN_STEPS, Params, with_scheduled_core};
pub(crate) use design::{Architecture, DecoderDesign, Design, ExternalCores, Scheduled, Unrolled};
pub use encoder::{EncoderHardware, EncoderOptions};
pub(crate) use evidence::{CREDIT_FRACTION_BITS, STEP_FRACTION_BITS};
pub use evidence::{Evidence, EvidenceOptions};
pub use external::External;
pub use flips::FlipOptions;
pub use hardware::Hardware;
pub(crate) use interface::{Interface, LARGEST_SUM, check_llr_amplitude, check_llr_bits, set_matrices};
pub use link::LinkOptions;
pub(crate) use link::{Cut, Link, Outlet};
pub(crate) use options::DEFAULT_INTERVAL;
pub use options::Options;
pub use path::SearchPath;
pub use presets::PresetName;
pub use product::ProductOptions;
pub(crate) use product::SCALE_STEPS;
pub(crate) use schedule::{Pipeline, PipelineTiming, ScheduleKind, Scheduler};
pub use schedule::{Schedule, Timing};

/// Values by name, in the order in which a manifest lists them.
pub(crate) type Settings = Vec<(&'static str, serde_json::Value)>;
