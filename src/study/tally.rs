//! The counts of a Monte Carlo point.

use crate::base::statistics::wilson;
use crate::params::Schedule;
use serde::{Deserialize, Serialize};
use std::ops::AddAssign;

/// What happened to the frames of one configuration at one Eb/N0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// Frames decoded.
    pub frames: u64,
    /// Results that differ from the codeword sent.
    pub frame_errors: u64,
    /// Wrong message bits.
    pub bit_errors: u64,
    /// Wrong results that are codewords.
    pub undetected_errors: u64,
    /// Searches that reached their limit with no codeword.
    pub abandoned: u64,
    /// Searches stopped because their word was due.
    pub terminated_due: u64,
    /// Searches stopped because the FIFO was full.
    pub terminated_overflow: u64,
    /// The queries of the whole searches, terminated or not.
    pub queries: u64,
    /// Cycles for which cores held words, or with no scheduler the runtimes.
    pub busy_cycles: u64,
    /// Codewords with less evidence than the threshold.
    #[serde(default)]
    pub rejected: u64,
    /// Those of them that were wrong.
    #[serde(default)]
    pub wrong_rejected: u64,
    /// Wrong codewords that are more likely than the one sent, where the experiment counts them.
    #[serde(default)]
    pub ml_errors: u64,
    /// The frames less the independent ones that they are worth, since a scheduler's errors come in bursts.
    #[serde(skip)]
    pub(crate) redundant_frames: u64,
}

impl Tally {
    /// The block error rate.
    pub fn bler(&self) -> f64 {
        self.per_frame(self.frame_errors)
    }

    /// Its two-sided 95% Wilson interval, widened under a scheduler by the spread between batches of frames.
    pub fn bler_interval(&self) -> (f64, f64) {
        wilson(self.frame_errors, self.frames, self.frames.saturating_sub(self.redundant_frames))
    }

    /// A lower bound on the block error rate of any decoder: maximum likelihood would also have failed on these frames.
    pub fn ml_bound(&self) -> f64 {
        self.per_frame(self.ml_errors)
    }

    /// Wrong codewords that were not rejected.
    pub fn wrong_accepted(&self) -> u64 {
        self.undetected_errors.saturating_sub(self.wrong_rejected)
    }

    /// Codewords that were not rejected, right or wrong.
    pub fn accepted(&self) -> u64 {
        self.frames
            .saturating_sub(self.frame_errors.saturating_sub(self.undetected_errors))
            .saturating_sub(self.rejected)
    }

    /// The mean number of queries.
    pub fn mean_queries(&self) -> f64 {
        self.per_frame(self.queries)
    }

    /// The paper's activity: busy cycles of all cores, over P·I + I·(frames − 1).
    pub fn activity(&self, schedule: Schedule) -> f64 {
        self.busy_cycles as f64
            / (schedule.interval() as f64 * (schedule.words_in_flight() as f64 + self.frames.max(1) as f64 - 1.0))
    }

    /// The same counts, whose frames are worth only this many independent ones, if that is known.
    pub(crate) fn worth(self, independent_frames: Option<u64>) -> Self {
        Self { redundant_frames: independent_frames.map_or(0, |frames| self.frames.saturating_sub(frames)), ..self }
    }

    pub(crate) fn per_frame(&self, count: u64) -> f64 {
        count as f64 / self.frames.max(1) as f64
    }

    pub(crate) fn terminated(&self) -> u64 {
        self.terminated_due + self.terminated_overflow
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        macro_rules! add {
            ($($field:ident),*) => { *self = Self { $($field: self.$field.saturating_add(other.$field)),* } };
        }
        add!(
            frames,
            frame_errors,
            bit_errors,
            undetected_errors,
            abandoned,
            terminated_due,
            terminated_overflow,
            queries,
            busy_cycles,
            rejected,
            wrong_rejected,
            ml_errors,
            redundant_frames
        );
    }
}
