use super::Common;
use super::meter;
use super::output::warn;
use super::words::Words;
use crate::code::{CodeSpec, read_messages};
use crate::files::display;
use crate::progress;
use crate::study::sweep::count;
use crate::word::Word;
use anyhow::{Context, Result};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::json;
use std::path::PathBuf;

/// Turn messages into codewords
#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 1011 | fifogrand encode --code hamming:7,4
  fifogrand encode --code G.txt --generator --messages messages.npy --out words.npy
  fifogrand encode --code crc:64,crc11 --random 10")]
pub struct Args {
    /// One message of k bits per row: text, CSV, .npy or MAT; - is standard input
    #[arg(long, value_name = "FILE", default_value = "-")]
    messages: PathBuf,
    /// The variable that holds the messages, in a file with several [default: the only matrix]
    #[arg(long, value_name = "NAME")]
    messages_variable: Option<String>,
    /// Encode this many random messages instead
    #[arg(long, value_name = "N", conflicts_with = "messages", value_parser = count)]
    random: Option<u64>,
    /// Write to this file; a .npy or .mat file gets a matrix of bits
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Code")]
    code: CodeSpec,
}

pub fn run(args: Args, common: Common) -> Result<()> {
    let code = super::load_for_exchange(&args.code)?;
    let (mut words, mut frames) = (Words::new(common.format, args.out.as_deref())?, 0u64..);
    let _task = meter::streaming("encoding", args.out.as_deref(), args.random);
    let encode = |message: Word| {
        progress::advance(1);
        let word = code.encode(&message);
        words.push(
            &word,
            vec![
                ("frame", json!(frames.next())),
                ("word", json!(word.to_string())),
                ("message", json!(message.to_string())),
            ],
        )
    };
    if let Some(count) = args.random {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(common.seed);
        (0..count).map(|_| (0..code.k()).map(|_| rng.random::<bool>()).collect()).try_for_each(encode)?;
    } else {
        let name = display(&args.messages);
        let warnings = read_messages(&args.messages, Some(code.k()), args.messages_variable.as_deref(), encode)
            .with_context(|| name.clone())?;
        warnings.iter().for_each(|warning| warn(&format!("{name}: {warning}")));
    }
    words.finish()
}
