//! The commands that both the command line and Python run. Each takes its options and gives a report, and none prints.

pub mod batch;
pub mod bler;
pub mod built;
pub mod generate;
mod run;
pub mod size;
mod swept;

pub use run::RunOptions;
