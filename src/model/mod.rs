//! The golden models of the cores, the scheduler and the ports. Nothing here imports the RTL.

pub mod acceptance;
mod decoded;
pub mod fast;
pub mod framing;
mod gathering;
pub mod guessing;
pub mod latency;
mod levels;
mod pipeline;
pub mod port_model;
pub mod ports;
mod repeats;
mod scheduler;
pub mod search;
mod sending;
pub mod soft;
pub mod tester;
pub mod weakest;

pub use decoded::{Decoded, Status};
pub use levels::Leveller;
pub use repeats::summed;
pub use scheduler::{Cause, Replay, Slot};
pub use search::{Pace, Search};
