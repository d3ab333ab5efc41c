//! The options that every command and every Python call takes.

use crate::keywords::{FromKeywords, Keywords};
use anyhow::{Result, ensure};

const DEFAULT_SEED: u64 = 1;

#[derive(clap::Args)]
pub struct RunOptions {
    /// Worker threads; the results do not depend on it [default: one per processor]
    #[arg(long, global = true, value_name = "T", help_heading = "Global options")]
    threads: Option<usize>,
    /// The seed of codewords, noise and traffic
    #[arg(long, global = true, value_name = "S", default_value_t = DEFAULT_SEED, help_heading = "Global options")]
    pub seed: u64,
}

impl FromKeywords for RunOptions {
    fn from_keywords(given: &mut Keywords) -> Result<Self> {
        Ok(Self { threads: given.value("threads", "T")?, seed: given.value("seed", "S")?.unwrap_or(DEFAULT_SEED) })
    }
}

impl RunOptions {
    pub fn threads(&self) -> Result<Option<usize>> {
        if let Some(threads) = self.threads {
            ensure!((1..=4096).contains(&threads), "--threads {threads} is outside 1 to 4096");
        }
        Ok(self.threads)
    }
}
