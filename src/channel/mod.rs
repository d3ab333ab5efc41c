//! The simulated channels, and the quantiser.

mod mixed;
mod product;
mod quantiser;
mod random;
mod simulated;

pub use mixed::{ChannelOptions, SetChannel};
pub use product::ProductChannel;
pub use quantiser::Quantiser;
pub use simulated::{Channel, ChannelKind, Frame};
