//! The options that every command and every Python call takes.

use anyhow::{Result, ensure};

#[derive(clap::Args)]
pub struct RunOptions {
    /// Worker threads; the results do not depend on it [default: one per processor]
    #[arg(long, global = true, value_name = "T", help_heading = "Global options")]
    threads: Option<usize>,
    /// The seed of codewords, noise and traffic
    #[arg(long, global = true, value_name = "S", default_value_t = 1, help_heading = "Global options")]
    pub seed: u64,
}

impl RunOptions {
    pub fn threads(&self) -> Result<Option<usize>> {
        if let Some(threads) = self.threads {
            ensure!((1..=4096).contains(&threads), "--threads {threads} is outside 1 to 4096");
        }
        Ok(self.threads)
    }
}
