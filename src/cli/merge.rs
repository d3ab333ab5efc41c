use super::Common;
use super::output::{claim, note};
use super::screen::Screen;
use crate::files::NamedFile;
use crate::study::report::{Files, Reporter};
use crate::study::results::Results;
use anyhow::{Context, Result};
use std::path::PathBuf;

/// Combine the shards of a `bler` or `product` run, or print a saved run again
#[derive(clap::Args)]
#[command(after_help = "Example:
  parallel fifogrand bler --ebn0 5:0.5:6 --frames 1e7 --threads 1 --shard {}/8 --out shard{}.json ::: 1 2 3 4 5 6 7 8
  fifogrand merge shard*.json --plot bler.svg")]
pub struct Args {
    /// The JSON files that `bler --out` wrote
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    files: Files,
}

pub fn run(args: Args, common: Common) -> Result<()> {
    claim(args.shards.iter().filter_map(|path| NamedFile::input("the shard", path)), args.files.outputs())?;
    let read = |path: &PathBuf| Results::read(path);
    let name = |path: &PathBuf| path.display().to_string();
    let mut results = read(&args.shards[0]).with_context(|| name(&args.shards[0]))?;
    let mut fewest_points = results.measured.len();
    for path in &args.shards[1..] {
        let shard = read(path).with_context(|| name(path))?;
        fewest_points = fewest_points.min(shard.measured.len());
        results.merge(shard).with_context(|| name(path))?;
    }
    let (given, count) = (results.shards.len(), results.shards[0].count);
    if (given as u64) < count {
        note(&format!("warning: these are {given} of {count} shards"));
    }
    if fewest_points < results.settings.ebn0_db.len() {
        note("warning: a shard did not finish, so later points have fewer frames or are missing");
    }
    if args.shards.len() > 1 {
        results.command =
            format!("{}  # of shards such as: {}", common.typed(&["--threads", "--format"]), results.command);
    }
    let mut screen = Screen::new(common)?;
    let mut reporter = Reporter::new(&results, &mut screen, args.files)?;
    if results.settings.schedules.iter().any(Option::is_some)
        && results.measured.iter().any(|point| point.batches.is_empty())
    {
        note(
            "warning: a shard was saved without batches, so the intervals take frames as independent and may be too narrow",
        );
    }
    results.measured.iter().try_for_each(|point| reporter.point(&results, point))?;
    reporter.finish(&results)
}
