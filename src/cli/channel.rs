use super::output::{claim, note};
use super::words::{WordFormat, Words, code_column};
use super::{Common, meter};
use crate::base::progress;
use crate::channel::ChannelOptions;
use crate::code::{IndexOption, Member, SetSpec};
use crate::files::{NamedFile, STANDARD};
use crate::llrs::LlrWriter;
use crate::params::{Levels, PORT_BITS};
use crate::study::sweep::count;
use anyhow::{Result, ensure};
use serde_json::json;
use std::path::PathBuf;

/// Send random codewords through a noisy channel, and write their LLRs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  fifogrand channel --code bch:63,45 --ebn0 5 --frames 100 --out frames.npy --sent words.csv
  fifogrand channel --ebn0 4.8 --frames 10 --llr-bits 5 | fifogrand decode --llr -")]
pub struct Args {
    #[command(flatten)]
    channel: ChannelOptions,
    /// How many frames
    #[arg(long, value_name = "N", value_parser = count)]
    frames: u64,
    /// Send nothing, so that the frames hold only the noise of this Eb/N0
    #[arg(long, conflicts_with = "sent")]
    pure_noise: bool,
    /// Write to this file: .npy, .mat, .f32, .f64, .i8, .i16, or otherwise CSV [default: CSV on standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the codewords and their messages here, as decode gives them
    #[arg(long, value_name = "FILE")]
    sent: Option<PathBuf>,
    #[command(flatten)]
    format: WordFormat,
    #[command(flatten, next_help_heading = "Code")]
    code: SetSpec,
    #[command(flatten)]
    indices: IndexOption,
}

pub fn run(args: Args, common: Common) -> Result<()> {
    args.format.check(args.sent.as_deref())?;
    let codes = super::load_for_exchange(&args.code)?;
    let sent = args.sent.iter().map(|path| NamedFile::output("--sent", path));
    claim(
        codes.files().chain(args.indices.file()),
        sent.chain([NamedFile::output_or_stdout("--out", args.out.as_deref())]),
    )?;
    let (indices, ragged) = (super::load_indices(&args.indices, &codes)?, codes.varies(Member::length));
    let mut out = LlrWriter::create(args.out.as_deref().unwrap_or(STANDARD.as_ref()))?;
    ensure!(
        !codes.has_ragged_frames() || matches!(out, LlrWriter::Text(_)),
        "these frames differ in length, and only the rows of a CSV file keep them apart"
    );
    let mut options = args.channel;
    if out.holds_integers() && options.llr_bits.is_none() {
        options.llr_bits = Some(PORT_BITS);
        let amplitude = options.llr_amplitude.get_or_insert(Levels::amplitude(&codes));
        note(&format!("this format holds integers, so these LLRs have --llr-bits 8 --llr-amplitude {amplitude}"));
    }
    let channel = options.channel(&codes, common.seed)?.silent_if(args.pure_noise);
    let mut sent =
        args.sent.as_ref().map(|path| Words::new(common.format, Some(path))?.check_shape(ragged)).transpose()?;
    let _task = meter::streaming("channel", args.out.as_deref(), Some(args.frames));
    for number in 0..args.frames {
        let (member, frame) = channel.frame(number, indices.of(number)?);
        progress::advance(1);
        out.push(&frame.llrs)?;
        if let Some(sent) = &mut sent {
            let (own, text) = (&codes.members()[member], |bits: &_| args.format.text(&codes.members()[member], bits));
            let row =
                [("frame", json!(number)), ("word", text(&frame.sent)), ("message", text(&own.message(&frame.sent)))];
            sent.push(&frame.sent, row.into_iter().chain(code_column(&codes, member)).collect())?;
        }
    }
    sent.map(Words::finish).transpose()?;
    out.finish()
}
