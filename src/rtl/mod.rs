//! The blocks that the cores share: the scheduler, the ports, the registers and the encoder. Nothing here imports the golden model.

pub mod acceptance;
pub mod arrivals;
mod control;
pub mod core_ports;
pub mod delivery;
pub mod eliminator;
mod encoder;
pub mod flips;
pub mod front;
pub mod layout;
mod linear;
pub mod magnitudes;
pub mod members;
pub mod queue;
pub mod ranker;
mod scheduler;
pub mod single_error;
pub mod stream;
mod top;
pub mod top_ports;
pub mod tournament;

use crate::hdl::Sig;
use crate::params::Interface;
pub use encoder::encoder;
pub use top::{decoder, external};

/// An enable that only saves power, and that `--free-running` therefore leaves out.
fn power_enable<'a>(interface: &Interface, is_needed: Sig<'a>) -> Sig<'a> {
    if interface.free_running { is_needed.lit(1) } else { is_needed }
}
