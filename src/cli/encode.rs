use super::output::{claim, warn};
use super::words::{WordFormat, Words, code_column};
use super::{Common, meter};
use crate::base::progress;
use crate::base::word::Word;
use crate::code::{IndexOption, MessageFile, Notation, SetSpec};
use crate::files::{NamedFile, display};
use crate::study::sweep::count;
use anyhow::{Context, Result};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::json;
use std::cell::Cell;
use std::path::PathBuf;

/// Turn messages into codewords, or with a line code or stuffing into their frames
#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 1011 | fifogrand encode --code hamming:7,4
  fifogrand encode --code G.txt --generator --messages messages.npy --out words.npy
  echo 313233343536373839 | fifogrand encode --code crc:88,CRC-16/IBM-3740 --word-format hex
  fifogrand encode --code crc:64,crc11 --random 10
  fifogrand encode --code crc:64..336,CRC-24/BLE --messages packets.txt")]
pub struct Args {
    #[command(flatten)]
    file: MessageFile,
    /// Encode this many random messages instead
    #[arg(long, value_name = "N", conflicts_with = "messages", value_parser = count)]
    random: Option<u64>,
    /// Write to this file; a .npy or .mat file gets a matrix of bits
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    format: WordFormat,
    #[command(flatten, next_help_heading = "Code")]
    code: SetSpec,
    #[command(flatten)]
    indices: IndexOption,
}

pub fn run(args: Args, common: Common) -> Result<()> {
    let codes = super::load_for_exchange(&args.code)?;
    args.format.check(args.out.as_deref())?;
    (args.format.word_format == Notation::Hex).then(|| codes.check_hex_frames("--word-format hex")).transpose()?;
    let messages = NamedFile::input("--messages", &args.file.messages).filter(|_| args.random.is_none());
    let inputs = codes.files().chain(args.indices.file()).chain(messages);
    claim(inputs, [NamedFile::output_or_stdout("--out", args.out.as_deref())])?;
    let (indices, frames) = (super::load_indices(&args.indices, &codes)?, Cell::new(0));
    let mut words = Words::new(common.format, args.out.as_deref())?.check_shape(codes.has_ragged_frames())?;
    let _task = meter::streaming("encoding", args.out.as_deref(), args.random);
    let mut encode = |member: usize, message: Word| {
        progress::advance(1);
        let own = &codes.members()[member];
        let word = own.frame(own.encode(&message));
        let row = [
            ("frame", json!(frames.replace(frames.get() + 1))),
            ("word", args.format.text(own, &word)),
            ("message", args.format.text(own, &message)),
        ];
        words.push(&word, row.into_iter().chain(code_column(&codes, member)).collect())
    };
    if let Some(count) = args.random {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(common.seed);
        for number in 0..count {
            let member = if codes.members().len() > 1 { codes.draw(indices.of(number)?, rng.random()) } else { 0 };
            encode(member, (0..codes.members()[member].message_bits()).map(|_| rng.random::<bool>()).collect())?;
        }
    } else {
        let (name, warnings) =
            (display(&args.file.messages), args.file.read((&codes, &indices), args.format.word_format, encode));
        warnings.with_context(|| name.clone())?.iter().for_each(|warning| warn(&format!("{name}: {warning}")));
    }
    indices.warning(frames.get()).inspect(|warning| warn(warning));
    words.finish()
}
