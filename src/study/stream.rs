//! Replays decoded frames through one scheduler, as one unbroken stream.
//!
//! The stream cannot be cut into independent pieces for the threads: a backlog can last thousands of
//! words, and every restart from an empty FIFO would flatter the result.

use super::Tally;
use super::spectrum::Spectrum;
use crate::base::statistics::Batches;
use crate::model::{Cause, Replay, Slot};
use std::collections::VecDeque;
use std::ops::Range;

/// The frames that one thread decodes at a time.
pub const CHUNK_FRAMES: usize = 512;

/// The word that a core would give from some cycle of a search on.
#[derive(Clone, Copy)]
pub struct Verdict {
    pub from: u64,
    pub wrong: bool,
    pub is_codeword: bool,
    /// It is a codeword that is more likely than the one sent.
    pub beats_sent: bool,
    pub bit_errors: u16,
    /// For a codeword, in whole bits.
    pub evidence: Option<i8>,
    pub rejected: bool,
}

/// Consecutive decoded frames: for each, its runtime, its queries and its verdicts.
pub struct Chunk {
    pub first: u64,
    pub frames: Vec<(u64, u64, Range<usize>)>,
    pub verdicts: Vec<Verdict>,
}

/// The decoded frames that some scheduler may still hold.
#[derive(Default)]
pub struct Window(VecDeque<Chunk>);

impl Window {
    /// Adds `chunks`, and drops those that end before frame `oldest`.
    pub fn advance(&mut self, oldest: u64, chunks: Vec<Chunk>) {
        while self.0.pop_front_if(|chunk| chunk.first + CHUNK_FRAMES as u64 <= oldest).is_some() {}
        self.0.extend(chunks);
    }

    fn frame(&self, number: u64) -> (u64, u64, &[Verdict]) {
        let offset = (number - self.0[0].first) as usize;
        let chunk = &self.0[offset / CHUNK_FRAMES];
        let (runtime, queries, verdicts) = &chunk.frames[offset % CHUNK_FRAMES];
        (*runtime, *queries, &chunk.verdicts[verdicts.clone()])
    }
}

pub struct Stream {
    replay: Option<Replay>,
    /// The numbers of the next frames to arrive and to leave.
    arriving: u64,
    leaving: u64,
    /// The frames that count, until there are `wanted_errors`.
    counted: Range<u64>,
    wanted_errors: u64,
    kept_failures: usize,
    pub tally: Tally,
    pub spectrum: Spectrum,
    /// Of the frame errors and of the terminations. With no scheduler the frames are independent, and need none.
    pub batches: Option<[Batches; 2]>,
    pub failures: Vec<u64>,
}

impl Stream {
    pub fn new(
        replay: Option<Replay>,
        first: u64,
        counted: Range<u64>,
        wanted_errors: u64,
        kept_failures: usize,
    ) -> Self {
        Self {
            batches: replay.as_ref().map(|_| Default::default()),
            replay,
            arriving: first,
            leaving: first,
            counted,
            wanted_errors,
            kept_failures,
            tally: Tally::default(),
            spectrum: Spectrum::default(),
            failures: vec![],
        }
    }

    /// Whether it needs more frames.
    pub fn is_open(&self) -> bool {
        self.leaving < self.counted.end && self.tally.frame_errors < self.wanted_errors
    }

    /// Plays the frames before number `until`. After the `last` of all, the scheduler drains.
    pub fn play(&mut self, window: &Window, until: u64, last: bool) {
        let mut replay = self.replay.take();
        while self.arriving < until && self.is_open() {
            let (runtime, ..) = window.frame(self.arriving);
            match &mut replay {
                Some(replay) => replay.push(runtime, |slot: Slot| self.leave(window, Some(slot))),
                None => self.leave(window, None),
            }
            self.arriving += 1;
        }
        if let Some(replay) = replay.take_if(|_| last) {
            replay.finish(|slot| self.leave(window, Some(slot)));
        }
        self.replay = replay;
    }

    fn leave(&mut self, window: &Window, slot: Option<Slot>) {
        if self.leaving >= self.counted.start && self.is_open() {
            let (runtime, queries, verdicts) = window.frame(self.leaving);
            let (elapsed, busy) = slot.map_or((runtime, runtime), |slot| (slot.elapsed(), slot.end - slot.start));
            let terminated = slot.and_then(|slot| slot.terminated);
            let verdict = verdicts.iter().rfind(|verdict| verdict.from <= elapsed).unwrap_or(&verdicts[0]);
            self.tally += Tally {
                frames: 1,
                frame_errors: verdict.wrong.into(),
                bit_errors: verdict.bit_errors.into(),
                undetected_errors: (verdict.wrong && verdict.is_codeword).into(),
                abandoned: (terminated.is_none() && !verdict.is_codeword).into(),
                terminated_due: (terminated == Some(Cause::Due)).into(),
                terminated_overflow: (terminated == Some(Cause::Overflow)).into(),
                queries,
                busy_cycles: busy,
                rejected: verdict.rejected.into(),
                wrong_rejected: (verdict.wrong && verdict.rejected).into(),
                ml_errors: verdict.beats_sent.into(),
                redundant_frames: 0,
            };
            if let Some([errors, terminations]) = &mut self.batches {
                errors.count(self.leaving, verdict.wrong);
                terminations.count(self.leaving, terminated.is_some());
            }
            verdict.evidence.into_iter().for_each(|bits| self.spectrum.count(bits, verdict.wrong));
            if verdict.wrong && self.failures.len() < self.kept_failures {
                self.failures.push(self.leaving);
            }
        }
        self.leaving += 1;
    }
}
