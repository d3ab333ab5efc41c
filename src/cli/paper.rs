use super::Common;
use super::output::print;
use crate::code::CodeSpec;
use crate::files::write_files;
use crate::study::paper::reproduce;
use crate::study::sweep::count;
use crate::study::technology::Technology;
use anyhow::Result;
use std::path::PathBuf;

/// Reproduce every result figure and numeric claim of the paper
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fifogrand paper --out figures")]
pub struct Args {
    /// The folder for the plots (SVG), their data (CSV) and the claims
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Frames per point
    #[arg(long, value_name = "N", default_value = "100000", value_parser = count)]
    frames: u64,
    #[command(flatten)]
    technology: Technology,
    #[command(flatten, next_help_heading = "Code")]
    code: CodeSpec,
}

pub fn run(args: Args, common: Common) -> Result<()> {
    let command = common.typed(&["--threads", "--format"]);
    let files = reproduce(&super::load(&args.code)?, args.frames, common.seed, args.technology.check()?, &command)?;
    write_files(files.iter().map(|(name, contents)| (args.out.join(name), contents)))?;
    print(String::from_utf8_lossy(&files[0].1).trim_end())
}
