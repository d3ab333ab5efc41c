//! The hardware, as rust-hdl blocks. Nothing here imports the golden model.

mod control;
mod core_ports;
mod delivery;
mod encoder;
mod evidence;
mod flips;
mod front;
mod gcd;
mod layout;
mod linear;
mod orbgrand;
mod ranker;
mod scheduler;
mod stream;
mod top;
mod top_ports;
mod unrolled;

pub use encoder::encoder;
pub use top::{decoder, external};
