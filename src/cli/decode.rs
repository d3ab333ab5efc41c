use super::output::{Format, claim, note};
use super::words::{Words, code_column};
use super::{Common, meter};
use crate::base::fields::Fields;
use crate::base::progress;
use crate::channel::Frame;
use crate::code::{CodeSet, IndexOption, Member, SetSpec, doubts_polynomial};
use crate::design::{Decoding, Method, Options};
use crate::files::NamedFile;
use crate::llrs::{LlrOptions, LlrReader, LlrWriter};
use crate::model::{Cause, Search, Slot};
use crate::study::fit;
use crate::study::ties::Ties;
use anyhow::{Result, bail, ensure};
use serde_json::json;
use std::path::PathBuf;

/// Decode frames of LLRs in software
#[derive(clap::Args)]
#[command(after_help = "The status is codeword, abandoned (the search limit), terminated, or codeword+terminated.
Under --min-evidence or --max-flips, rejected stands in place of codeword for a word that misses that limit.

Examples:
  fifogrand decode --code crc:128,0x11e7 --llr frames.csv
  fifogrand decode --code crc:112,CRC-24/BLE --core gcd --llr frames.npy --min-evidence 8 --evidence
  fifogrand decode --code crc:64..336,CRC-24/BLE --core gcd --llr packets.csv
  fifogrand decode --code G.txt --generator --llr frames.mat --message --out messages.npy
  fifogrand decode --code ebch:64,57 --core unrolled --llr frames.npy --soft-out posteriors.npy
  receiver | fifogrand decode --preset fast --llr - --llr-format f32 --llr-sign positive-is-one --llr-scale 1.4")]
pub struct Args {
    /// The frames: text, CSV, .npy, .npz, MAT, Octave text, or raw; - is standard input
    #[arg(long, value_name = "FILE")]
    llr: PathBuf,
    /// Add the column `message`; a .npy or .mat output then holds the messages
    #[arg(long)]
    message: bool,
    /// Add the runtime in `cycles`, and with a scheduler `start`, `end`, `core` and `cause`
    #[arg(long)]
    details: bool,
    /// Write to this file; a .npy or .mat file gets a matrix of bits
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
    options: Options,
    #[command(flatten, next_help_heading = "LLR file")]
    reading: LlrOptions,
}

/// The frames of `reader` with their members, up to `most`. The progress line learns how many to expect.
pub fn with_progress(reader: &mut LlrReader, most: Option<u64>) -> impl Iterator<Item = Result<(usize, Frame)>> {
    let next = move || {
        reader.next_frame().inspect(|_| progress::expect(reader.expected_frames().into_iter().chain(most).min()))
    };
    std::iter::from_fn(next).take(most.map_or(usize::MAX, |frames| frames as usize))
}

/// Loads the codes of a command that reads frames. A doubt that those can settle waits for [`warn`].
pub fn load_for_frames(spec: &SetSpec) -> Result<CodeSet> {
    let codes = spec.load()?;
    codes.warnings().iter().filter(|warning| !doubts_polynomial(warning)).for_each(|warning| super::warn(warning));
    super::note_conventions(&codes);
    Ok(codes)
}

/// Says what is wrong with the frames that `reader` has read for `decoding`.
pub fn warn(reader: &mut LlrReader, decoding: &Decoding, reading: &LlrOptions, ties: &Ties) -> Result<()> {
    let (name, audit) = reader.audit();
    let fit::Finding { fits, warning } = fit::check(decoding, audit, reading)?;
    let findings = warning.into_iter().chain(ties.warning().filter(|_| audit.has_llrs()));
    let findings = Vec::from_iter(findings.map(|warning| format!("{name}: {warning}")));
    let doubts = decoding.codes.warnings().into_iter().filter(|warning| !fits && doubts_polynomial(warning));
    doubts.chain(reader.warnings()).chain(findings).for_each(|warning| super::warn(&warning));
    Ok(())
}

struct Printer<'a> {
    args: &'a Args,
    decoding: &'a Decoding,
    words: Words,
    soft: Option<LlrWriter>,
    is_json: bool,
    frames: u64,
    rejected: u64,
}

