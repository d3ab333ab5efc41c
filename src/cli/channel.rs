use super::Common;
use super::meter;
use super::output::warn;
use super::words::{Words, llr_writer};
use crate::channel::{Channel, ChannelKind, LlrWriter};
use crate::code::CodeSpec;
use crate::progress;
use crate::study::sweep::count;
use anyhow::Result;
use serde_json::json;
use std::path::PathBuf;

/// Send random codewords through BPSK and a noisy channel, and write their LLRs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  fifogrand channel --code bch:63,45 --ebn0 5 --frames 100 --out frames.npy --sent words.csv
  fifogrand channel --ebn0 4.8 --frames 10 --llr-bits 5 | fifogrand decode --llr -")]
pub struct Args {
    /// Eb/N0 in dB
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    ebn0: f64,
    /// How many frames
    #[arg(long, value_name = "N", value_parser = count)]
    frames: u64,
    /// The kind of channel
    #[arg(long, value_name = "KIND", default_value = "awgn")]
    channel: ChannelKind,
    /// Send nothing, so that the frames hold only the noise of this Eb/N0
    #[arg(long, conflicts_with = "sent")]
    pure_noise: bool,
    /// Quantise to this many bits [default: real-valued]
    #[arg(long, value_name = "Q")]
    llr_bits: Option<usize>,
    /// Where the quantiser puts a noiseless symbol, as a share of full scale [default: 1]
    #[arg(long, value_name = "A")]
    llr_amplitude: Option<f64>,
    /// Write to this file: .npy, .mat, .f32, .f64, .i8, .i16, or otherwise CSV [default: CSV on standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the codewords and their messages here
    #[arg(long, value_name = "FILE")]
    sent: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Code")]
    code: CodeSpec,
}

pub fn run(args: Args, common: Common) -> Result<()> {
    let code = super::load_for_exchange(&args.code)?;
    let mut out = args.out.as_deref().map_or_else(|| Ok(LlrWriter::stdout()), llr_writer)?;
    if out.holds_integers() && args.llr_bits.is_none() {
        warn("this format holds integers, so these LLRs have --llr-bits 8");
    }
    let channel = Channel::new(&code, args.ebn0, args.llr_bits.or(out.holds_integers().then_some(8)), common.seed)?;
    let channel = channel.with_llr_amplitude(args.llr_amplitude.unwrap_or(1.0))?.with_kind(args.channel);
    let channel = if args.pure_noise { channel.pure_noise() } else { channel };
    let mut sent = args.sent.as_ref().map(|path| Words::new(common.format, Some(path))).transpose()?;
    let _task = meter::streaming("channel", args.out.as_deref(), Some(args.frames));
    for number in 0..args.frames {
        let frame = channel.frame(number);
        progress::advance(1);
        out.push(&frame.llrs)?;
        if let Some(sent) = &mut sent {
            let (word, message) = (frame.sent.to_string(), code.message(&frame.sent).to_string());
            sent.push(&frame.sent, vec![("frame", json!(number)), ("word", json!(word)), ("message", json!(message))])?;
        }
    }
    sent.map(Words::finish).transpose()?;
    out.finish()
}
