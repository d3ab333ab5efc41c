//! Monte Carlo: each frame is decoded once, and then replayed through every scheduler.

use super::Tally;
use super::budget::Budget;
use super::error_counter::ErrorCounter;
use super::spectrum::Spectrum;
use super::stream::{CHUNK_FRAMES, Chunk, Stream, Window};
use crate::base::cancel;
use crate::base::progress::{self, Task};
use crate::base::statistics::Batches;
use crate::channel::{ChannelKind, ChannelOptions, Frame, Reception, SetChannel};
use crate::design::{Decoder, Decoding};
use crate::params::Schedule;
use anyhow::{Result, ensure};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The frames that a shard plays before its own, for each unit of P.
const WARM_UP: u64 = 512;

/// One of `count` equal runs of consecutive frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

/// A point ends at `frames`, or for each scheduler at the frame that gives it `frame_errors`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stop {
    pub frames: u64,
    pub frame_errors: Option<u64>,
}

impl Stop {
    /// The numbers of a shard's frames, and the errors at which it ends.
    pub fn share(self, shard: Shard) -> (Range<u64>, u64) {
        let edge = |index: u64| (u128::from(self.frames) * u128::from(index) / u128::from(shard.count)) as u64;
        (
            edge(shard.index)..edge(shard.index + 1),
            self.frame_errors.map_or(u64::MAX, |errors| errors.div_ceil(shard.count)),
        )
    }
}

pub struct Point {
    /// One for each scheduler.
    pub tallies: Vec<Tally>,
    /// The same, where evidence is weighed.
    pub spectra: Vec<Spectrum>,
    /// The batches of frame errors and those of terminations, under each scheduler that is not unconstrained.
    pub batches: Vec<Option<[Batches; 2]>>,
    /// The numbers of the first frames that failed under the first scheduler.
    pub failures: Vec<u64>,
}

/// A decoder on a simulated channel, and the schedulers to try it under.
#[derive(Clone)]
#[non_exhaustive]
pub struct Experiment {
    decoding: Decoding,
    decoder: Decoder,
    /// `None` is the unconstrained decoder. At first there is only the decoding's own.
    pub schedules: Vec<Option<Schedule>>,
    /// The seed of the codewords and the noise.
    pub seed: u64,
    /// Send nothing, so that every word is wrong.
    pub pure_noise: bool,
    /// Count the errors that maximum likelihood would also make, for [`Tally::ml_bound`].
    pub ml_bound: bool,
    /// The kind of channel.
    pub channel_kind: ChannelKind,
    /// What the LLRs are multiplied by in front of the port, where 1 is the right scale.
    pub gain: f64,
    pub(crate) kept_failures: usize,
    /// A right word that is rejected counts as an error.
    pub(super) counts_lost: bool,
    /// With one, a point also ends with no result once this is spent.
    budget: Option<Budget>,
}

impl Experiment {
    /// Each frame has one of the codes at random, and one of its lengths.
    pub fn new(decoding: Decoding) -> Self {
        Self::around(decoding.decoder(), decoding)
    }

    /// An experiment that may do only so much `work`, and that spares the part of a search which its schedule would cut.
    pub(super) fn with_budget(decoding: Decoding, work: u64) -> Self {
        let reach = |schedule: Schedule| schedule.latency_cycles().saturating_mul(2 * decoding.pace.alpha);
        let decoder = decoding.decoder_within(decoding.schedule.map_or(u64::MAX, reach));
        Self { budget: Some(Budget::new(work)), ..Self::around(decoder, decoding) }
    }

    /// What it has spent of that.
    pub(super) fn work_done(&self) -> u64 {
        self.budget.as_ref().map_or(0, Budget::spent)
    }

    fn around(decoder: Decoder, decoding: Decoding) -> Self {
        Self {
            schedules: vec![decoding.schedule],
            decoding,
            decoder,
            seed: 1,
            pure_noise: false,
            ml_bound: false,
            channel_kind: ChannelKind::Awgn,
            gain: 1.0,
            kept_failures: 0,
            counts_lost: false,
            budget: None,
        }
    }

    /// Decodes `frames` frames on rayon's threads, and gives one tally for each scheduler.
    ///
    /// It fails if the core, a schedule and the timing do not belong together. The unrolled core takes only the schedule
    /// of its own [`Hardware`](crate::Hardware), under `rtl` timing, and no other core takes that.
    pub fn run(&self, ebn0_db: f64, frames: u64) -> Result<Vec<Tally>> {
        let point = self.run_point(ebn0_db, Stop { frames, frame_errors: None }, Shard::WHOLE)?;
        Ok(point.map(|point| point.tallies).unwrap_or_default())
    }

