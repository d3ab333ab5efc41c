//! The AXI4-Stream ports.

mod input;
mod output;

pub use input::{llr_input, payload_input};
pub use output::{payload_output, word_output};
