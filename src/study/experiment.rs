//! Monte Carlo: each frame is decoded once, and then replayed through every scheduler.

use super::Tally;
use crate::channel::{Channel, Frame};
use crate::code::Code;
use crate::config::{Core, Schedule, Timing};
use crate::model::{BURST_FRAMES, Cause, Decoder, Pace, Replay, SearchPath, Slot};
use crate::word::Word;
use anyhow::{Result, ensure};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// One of `count` equal shares of the bursts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

/// A point ends at `frames`, or at the frame that gives every scheduler `frame_errors`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stop {
    pub frames: u64,
    pub frame_errors: Option<u64>,
}

pub struct Point {
    /// One for each scheduler.
    pub tallies: Vec<Tally>,
    /// The numbers of the first frames that failed under the first scheduler.
    pub failures: Vec<u64>,
}

/// A decoder, and the schedulers to try it under.
#[derive(Clone)]
#[non_exhaustive]
pub struct Experiment<'a> {
    code: &'a Code,
    decoder: Decoder,
    /// `None` is the unconstrained decoder.
    pub schedules: Vec<Option<Schedule>>,
    /// Whose cycle counts to use.
    pub timing: Timing,
    /// α: queries per cycle under ideal timing.
    pub alpha: u64,
    /// Q, or `None` for real-valued LLRs.
    pub llr_bits: Option<usize>,
    /// The seed of the codewords and the noise.
    pub seed: u64,
    /// How to compute.
    pub path: SearchPath,
    pub(crate) kept_failures: usize,
}

/// The word that a core would give from some cycle of a search on.
#[derive(Clone, Copy)]
struct Verdict {
    from: u64,
    wrong: bool,
    is_codeword: bool,
    bit_errors: u16,
}

/// The decoded frames of one burst: for each, its runtime, its queries and its verdicts.
#[derive(Default)]
struct Burst {
    first: u64,
    frames: Vec<(u64, u64, Range<usize>)>,
    verdicts: Vec<Verdict>,
}

impl Burst {
    /// Tallies the first `count` frames, and calls `failed` with the index of each wrong one.
    fn tally(&self, schedule: Option<Schedule>, timing: Timing, count: usize, mut failed: impl FnMut(usize)) -> Tally {
        let mut tally = Tally::default();
        let mut add = |busy: u64, terminated: Option<Cause>| {
            let index = tally.frames as usize;
            let Some((_, queries, verdicts)) = self.frames[..count].get(index) else { return };
            let verdicts = &self.verdicts[verdicts.clone()];
            let verdict = verdicts.iter().rfind(|verdict| verdict.from <= busy).unwrap_or(&verdicts[0]);
            tally += Tally {
                frames: 1,
                frame_errors: verdict.wrong.into(),
                bit_errors: verdict.bit_errors.into(),
                undetected_errors: (verdict.wrong && verdict.is_codeword).into(),
                abandoned: (terminated.is_none() && !verdict.is_codeword).into(),
                terminated_due: (terminated == Some(Cause::Due)).into(),
                terminated_overflow: (terminated == Some(Cause::Overflow)).into(),
                queries: *queries,
                busy_cycles: busy,
            };
            if verdict.wrong {
                failed(index);
            }
        };
        match schedule {
            None => self.frames.iter().for_each(|&(runtime, ..)| add(runtime, None)),
            Some(schedule) => {
                let (mut replay, mut left) =
                    (Replay::new(schedule, timing), |slot: Slot| add(slot.end - slot.start, slot.terminated));
                self.frames.iter().for_each(|&(runtime, ..)| replay.push(runtime, &mut left));
                replay.finish(left);
            }
        }
        tally
    }
}

impl<'a> Experiment<'a> {
    /// The unconstrained decoder on real-valued LLRs, under ideal timing with α = 4.
    pub fn new(code: &'a Code, core: Core) -> Self {
        let (decoder, path) = (Decoder::new(code, core), SearchPath::Tuned);
        Self {
            code,
            decoder,
            schedules: vec![None],
            timing: Timing::Ideal,
            alpha: 4,
            llr_bits: None,
            seed: 1,
            path,
            kept_failures: 0,
        }
    }

    /// Decodes `frames` frames on rayon's threads, and gives one tally for each scheduler.
    pub fn run(&self, ebn0_db: f64, frames: u64) -> Result<Vec<Tally>> {
        let point =
            self.run_point(ebn0_db, Stop { frames, frame_errors: None }, Shard::WHOLE, &|| false, &mut |_| {})?;
        Ok(point.map(|point| point.tallies).unwrap_or_default())
    }

