use super::Common;
use super::output::{Format, Rows, cell, note, print};
use crate::base::fields::{Fields, object};
use crate::channel::ChannelKind;
use crate::code::CodeSpec;
use crate::cores::{CoreName, CoreOptions};
use crate::design::{External, Options};
use crate::estimate::asic::WORST_ERROR;
use crate::params::Schedule;
use crate::study::curve::TARGET_BLER;
use crate::study::results::schedule_fields;
use crate::study::sizing::{Requirement, Trial, Verdict};
use crate::study::sizing_target::SizingTarget;
use crate::study::sweep::count;
use crate::study::trial;
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use std::path::PathBuf;

/// Find the cheapest schedulers that meet a requirement
#[derive(clap::Args)]
#[command(
    after_help = "A rate meets its limit only if its upper 95% bound does. Exit status 1 means that nothing meets them all.

Examples:
  fifogrand size --core gcd --clock-mhz 100 --throughput-mbps 400 --latency-us 5 --loss-db 0.2
  fifogrand size --core unrolled --code bch:127,113 --clock-mhz 135 --throughput-mbps 15000 --loss-db 0.2
  fifogrand size --code bch:127,106 --clock-mhz 200 --throughput-mbps 50 --termination-rate 0.01 --ebn0 5.5
  fifogrand size --runtimes cycles.txt --data-bits 96 --result-bits 24 --clock-mhz 100 --throughput-mbps 200 --termination-rate 0.01"
)]
#[command(group(clap::ArgGroup::new("quality").required(true).multiple(true).args(["loss_db", "termination_rate"])))]
pub struct Args {
    /// The clock
    #[arg(long, value_name = "MHZ", value_parser = positive)]
    clock_mhz: f64,
    /// The least throughput of message bits; with --runtimes, of result bits
    #[arg(long, value_name = "MBPS", value_parser = positive)]
    throughput_mbps: f64,
    /// The longest latency [default: no limit]
    #[arg(long, value_name = "US", value_parser = positive)]
    latency_us: Option<f64>,
    /// The most loss at 1% BLER, against the lower bound on maximum likelihood
    #[arg(long, value_name = "DB", conflicts_with = "runtimes", allow_negative_numbers = true)]
    loss_db: Option<f64>,
    /// The largest share of searches that may be terminated
    #[arg(long, value_name = "RATE")]
    termination_rate: Option<f64>,
    /// Where terminations count [default: where that bound is 1%]
    #[arg(
        long,
        value_name = "X",
        requires = "termination_rate",
        conflicts_with = "runtimes",
        allow_negative_numbers = true
    )]
    ebn0: Option<f64>,
    /// The most cores to try
    #[arg(long, value_name = "D", default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=32))]
    max_decoders: u8,
    /// Frames on which each scheduler is tried
    #[arg(long, value_name = "N", default_value = "200000", value_parser = count)]
    frames: u64,
    #[command(flatten, next_help_heading = "Code")]
    code: CodeSpec,
    #[command(flatten, next_help_heading = "Decoder")]
    core: CoreOptions,
    /// Keep each LLR in 5 or 6 bits, as levels that widen as they rise [default: as in `generate`]
    #[arg(long, value_name = "B")]
    level_bits: Option<usize>,
    /// Use a linear quantiser of this many bits in their place
    #[arg(long, value_name = "Q")]
    llr_bits: Option<usize>,
    /// Where the quantiser puts a noiseless symbol, as a share of full scale [default: as in `generate`]
    #[arg(long, value_name = "A")]
    llr_amplitude: Option<f64>,
    /// LLRs in one input beat [default: 8, or as many as the interval needs]
    #[arg(long, value_name = "W")]
    llrs_per_beat: Option<usize>,
    /// Size for your own cores, from one runtime in cycles per line
    #[arg(long, value_name = "FILE", help_heading = "Your own cores", requires_all = ["data_bits", "result_bits"], conflicts_with_all = ["code", "core"])]
    runtimes: Option<PathBuf>,
    /// The bits that a core takes
    #[arg(long, value_name = "BITS", help_heading = "Your own cores", requires = "runtimes")]
    data_bits: Option<usize>,
    /// The bits that a core gives
    #[arg(long, value_name = "BITS", help_heading = "Your own cores", requires = "runtimes")]
    result_bits: Option<usize>,
    /// The area of one core in gate equivalents [default: unknown, so fewer cores come first]
    #[arg(long, value_name = "GE", help_heading = "Your own cores", requires = "runtimes", value_parser = positive)]
    core_area: Option<f64>,
}

fn positive(text: &str) -> Result<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0).context("expected a positive number")
}

/// The longest interval that gives the throughput with so many `bits` in a word. It is 0 if there is none.
fn longest_interval(args: &Args, bits: usize) -> u64 {
    (bits as f64 * args.clock_mhz / args.throughput_mbps + 1e-9).min(u32::MAX.into()) as u64
}

