use super::Common;
use super::output::{Format, Rows, cell, claim, note, print, record};
use crate::base::fields::{Fields, object};
use crate::design::{Options, presets};
use crate::files::{NamedFile, check_name, write_file};
use crate::model::{Cause, Replay, Slot};
use crate::params::{Schedule, Timing};
use crate::study::{runtimes, timeline};
use anyhow::{Result, ensure};
use serde_json::{Value, json};
use std::path::PathBuf;

/// Replay your own decoder's runtimes through the scheduler
#[derive(clap::Args)]
#[command(after_help = "Examples:
  fifogrand schedule --runtimes cycles.txt --interval 12 --decoders 2 --format csv
  fifogrand schedule --runtimes cycles.txt --interval 12 --timing rtl --summary --timeline words.svg")]
pub struct Args {
    /// One runtime in cycles per line, or a table with a `cycles` column; - is standard input
    #[arg(long, value_name = "FILE")]
    runtimes: PathBuf,
    /// Cycles from one word to the next
    #[arg(long, value_name = "I", required_unless_present = "preset")]
    interval: Option<u64>,
    /// Words in the input FIFO [default: 4]
    #[arg(long, value_name = "F")]
    fifo: Option<usize>,
    /// Slots in the re-order buffer [default: 4, or D if larger]
    #[arg(long, value_name = "R")]
    rob: Option<usize>,
    /// Number of cores [default: 1]
    #[arg(long, value_name = "D")]
    decoders: Option<usize>,
    /// Latency in intervals [default: the larger of F and R]
    #[arg(long, value_name = "P")]
    parallelism: Option<usize>,
    /// Take the scheduler of a named configuration
    #[arg(long)]
    preset: Option<SchedulerPreset>,
    /// Whose cycle counts to use [default: rtl with a preset, otherwise ideal]
    #[arg(long)]
    timing: Option<Timing>,
    /// Print the summary alone
    #[arg(long)]
    summary: bool,
    /// Add the columns `core` and `cause`
    #[arg(long)]
    details: bool,
    /// Draw the way of 48 words through FIFO, cores and re-order buffer, as SVG
    #[arg(long, value_name = "FILE")]
    timeline: Option<PathBuf>,
    /// The first word of the timeline
    #[arg(long, value_name = "WORD", default_value_t = 0, requires = "timeline")]
    timeline_from: usize,
}

/// The presets that have one scheduler for every code.
#[derive(Clone, Copy, clap::ValueEnum)]
enum SchedulerPreset {
    /// The paper's: F = R = P = 4 and one core, here at I = 1000
    Paper,
    /// F = 6, R = P = 8 and two cores, at I = 19
    Fast,
}

fn summarise(slots: &[Slot], schedule: Schedule, timing: Timing, command: &str) -> Fields {
    let tally = runtimes::tally(slots);
    let fifo = runtimes::occupancy(slots, |slot| (slot.arrival, slot.start));
    let rob = runtimes::occupancy(slots, |slot| (slot.start, slot.due));
    vec![
        ("timing", json!(timing)),
        ("words", json!(tally.frames)),
        ("terminated_due", json!(tally.terminated_due)),
        ("terminated_overflow", json!(tally.terminated_overflow)),
        ("termination_rate", json!(tally.per_frame(tally.terminated()))),
        ("activity", json!(tally.activity(schedule))),
        ("fifo_max", json!(fifo.0)),
        ("fifo_mean", json!(fifo.1)),
        ("rob_max", json!(rob.0)),
        ("rob_mean", json!(rob.1)),
        ("command", json!(command)),
    ]
}

pub fn run(args: Args, common: Common) -> Result<()> {
    claim(
        NamedFile::input("--runtimes", &args.runtimes),
        args.timeline.iter().map(|path| NamedFile::output("--timeline", path)),
    )?;
    let Args { preset, fifo, rob, decoders, parallelism, interval, .. } = args;
    let given = Options { fifo, rob, decoders, parallelism, interval, ..Options::default() };
    let (options, usual_timing) = match preset {
        None => (given, Timing::Ideal),
        Some(SchedulerPreset::Paper) => (given.over(&presets::paper()), Timing::Rtl),
        Some(SchedulerPreset::Fast) => (given.over(&presets::fast()), Timing::Rtl),
    };
    let schedule = Schedule::from(options.scheduler_or(1)?);
    let timing = args.timing.unwrap_or(usual_timing);
    let slots = Replay::all(schedule, timing, super::read_runtimes(&args.runtimes)?);
    let command = common.typed(&["--threads", "--format"]);
    if let Some(path) = &args.timeline {
        let first = args.timeline_from;
        ensure!(first < slots.len(), "--timeline-from {first} is past the last word, {}", slots.len() - 1);
        let title = format!("{schedule}, {timing} timing");
        check_name(path, "svg", "write .svg, which rsvg-convert turns into PNG or PDF")?;
        write_file(path, timeline::svg(&slots[first..slots.len().min(first + 48)], first, &title, &command)?)?;
    }
    let summary = summarise(&slots, schedule, timing, &command);
    let row = |(word, slot): (usize, &Slot)| {
        let mut row = vec![("word", json!(word)), ("start", json!(slot.start)), ("end", json!(slot.end))];
        row.push(("terminated", json!(u8::from(slot.terminated.is_some()))));
        row.extend(
            [("core", json!(slot.core)), ("cause", json!(slot.terminated.map(Cause::name)))]
                .into_iter()
                .filter(|_| args.details),
        );
        row
    };
    let mut words = slots.iter().enumerate().map(row);
    match common.format.unwrap_or(Format::Table) {
        _ if args.summary => record(common.format, summary),
        Format::Json => {
            print(&json!({"summary": object(summary), "words": words.map(object).collect::<Value>()}).to_string())
        }
        format => {
            let mut rows = Rows::new(format, None)?;
            words.try_for_each(|row| rows.push(row))?;
            rows.finish()?;
            if format == Format::Csv {
                note(
                    &summary
                        .iter()
                        .map(|(name, value)| format!("{name}={}", cell(value)))
                        .collect::<Vec<_>>()
                        .join(" "),
                );
                return Ok(());
            }
            print("")?;
            record(None, summary)
        }
    }
}
