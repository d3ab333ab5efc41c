//! The golden models of the cores, the scheduler and the ports. Nothing here imports the RTL.

mod decoder;
mod evidence;
mod fast;
pub(crate) mod framing;
mod gathering;
mod gcd;
mod latency;
mod orbgrand;
mod osd;
pub(crate) mod port_model;
pub(crate) mod ports;
mod product;
mod scheduler;
mod search;
mod sending;
mod set;
pub(crate) mod soft;
mod unrolled;

pub use decoder::{Decoded, Decoder, Status};
pub use product::{ProductDecoded, ProductDecoder};
pub use scheduler::{Cause, Replay, Slot};
pub(crate) use search::{Pace, Search};
pub use set::SetDecoder;
pub(crate) use set::summed;
