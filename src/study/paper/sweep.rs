//! The simulations behind the figures: three sweeps over Eb/N0, each serving many schedulers.

use super::Technology;
use crate::code::Code;
use crate::design::{Decoding, Options, PresetName, Rules};
use crate::model::Pace;
use crate::params::Schedule;
use crate::study::curve::{TARGET_BLER, falls_to, operating_point, reference, reference_point, value_at};
use crate::study::{Experiment, Tally};
use anyhow::{Context, Result};

/// The configurations (F = R = P, D).
pub const CONFIGURATIONS: [(usize, usize); 6] = [(1, 1), (2, 1), (4, 1), (2, 2), (4, 2), (16, 1)];
/// How much slower than average the paper's (4,1) runs to lose nothing.
pub const SLOWDOWN: u64 = 21;

pub fn configuration((size, decoders): (usize, usize), interval: u64) -> Option<Schedule> {
    Schedule::new(size, size, decoders, size, interval).ok()
}

/// One decoder under many schedulers, over Eb/N0.
pub struct Sweep {
    schedules: Vec<Option<Schedule>>,
    points: Vec<(f64, Vec<Tally>)>,
}

impl Sweep {
    /// Steps up by 0.2 dB from `from` until every curve is well below 1%, or for 6 dB.
    fn run(experiment: &Experiment, from: f64, frames: u64) -> Result<Self> {
        let mut points: Vec<(f64, Vec<Tally>)> = vec![];
        while points.len() < 30
            && points.last().is_none_or(|(_, last)| last.iter().any(|tally| tally.bler() > TARGET_BLER / 3.0))
        {
            let ebn0_db = ((from * 5.0).round() + points.len() as f64) / 5.0;
            points.push((ebn0_db, experiment.run(ebn0_db, frames)?));
        }
        Ok(Self { schedules: experiment.schedules.clone(), points })
    }

    pub fn curve(&self, schedule: Option<Schedule>) -> Vec<(f64, Tally)> {
        let index = self.schedules.iter().position(|&known| known == schedule);
        index
            .iter()
            .flat_map(|&index| self.points.iter().map(move |(ebn0_db, tallies)| (*ebn0_db, tallies[index])))
            .collect()
    }

    pub fn operating_point(&self, schedule: Option<Schedule>) -> Option<f64> {
        operating_point(self.curve(schedule))
    }

    /// A quantity at a scheduler's operating point, interpolated in its logarithm.
    pub fn at_operating_point(&self, schedule: Option<Schedule>, quantity: impl Fn(&Tally) -> f64) -> Option<f64> {
        let points: Vec<_> =
            self.curve(schedule).iter().map(|(ebn0_db, tally)| (*ebn0_db, quantity(tally).ln())).collect();
        value_at(&points, self.operating_point(schedule)?).map(f64::exp)
    }
}

pub struct Study {
    pub k: usize,
    pub technology: Technology,
    /// The operating point of unconstrained ORBGRAND, and its mean runtime there.
    pub reference_db: f64,
    pub average_interval: u64,
    pub intervals: Vec<u64>,
    /// Real-valued ORBGRAND under ideal timing.
    pub ideal: Sweep,
    /// The two cores of this project, with 5-bit LLRs under `rtl` timing.
    pub rtl: Sweep,
    pub gcd: Sweep,
    /// The schedulers of the `gcd` sweep, in series of falling throughput.
    pub gcd_series: Vec<Vec<Schedule>>,
}

impl Study {
    pub fn run(code: &Code, frames: u64, seed: u64, technology: Technology) -> Result<Self> {
        let missing = "unconstrained ORBGRAND does not cross 1% BLER on this code with so few frames";
        let rough = reference_point(code, seed, frames)?.context(missing)?;
        let pace = Pace { alpha: technology.alpha, ..Pace::PAPER };
        let mut experiment = Experiment::new(Decoding { pace, ..reference(code)? });
        experiment.seed = seed;
        let sweep = |experiment: &Experiment| Sweep::run(experiment, rough - 0.6, frames);
        let free = sweep(&experiment)?;
        let (reference_db, queries) =
            free.operating_point(None).zip(free.at_operating_point(None, Tally::mean_queries)).context(missing)?;
        let average_interval = (queries / technology.alpha as f64).ceil() as u64;

        let mut intervals: Vec<u64> = (0..=26).map(|step| 10f64.powf(f64::from(step) / 4.0).round() as u64).collect();
        intervals.extend([average_interval, SLOWDOWN * average_interval]);
        intervals.sort_unstable();
        intervals.dedup();
        let grid =
            CONFIGURATIONS.iter().flat_map(|&c| intervals.iter().map(move |&interval| configuration(c, interval)));
        experiment.schedules = grid.chain((1..=8).map(|p| Schedule::new(4, 4, 1, p, 10).ok())).chain([None]).collect();
        let ideal = sweep(&experiment)?;
        let in_hardware = |preset: PresetName, schedules| {
            // The paper counts only errors, so no time goes into deciding which words to accept.
            let mut experiment =
                Experiment::new(Decoding { rules: Rules::Unscreened, ..Options::from(preset).decoding(code)? });
            (experiment.seed, experiment.schedules) = (seed, schedules);
            sweep(&experiment)
        };
        let rtl = in_hardware(PresetName::Paper, experiment.schedules)?;

        let fast =
            Options::from(PresetName::Fast).hardware(code)?.schedule().scheduler().context("`fast` has a scheduler")?;
        let series = |decoders: usize| -> Vec<Schedule> {
            let (s, intervals) =
                (fast, [8, 10, 12, 14, 16, 20, 22, 24, 26, 28, 32, 40, 44, 48, 52, 56, 64, 128, 256, 1000]);
            let intervals = intervals.into_iter().filter(|&interval| interval * decoders as u64 >= 32);
            intervals
                .filter_map(|interval| Schedule::new(s.fifo(), s.rob(), decoders, s.parallelism(), interval).ok())
                .collect()
        };
        let gcd_series = [1, 2, 4].map(series).to_vec();
        let gcd = in_hardware(PresetName::Fast, gcd_series.iter().flatten().copied().map(Some).collect())?;
        Ok(Self { k: code.k(), technology, reference_db, average_interval, intervals, ideal, rtl, gcd, gcd_series })
    }

    pub fn throughput(&self, interval: f64) -> f64 {
        self.k as f64 * self.technology.clock_mhz / interval
    }

    pub fn loss(&self, sweep: &Sweep, schedule: Option<Schedule>) -> Option<f64> {
        Some(sweep.operating_point(schedule)? - self.reference_db)
    }

    /// The interval at which a configuration's loss falls to `loss` under ideal timing, and its activity there.
    pub fn interval_for(&self, which: (usize, usize), loss: f64) -> Option<(f64, f64)> {
        let over_intervals = |value: &dyn Fn(Schedule) -> Option<f64>| -> Vec<(f64, f64)> {
            self.intervals.iter().filter_map(|&i| Some(((i as f64).ln(), value(configuration(which, i)?)?))).collect()
        };
        let log_interval = falls_to(&over_intervals(&|s| self.loss(&self.ideal, Some(s))), loss)?;
        let activities =
            over_intervals(&|s| self.ideal.at_operating_point(Some(s), |tally| tally.activity(s)).map(f64::ln));
        Some((log_interval.exp(), value_at(&activities, log_interval)?.exp()))
    }
}
