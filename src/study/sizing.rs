//! Finds the schedulers that meet a requirement, or the limit that stands in the way.

use crate::base::statistics::Batches;
use crate::cores::CoreOptions;
use crate::params::Schedule;
use anyhow::Result;

/// The values of F, R and P that are tried.
const SIZES: [usize; 11] = [1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32];

pub struct Requirement {
    /// The longest interval that gives the throughput.
    pub interval: u64,
    pub latency_cycles: Option<u64>,
    pub most_decoders: usize,
    /// The highest allowed rate of each kind of bad event.
    pub rates: Vec<f64>,
}

/// A scheduler, and for each kind of bad event how often it happened.
#[derive(Clone)]
pub struct Trial {
    pub schedule: Schedule,
    pub events: Vec<Batches>,
    /// The core, where that is what the search varies.
    pub core: Option<CoreOptions>,
}

pub enum Verdict {
    /// The schedulers that meet it and have nothing to spare in F, R and D.
    Met(Vec<Trial>),
    /// The best within every limit, and the shortest latency that would meet the rates.
    LatencyBinds(Option<Trial>, Trial),
    /// The best within every limit, and the shortest interval found that would meet the rates.
    ThroughputBinds(Option<Trial>, Trial),
    /// The best within every limit. Even an endless interval does not meet the rates.
    RateBinds(Trial),
}

/// Measures schedulers, all on the same frames.
pub type Measure<'a> = &'a dyn Fn(&[Schedule]) -> Result<Vec<Trial>>;

impl Requirement {
    /// The upper 95% bound of the worst rate, as a share of its limit. A limit of 0 allows no event at all.
    fn strain(&self, trial: &Trial) -> f64 {
        let strain = |(events, &limit): (&Batches, &f64)| {
            if limit == 0.0 { 2.0 * events.events() } else { events.interval().1 / limit }
        };
        trial.events.iter().zip(&self.rates).map(strain).fold(0.0, f64::max)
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

    /// Chooses among pipelines that all have the interval, and that come in order of pair searches and then of lanes.
    pub fn choose(&self, trials: Vec<Trial>) -> Verdict {
        let in_time = |trial: &Trial| self.latency_cycles.is_none_or(|most| trial.schedule.latency_cycles() <= most);
        let lanes = |trial: &Trial| trial.core.as_ref().and_then(|core| core.lanes);
        let (passing, mut met) = (self.passing(&trials), Vec::<Trial>::new());
        for trial in passing.iter().filter(|trial| in_time(trial)) {
            if met.iter().all(|smaller| lanes(smaller) > lanes(trial)) {
                met.push(trial.clone());
            }
        }
        let closest =
            |trials: Vec<&Trial>| trials.into_iter().min_by(|a, b| self.strain(a).total_cmp(&self.strain(b))).cloned();
        match passing.into_iter().min_by_key(|trial| trial.schedule.latency_cycles()) {
            _ if !met.is_empty() => Verdict::Met(met),
            Some(quickest) => {
                Verdict::LatencyBinds(closest(trials.iter().filter(|trial| in_time(trial)).collect()), quickest)
            }
            None => Verdict::RateBinds(closest(trials.iter().collect()).expect("there is always a pipeline to try")),
        }
    }

    pub fn search(&self, measure: Measure) -> Result<Verdict> {
        let trials = measure(&self.candidates(self.latency_cycles))?;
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
            return Ok(Verdict::Met(met));
        }
        let closest = trials.into_iter().min_by(|a, b| self.strain(a).total_cmp(&self.strain(b)));
        if self.latency_cycles.is_some() {
            let relaxed = self.passing(&measure(&self.candidates(None))?);
            if let Some(trial) = relaxed.into_iter().min_by_key(|trial| trial.schedule.latency_cycles()) {
                return Ok(Verdict::LatencyBinds(closest, trial));
            }
        }
        let longer = std::iter::successors(Some(self.interval), |&interval| Some(interval + interval.div_ceil(8)));
        let largest = |interval| Schedule::new(32, 32, self.most_decoders, 32, interval).ok();
        let slower = measure(&longer.map_while(largest).collect::<Vec<_>>())?;
        Ok(match self.passing(&slower).into_iter().next() {
            Some(trial) => Verdict::ThroughputBinds(closest, trial),
            None => Verdict::RateBinds(closest.unwrap_or_else(|| slower[0].clone())),
        })
    }
}
