//! What every other folder may use: words of bits, rows of results, statistics, arguments, cancelling and progress.

pub mod arguments;
pub mod cancel;
pub mod fields;
pub mod progress;
pub mod rows;
pub mod statistics;
#[macro_use]
mod vectors;
pub mod word;
