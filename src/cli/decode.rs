use super::frames::{Input, load_codes};
use super::output::{Format, claim};
use super::statuses::{DecodedWords, table_beside};
use super::words::{WordFormat, Words, code_column};
use super::{Common, meter};
use crate::base::fields::Fields;
use crate::base::progress;
use crate::code::{IndexOption, Member, SetSpec};
use crate::commands::built::DesignOption;
use crate::design::{Decoding, Method, Options};
use crate::files::NamedFile;
use crate::llrs::{LlrOptions, LlrWriter, ScaledFrame};
use crate::model::{Cause, Search, Slot};
use anyhow::{Result, ensure};
use serde_json::json;
use std::path::PathBuf;

/// Decode frames of LLRs in software
#[derive(clap::Args)]
#[command(
    after_help = "Accept a word if its status is codeword, or codeword+terminated for a search that was cut short.
A codeword is rejected if its frame does not determine it, or if it has too little evidence or too many flips.
A word that is no codeword is abandoned (the search limit) or terminated.

Examples:
  fifogrand decode --code crc:128,0x11e7 --llr frames.csv
  fifogrand decode --design ip/fifogrand.json --llr frames.npy
  fifogrand decode --code crc:112,CRC-24/BLE --llr frames.npy --min-evidence 8 --evidence
  fifogrand decode --code crc:64..336,CRC-24/BLE --llr packets.csv
  fifogrand decode --code crc:184,CRC-16/IBM-SDLC --hdlc --line-code nrzi --llr ais.csv --word-format hex
  fifogrand decode --code G.txt --generator --llr frames.mat --message --out messages.npy
  fifogrand decode --code ebch:64,57 --llr frames.npy --soft-out posteriors.npy
  receiver | fifogrand decode --preset fast --llr - --llr-format f32 --llr-sign positive-is-one"
)]
pub struct Args {
    /// The frames: text, CSV, .npy, .npz, MAT, Octave text, or raw; - is standard input
    #[arg(long, value_name = "FILE")]
    llr: PathBuf,
    /// Add the column `message`; a .npy or .mat output then holds the messages
    #[arg(long)]
    message: bool,
    #[command(flatten)]
    format: WordFormat,
    /// Add the runtime in `cycles`, and with a scheduler `start`, `end`, `core` and `cause`
    #[arg(long)]
    details: bool,
    /// Write to this file; a .npy or .mat file gets a matrix of bits, and FILE.status.csv the other columns
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// unrolled: write each frame's LLRs after decoding, in the input's scale, sign and order: .npy, .mat, .f32, .f64, .i8, .i16, or otherwise CSV
    #[arg(long, value_name = "FILE")]
    soft_out: Option<PathBuf>,
    /// Write the extrinsic values there instead: those LLRs less the input
    #[arg(long, requires = "soft_out")]
    extrinsic: bool,
    #[command(flatten)]
    method: Method,
    #[command(flatten, next_help_heading = "Code")]
    code: SetSpec,
    #[command(flatten)]
    indices: IndexOption,
    #[command(flatten, next_help_heading = "Decoder")]
    design: DesignOption,
    #[command(flatten)]
    options: Options,
    #[command(flatten, next_help_heading = "LLR file")]
    reading: LlrOptions,
}

struct Printer<'a> {
    args: &'a Args,
    decoding: &'a Decoding,
    words: DecodedWords,
    soft: Option<LlrWriter>,
    is_json: bool,
    frames: u64,
}

