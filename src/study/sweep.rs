//! What `bler` and `product` share: the points, when each ends, and the loop that keeps them when it is cancelled.

use super::report::{Audience, Files, Reporter};
use super::results::{Measured, Results, Settings};
use super::{Shard, Stop};
use crate::files::{Destination, OutputFile};
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;
use std::time::Instant;

/// The options that change no number of a sweep, which its recorded command leaves out.
pub const NO_EFFECT: [&str; 3] = ["--threads", "--path", "--format"];

const MOST_POINTS: usize = 10_001;

#[derive(clap::Args)]
pub struct Sweep {
    /// Eb/N0 in dB: X, FROM:STEP:TO, or several of those with commas
    #[arg(long, value_name = "RANGE", required = true, value_delimiter = ',', allow_hyphen_values = true)]
    ebn0: Vec<String>,
    /// Frames per point [default: 100000, or at most 10^8 with --frame-errors]
    #[arg(long, value_name = "N", value_parser = count)]
    frames: Option<u64>,
    /// End a point at this many frame errors, for each scheduler
    #[arg(long, value_name = "E", value_parser = count)]
    frame_errors: Option<u64>,
    /// Run one of N equal shares of the frames; count i from 0 or from 1
    #[arg(long, value_name = "i/N", value_parser = shard)]
    shard: Option<Shard>,
}

/// A positive whole number, also as `1e6`.
pub fn count(text: &str) -> Result<u64> {
    if let Ok(value @ 1..) = text.parse() {
        return Ok(value);
    }
    let value = text.parse::<f64>().ok().filter(|value| (1.0..=1e15).contains(value) && value.fract() == 0.0);
    Ok(value.context("expected a whole number from 1 to 1e15")? as u64)
}

fn shard(text: &str) -> Result<Shard> {
    let parts =
        text.split_once('/').and_then(|(index, count)| index.parse::<u64>().ok().zip(count.parse::<u64>().ok()));
    let (index, count) =
        parts.filter(|&(index, count)| count > 0 && index <= count).context("expected i/N, with i from 0 to N")?;
    Ok(Shard { index: index % count, count })
}

/// For three numbers that make sense in Python's order, with the step last: the range that was probably meant.
fn reordered(text: &str) -> Option<String> {
    let [from, to, step] = text.split(':').collect::<Vec<_>>().try_into().ok()?;
    let steps = (to.parse::<f64>().ok()? - from.parse::<f64>().ok()?) / step.parse::<f64>().ok()?;
    (1.0..=10_000.0).contains(&steps).then(|| format!("; the step goes in the middle, as in {from}:{step}:{to}"))
}

fn points(ranges: &[String]) -> Result<Vec<f64>> {
    let mut points = vec![];
    for text in ranges {
        let numbers: Option<Vec<f64>> =
            text.split(':').map(|part| part.parse().ok().filter(|x: &f64| x.abs() <= 100.0)).collect();
        match numbers.as_deref() {
            Some(&[point]) => points.push(point),
            Some(&[from, step, to]) if (0.0..=10_000.0).contains(&((to - from) / step)) => {
                let steps = ((to - from) / step + 1e-6) as usize;
                points.extend((0..=steps).map(|i| ((from + i as f64 * step) * 1e9).round() / 1e9));
            }
            _ => bail!(
                "--ebn0 {text} is not X or FROM:STEP:TO within 100 dB, with at most 10000 steps that lead from FROM to TO{}",
                reordered(text).unwrap_or_default()
            ),
        }
        ensure!(points.len() <= MOST_POINTS, "--ebn0 has over {MOST_POINTS} points");
    }
    ensure!((1..points.len()).all(|i| !points[..i].contains(&points[i])), "--ebn0 names a point twice");
    Ok(points)
}

impl Sweep {
    pub fn points(&self) -> Result<Vec<f64>> {
        self.check_ranges()?;
        points(&self.ebn0)
    }

    /// Fails for a range whose first step already goes past its end.
    fn check_ranges(&self) -> Result<()> {
        let is_short = |text: &&String| {
            let ends: Vec<_> = text.split(':').step_by(2).map(str::parse::<f64>).collect();
            ends.len() == 2
                && ends[0] != ends[1]
                && points(std::slice::from_ref(text)).is_ok_and(|points| points.len() == 1)
        };
        let Some(text) = self.ebn0.iter().find(is_short) else { return Ok(()) };
        bail!("--ebn0 {text} is FROM:STEP:TO, so it would have only one point{}", reordered(text).unwrap_or_default())
    }

    pub fn stop(&self) -> Stop {
        let frames = self.frames.unwrap_or(if self.frame_errors.is_some() { 100_000_000 } else { 100_000 });
        Stop { frames, frame_errors: self.frame_errors }
    }

    pub fn shard(&self) -> Shard {
        self.shard.unwrap_or(Shard::WHOLE)
    }

    /// Results with no point yet. A bad path fails now, and not after hours.
    pub fn begin(&self, command: String, settings: Settings, files: &Files) -> Result<Results> {
        // To open a named pipe and close it again would end its reader.
        let is_pipe = |path: &Path| matches!(Destination::of(path), Ok(Destination::Stream));
        files.paths().filter(|path| !is_pipe(path)).try_for_each(|path| OutputFile::create(path).map(drop))?;
        Ok(Results { command, settings, shards: vec![self.shard()], measured: vec![], is_from_version_1: false })
    }
}

/// Measures, times and reports each point. `measure` gives `None` once it is cancelled.
pub fn run(
    mut results: Results,
    (audience, files): (&mut dyn Audience, Files),
    mut measure: impl FnMut(f64) -> Result<Option<Measured>>,
) -> Result<()> {
    let mut reporter = Reporter::new(&results, audience, files)?;
    for ebn0_db in results.settings.ebn0_db.clone() {
        let started = Instant::now();
        let Some(measured) = measure(ebn0_db)? else { break };
        let measured = Measured { seconds: started.elapsed().as_secs_f64(), ..measured };
        results.measured.push(measured.clone());
        reporter.point(&results, &measured)?;
    }
    reporter.finish(&results)
}
