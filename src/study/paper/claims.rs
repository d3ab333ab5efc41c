//! The paper's numeric claims beside the model's values, and the table of losses.

use super::sweep::{CONFIGURATIONS, SLOWDOWN, Study, Sweep, configuration};
use crate::params::Schedule;
use anyhow::Result;

const HEADINGS: [&str; 4] = ["Claim", "Paper", "Model, ideal timing", "Model, rtl timing"];

fn decibels(value: Option<f64>) -> String {
    value.map_or("no crossing".into(), |value| format!("{:.2} dB", (value * 100.0).round() / 100.0 + 0.0))
}

/// The value of each claim in one sweep, in the order of [`claims`].
fn measure(study: &Study, sweep: &Sweep) -> [String; 9] {
    let loss = |which, interval| study.loss(sweep, configuration(which, interval));
    let gain = |from, to, interval| Some(loss(from, interval)? - loss(to, interval)?);
    let second_core =
        |interval| gain((2, 1), (2, 2), interval).zip(gain((4, 1), (4, 2), interval)).map(|(a, b)| a.max(b));
    let by_p = (1..=8).filter_map(|p| Some((sweep.operating_point(Schedule::new(4, 4, 1, p, 10).ok())?, p)));
    let best: Vec<(f64, usize)> = by_p.collect();
    let lowest = best.iter().map(|&(point, _)| point).fold(f64::MAX, f64::min);
    let best: Vec<String> =
        best.iter().filter(|(point, _)| point - lowest < 0.005).map(|(_, p)| p.to_string()).collect();
    let average = study.average_interval;
    [
        decibels(loss((1, 1), average)),
        decibels(loss((4, 1), average)),
        decibels(loss((4, 1), SLOWDOWN * average)),
        decibels(loss((4, 1), 100_000)),
        format!("{:.0} µs", 4.0 * 100_000.0 / study.technology.clock_mhz),
        format!("P = {}", best.join(", ")),
        decibels(second_core(1)),
        decibels(gain((1, 1), (4, 1), 10)),
        decibels(second_core(10)),
    ]
}

fn claims(study: &Study) -> Vec<[String; 4]> {
    let claims = [
        ("Loss of (1,1) at the average throughput", "0.57 dB (also given as 0.6)"),
        ("Loss of (4,1) at the average throughput", "0.35 dB"),
        ("Loss of (4,1) at 21 times lower throughput", "0 dB"),
        ("Loss of (4,1) at I = 100,000", "about 0 dB"),
        ("Latency P·I/f of (4,1) at I = 100,000", "on the order of microseconds"),
        ("Best P for F = R = 4, D = 1, I = 10", "between the extremes"),
        ("Gain of a second core at I = 1", "up to 0.3 dB"),
        ("Gain of larger buffers at I = 10", "up to 0.2 dB"),
        ("Gain of a second core at I = 10", "minor"),
    ];
    let values = measure(study, &study.ideal).into_iter().zip(measure(study, &study.rtl));
    claims
        .into_iter()
        .zip(values)
        .map(|((claim, paper), (ideal, rtl))| [claim.into(), paper.into(), ideal, rtl])
        .collect()
}

fn table(headings: &[String], rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
    line(headings) + &"|---".repeat(headings.len()) + "|\n" + &rows.map(|row| line(&row)).collect::<String>()
}

fn losses(study: &Study, sweep: &Sweep) -> String {
    let mut intervals = vec![1, 10, 100, 1000, study.average_interval, 100_000, SLOWDOWN * study.average_interval];
    intervals.sort_unstable();
    let headings: Vec<String> =
        ["I".into()].into_iter().chain(CONFIGURATIONS.map(|(size, cores)| format!("({size},{cores})"))).collect();
    let row = |interval: u64| {
        let cells =
            CONFIGURATIONS.map(|which| decibels(study.loss(sweep, configuration(which, interval))).replace(" dB", ""));
        [interval.to_string()].into_iter().chain(cells).collect()
    };
    table(&headings, intervals.into_iter().map(row))
}

pub fn markdown(study: &Study, command: &str) -> String {
    format!(
        "Made by `{command}`.\n\n\
         Unconstrained ORBGRAND reaches 1% BLER at {:.2} dB. There a word takes {} cycles on average, \
         which is an average throughput of {:.1} Mb/s.\n\n{}\n\
         Loss in dB for (F = R = P, D), with real-valued LLRs under ideal timing:\n\n{}\n\
         The same for this project's ORBGRAND core, with 5-bit LLRs under `rtl` timing:\n\n{}",
        study.reference_db,
        study.average_interval,
        study.throughput(study.average_interval as f64),
        table(&HEADINGS.map(String::from), claims(study).into_iter().map(Vec::from)),
        losses(study, &study.ideal),
        losses(study, &study.rtl),
    )
}

pub fn csv(study: &Study, command: &str) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(vec![]);
    writer.write_record(["claim", "paper", "ideal", "rtl", "command"])?;
    claims(study).into_iter().try_for_each(|row| writer.serialize((row, command)))?;
    Ok(writer.into_inner()?)
}