/// What is sized, and the bits in one of its words.
fn target(args: &Args, seed: u64) -> Result<(SizingTarget, usize)> {
    if let (Some(path), Some(data_bits), Some(result_bits)) = (&args.runtimes, args.data_bits, args.result_bits) {
        External::new(Schedule::new(1, 1, 1, 1, 1)?, data_bits, result_bits)?;
        return Ok((
            SizingTarget::External {
                runtimes: super::read_runtimes(path)?,
                data_bits,
                result_bits,
                core_area: args.core_area,
            },
            result_bits,
        ));
    }
    let (code, llrs_per_beat) = (super::load(&args.code)?, args.llrs_per_beat);
    let (core, &Args { level_bits, llr_bits, llr_amplitude, .. }) = (args.core.clone(), args);
    // The core is the one that `generate` gives this interval. The search starts from one that any beat can keep.
    let interval = Some(longest_interval(args, code.k()).max(1));
    let chosen =
        Options { core, level_bits, llr_bits, llr_amplitude, interval, ..Options::default() }.hardware(&code)?;
    let (core, interval) = (chosen.options().core.clone(), Some(1024));
    let hardware = Options { core, llrs_per_beat, interval, ..chosen.options().quantiser_alone() }.hardware(code)?;
    let mut reference = f64::NAN;
    if args.loss_db.is_some() || args.ebn0.is_none() {
        let trial = trial::Trial { codes: hardware.codes(), channel: ChannelKind::Awgn, seed };
        reference = trial.bound_db(trial.clean_db(), args.frames.max(20_000))?.context(
            "the bound on maximum likelihood takes too long to find for this code: give --termination-rate with --ebn0, and no --loss-db",
        )?;
        note(&format!("the bound on maximum likelihood is 1% at {reference:.3} dB"));
    }
    super::warn_of_core(hardware.decoding());
    let (k, fixed_beat, frames) = (hardware.code().k(), llrs_per_beat.is_some(), args.frames);
    let (bler_at, terminations_at) =
        (args.loss_db.map(|loss| reference + loss), args.termination_rate.map(|_| args.ebn0.unwrap_or(reference)));
    Ok((SizingTarget::Decoder { hardware: hardware.into(), fixed_beat, frames, seed, bler_at, terminations_at }, k))
}

fn command(row: &Fields) -> Option<String> {
    row.iter().find(|(name, _)| *name == "generate").map(|(_, command)| cell(command))
}

struct Sizer<'a> {
    args: &'a Args,
    target: SizingTarget,
    bits: usize,
}

impl Sizer<'_> {
    fn throughput(&self, trial: &Trial) -> Value {
        json!(self.bits as f64 * self.args.clock_mhz / trial.schedule.interval() as f64)
    }

    fn latency(&self, trial: &Trial) -> Value {
        json!(trial.schedule.latency_cycles() as f64 / self.args.clock_mhz)
    }

    /// A trial's row, and its area.
    fn row(&self, trial: &Trial) -> Result<(Fields, f64)> {
        let (design, mut row) = (self.target.candidate(trial)?, schedule_fields(Some(trial.schedule)));
        row.extend([("throughput_mbps", self.throughput(trial)), ("latency_us", self.latency(trial))]);
        let names = [self.args.loss_db.map(|_| "bler"), self.args.termination_rate.map(|_| "termination_rate")];
        row.extend(names.into_iter().flatten().zip(&trial.events).map(|(name, events)| (name, json!(events.rate()))));
        if let SizingTarget::Decoder { bler_at, terminations_at, .. } = self.target {
            row.push(("ebn0_db", json!(bler_at.or(terminations_at))));
        }
        row.push(("area_ge", json!(design.gate_equivalents.round() as u64)));
        row.push((
            "generate",
            json!(format!("fifogrand generate {} --clock-mhz {} --out rtl_out", design.options, self.args.clock_mhz)),
        ));
        if let Some(core) = &trial.core {
            row.extend([("pair_passes", json!(core.pair_passes)), ("lanes", json!(core.lanes))]);
        }
        Ok((row, design.gate_equivalents))
    }

    /// The command for the cheapest unrolled core that meets the requirement, where the core that was asked for does not.
    fn unrolled_instead(&self, requirement: &Requirement) -> Option<String> {
        // Options such as a narrow beat can rule that core out.
        let trials = self.target.measure_pipelines(&CoreName::Unrolled.into(), requirement.interval).ok();
        let Verdict::Met(met) = requirement.choose(trials.filter(|trials| !trials.is_empty())?) else { return None };
        let rows = met.iter().filter_map(|trial| self.row(trial).ok());
        rows.min_by(|a, b| a.1.total_cmp(&b.1)).and_then(|(row, _)| command(&row))
    }

    /// The trials to list, the limit that binds, and why.
    fn explain(&self, verdict: Verdict) -> (Vec<Trial>, Option<(&'static str, String)>) {
        let quality = if self.args.loss_db.is_some() { "loss" } else { "termination rate" };
        match verdict {
            Verdict::Met(trials) => (trials, None),
            Verdict::LatencyBinds(closest, relaxed) => {
                let why = format!(
                    "at this throughput, {} meets the {quality} with {} us",
                    relaxed.schedule,
                    cell(&self.latency(&relaxed))
                );
                (closest.into_iter().collect(), Some(("latency", why)))
            }
            Verdict::ThroughputBinds(closest, slower) => {
                let (throughput, latency) = (cell(&self.throughput(&slower)), cell(&self.latency(&slower)));
                let why = format!(
                    "{} meets the {quality} at {throughput} Mb/s and {latency} us; or raise --max-decoders",
                    slower.schedule
                );
                (closest.into_iter().collect(), Some(("throughput", why)))
            }
            Verdict::RateBinds(closest) => (
                vec![closest],
                Some((quality, "no interval or buffer meets it with this core and this many frames".into())),
            ),
        }
    }
}

