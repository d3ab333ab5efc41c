//! What `size` sizes a scheduler for: one of our cores on a code, or a user's runtimes.

use super::sizing::Trial;
use super::{Experiment, Shard, Stop};
use crate::base::statistics::Batches;
use crate::cores::CoreOptions;
use crate::design::{External, Hardware, Options};
use crate::estimate::asic as area;
use crate::model::Replay;
use crate::params::{Interface, Schedule, Timing};
use crate::rtl;
use anyhow::Result;
use rayon::prelude::*;

#[derive(Clone)]
pub enum SizingTarget {
    Decoder {
        /// Its schedule is still to be chosen, and so is its beat width unless `fixed_beat`.
        hardware: Box<Hardware>,
        fixed_beat: bool,
        frames: u64,
        seed: u64,
        /// The Eb/N0 at which the BLER must be at most 1%, and the one at which terminations count.
        bler_at: Option<f64>,
        terminations_at: Option<f64>,
    },
    External {
        runtimes: Vec<u64>,
        data_bits: usize,
        result_bits: usize,
        /// The area of one core in gate equivalents.
        core_area: Option<f64>,
    },
}

/// A trial made into a design.
pub struct Candidate {
    pub options: String,
    pub gate_equivalents: f64,
}

impl SizingTarget {
    /// Replays every scheduler under `rtl` timing. Frame errors come before terminations.
    pub fn measure(&self, schedules: &[Schedule]) -> Result<Vec<Trial>> {
        let mut trials: Vec<Trial> =
            schedules.iter().map(|&schedule| Trial { schedule, events: vec![], core: None }).collect();
        match self {
            Self::Decoder { hardware, fixed_beat, frames, seed, bler_at, terminations_at } => {
                trials.retain(|trial| !fixed_beat || trial.schedule.interval() >= hardware.beats() as u64);
                let mut experiment = Experiment::new(hardware.decoding().clone());
                experiment.schedules = trials.iter().map(|trial| Some(trial.schedule)).collect();
                experiment.seed = *seed;
                for (ebn0_db, errors) in [(bler_at, true), (terminations_at, false)] {
                    let Some(ebn0_db) = ebn0_db.filter(|_| !trials.is_empty()) else { continue };
                    let stop = Stop { frames: *frames, frame_errors: None };
                    let point = experiment.run_point(ebn0_db, stop, Shard::WHOLE)?;
                    for (trial, batches) in trials.iter_mut().zip(point.into_iter().flat_map(|point| point.batches)) {
                        trial.events.extend(batches.map(|[wrong, terminated]| if errors { wrong } else { terminated }));
                    }
                }
            }
            Self::External { runtimes, .. } => trials.par_iter_mut().for_each(|trial| {
                let (mut terminations, slots) =
                    (Batches::default(), Replay::all(trial.schedule, Timing::Rtl, runtimes.iter().copied()));
                (0..).zip(slots).for_each(|(word, slot)| terminations.count(word, slot.terminated.is_some()));
                trial.events.push(terminations);
            }),
        }
        Ok(trials)
    }

    /// Measures each candidate of the pipeline `core` at `interval`. A user's own cores have no such trials.
    pub fn measure_pipelines(&self, core: &CoreOptions, interval: u64) -> Result<Vec<Trial>> {
        let Self::Decoder { hardware, fixed_beat, .. } = self else { return Ok(vec![]) };
        let mut trials: Vec<Trial> = vec![];
        for core in core.name().variants(hardware.codes()).concat() {
            let (interval, llrs_per_beat) = (Some(interval), hardware.options().llrs_per_beat.filter(|_| *fixed_beat));
            let options = Options { core, interval, llrs_per_beat, ..hardware.options().quantiser_alone() };
            let pipeline = options.hardware(hardware.codes())?;
            let (core, schedule, mut variant) =
                (Some(pipeline.options().core.clone()), pipeline.schedule(), self.clone());
            if let Self::Decoder { hardware, .. } = &mut variant
                && trials.iter().all(|trial| trial.core != core)
            {
                **hardware = pipeline;
                trials.extend(
                    variant.measure(&[schedule])?.into_iter().map(|trial| Trial { core: core.clone(), ..trial }),
                );
            }
        }
        Ok(trials)
    }

    pub fn candidate(&self, trial: &Trial) -> Result<Candidate> {
        let schedule = trial.schedule;
        let (options, top, own_cores) = match self {
            Self::Decoder { hardware, fixed_beat, .. } => {
                let mut options = hardware.options().clone().with_schedule(schedule);
                options.core = trial.core.clone().unwrap_or(options.core);
                if !fixed_beat {
                    options.llrs_per_beat = Some(Interface::beat_for(hardware.code().n(), schedule.interval()));
                }
                let design = options.hardware(hardware.codes())?;
                (design.arguments(), design.top(), 0.0)
            }
            Self::External { data_bits, result_bits, core_area, .. } => {
                let design = External::new(schedule, *data_bits, *result_bits)?;
                let own_cores = core_area.unwrap_or(0.0) * design.cores.scheduler.decoders() as f64;
                (design.arguments(), rtl::external(&design.cores), own_cores)
            }
        };
        Ok(Candidate { options, gate_equivalents: area::gate_equivalents(&top) + own_cores })
    }
}
