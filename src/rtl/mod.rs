//! The interface, as rust-hdl blocks. Nothing here imports the golden model.

mod control;
mod core_ports;
mod delivery;
mod eliminator;
mod encoder;
mod evidence;
mod flips;
mod front;
mod gcd;
mod layout;
mod linear;
mod members;
mod orbgrand;
mod osd;
mod queue;
mod ranker;
mod scheduler;
mod stream;
mod top;
mod top_ports;
mod tournament;
mod unrolled;

use crate::config::{Architecture, Design, Interface};
use crate::hdl::{Module, Sig};
pub use encoder::encoder;

/// An enable that only saves power, and that `--free-running` therefore leaves out.
fn power_enable<'a>(interface: &Interface, is_needed: Sig<'a>) -> Sig<'a> {
    if interface.free_running { is_needed.lit(1) } else { is_needed }
}

/// The top level of a design.
pub fn build(design: &Design) -> Module {
    match design.architecture() {
        Architecture::Scheduled(scheduled) => top::decoder(scheduled, design.output_depth()),
        Architecture::Unrolled(unrolled) => unrolled::decoder(unrolled),
        Architecture::External(external) => top::external(external, design.output_depth()),
    }
}
