//! The simulated channels, and the quantiser.

mod mixed;
mod product;
mod qam;
mod quantiser;
mod random;
mod simulated;

pub use mixed::{ChannelOptions, Reception, SetChannel};
pub use product::ProductChannel;
pub use quantiser::Quantiser;
pub use simulated::{Channel, ChannelKind, Frame};