impl Printer<'_> {
    fn print(&mut self, search: &Search, slot: Option<Slot>) -> Result<()> {
        let (member, decoded) = search.as_sent(&self.decoding.codes, self.decoding.pace, slot);
        let soft = self.decoding.soft_output(search, &decoded, self.args.extrinsic);
        if let Some((writer, mut llrs)) = self.soft.as_mut().zip(soft) {
            self.args.reading.restore(&mut llrs, search.gain);
            writer.push(&llrs)?;
        }
        let message = self.args.message.then(|| self.decoding.codes.members()[member].message(&decoded.word));
        let text = |bits| self.args.format.text(&self.decoding.codes.members()[member], bits);
        let mut row: Fields = vec![
            ("frame", json!(self.frames)),
            ("word", text(&decoded.word)),
            ("queries", json!(decoded.queries)),
            ("status", json!(decoded.status.to_string())),
        ];
        row.extend(message.as_ref().map(|message| ("message", text(message))));
        if self.args.details {
            row.push(("cycles", json!(self.decoding.pace.cycles(search.end))));
            if let Some(Slot { start, end, core, terminated, .. }) = slot {
                row.extend([
                    ("start", json!(start)),
                    ("end", json!(end)),
                    ("core", json!(core)),
                    ("cause", json!(terminated.map(Cause::name))),
                ]);
            }
        }
        if let Some(bits) = decoded.evidence.filter(|_| self.args.options.evidence.evidence) {
            // JSON has no infinity, and gets null.
            row.push(("evidence", if bits.is_finite() || self.is_json { json!(bits) } else { json!("-inf") }));
        }
        row.extend(self.args.options.flips.count_flips.then(|| ("flips", json!(decoded.flips))));
        row.extend(code_column(&self.decoding.codes, member));
        self.frames += 1;
        self.words.push(message.as_ref().unwrap_or(&decoded.word), decoded.status, row)
    }
}

pub fn run(mut args: Args, common: Common) -> Result<()> {
    ensure!(args.soft_out.is_some() || !args.options.core.soft_output, "--soft-output needs --soft-out FILE here");
    args.format.check(args.out.as_deref())?;
    let built = super::load_design(&args.design, &args.code, &args.options.without_columns())?;
    let codes = built.as_ref().map_or_else(|| load_codes(&args.code), |built| Ok(built.hardware.codes().clone()))?;
    args.options.core.soft_output = args.soft_out.is_some();
    if let Some(own) = built.as_ref().map(|built| built.hardware.options()) {
        ensure!(
            args.soft_out.is_none() || own.core.soft_output,
            "--soft-out needs a design that was generated with --soft-output"
        );
        args.options.core = own.core.clone();
        args.options.evidence.evidence |= own.evidence.evidence;
        args.options.flips.count_flips |= own.flips.count_flips;
    }
    let options = &args.options;
    ensure!(
        args.soft_out.is_none() || options.core_under(&codes, args.method.timing()).takes("soft_output"),
        "--soft-out needs --core unrolled, whose list has a rival for every bit"
    );
    let inputs =
        codes.files().chain(args.design.file()).chain(args.indices.file()).chain(NamedFile::input("--llr", &args.llr));
    let others =
        [("--soft-out", args.soft_out.clone()), ("the table of statuses", args.out.as_deref().and_then(table_beside))];
    let others = others.into_iter().filter_map(|(option, path)| Some(NamedFile::output(option, path?)));
    claim(inputs, [NamedFile::output_or_stdout("--out", args.out.as_deref())].into_iter().chain(others))?;
    let decoding = match &built {
        Some(built) => built.decoding(args.method, options.evidence.evidence)?,
        None => options.decoding_by(codes.clone(), args.method)?,
    };
    let ragged = if args.message { codes.varies(Member::message_bits) } else { codes.varies(Member::length) };
    let words = DecodedWords::new(common.format, args.out.as_deref(), ragged)?;
    let is_json = matches!(&words.words, Words::Rows(rows) if rows.format() == Format::Json);
    let soft = args.soft_out.as_deref().map(LlrWriter::create).transpose()?;
    let mut input = Input::open(&args.llr, super::load_indices(&args.indices, &codes)?, &args.reading, &decoding)?;
    let mut printer = Printer { args: &args, decoding: &decoding, words, soft, is_json, frames: 0 };
    if built.is_none() {
        super::warn_of_core(&decoding);
    }
    super::note_defaults(options, &codes);

    let (mut decoder, mut queue) = (decoding.decoder(), decoding.queue());
    let mut push = |search| queue.push(search).try_for_each(|(search, slot)| printer.print(&search, slot));
    let task = meter::streaming("decoding", args.out.as_deref(), None);
    for frame in input.frames(None) {
        progress::advance(1);
        let ScaledFrame { member, frame, gain } = frame?;
        push(Some(decoder.search_scaled(member, &frame.llrs, gain).clone()))?;
    }
    push(None)?;
    drop(task);
    input.finish()?;
    printer.soft.map(LlrWriter::finish).transpose()?;
    printer.words.finish()
}
