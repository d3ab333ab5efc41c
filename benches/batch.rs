//! Decodes a file of raw floats from memory through the library, as benches/python_batch.py does through Python.
//!
//! Its arguments are a code, the file, a core, `true` or `false` for evidence, and a number of calls.
//! For each call it prints the seconds and the queries.

use anyhow::{Context, Result};
use fifogrand::{Code, Options};
use std::time::Instant;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [code, file, core, evidence, calls] = arguments.first_chunk().context("run this through `make bench`")?;
    let (code, bytes) = (Code::from_spec(code)?, std::fs::read(file)?);
    let llrs: Vec<f32> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let mut options = Options::default();
    options.core.core = Some(clap::ValueEnum::from_str(core, false).map_err(anyhow::Error::msg)?);
    options.evidence.evidence = evidence.parse()?;

    for _ in 0..calls.parse::<usize>()? {
        let (started, mut results) = (Instant::now(), Vec::with_capacity(llrs.len() / code.n()));
        let mut decoder = options.decoding(&code)?.decoder();
        for frame in llrs.chunks(code.n()) {
            results.push(decoder.decode(frame)?);
        }
        println!("{} {}", started.elapsed().as_secs_f64(), results.iter().map(|result| result.queries).sum::<u64>());
    }
    Ok(())
}
