//! Finds the schedulers that keep a rate of terminations, or the limit that stands in the way.

use crate::base::statistics::Batches;
use crate::params::Schedule;

/// The values of F, R and P that are tried.
const SIZES: [usize; 11] = [1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32];

pub struct Requirement {
    /// The longest interval that gives the throughput.
    pub interval: u64,
    pub latency_cycles: Option<u64>,
    pub most_decoders: usize,
    /// The highest share of searches that may be terminated.
    pub rate: f64,
}

/// A scheduler, and the searches that it has terminated.
#[derive(Clone)]
pub struct Trial {
    pub schedule: Schedule,
    pub terminations: Batches,
}

pub enum Verdict {
    /// The schedulers that meet it and have nothing to spare in F, R and D.
    Met(Vec<Trial>),
    /// The best within every limit, and the shortest latency that would meet the rate.
    LatencyBinds(Option<Trial>, Trial),
    /// The best within every limit, and the shortest interval found that would meet the rate.
    ThroughputBinds(Option<Trial>, Trial),
    /// The best within every limit. Even an endless interval does not meet the rate.
    RateBinds(Trial),
}

/// Measures schedulers, all on the same runtimes.
pub type Measure<'a> = &'a dyn Fn(&[Schedule]) -> Vec<Trial>;

impl Requirement {
    /// The upper 95% bound of the rate, as a share of its limit. A limit of 0 allows no event at all.
    fn strain(&self, trial: &Trial) -> f64 {
        if self.rate == 0.0 { 2.0 * trial.terminations.events() } else { trial.terminations.interval().1 / self.rate }
    }

    /// A deep pipeline meets a latency limit by running faster than the throughput needs.
    fn candidates(&self, latency_cycles: Option<u64>) -> Vec<Schedule> {
        let delay = Schedule::new(1, 1, 1, 1, self.interval).map_or(0, |schedule| schedule.output_delay());
        let budget = latency_cycles.map_or(u64::MAX, |cycles| cycles.saturating_sub(delay));
        let deepest = (budget / self.interval).min(32) as usize;
        let mut depths: Vec<usize> =
            SIZES.into_iter().chain([deepest]).filter(|&p| p > 0 && p <= 2 * deepest.max(2)).collect();
        depths.sort_unstable();
        depths.dedup();
        let mut schedules = vec![];
        for p in depths {
            let (interval, sizes) =
                (self.interval.min(budget / p as u64), || SIZES.into_iter().filter(move |&size| size < p).chain([p]));
            for (f, r) in sizes().flat_map(|f| sizes().map(move |r| (f, r))) {
                schedules.extend((1..=self.most_decoders).filter_map(|d| Schedule::new(f, r, d, p, interval).ok()));
            }
        }
        schedules.retain(|schedule| latency_cycles.is_none_or(|most| schedule.latency_cycles() <= most));
        schedules
    }

    fn passing(&self, trials: &[Trial]) -> Vec<Trial> {
        trials.iter().filter(|trial| self.strain(trial) <= 1.0).cloned().collect()
    }

    pub fn search(&self, measure: Measure) -> Verdict {
        let trials = measure(&self.candidates(self.latency_cycles));
        let mut met: Vec<Trial> = vec![];
        let mut passing = self.passing(&trials);
        let parts = |trial: &Trial| {
            trial.schedule.scheduler().map_or([0; 3], |sizes| [sizes.fifo(), sizes.rob(), sizes.decoders()])
        };
        passing.sort_by_key(|trial| {
            (parts(trial), std::cmp::Reverse(trial.schedule.interval()), trial.schedule.words_in_flight())
        });
        for trial in passing {
            if !met.iter().any(|smaller| parts(smaller).iter().zip(parts(&trial)).all(|(&a, b)| a <= b)) {
                met.push(trial);
            }
        }
        if !met.is_empty() {
            return Verdict::Met(met);
        }
        let closest = trials.into_iter().min_by(|a, b| self.strain(a).total_cmp(&self.strain(b)));
        if self.latency_cycles.is_some() {
            let relaxed = self.passing(&measure(&self.candidates(None)));
            if let Some(trial) = relaxed.into_iter().min_by_key(|trial| trial.schedule.latency_cycles()) {
                return Verdict::LatencyBinds(closest, trial);
            }
        }
        let longer = std::iter::successors(Some(self.interval), |&interval| Some(interval + interval.div_ceil(8)));
        let largest = |interval| Schedule::new(32, 32, self.most_decoders, 32, interval).ok();
        let slower = measure(&longer.map_while(largest).collect::<Vec<_>>());
        match self.passing(&slower).into_iter().next() {
            Some(trial) => Verdict::ThroughputBinds(closest, trial),
            None => Verdict::RateBinds(closest.unwrap_or_else(|| slower[0].clone())),
        }
    }
}
