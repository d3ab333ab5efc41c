//! The choice among the software's ways to compute.

/// How the software computes. Every path gives the same numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum SearchPath {
    /// The fast path, with the best vector instructions that this processor has
    #[default]
    Tuned,
    /// The fast path, with the instructions that every processor of its family has
    Portable,
    /// The golden model, which takes every step of the search
    Plain,
}