    pub(crate) fn channel(&self, ebn0_db: f64) -> Result<SetChannel<'_>> {
        let Decoding { codes, llr_amplitude, path, .. } = &self.decoding;
        let (llr_bits, llr_amplitude) = (self.decoding.llr_bits(), Some(*llr_amplitude));
        let reception = Reception { channel: self.channel_kind, gain: self.gain };
        let options = ChannelOptions { ebn0: ebn0_db, reception, llr_bits, llr_amplitude };
        Ok(options.channel(codes, self.seed)?.with_path(*path).silent_if(self.pure_noise))
    }

    fn decode(&self, channel: &SetChannel, mut decoder: Decoder, numbers: Range<u64>) -> Option<Chunk> {
        let (pace, mut frame) = (self.decoding.pace, Frame::default());
        let members = self.decoding.codes.members();
        let mut counters = Vec::from_iter(members.iter().map(|_| None));
        let counter = |member: usize| {
            ErrorCounter::new(&members[member], pace, self.ml_bound.then_some(channel.channels()[member]))
        };
        let (frames, verdicts) = (Vec::with_capacity(CHUNK_FRAMES), Vec::with_capacity(2 * CHUNK_FRAMES));
        let mut chunk = Chunk { first: numbers.start, frames, verdicts };
        for number in numbers {
            if number.is_multiple_of(16) {
                progress::advance(16);
            }
            let member = channel.member(number, None);
            channel.channels()[member].fill(number, &mut frame);
            let search = decoder.search(member, &frame.llrs);
            let code = &self.decoding.codes.members()[member].code;
            let is_paid = self.budget.as_ref().is_none_or(|budget| budget.pays_for(search, (code.n(), code.checks())));
            if !is_paid || cancel::is_requested() {
                return None;
            }
            let first = chunk.verdicts.len();
            counters[member].get_or_insert_with(|| counter(member)).count(number, &frame, search, &mut chunk.verdicts);
            if self.counts_lost {
                chunk.verdicts[first..]
                    .iter_mut()
                    .for_each(|verdict| verdict.wrong |= verdict.rejected || !verdict.is_codeword);
            }
            chunk.frames.push((pace.cycles(search.end), search.end.queries, first..chunk.verdicts.len()));
        }
        Some(chunk)
    }

    /// Runs one point, or gives `None` once it is cancelled.
    pub(crate) fn run_point(&self, ebn0_db: f64, stop: Stop, shard: Shard) -> Result<Option<Point>> {
        let timing = self.decoding.pace.timing;
        ensure!(!self.ml_bound || !self.pure_noise, "pure noise has no word sent, and so no maximum-likelihood bound");
        ensure!(!self.schedules.is_empty(), "the experiment has no scheduler, not even the unconstrained one");
        self.schedules
            .iter()
            .flatten()
            .try_for_each(|&schedule| self.decoding.core.check_schedule(schedule, timing))?;
        let channel = self.channel(ebn0_db)?;
        let (counted, wanted) = stop.share(shard);
        // A shard also plays the frames around its own, so that its scheduler is in mid-stream at both ends.
        let depth =
            self.schedules.iter().flatten().map(|schedule| schedule.words_in_flight() as u64).max().unwrap_or(0);
        let (mut next, end) =
            (counted.start.saturating_sub(WARM_UP * depth), stop.frames.min(counted.end.saturating_add(depth)));
        let stream = |(i, &schedule): (usize, &Option<Schedule>)| {
            let replay = schedule.map(|schedule| self.decoding.replay(schedule));
            Stream::new(replay, next, counted.clone(), wanted, if i == 0 { self.kept_failures } else { 0 })
        };
        let mut streams: Vec<Stream> = self.schedules.iter().enumerate().map(stream).collect();

        let (_task, start) = (Task::begin(format!("{ebn0_db:.2} dB")), next);
        progress::expect(Some(end - start));

        // One round is decoded while the one before is replayed. Rounds start small in case the errors come soon.
        let (mut window, mut per_thread) = (Window::default(), 1);
        // A round may decode more frames than are needed, and what a budget pays for must not depend on the threads.
        let threads = if self.budget.is_some() { 2 } else { rayon::current_num_threads() };
        while streams.iter().any(Stream::is_open) {
            let starts: Vec<u64> = (next..end).step_by(CHUNK_FRAMES).take(per_thread * threads).collect();
            let decode =
                |&first: &u64| self.decode(&channel, self.decoder.clone(), first..end.min(first + CHUNK_FRAMES as u64));
            let (chunks, ()) = rayon::join(
                || starts.par_iter().with_max_len(1).map(decode).collect::<Option<Vec<Chunk>>>(),
                || streams.par_iter_mut().for_each(|stream| stream.play(&window, next, next == end)),
            );
            let Some(chunks) = chunks else { return Ok(None) };
            window.advance(next.saturating_sub(depth + 1), chunks);
            (next, per_thread) = (end.min(next + (starts.len() * CHUNK_FRAMES) as u64), (2 * per_thread).min(24));
            // The point ends with its frames, or once the stream with the fewest errors has enough.
            let slowest =
                streams.iter().map(|stream| stream.tally).min_by_key(|tally| tally.frame_errors).unwrap_or_default();
            let by_errors = (wanted as f64 / slowest.bler()) as u64;
            progress::expect(Some((end - start).min(by_errors)));
        }
        Ok(Some(Point {
            tallies: streams
                .iter()
                .map(|stream| {
                    stream.tally.worth(stream.batches.as_ref().map(|[errors, _]| errors.independent_frames()))
                })
                .collect(),
            batches: streams.iter().map(|stream| stream.batches.clone()).collect(),
            spectra: streams
                .iter()
                .filter(|_| self.decoding.evidence.is_some())
                .map(|stream| stream.spectrum.clone())
                .collect(),
            failures: streams.swap_remove(0).failures,
        }))
    }
}
