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

use crate::config::{Architecture, Design};
use crate::hdl::Module;
pub use encoder::encoder;

/// The top level of a design.
pub fn build(design: &Design) -> Module {
    match design.architecture() {
        Architecture::Scheduled(scheduled) => top::decoder(scheduled, design.output_depth()),
        Architecture::Unrolled(unrolled) => unrolled::decoder(unrolled),
        Architecture::External(external) => top::external(external, design.output_depth()),
    }
}
