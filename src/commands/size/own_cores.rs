//! Sizes a scheduler for the user's own cores, from their runtimes.

use super::{SizeOptions, Sized};
use crate::base::fields::Fields;
use crate::base::statistics::Batches;
use crate::design::{External, Options};
use crate::estimate::asic;
use crate::files::display;
use crate::model::Replay;
use crate::params::{Schedule, Timing};
use crate::rtl;
use crate::study::results::schedule_fields;
use crate::study::runtimes;
use crate::study::search::requirement::{Requirement, positive};
use crate::study::sizing::{self, Trial, Verdict};
use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde_json::json;
use std::path::PathBuf;

const MOST_DECODERS: u32 = 4;

#[derive(clap::Args)]
pub struct OwnCores {
    /// Size for your own cores, from one runtime in cycles per line
    #[arg(long, value_name = "FILE", requires_all = ["data_bits", "result_bits", "clock_mhz", "throughput_mbps", "termination_rate"])]
    #[arg(conflicts_with_all = ["loss_db", "at_bler", "channel", "device", "luts", "ebn0", "plot"])]
    runtimes: Option<PathBuf>,
    /// The bits that a core takes
    #[arg(long, value_name = "BITS", requires = "runtimes")]
    data_bits: Option<usize>,
    /// The bits that a core gives, which count for the throughput
    #[arg(long, value_name = "BITS", requires = "runtimes")]
    result_bits: Option<usize>,
    /// The area of one core in gate equivalents [default: unknown, so fewer cores come first]
    #[arg(long, value_name = "GE", requires = "runtimes", value_parser = positive)]
    core_area: Option<f64>,
}

fn replay(schedule: Schedule, runtimes: &[u64]) -> Trial {
    let (mut terminations, slots) = (Batches::default(), Replay::all(schedule, Timing::Rtl, runtimes.iter().copied()));
    (0..).zip(slots).for_each(|(word, slot)| terminations.count(word, slot.terminated.is_some()));
    Trial { schedule, terminations }
}

struct Sizer {
    /// Of a core's data and of its result.
    bits: (usize, usize),
    core_area: Option<f64>,
    clock_mhz: f64,
}

impl Sizer {
    fn throughput(&self, trial: &Trial) -> f64 {
        self.bits.1 as f64 * self.clock_mhz / trial.schedule.interval() as f64
    }

    fn latency(&self, trial: &Trial) -> f64 {
        trial.schedule.latency_cycles() as f64 / self.clock_mhz
    }

    /// A trial's row, behind its place in the ranking.
    fn row(&self, trial: &Trial) -> Result<((usize, u64), Fields)> {
        let design = External::new(trial.schedule, self.bits.0, self.bits.1)?;
        let cores = design.cores.scheduler.decoders();
        let area = (asic::gate_equivalents(&rtl::external(&design.cores))
            + self.core_area.unwrap_or(0.0) * cores as f64)
            .round() as u64;
        let mut row = schedule_fields(Some(trial.schedule));
        row.extend([
            ("throughput_mbps", json!(self.throughput(trial))),
            ("latency_us", json!(self.latency(trial))),
            ("termination_rate", json!(trial.terminations.rate())),
            ("area_ge", json!(area)),
            (
                "generate",
                json!(format!(
                    "fifogrand generate {} --clock-mhz {} --out rtl_out",
                    design.arguments(),
                    self.clock_mhz
                )),
            ),
        ]);
        Ok(((if self.core_area.is_some() { 0 } else { cores }, area), row))
    }

    /// The trials to list, the limit that binds, and why.
    fn explain(&self, verdict: Verdict) -> (Vec<Trial>, Option<(&'static str, String)>) {
        match verdict {
            Verdict::Met(trials) => (trials, None),
            Verdict::LatencyBinds(closest, relaxed) => {
                let why = format!(
                    "at this throughput, {} meets the termination rate with {:.3} us",
                    relaxed.schedule,
                    self.latency(&relaxed)
                );
                (closest.into_iter().collect(), Some(("latency", why)))
            }
            Verdict::ThroughputBinds(closest, slower) => {
                let (schedule, throughput, latency) =
                    (slower.schedule, self.throughput(&slower), self.latency(&slower));
                let why = format!(
                    "{schedule} meets the termination rate at {throughput:.1} Mb/s and {latency:.3} us; or raise --max-decoders"
                );
                (closest.into_iter().collect(), Some(("throughput", why)))
            }
            Verdict::RateBinds(closest) => (
                vec![closest],
                Some(("termination rate", "no interval or buffer meets it with this many runtimes".into())),
            ),
        }
    }
}

impl OwnCores {
    pub fn is_given(&self) -> bool {
        self.runtimes.is_some()
    }

    pub fn size(&self, all: &SizeOptions, has_code: bool, say: &dyn Fn(&str)) -> Result<Sized> {
        let has_code = has_code || !all.code.is_default();
        let has_options = Options { link: all.link, ..all.options.clone() } != Options::default();
        ensure!(!has_code && !has_options, "--runtimes takes no option of a code or of a decoder");
        let (Some(path), Some(data_bits), Some(result_bits), Requirement { clock_mhz: Some(clock_mhz), .. }) =
            (&self.runtimes, self.data_bits, self.result_bits, all.requirement)
        else {
            unreachable!("--runtimes requires them")
        };
        let rate = all
            .termination_rate
            .filter(|rate| (0.0..=1.0).contains(rate))
            .context("--termination-rate is outside 0 to 1")?;
        External::new(Schedule::new(1, 1, 1, 1, 1)?, data_bits, result_bits)?;
        let (runtimes, warnings) = runtimes::read(path)?;
        warnings.iter().for_each(|warning| say(&format!("warning: {}: {warning}", display(path))));
        let limits = all.requirement.limits(result_bits)?;
        let interval = limits.interval.expect("--runtimes requires a throughput");
        let most_decoders = all.max_decoders.unwrap_or(MOST_DECODERS) as usize;
        let wanted =
            sizing::Requirement { interval: interval.max(1), latency_cycles: limits.latency, most_decoders, rate };

        let sizer = Sizer { bits: (data_bits, result_bits), core_area: self.core_area, clock_mhz };
        let (trials, mut binds) = sizer.explain(
            wanted.search(&|schedules| schedules.par_iter().map(|&schedule| replay(schedule, &runtimes)).collect()),
        );
        if interval == 0 {
            let most = result_bits as f64 * clock_mhz;
            binds = Some(("throughput", format!("one word in every cycle is only {most} Mb/s at this clock")));
        }
        let mut rows = trials.iter().map(|trial| sizer.row(trial)).collect::<Result<Vec<_>>>()?;
        rows.sort_by_key(|&(place, _)| place);
        let closest = if rows.is_empty() { "" } else { " The closest is listed." };
        let note =
            binds.as_ref().map_or("Rates are the model's. Areas are estimates for osu018.".into(), |(limit, why)| {
                format!("Nothing meets the requirement. The {limit} limit binds: {why}.{closest}")
            });
        Ok(Sized {
            rows: rows.into_iter().map(|(_, row)| row).collect(),
            binding_limit: binds.map(|(limit, _)| limit),
            note,
        })
    }
}
