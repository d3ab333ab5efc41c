//! From the options that a user gives to a decoder in software or in hardware, and back from a manifest.

mod choice;
mod decoder;
mod decoding;
mod external;
mod hardware;
pub mod manifest;
pub mod manifest_reader;
mod options;
mod packet_decoder;
mod ports;
pub mod presets;
mod product;
mod stream;
pub mod version1;

pub use decoder::Decoder;
pub use decoding::{Decoding, Method, Rules};
pub use external::External;
pub use hardware::Hardware;
pub use options::Options;
pub use presets::PresetName;
pub use product::{ProductDecoded, ProductDecoder};