pub fn run(args: Args, common: Common) -> Result<u8> {
    ensure!(
        args.termination_rate.is_none_or(|rate| (0.0..=1.0).contains(&rate)),
        "--termination-rate is outside 0 to 1"
    );
    ensure!(args.loss_db.is_none_or(|loss| loss.abs() <= 50.0), "--loss-db is outside -50 to 50");
    let (target, bits) = target(&args, common.seed)?;
    let interval = longest_interval(&args, bits);
    let requirement = Requirement {
        interval: interval.max(1),
        latency_cycles: args.latency_us.map(|latency| (latency * args.clock_mhz + 1e-9) as u64),
        most_decoders: args.max_decoders.into(),
        rates: args.loss_db.map(|_| TARGET_BLER).into_iter().chain(args.termination_rate).collect(),
    };
    let core = match &target {
        SizingTarget::Decoder { hardware, .. } => Some(hardware.decoding().core.name()),
        SizingTarget::External { .. } => None,
    };
    let is_pipeline = core.is_some_and(CoreName::is_pipeline);
    let sizer = Sizer { args: &args, target, bits };
    let (trials, mut binds) = sizer.explain(match is_pipeline {
        true => requirement
            .choose(sizer.target.measure_pipelines(&CoreOptions { core, ..args.core.clone() }, requirement.interval)?),
        false => requirement.search(&|schedules| sizer.target.measure(schedules))?,
    });
    let alternative =
        (binds.is_some() && interval > 0 && !is_pipeline).then(|| sizer.unrolled_instead(&requirement)).flatten();
    if interval == 0 {
        binds = Some((
            "throughput",
            format!("one word in every cycle is only {} Mb/s at this clock", bits as f64 * args.clock_mhz),
        ));
    }

    let unknown_cores = args.runtimes.is_some() && args.core_area.is_none();
    let mut rows = trials
        .iter()
        .map(|trial| {
            Ok((trial.schedule.scheduler().filter(|_| unknown_cores).map(|sizes| sizes.decoders()), sizer.row(trial)?))
        })
        .collect::<Result<Vec<_>>>()?;
    rows.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.1.total_cmp(&b.1.1)));
    let rows: Vec<Fields> = rows.into_iter().map(|(_, (row, _))| row).collect();
    let best = rows.first().and_then(command).filter(|_| binds.is_none());
    let verdict = match &binds {
        Some((limit, why)) => format!(
            "Nothing meets the requirement. The {limit} limit binds: {why}.{}{}",
            if rows.is_empty() { "" } else { " The closest is listed." },
            alternative.as_ref().map(|command| format!(" The unrolled core meets it: {command}")).unwrap_or_default()
        ),
        None => format!(
            "Rates are the model's. Areas are estimates for osu018, within {:.0}% of synthesis on the fitted designs.",
            100.0 * WORST_ERROR
        ),
    };
    match common.format.unwrap_or(Format::Table) {
        Format::Json => {
            let (rows, command) =
                (rows.into_iter().map(object).collect::<Value>(), common.typed(&["--threads", "--format"]));
            let binding = binds.as_ref().map(|(limit, _)| limit);
            let fields = json!({"met": binds.is_none(), "binding_limit": binding, "note": verdict, "generate": best, "area_error": WORST_ERROR, "configurations": rows, "command": command, "unrolled_alternative": alternative});
            print(&format!("{fields:#}"))?;
        }
        format => {
            let mut table = Rows::new(format, None)?;
            for mut row in rows {
                row.retain(|(name, _)| format != Format::Table || *name != "generate");
                table.push(row)?;
            }
            table.finish()?;
            if format == Format::Table {
                print(format!("\n{verdict}\n{}", best.unwrap_or_default()).trim_end())?
            } else {
                note(&verdict)
            }
        }
    }
    Ok(binds.is_some().into())
}
