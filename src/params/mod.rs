//! Checked parameters, which the model and the RTL share. A value of these types is always legal.

mod architecture;
mod encoder;
mod evidence;
mod flips;
pub mod interface;
mod levels;
mod link;
mod path;
mod product;
mod radii;
pub mod registers;
mod schedule;

pub use architecture::{ExternalCores, Scheduled, Streams};
pub use encoder::{EncoderHardware, EncoderOptions};
pub use evidence::{CREDIT_FRACTION_BITS, Evidence, EvidenceOptions, MinEvidence, STEP_FRACTION_BITS};
pub use flips::{FlipOptions, SingleErrors};
pub use interface::{Interface, LARGEST_SUM, check_llr_amplitude, check_llr_bits, magnitude_bits};
pub use levels::{Levels, PORT_BITS, reach};
pub use link::{Cut, Link, LinkOptions, Outlet};
pub use path::SearchPath;
pub use product::{ProductOptions, SCALE_STEPS};
pub use radii::Radii;
pub use schedule::{Pipeline, PipelineTiming, Schedule, Scheduler, Stall, Timing};