    pub(crate) fn channel(&self, ebn0_db: f64) -> Result<Channel<'a>> {
        Ok(Channel::new(self.code, ebn0_db, self.llr_bits, self.seed)?.with_path(self.path))
    }

    fn decode(&self, channel: &Channel, numbers: Range<u64>, cancelled: &(dyn Fn() -> bool + Sync)) -> Option<Burst> {
        let (code, pace) = (self.code, Pace { timing: self.timing, alpha: self.alpha });
        let (mut decoder, mut frame) = (self.decoder.clone().with_path(self.path), Frame::default());
        let (mut error, mut is_message) = (Word::zeros(code.n()), Word::zeros(code.n()));
        code.message_positions().iter().for_each(|&position| is_message.flip(position));
        let mut burst = Burst { first: numbers.start, frames: Vec::with_capacity(BURST_FRAMES), verdicts: vec![] };
        for number in numbers {
            if cancelled() {
                return None;
            }
            channel.fill(number, &mut frame);
            let search = decoder.search(&frame.llrs);
            let first = burst.verdicts.len();
            let steps = search.steps().map(|(at, flips)| (pace.cycles(at), flips, true));
            for (from, flips, is_codeword) in [(0, &[][..], false)].into_iter().chain(steps) {
                error.fill_with(|i| search.hard.limbs()[i] ^ frame.sent.limbs()[i]);
                flips.iter().for_each(|&position| error.flip(position));
                let bit_errors = match code.is_systematic() {
                    true => {
                        error.limbs().iter().zip(is_message.limbs()).map(|(a, b)| (a & b).count_ones() as u16).sum()
                    }
                    false => code.message(&error).ones().count() as u16,
                };
                burst.verdicts.push(Verdict {
                    from,
                    wrong: error.limbs().iter().any(|&limb| limb != 0),
                    is_codeword,
                    bit_errors,
                });
            }
            burst.frames.push((pace.cycles(search.end), search.end.queries, first..burst.verdicts.len()));
        }
        Some(burst)
    }

    fn replay(&self, burst: &Burst, count: usize) -> Point {
        let mut failures = vec![];
        let tally = |(i, &schedule): (usize, &Option<Schedule>)| {
            let keep = |index: usize| {
                failures.extend((i == 0 && failures.len() < self.kept_failures).then_some(burst.first + index as u64))
            };
            burst.tally(schedule, self.timing, count, keep)
        };
        Point { tallies: self.schedules.iter().enumerate().map(tally).collect(), failures }
    }

    /// The fewest frames of `burst` that bring every scheduler from `so_far` to `wanted` errors.
    fn frames_until(&self, burst: &Burst, so_far: &[Tally], wanted: u64) -> usize {
        let needed = |(&schedule, so_far): (&Option<Schedule>, &Tally)| {
            let (mut errors, mut count) = (so_far.frame_errors, 0);
            burst.tally(schedule, self.timing, burst.frames.len(), |index| {
                count = if errors < wanted { index + 1 } else { count };
                errors += 1;
            });
            count
        };
        self.schedules.iter().zip(so_far).map(needed).max().unwrap_or(0)
    }

    /// Runs one point, or gives `None` once `cancelled`. `progress` sees the first tally as it grows.
    pub(crate) fn run_point(
        &self,
        ebn0_db: f64,
        stop: Stop,
        shard: Shard,
        cancelled: &(dyn Fn() -> bool + Sync),
        progress: &mut dyn FnMut(&Tally),
    ) -> Result<Option<Point>> {
        ensure!(self.alpha >= 1, "alpha must be at least 1");
        ensure!(!self.schedules.is_empty(), "the experiment has no scheduler, not even the unconstrained one");
        let (channel, size) = (self.channel(ebn0_db)?, BURST_FRAMES as u64);
        let wanted = stop.frame_errors.map(|errors| errors.div_ceil(shard.count));
        let mut bursts = (shard.index..stop.frames.div_ceil(size)).step_by(shard.count as usize);
        let mut point = Point { tallies: vec![Tally::default(); self.schedules.len()], failures: vec![] };
        // Rounds start small in case the errors come soon, and stay small enough to bound the memory.
        let mut per_thread = if wanted.is_some() { 1 } else { 16 };
        loop {
            let round: Vec<u64> = bursts.by_ref().take(per_thread * rayon::current_num_threads()).collect();
            per_thread = (2 * per_thread).min(16);
            if round.is_empty() {
                return Ok(Some(point));
            }
            let decode = |index: u64| {
                self.decode(&channel, index * size..stop.frames.min((index * size).saturating_add(size)), cancelled)
            };
            let work = |&index: &u64| decode(index).map(|burst| (index, self.replay(&burst, burst.frames.len())));
            let Some(parts) = round.par_iter().with_max_len(1).map(work).collect::<Option<Vec<_>>>() else {
                return Ok(None);
            };
            for (index, mut part) in parts {
                let reaches = |&wanted: &u64| {
                    point.tallies.iter().zip(&part.tallies).all(|(a, b)| a.frame_errors + b.frame_errors >= wanted)
                };
                let reached = wanted.filter(reaches);
                if let Some(wanted) = reached {
                    let Some(burst) = decode(index) else { return Ok(None) };
                    part = self.replay(&burst, self.frames_until(&burst, &point.tallies, wanted));
                }
                point.tallies.iter_mut().zip(part.tallies).for_each(|(total, tally)| *total += tally);
                point.failures.extend(part.failures.into_iter().take(self.kept_failures - point.failures.len()));
                if reached.is_some() {
                    return Ok(Some(point));
                }
            }
            progress(&point.tallies[0]);
        }
    }
}
