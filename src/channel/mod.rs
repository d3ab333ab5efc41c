//! Where LLRs come from: the simulated channels, the quantiser, and users' files.

pub(crate) mod audit;
mod census;
pub(crate) mod conversion;
mod encoding;
mod frames;
mod llr_file;
mod llr_options;
mod llr_writer;
mod mixed;
mod product;
mod quantiser;
mod ragged;
mod random;
mod sample;
mod scale;
mod simulated;
mod transposed;

pub use llr_file::LlrReader;
pub use llr_options::{LlrEncoding, LlrFormat, LlrOptions, LlrOrder, LlrScale, LlrSign};
pub use llr_writer::{LlrWriter, csv_row};
pub use mixed::{ChannelOptions, SetChannel};
pub use product::ProductChannel;
pub use quantiser::Quantiser;
pub use sample::Sampled;
pub use simulated::{Channel, ChannelKind, Frame};
