//! Tells whether designs keep their error rates, with no more frames than that takes.
//!
//! All of them get the same frames. A rate meets its limit only if its upper 95% bound does.

use crate::base::cancel;
use crate::base::statistics::Batches;
use crate::cores::CoreOptions;
use crate::design::{Decoding, Hardware};
use crate::study::trial::{Trial, WORK};
use crate::study::{Shard, Stop};
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;

/// The events that each round of frames has at the limit. A design goes on to the next round only if it is near that.
const ROUNDS: [f64; 4] = [50.0, 200.0, 800.0, 3200.0];
/// Before the last round, the upper bound must be this far below the limit. Each look is another chance of a fluke.
const CLEARANCE: f64 = 0.9;

#[derive(Clone, Copy, Debug, Default)]
pub struct Rates {
    /// Where they were measured.
    pub ebn0_db: Option<f64>,
    pub bler: Option<f64>,
    pub termination_rate: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
enum Event {
    Error,
    Termination,
}

/// The highest rate of an event at an Eb/N0.
#[derive(Clone, Copy, Debug)]
struct Test {
    event: Event,
    ebn0_db: f64,
    most: f64,
}

pub struct Meter<'a> {
    pub trial: Trial<'a>,
    /// The block error rate at which a loss counts.
    pub bler: f64,
    /// The highest share of terminated searches, and the Eb/N0 of that if it is not the bound's.
    pub terminations: Option<(f64, Option<f64>)>,
    /// In place of the rounds.
    pub frames: Option<u64>,
    /// Where the bound on maximum likelihood has that block error rate, once that has been looked for.
    pub bound_db: Option<Option<f64>>,
    /// The rate of each design and test so far, where it has met its limit.
    pub known: HashMap<String, Option<f64>>,
}

/// All that decides a design's rates.
fn key(design: &Hardware, test: Test) -> String {
    let Decoding { core, quantiser, levels, schedule, .. } = design.decoding();
    format!("{:?}", (CoreOptions { delay_lines: None, ..core.options() }, quantiser, levels, schedule, test))
}

impl Meter<'_> {
    /// `None` if it takes too long to find.
    pub fn find_bound(&mut self) -> Result<Option<f64>> {
        if self.bound_db.is_none() {
            self.bound_db = Some(self.trial.bound_at(self.bler)?);
            ensure!(!cancel::is_requested(), "interrupted");
        }
        Ok(self.bound_db.flatten())
    }

    pub fn bound(&mut self) -> Result<f64> {
        self.find_bound()?.context(
            "the bound on maximum likelihood takes too long to find for this code, so no loss can be measured: \
             give a higher --at-bler, or --preset near-ml with no --loss-db",
        )
    }

    /// One round. It gives the events of each design, and whether a round of four times the frames would take too long.
    fn round(&self, designs: &[&Hardware], test: Test, frames: u64) -> Result<Option<(Vec<Batches>, bool)>> {
        let slowest = designs.iter().max_by_key(|design| design.latency_cycles()).expect("there is a design");
        let work = (8.0 * WORK as f64 * (1e-3 / test.most).clamp(1.0, 100.0)) as u64;
        let mut experiment = self.trial.experiment(slowest.decoding(), work);
        experiment.schedules = designs.iter().map(|design| Some(design.schedule())).collect();
        let too_many = matches!(test.event, Event::Error).then_some((1.5 * test.most * frames as f64) as u64 + 10);
        let point = experiment.run_point(test.ebn0_db, Stop { frames, frame_errors: too_many }, Shard::WHOLE)?;
        ensure!(!cancel::is_requested(), "interrupted");
        let events =
            |batches: Option<[Batches; 2]>| batches.expect("hardware has a schedule")[test.event as usize].clone();
        Ok(point.map(|point| (point.batches.into_iter().map(events).collect(), 2 * experiment.work_done() > WORK)))
    }

    /// A design that takes too long to simulate fails.
    fn run(&mut self, designs: &[&Hardware], test: Test) -> Result<Vec<Option<f64>>> {
        let mut open =
            Vec::from_iter(designs.iter().copied().filter(|design| !self.known.contains_key(&key(design, test))));
        let frames = |events: f64| (events / if test.most > 0.0 { test.most.max(1e-5) } else { 0.01 }) as u64;
        let rounds = self.frames.map_or(ROUNDS.map(frames).to_vec(), |frames| vec![frames]);
        for (number, &frames) in (1..).zip(&rounds) {
            let is_open = !open.is_empty();
            let Some((events, is_slow)) = is_open.then(|| self.round(&open, test, frames)).transpose()?.flatten()
            else {
                break;
            };
            let (is_last, mut events) = (is_slow || number == rounds.len(), events.into_iter());
            open.retain(|design| {
                let events = events.next().expect("one for each design");
                // A limit of 0 allows no event at all.
                let (low, high) = if test.most == 0.0 { (events.events(), events.events()) } else { events.interval() };
                let passes = high <= test.most * if is_last { 1.0 } else { CLEARANCE };
                let is_decided = is_last || low > test.most || passes && test.most > 0.0;
                self.known.extend(is_decided.then(|| (key(design, test), passes.then(|| events.rate()))));
                !is_decided
            });
        }
        Ok(designs.iter().map(|design| *self.known.entry(key(design, test)).or_default()).collect())
    }

    /// The rates of each of the `designs` that meets the limits. They must differ only in their schedule.
    pub fn rates(&mut self, designs: &[&Hardware], loss_db: Option<f64>) -> Result<Vec<Option<Rates>>> {
        let mut tests = vec![];
        if let Some((most, ebn0_db)) = self.terminations {
            tests.push(Test { event: Event::Termination, ebn0_db: ebn0_db.map_or_else(|| self.bound(), Ok)?, most });
        }
        if let Some(loss_db) = loss_db {
            tests.push(Test { event: Event::Error, ebn0_db: self.bound()? + loss_db, most: self.bler });
        }
        let mut all = vec![Some(Rates::default()); designs.len()];
        for test in tests {
            for (rates, rate) in all.iter_mut().zip(self.run(designs, test)?) {
                *rates = rates.filter(|_| rate.is_some()).map(|rates| match test.event {
                    Event::Error => Rates { ebn0_db: Some(test.ebn0_db), bler: rate, ..rates },
                    Event::Termination => Rates { ebn0_db: Some(test.ebn0_db), termination_rate: rate, ..rates },
                });
            }
        }
        Ok(all)
    }

    /// Where a design reaches the block error rate, and its loss there. `None` if that takes too long to find.
    pub fn loss(&mut self, design: &Hardware, near_db: Option<f64>) -> Result<Option<(f64, f64)>> {
        let Some(bound) = self.find_bound()? else { return Ok(None) };
        let reached = self.trial.reached_at(design.decoding(), self.bler, near_db.unwrap_or(bound + 0.25))?;
        ensure!(!cancel::is_requested(), "interrupted");
        Ok(reached.map(|ebn0_db| (ebn0_db, ebn0_db - bound)))
    }
}
