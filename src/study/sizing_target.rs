//! What `size` sizes a scheduler for: one of our cores on a code, or a user's runtimes.

use super::sizing::Trial;
use super::{Experiment, Shard, Stop, area};
use crate::base::statistics::Batches;
use crate::cores::{Core, CoreName, CoreOptions};
use crate::design::{Decoding, Design, External, Options};
use crate::model::Replay;
use crate::params::{Interface, Schedule, Timing};
use crate::rtl;
use anyhow::Result;
use rayon::prelude::*;

#[derive(Clone)]
pub enum SizingTarget {
    Decoder {
        /// Its beat width is still to be chosen, unless `fixed_beat`.
        interface: Box<Interface>,
        core: Core,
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
            Self::Decoder { interface, core, fixed_beat, frames, seed, bler_at, terminations_at } => {
                trials.retain(|trial| !fixed_beat || trial.schedule.interval() >= interface.beats() as u64);
                let mut experiment = Experiment::new(Decoding {
                    quantiser: Some(crate::channel::Quantiser::new(interface.llr_bits)?),
                    llr_amplitude: interface.llr_amplitude,
                    ..Decoding::new(&interface.codes, *core).as_in_hardware()
                });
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

    /// Measures the unrolled core at `interval`, with several values of each size that `fixed` leaves open.
    /// A user's own cores have no such trials.
    pub fn measure_pipelines(&self, fixed: &CoreOptions, interval: u64) -> Result<Vec<Trial>> {
        let Self::Decoder { interface, fixed_beat, .. } = self else { return Ok(vec![]) };
        let values = |fixed: Option<usize>, usual: &[usize]| fixed.map_or(usual.to_vec(), |value| vec![value]);
        let mut trials: Vec<Trial> = vec![];
        for passes in values(fixed.pair_passes, &[0, 4, 8, 12, 16]) {
            for lanes in values(fixed.lanes, &[4, 8, 16]) {
                let core = CoreOptions {
                    core: Some(CoreName::Unrolled),
                    pair_passes: Some(passes),
                    lanes: Some(lanes),
                    ..fixed.clone()
                };
                let options = Options {
                    core,
                    interval: Some(interval),
                    llr_bits: Some(interface.llr_bits),
                    llr_amplitude: Some(interface.llr_amplitude),
                    llrs_per_beat: fixed_beat.then_some(interface.llrs_per_beat),
                    ..Options::default()
                };
                let hardware = options.hardware(interface.code().clone())?;
                let (pipeline, mut variant) = (hardware.decoder()?, self.clone());
                if let Self::Decoder { interface, core, .. } = &mut variant
                    && trials.iter().all(|trial| trial.core != Some(pipeline.core))
                {
                    (**interface, *core) = (pipeline.interface.clone(), pipeline.core);
                    let measured = variant.measure(&[hardware.schedule()])?;
                    trials.extend(measured.into_iter().map(|trial| Trial { core: Some(pipeline.core), ..trial }));
                }
            }
        }
        Ok(trials)
    }

    pub fn candidate(&self, trial: &Trial) -> Result<Candidate> {
        let schedule = trial.schedule;
        let (design, own_cores) = match self {
            Self::Decoder { interface, core, fixed_beat, .. } => {
                let mut interface = Interface::clone(interface);
                if !fixed_beat {
                    interface.llrs_per_beat = Interface::beat_for(interface.code().n(), schedule.interval());
                }
                (Design::of_decoder(interface, trial.core.unwrap_or(*core), schedule)?, 0.0)
            }
            Self::External { data_bits, result_bits, core_area, .. } => {
                let design = External::new(schedule, *data_bits, *result_bits)?.design();
                (design, core_area.unwrap_or(0.0) * schedule.decoders() as f64)
            }
        };
        let gate_equivalents = area::gate_equivalents(&rtl::build(&design)) + own_cores;
        Ok(Candidate { options: design.options(), gate_equivalents })
    }
}
