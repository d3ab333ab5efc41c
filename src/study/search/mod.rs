//! Chooses the smallest decoder that meets a requirement.

mod meter;
pub mod requirement;
