use super::Common;
use super::output::{claim, print};
use crate::code::CodeSpec;
use crate::files::{NamedFile, check_folder, is_free_or_marked, write_files};
use crate::study::paper::{Technology, file_names, reproduce};
use crate::study::sweep::count;
use anyhow::{Result, ensure};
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
    let paths = Vec::from_iter(file_names().map(|name| args.out.join(name)));
    check_folder(&args.out)?;
    claim(args.code.files(), paths.iter().map(|path| NamedFile::output("the figure", path)))?;
    for path in &paths {
        // An earlier run has left its command in each file.
        let is_ours = [" paper --", "fifogrand "].iter().all(|mark| is_free_or_marked(path, mark));
        ensure!(
            is_ours,
            "{} is not from `fifogrand paper`, and would be lost: move it, or give another --out",
            path.display()
        );
    }
    let files = reproduce(&super::load(&args.code)?, args.frames, common.seed, args.technology.check()?, &command)?;
    write_files(paths.into_iter().zip(&files))?;
    print(String::from_utf8_lossy(&files[0]).trim_end())
}
