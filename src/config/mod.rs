//! Validated parameters, shared by the model and the RTL. A value of these types is always legal.

mod core;
mod encoder;
mod evidence;
mod external;
mod hardware;
mod link;
mod options;
mod path;
mod product;
pub(crate) mod registers;
mod schedule;
mod unrolled;

pub use self::core::{Core, CoreKind, CoreOptions};
pub(crate) use self::core::{
    GcdParams, MARGIN_STEPS, ORBGRAND_CHECKS, OrbgrandParams, Params, one_more, subset_counts,
};
pub use encoder::{EncoderHardware, EncoderOptions};
pub(crate) use evidence::{CREDIT_FRACTION_BITS, STEP_FRACTION_BITS};
pub use evidence::{Evidence, EvidenceOptions};
pub use external::External;
pub use hardware::Hardware;
pub use link::LinkOptions;
pub(crate) use link::{Cut, Link, Outlet};
pub use options::{Options, Preset};
pub(crate) use options::{check_llr_bits, preset_parser};
pub use path::SearchPath;
pub use product::ProductOptions;
pub(crate) use product::SCALE_STEPS;
pub(crate) use schedule::Pipeline;
pub use schedule::{Schedule, Timing};
pub use unrolled::DelayLines;
pub(crate) use unrolled::{ROUGH_CAP, Stages, UnrolledParams};