impl Printer<'_> {
    fn print(&mut self, search: &Search, slot: Option<Slot>) -> Result<()> {
        let decoded = search.as_sent(&self.decoding.codes, self.decoding.pace, slot);
        let soft = self.decoding.soft_output(search, &decoded, self.args.extrinsic);
        if let Some((writer, mut llrs)) = self.soft.as_mut().zip(soft) {
            self.args.reading.restore(&mut llrs);
            writer.push(&llrs)?;
        }
        let message = self.args.message.then(|| self.decoding.codes.members()[search.member].message(&decoded.word));
        let mut row: Fields = vec![
            ("frame", json!(self.frames)),
            ("word", json!(decoded.word.to_string())),
            ("queries", json!(decoded.queries)),
            ("status", json!(decoded.status.to_string())),
        ];
        row.extend(message.as_ref().map(|message| ("message", json!(message.to_string()))));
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
        row.extend(code_column(&self.decoding.codes, search.member));
        (self.frames, self.rejected) = (self.frames + 1, self.rejected + u64::from(decoded.status.rejected));
        self.words.push(message.as_ref().unwrap_or(&decoded.word), row)
    }
}

pub fn run(mut args: Args, common: Common) -> Result<()> {
    ensure!(args.soft_out.is_some() || !args.options.core.soft_output, "--soft-output needs --soft-out FILE here");
    args.options.core.soft_output = args.soft_out.is_some();
    let codes = load_for_frames(&args.code)?;
    let options = &args.options;
    ensure!(
        args.soft_out.is_none() || options.core_under(&codes, args.method.timing()).takes("soft_output"),
        "--soft-out needs --core unrolled, whose list has a rival for every bit"
    );
    let inputs = codes.files().chain(args.indices.file()).chain(NamedFile::input("--llr", &args.llr));
    let soft_out = args.soft_out.iter().map(|path| NamedFile::output("--soft-out", path));
    claim(inputs, [NamedFile::output_or_stdout("--out", args.out.as_deref())].into_iter().chain(soft_out))?;
    args.reading.check_restorable(args.soft_out.is_some())?;
    let decoding = args.options.decoding_by(codes.clone(), args.method)?;
    let mut reader = LlrReader::open_set(
        &args.llr,
        (&codes, super::load_indices(&args.indices, &codes)?),
        &args.reading,
        decoding.llr_bits(),
    )?
    .with_llr_amplitude(decoding.llr_amplitude);
    let ragged = if args.message { codes.varies(Member::message_bits) } else { codes.varies(Member::length) };
    let words = Words::new(common.format, args.out.as_deref())?.check_shape(ragged)?;
    let (matrix, is_json) = (words.matrix_kind(), matches!(&words, Words::Rows(rows) if rows.format() == Format::Json));
    for (option, is_set) in [("--evidence", options.evidence.evidence), ("--count-flips", options.flips.count_flips)] {
        if let Some(kind) = matrix.filter(|_| is_set) {
            bail!("{kind} holds only bits: write {option} to a CSV file");
        }
    }
    let soft = args.soft_out.as_deref().map(LlrWriter::create).transpose()?;
    let mut printer = Printer { args: &args, decoding: &decoding, words, soft, is_json, frames: 0, rejected: 0 };
    super::warn_of_core(&decoding);
    super::note_defaults(&args.options, &codes);

    let (mut decoder, mut queue) = (decoding.decoder(), decoding.queue());
    let mut push = |search| queue.push(search).try_for_each(|(search, slot)| printer.print(&search, slot));
    let mut ties = Ties::new(&decoding);
    let task = meter::streaming("decoding", args.out.as_deref(), None);
    for frame in with_progress(&mut reader, None) {
        progress::advance(1);
        let (member, Frame { llrs, .. }) = frame?;
        ties.add(&codes.members()[member], &llrs);
        push(Some(decoder.search(member, &llrs).clone()))?;
    }
    push(None)?;
    drop(task);
    printer.soft.map(LlrWriter::finish).transpose()?;
    printer.words.finish()?;
    if let Some(kind) = matrix.filter(|_| printer.rejected > 0) {
        note(&format!("warning: {} words were rejected, and {kind} does not say which", printer.rejected));
    }
    warn(&mut reader, &decoding, &args.reading, &ties)?;
    Ok(())
}
