//! An ADS-B receiver: from a file of 8-bit I and Q samples to messages in hexadecimal.

mod demodulate;
#[cfg(test)]
mod tests;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use demodulate::{CENTRE, PACKET_SAMPLES, candidate};
use fifogrand::{Code, CoreName, Cosim, Engine, Frame, Options, Word};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, Normal};
use std::io::{self, Write};
use std::path::PathBuf;

/// Mode S: 88 bits and a 24-bit CRC.
const CODE: &str = "crc:112,0x1fff409";
/// The downlink formats whose last 24 bits are a plain CRC: extended squitters, with a transponder and without.
const FORMATS: [u8; 2] = [17, 18];

/// Decode ADS-B extended squitters, and print each as hexadecimal
#[derive(Parser)]
struct Args {
    /// Unsigned 8-bit I and Q at 2 MS/s, as from `rtl_sdr -f 1090000000 -s 2000000`
    samples: PathBuf,
    /// Send the candidates through the exported Verilog under Verilator, in place of the software decoder
    #[arg(long)]
    verilog: bool,
    /// The bits of evidence that a message needs
    #[arg(long, value_name = "T", default_value_t = 8, allow_negative_numbers = true)]
    min_evidence: i8,
    /// Add Gaussian noise of this standard deviation to I and Q
    #[arg(long, value_name = "SIGMA", default_value_t = 0.0)]
    add_noise: f32,
    /// The seed of that noise
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Also print each message's first sample and its evidence
    #[arg(long)]
    details: bool,
}

#[derive(Debug)]
struct Message {
    sample: usize,
    bytes: Vec<u8>,
    evidence: f64,
}

fn magnitudes(bytes: &[u8], sigma: f32, seed: u64) -> Result<Vec<f32>> {
    ensure!(bytes.len().is_multiple_of(2), "{} bytes are not whole pairs of I and Q", bytes.len());
    ensure!(sigma >= 0.0, "--add-noise {sigma} is not a standard deviation");
    let (noise, mut rng) = (Normal::new(-CENTRE, sigma)?, Xoshiro256PlusPlus::seed_from_u64(seed));
    let mut value = |byte: u8| f32::from(byte) + noise.sample(&mut rng);
    Ok(bytes.chunks(2).map(|pair| value(pair[0]).hypot(value(pair[1]))).collect())
}

/// Calls `accepted` with the number, the word and the evidence of each frame that the decoder believes.
fn decode(
    frames: impl Iterator<Item = Vec<f32>>,
    min_evidence: i8,
    verilog: bool,
    mut accepted: impl FnMut(usize, Word, f64),
) -> Result<()> {
    let (code, mut options) = (Code::from_spec(CODE)?, Options::default());
    options.core.core = Some(CoreName::Gcd);
    options.llr_bits = Some(5);
    options.evidence.min_evidence = Some(f64::from(min_evidence).into());
    if !verilog {
        let mut decoder = options.decoding(code)?.decoder();
        for (number, llrs) in frames.enumerate() {
            let decoded = decoder.decode(&llrs)?;
            if let Some(bits) = decoded.evidence.filter(|_| decoded.status.is_accepted()) {
                accepted(number, decoded.word, bits);
            }
        }
        return Ok(());
    }
    // Nearly every candidate is noise and uses all its time, so buffers would have none to lend.
    (options.fifo, options.rob, options.interval) = (Some(1), Some(1), Some(200));
    let hardware = options.hardware(code)?;
    let mut cosim = Cosim::new(&hardware);
    cosim.engine = Engine::Verilator;
    let report = cosim.run_each(frames.map(|llrs| Ok(Frame::from(llrs))), |output| {
        if let Some(bits) = output.evidence.filter(|_| output.status.is_accepted()) {
            accepted(output.frame as usize, output.word, bits.into());
        }
        Ok(())
    })?;
    match report.mismatch {
        Some(mismatch) => bail!("the Verilog differs from its model: {mismatch}"),
        None => Ok(()),
    }
}

/// The number of candidates, and the messages among them.
fn receive(magnitudes: &[f32], min_evidence: i8, verilog: bool) -> Result<(usize, Vec<Message>)> {
    let candidates = || magnitudes.windows(PACKET_SAMPLES).map(candidate);
    let starts: Vec<usize> = candidates().enumerate().filter_map(|(sample, llrs)| llrs.map(|_| sample)).collect();
    let mut messages: Vec<Message> = vec![];
    decode(candidates().flatten(), min_evidence, verilog, |number, word, evidence| {
        let bits: Vec<bool> = word.iter().collect();
        let bytes = bits.chunks(8).map(|bits| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit))).collect();
        let message = Message { sample: starts[number], bytes, evidence };
        // Evidence cannot tell a packet from a shifted copy of it, nor from a constant signal, which is all zeros.
        // The format rules out most of those, and of two that overlap only the better one stays.
        if FORMATS.contains(&(message.bytes[0] >> 3)) {
            match messages.last_mut().filter(|last| last.sample + PACKET_SAMPLES > message.sample) {
                Some(last) if last.evidence < evidence => *last = message,
                Some(_) => {}
                None => messages.push(message),
            }
        }
    })?;
    Ok((starts.len(), messages))
}

fn main() -> Result<()> {
    let args = Args::parse();
    let read = || magnitudes(&std::fs::read(&args.samples)?, args.add_noise, args.seed);
    let magnitudes = read().with_context(|| args.samples.display().to_string())?;
    let (candidates, messages) = receive(&magnitudes, args.min_evidence, args.verilog)?;
    for Message { sample, bytes, evidence } in &messages {
        let hex: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        let details = if args.details { format!(" {sample} {evidence:.1}") } else { String::new() };
        writeln!(io::stdout(), "{hex}{details}")?;
    }
    eprintln!("{} messages from {candidates} candidates", messages.len());
    Ok(())
}
