//! The paper's seven result figures, and two more for this project's hardware.

use super::sweep::{CONFIGURATIONS, Study, Sweep, configuration};
use crate::params::Schedule;
use crate::study::plot::{Axis, BLACK_INDEX, BLER, EBN0, Plot, Series};

const THROUGHPUT: Axis = Axis { label: "Throughput (Mb/s)", log: true };
const LOSS: Axis = Axis { label: "Loss at 1% BLER (dB)", log: false };
/// A BLER from fewer errors than this is mostly noise, and is not plotted.
const FEWEST_ERRORS: u64 = 10;

fn name((size, decoders): (usize, usize)) -> String {
    format!("({size},{decoders})")
}

fn bler(study: &Study, label: String, colour: usize, schedule: Option<Schedule>) -> Series {
    let curve = study.ideal.curve(schedule).into_iter().filter(|(_, tally)| tally.frame_errors >= FEWEST_ERRORS);
    Series::new(label, colour, curve.map(|(ebn0_db, tally)| (ebn0_db, tally.bler())).collect())
}

/// Throughput against loss plus `offset`.
fn trade_off(study: &Study, sweep: &Sweep, schedules: impl Iterator<Item = Schedule>, offset: f64) -> Vec<(f64, f64)> {
    schedules
        .filter_map(|s| Some((study.loss(sweep, Some(s))? + offset, study.throughput(s.interval() as f64))))
        .collect()
}

fn intervals(study: &Study, which: (usize, usize)) -> impl Iterator<Item = Schedule> {
    study.intervals.iter().filter_map(move |&interval| configuration(which, interval))
}

fn average(study: &Study, x: f64) -> Series {
    Series::new("Unconstrained, average", BLACK_INDEX, vec![(x, study.throughput(study.average_interval as f64))])
}

/// One series for each configuration, through both losses. `value` gets P, I and the activity.
fn at_small_losses(study: &Study, value: impl Fn(usize, f64, f64) -> f64) -> Vec<Series> {
    let series = |(colour, which): (usize, (usize, usize))| {
        let point = |loss| {
            study.interval_for(which, loss).map(|(i, activity)| (study.throughput(i), value(which.0, i, activity)))
        };
        Series::new(name(which), colour, [0.05, 0.1].into_iter().filter_map(point).collect()).dashed(which.1 > 1)
    };
    CONFIGURATIONS.into_iter().enumerate().map(series).collect()
}

/// The names of the figures, in the order of [`all`].
pub const NAMES: [&str; 9] = [
    "throughput_vs_ebn0",
    "bler_vs_parallelism",
    "bler_vs_interval",
    "bler_vs_configuration",
    "throughput_vs_loss",
    "latency_vs_throughput",
    "power_vs_throughput",
    "throughput_vs_loss_rtl",
    "gcd_vs_orbgrand",
];

pub fn all(study: &Study) -> [Plot; NAMES.len()] {
    let plot = |title: &str, x, y, series| Plot { title: title.into(), x, y, series };
    let unconstrained = || bler(study, "Unconstrained".into(), BLACK_INDEX, None);
    let by_loss = |sweep: &Sweep| -> Vec<Series> {
        let series = |(colour, which)| {
            Series::new(name(which), colour, trade_off(study, sweep, intervals(study, which), 0.0)).dashed(which.1 > 1)
        };
        CONFIGURATIONS.into_iter().enumerate().map(series).chain([average(study, 0.0)]).collect()
    };
    let by_ebn0 = [((1, 1), "No FIFO (1,1)", 1), ((4, 1), "FIFO (4,1)", 0)].map(|(which, label, colour)| {
        Series::new(label, colour, trade_off(study, &study.ideal, intervals(study, which), study.reference_db))
    });
    let by_p =
        (1..=8).map(|p| bler(study, format!("P = {p}"), p - 1, Schedule::new(4, 4, 1, p, 10).ok()).dashed(p > 4));
    let by_i = (0..6).map(|power| {
        bler(study, format!("I = {}", 10u64.pow(power)), power as usize, configuration((4, 1), 10u64.pow(power)))
    });
    let by_configuration = [1, 10].into_iter().flat_map(|interval| {
        let series = move |(colour, which)| {
            bler(study, format!("{}, I = {interval}", name(which)), colour, configuration(which, interval))
        };
        CONFIGURATIONS.into_iter().take(5).enumerate().map(series).map(move |series| series.dashed(interval == 1))
    });
    let cores = study.gcd_series.iter().enumerate().map(|(i, schedules)| {
        let label = format!("gcd, D = {}", schedules[0].scheduler().map_or(1, |sizes| sizes.decoders()));
        Series::new(label, i + 1, trade_off(study, &study.gcd, schedules.iter().copied(), 0.0))
    });
    let papers = [(&study.ideal, "ORBGRAND (4,1), ideal", true), (&study.rtl, "ORBGRAND (4,1), rtl", false)].map(
        |(sweep, label, dashed)| {
            Series::new(label, 0, trade_off(study, sweep, intervals(study, (4, 1)), 0.0)).dashed(dashed)
        },
    );

    let (clock, power) = (study.technology.clock_mhz, study.technology.core_power_mw);
    let linear = Axis { log: false, ..THROUGHPUT };
    let (latency, dynamic) =
        (Axis { label: "Latency (µs)", log: false }, Axis { label: "Dynamic power (mW)", log: false });
    let small = "from 0.05 dB loss (left) to 0.1 dB (right); model, ideal timing";
    [
        plot(
            "Constant throughput at 1% BLER (model, ideal timing)",
            EBN0,
            THROUGHPUT,
            by_ebn0.into_iter().chain([average(study, study.reference_db)]).collect(),
        ),
        plot("F = R = 4, D = 1, I = 10 (model, ideal timing)", EBN0, BLER, by_p.collect()),
        plot("F = R = P = 4, D = 1 (model, ideal timing)", EBN0, BLER, by_i.chain([unconstrained()]).collect()),
        plot("Configurations (F = R = P, D) (model, ideal timing)", EBN0, BLER, by_configuration.collect()),
        plot("Configurations (F = R = P, D) (model, ideal timing)", LOSS, THROUGHPUT, by_loss(&study.ideal)),
        plot(&format!("Latency {small}"), linear, latency, at_small_losses(study, |p, i, _| p as f64 * i / clock)),
        plot(&format!("Power {small}"), linear, dynamic, at_small_losses(study, |_, _, activity| activity * power)),
        plot("Our ORBGRAND core, 5-bit LLRs (model, rtl timing)", LOSS, THROUGHPUT, by_loss(&study.rtl)),
        plot(
            &format!("Both cores at {clock} MHz, a clock that is assumed and not measured (model)"),
            LOSS,
            THROUGHPUT,
            cores.chain(papers).collect(),
        ),
    ]
}
