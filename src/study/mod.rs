//! Monte Carlo runs and what is made from them: curves, plots, the paper's figures and sizing.

mod budget;
pub(crate) mod chip;
pub(crate) mod curve;
mod error_counter;
mod experiment;
pub(crate) mod fit;
pub(crate) mod paper;
pub(crate) mod plot;
pub(crate) mod product;
pub(crate) mod report;
pub(crate) mod results;
pub(crate) mod runtimes;
pub(crate) mod search;
pub(crate) mod sizing;
mod spectrum;
mod stream;
pub(crate) mod suitability;
pub(crate) mod sweep;
mod tally;
pub(crate) mod ties;
pub(crate) mod timeline;
pub(crate) mod trial;

pub use experiment::Experiment;
pub(crate) use experiment::{Shard, Stop};
pub use tally::Tally;
