//! The parameters of the `sgrand` core, which guesses the noise in order of likelihood. It exists only in software.
//!
//! The method is soft GRAND, by Solomon, Duffy and Médard (2020).

mod model;

use super::{Algorithm, Circuit, CoreOptions};
use crate::code::Code;
use crate::model::guessing::Guesser;
use anyhow::{Result, bail, ensure};

/// This reaches every word that a CRC of up to 32 bits accepts by default.
const USUAL_QUERIES: u64 = 1 << 16;
/// Each query keeps about 50 bytes.
const MOST_QUERIES: u64 = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SgrandParams {
    pub max_queries: u64,
}

impl Algorithm for SgrandParams {
    fn option_names() -> &'static [&'static str] {
        &["max_queries"]
    }

    fn new(options: &CoreOptions, _: &Code) -> Result<Self> {
        let max_queries = options.max_queries.unwrap_or(USUAL_QUERIES);
        ensure!(
            (1..=MOST_QUERIES).contains(&max_queries),
            "--max-queries {max_queries} is outside 1 to {MOST_QUERIES}"
        );
        Ok(Self { max_queries })
    }

    fn for_set(each: &[(Self, &Code)]) -> Option<Self> {
        each.first().map(|&(params, _)| params)
    }

    fn options(&self) -> CoreOptions {
        CoreOptions { max_queries: Some(self.max_queries), ..CoreOptions::default() }
    }

    fn guesser(&self) -> Option<&dyn Guesser> {
        Some(self)
    }

    fn circuit(&self) -> Result<Circuit<'_>> {
        bail!("--core sgrand has no hardware, and so takes no interval and no scheduler of it")
    }

    fn needs_no_ranking(&self) -> bool {
        true
    }
}
