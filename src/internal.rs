//! What the Python extension needs beyond the library's API. Any release may change these.

pub use crate::base::arguments::{parse, quoted};
pub use crate::base::cancel::{pool, until};
pub use crate::channel::ChannelOptions;
pub use crate::cli::execute;
pub use crate::code::packet_hex::digit_bits;
pub use crate::code::stored::{restore, store};
pub use crate::code::{Measure, Member, Notation, check_shape};
pub use crate::commands::RunOptions;
pub use crate::commands::batch::{
    Auditor, Batch, BatchOptions, Frames, MessageReader, Number, Rows, gather, member_of, spread,
};
pub use crate::commands::bler::{BlerOptions, measure};
pub use crate::commands::built::Built;
pub use crate::commands::generate::{GenerateOptions, Generated};
pub use crate::commands::size::SizeOptions;
pub use crate::design::manifest_reader::{Described, Manifest};
pub use crate::files::Array;
pub use crate::model::port_model::{Offer, PortModel};
pub use crate::params::Link;
pub use crate::study::report::Audience;
pub use crate::study::results::{Results, Summary};
pub use crate::study::sweep::NO_EFFECT;

pub const COMMIT_ADDRESS: usize = crate::params::registers::COMMIT.address;
