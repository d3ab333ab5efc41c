//! Runs the hardware against the golden model, and compares them in every cycle.

mod engine;
mod plan;
mod report;
mod signals;
mod waves;

use crate::base::progress::{self, Task};
use crate::channel::Frame;
use crate::code::Measure;
use crate::design::Hardware;
use anyhow::{Result, ensure};
pub use engine::Engine;
use engine::Simulator;
use plan::Planner;
use rayon::prelude::*;
pub use report::{Mismatch, Output, Report};
use std::path::PathBuf;
use waves::Waves;
pub(crate) use waves::view_of;

/// Long runs are cut into bursts of this many frames, with a reset between, so that threads can share them.
const BURST_FRAMES: usize = 25_000;

/// A way in which the source or the sink departs from a steady stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Disturbance {
    /// The source pauses, inside and between words
    Gaps,
    /// The source sends as fast as it can
    Rush,
    /// The sink stalls
    Stalls,
    /// Some words have tlast early or not at all
    Framing,
    /// Resets come at random cycles, and lose the words in flight
    Resets,
}

/// The settings of a co-simulation.
#[non_exhaustive]
pub struct Cosim<'a> {
    hardware: &'a Hardware,
    /// The simulator.
    pub engine: Engine,
    /// A Verilog file to test in place of a fresh export.
    pub verilog: Option<PathBuf>,
    /// With none, words come exactly I cycles apart and the sink is always ready.
    pub disturbances: Vec<Disturbance>,
    /// The seed of the disturbances.
    pub seed: u64,
    /// Where to write a VCD. A GTKWave view goes beside it, unless the user has saved one there.
    pub vcd: Option<PathBuf>,
}

impl<'a> Cosim<'a> {
    /// A steady stream through the rust-hdl blocks.
    pub fn new(hardware: &'a Hardware) -> Self {
        Self { hardware, engine: Engine::Rust, verilog: None, disturbances: vec![], seed: 1, vcd: None }
    }

    /// Sends the frames, whose LLRs are integers from −128 to 127. A mismatch ends the run and is in the report.
    pub fn run(&self, frames: impl IntoIterator<Item = Result<Frame>>) -> Result<Report> {
        self.run_each(frames, |_| Ok(()))
    }

    /// The same, and gives `each` every result that the hardware delivered, in order.
    pub fn run_each(
        &self,
        frames: impl IntoIterator<Item = Result<Frame>>,
        mut each: impl FnMut(Output) -> Result<()>,
    ) -> Result<Report> {
        let design = self.hardware;
        ensure!(
            design.interface.outlet.can_stall || !self.disturbances.contains(&Disturbance::Stalls),
            "--disturb stalls does not apply with --sink-never-stalls: the design has no m_axis_tready"
        );
        let codes = &design.interface.codes;
        let checked = |frame: Result<Frame>| {
            let frame = frame?;
            let is_byte = |llr: &f32| f32::from(*llr as i8) == *llr;
            let has_length = codes.as_code().is_none_or(|code| frame.llrs.len() == code.n());
            ensure!(has_length && frame.llrs.iter().all(is_byte), "a frame is n integers from -128 to 127");
            codes.select(Some(frame.code_index), Measure::Frame, frame.llrs.len())?;
            Ok(frame)
        };
        let mut frames = frames.into_iter().map(checked);
        let mut next_batch =
            || frames.by_ref().take(BURST_FRAMES * rayon::current_num_threads()).collect::<Result<Vec<_>>>();
        let mut batch = next_batch()?;

        let preparing = Task::begin(format!("preparing the {:?} engine", self.engine));
        let (simulator, decoder) =
            (Simulator::new(design, self.engine, self.verilog.as_deref())?, self.hardware.decoding().decoder());
        let signals: Vec<_> = simulator.driven.0.iter().chain(&simulator.watched.0).collect();
        let mut waves = self.vcd.as_ref().map(|path| Waves::create(path, &signals)).transpose()?;
        drop(preparing);
        let (_task, mut report) = (Task::begin("simulating"), Report::default());
        while !batch.is_empty() && report.mismatch.is_none() {
            let simulate = |(i, frames): (usize, &[Frame])| {
                let seed = self.seed ^ (report.frames + (i * BURST_FRAMES) as u64) << 20;
                let plan =
                    Planner::new(design, &simulator.driven, &self.disturbances, decoder.clone(), seed).plan(frames);
                let (changes, unknown) = {
                    let mut counted = 0;
                    simulator.run(&plan.inputs, &mut |cycle| {
                        let reached = (frames.len() as f64 * cycle as f64 / plan.cycles() as f64) as u64;
                        progress::advance(reached.saturating_sub(counted));
                        counted = counted.max(reached);
                    })?
                };
                Ok((plan, simulator.watched.split(&changes), unknown))
            };
            let bursts = batch.par_chunks(BURST_FRAMES).enumerate().map(simulate).collect::<Result<Vec<_>>>()?;
            for ((plan, observed, unknown), frames) in bursts.iter().zip(batch.chunks(BURST_FRAMES)) {
                if let Some(waves) = &mut waves {
                    let driven = simulator.driven.split(&plan.inputs);
                    waves.append(&driven.iter().chain(observed).collect::<Vec<_>>(), report.cycles, plan.cycles())?;
                }
                report
                    .add((&design.interface, plan), frames, &simulator.watched, observed, *unknown)
                    .into_iter()
                    .try_for_each(&mut each)?;
                if report.mismatch.is_some() {
                    break;
                }
            }
            batch = next_batch()?;
        }
        waves.map(|waves| waves.finish(report.cycles)).transpose()?;
        Ok(report)
    }
}
