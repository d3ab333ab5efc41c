//! rust-hdl blocks whose widths are chosen at run time.
//!
//! rust-hdl fixes every width at compile time, while nearly every width here comes from the command
//! line. So a block is written once against a [`Builder`], and the resulting [`Module`] implements
//! rust-hdl's `Logic` and `Block` from that one description: `update` evaluates it, and `hdl` lowers
//! it to rust-hdl's syntax tree. Operands must have equal widths and results wrap, which leaves no
//! room for Verilog's implicit widening to differ from the simulation.

#[cfg(test)]
pub mod bench;
mod block;
mod builder;
mod children;
mod embedded;
mod eval;
pub mod graph;
mod lower;
mod memory;
mod nets;
mod pipe;
mod ports;
mod sig;
#[cfg(test)]
mod tests;
mod timed;
mod track;
pub mod verilog;

pub use block::Module;
pub use builder::Builder;
pub use embedded::{Embedded, Terminal, Terminals};
pub use graph::Direction;
pub use pipe::Pipe;
pub(crate) use ports::ports;
pub use ports::{Name, Ports, Rewire};
pub use sig::{Sig, add_pairs, any, cat, lowest, pick, sum, tree};
pub use timed::Timed;
pub use track::Track;

/// The bits that hold every value from 0 to `max`, and at least one.
pub fn bits_for(max: usize) -> usize {
    (usize::BITS - max.leading_zeros()).max(1) as usize
}

/// The bits that address `count` items, and at least one.
pub fn index_bits(count: usize) -> usize {
    bits_for(count.saturating_sub(1))
}
