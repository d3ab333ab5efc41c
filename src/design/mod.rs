//! From the options that a user gives to a decoder in software or in hardware, and back from a manifest.

mod architecture;
mod decoder;
mod decoding;
mod external;
mod hardware;
#[cfg(feature = "python")]
pub mod manifest;
mod options;
pub mod presets;
mod product;
mod stream;

pub use architecture::{Architecture, DecoderDesign, Design, ExternalCores, Scheduled, Unrolled};
pub use decoder::Decoder;
pub use decoding::{Decoding, Method};
pub use external::External;
pub use hardware::Hardware;
pub use options::{DEFAULT_INTERVAL, Options};
pub use presets::PresetName;
pub use product::{ProductDecoded, ProductDecoder};
