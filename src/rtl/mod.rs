//! The interface, as rust-hdl blocks. Nothing here imports the golden model.

mod control;
pub mod core_ports;
pub mod delivery;
pub mod eliminator;
mod encoder;
pub mod evidence;
pub mod flips;
pub mod front;
pub mod layout;
mod linear;
pub mod members;
pub mod queue;
pub mod ranker;
mod scheduler;
pub mod stream;
mod top;
pub mod top_ports;
pub mod tournament;

use crate::design::{Architecture, Design};
use crate::hdl::{Module, Sig};
use crate::params::Interface;
pub use encoder::encoder;

/// An enable that only saves power, and that `--free-running` therefore leaves out.
fn power_enable<'a>(interface: &Interface, is_needed: Sig<'a>) -> Sig<'a> {
    if interface.free_running { is_needed.lit(1) } else { is_needed }
}

/// The top level of a design.
pub fn build(design: &Design) -> Module {
    match design.architecture() {
        Architecture::Scheduled(scheduled) => top::decoder(scheduled, design.output_depth()),
        Architecture::Unrolled(unrolled) => crate::cores::unrolled::rtl::decoder(unrolled),
        Architecture::External(external) => top::external(external, design.output_depth()),
    }
}
