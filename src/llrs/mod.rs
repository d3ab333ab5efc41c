//! Users' LLRs: reading and writing their files, converting them for a decoder, and noticing doubtful ones.

pub mod audit;
pub mod census;
pub mod conversion;
mod encoding;
mod frames;
pub mod gain;
mod options;
mod ragged;
mod reader;
mod sample;
mod scale;
mod transposed;
mod writer;

pub use options::{LlrEncoding, LlrFormat, LlrOptions, LlrOrder, LlrScale, LlrSign};
pub use reader::{LOOK_AHEAD, LlrReader, ScaledFrame};
pub use sample::Sampled;
pub use writer::{LlrWriter, csv_row};
