//! Decodes a user's frames in software, as one stream.

use super::technology::PAPER_ALPHA;
use crate::code::CodeSet;
use crate::cores::Core;
use crate::design::{Options, SetDecoder};
use crate::model::{Decoded, Pace, Replay, Search, Slot};
use crate::params::{Schedule, SearchPath, Timing, check_llr_amplitude};
use anyhow::Result;
use std::collections::VecDeque;

/// How a software decoder counts time and computes.
#[derive(Clone, Copy, clap::Args)]
pub struct Method {
    /// Whose cycle counts to use [default: rtl with a preset, otherwise ideal]
    #[arg(long)]
    timing: Option<Timing>,
    /// Queries per cycle under ideal timing
    #[arg(long, default_value_t = PAPER_ALPHA, value_parser = clap::value_parser!(u64).range(1..))]
    alpha: u64,
    /// How to compute; the results are the same
    #[arg(long, default_value = "tuned")]
    path: SearchPath,
}

/// A decoder, and any scheduler around it.
pub struct Receiver {
    pub core: Core,
    pub decoder: SetDecoder,
    pub pace: Pace,
    pub schedule: Option<Schedule>,
    pub llr_bits: Option<usize>,
    pub llr_amplitude: f64,
}

impl Receiver {
    pub fn new(codes: &CodeSet, options: &Options, Method { timing, alpha, path }: Method) -> Result<Self> {
        let (timing, options) = (options.timing_or(timing), options.expanded(codes));
        let (core, llr_bits) = (options.core.resolve_set(codes)?.under(timing), options.llr_bits);
        let amplitude = options.llr_amplitude.unwrap_or(1.0);
        check_llr_amplitude(amplitude, llr_bits.is_some())?;
        let evidence = options.evidence.resolve_under(llr_bits, amplitude, timing)?;
        let decoder = SetDecoder::new(codes, core)
            .with_integers(llr_bits.is_some())
            .with(|_, decoder| decoder.with_path(path).with_evidence(evidence).with_max_flips(options.flips.max_flips));
        let schedule = options.software_schedule(codes, timing)?;
        Ok(Self { core, decoder, pace: Pace { timing, alpha }, schedule, llr_bits, llr_amplitude: amplitude })
    }

    /// What `decoder` does in a steady stream.
    #[cfg(feature = "python")]
    pub fn of(decoder: crate::design::DecoderDesign) -> Self {
        Self {
            core: decoder.core,
            decoder: SetDecoder::of(decoder),
            pace: Pace::RTL,
            schedule: Some(decoder.design.schedule()),
            llr_bits: Some(decoder.interface.llr_bits),
            llr_amplitude: decoder.interface.llr_amplitude,
        }
    }

    /// An empty scheduler.
    pub fn queue(&self) -> Queue {
        let replay = self.schedule.map(|schedule| Replay::new(schedule, self.pace.timing));
        Queue { replay, pace: self.pace, in_flight: VecDeque::new(), left: vec![] }
    }

    /// The soft output of the word that `search` has `decoded`, or that less the input. With quantised LLRs it
    /// saturates as the hardware's does.
    pub fn soft_output(&self, search: &Search, decoded: &Decoded, extrinsic: bool) -> Option<Vec<f32>> {
        let (list, mut decoded) = (search.list.as_ref()?, decoded.clone());
        if self.llr_bits.is_some() {
            decoded.soft = decoded.soft_bytes().map(|bytes| bytes.into_iter().map(f32::from).collect());
        }
        if extrinsic { decoded.extrinsic(&list.llrs) } else { decoded.soft }
    }
}

/// Under a scheduler, a word's result waits here for the arrivals that can still cut its search short.
pub struct Queue {
    replay: Option<Replay>,
    pace: Pace,
    in_flight: VecDeque<Search>,
    left: Vec<Option<Slot>>,
}

impl Queue {
    /// Takes the next word, or `None` after the last. Gives the words that are now final, in order.
    pub fn push(&mut self, search: Option<Search>) -> impl Iterator<Item = (Search, Option<Slot>)> {
        let mut leave = |slot| self.left.push(Some(slot));
        match (&mut self.replay, &search) {
            (Some(replay), Some(search)) => replay.push(self.pace.cycles(search.end), leave),
            (None, Some(_)) => self.left.push(None),
            (replay, None) => replay.take().into_iter().for_each(|replay| replay.finish(&mut leave)),
        }
        self.in_flight.extend(search);
        self.in_flight.drain(..self.left.len()).zip(self.left.drain(..))
    }
}
