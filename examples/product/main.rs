//! Prepares the product decoder of this folder: its generated core, its sizes, and the model's vectors for its
//! testbench. The Makefile runs it.

use anyhow::{Result, ensure};
use clap::Parser;
use fifogrand::{Bundle, Code, Options, PresetName, ProductChannel, ProductDecoder, ProductOptions};
use std::fs;
use std::path::PathBuf;

/// A quarter of them is a whole number of rounds of the frames that the decoder holds.
const FRAMES: u64 = 128;

#[derive(Parser)]
struct Args {
    /// The folder to write to
    #[arg(long)]
    out: PathBuf,
    /// The code of the rows and the columns, whose length is a power of two from 16
    #[arg(long, default_value = "ebch:16,11")]
    code: String,
    /// Eb/N0 in dB. Frames that fail make the best test.
    #[arg(long, default_value_t = 1.0)]
    ebn0: f64,
    #[command(flatten)]
    options: ProductOptions,
}

/// A line for `$readmemh`, from its bits, the lowest first.
fn hex(bits: impl Iterator<Item = bool>) -> String {
    let digit = |bits: &[bool]| format!("{:x}", bits.iter().rev().fold(0, |value, &bit| 2 * value + u8::from(bit)));
    bits.collect::<Vec<_>>().chunks(4).rev().map(digit).collect::<String>() + "\n"
}

fn main() -> Result<()> {
    let Args { out, code, ebn0, mut options } = Args::parse();
    let code = Code::from_spec(&code)?;
    let (n, llr_bits) = (code.n(), options.llr_bits);
    ensure!(n.is_power_of_two() && n >= 16, "the memory needs a length that is a power of two from 16, and not {n}");
    options.all_iterations = true;
    let (channel, mut decoder) =
        (ProductChannel::new(&code, &code, &options, ebn0, 1)?, ProductDecoder::new(&code, &code, options)?);

    let mut design = Options::from(PresetName::Line);
    (design.core, design.llr_bits) = (ProductOptions::core(), Some(llr_bits));
    let hardware = design.hardware(code.clone())?;
    Bundle::decoder(&hardware, "product_core", 120.0)?.write(&out)?;
    let sizes = [
        ("N", n),
        ("LLR_BITS", llr_bits),
        ("ITERATIONS", options.iterations),
        ("SCALE_STEPS", options.scale_steps() as usize),
        ("CORE_LATENCY", hardware.schedule().latency_cycles() as usize),
        ("FRAMES", FRAMES as usize),
    ];
    fs::write(out.join("product_sizes.vh"), sizes.map(|(name, value)| format!("`define {name} {value}\n")).concat())?;

    let (mut rows, mut columns, mut failures) = (String::new(), String::new(), 0);
    for (sent, received) in (0..FRAMES).map(|number| channel.frame(number)) {
        let word = decoder.decode(&received)?.word;
        let bits = |&value: &i8| (0..llr_bits).map(move |bit| value >> bit & 1 == 1);
        rows.extend(received.chunks(n).map(|row| hex(row.iter().flat_map(bits))));
        columns.extend((0..n).map(|j| hex((0..n).map(|i| word.get(i * n + j)))));
        failures += u64::from(word != sent);
    }
    fs::write(out.join("received.hex"), rows)?;
    fs::write(out.join("decisions.hex"), columns)?;
    println!("the model gets {} of {FRAMES} frames right", FRAMES - failures);
    Ok(())
}
