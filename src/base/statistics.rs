//! Confidence intervals for rates, also where the events come in bursts.
//!
//! Under a scheduler one backlog spoils many words, so frames are no independent trials. Long runs of
//! frames nearly are, and the spread between those tells how many independent frames the whole is worth.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};
use std::collections::BTreeMap;

/// The 97.5% point of the normal distribution.
pub const Z: f64 = 1.959_964;
/// A run has from half as many batches to this many. Fewer are longer, and so outlast longer bursts.
const MOST_BATCHES: usize = 16;

/// The two-sided 95% Wilson interval of `events` in `frames`, which are worth `independent` trials.
pub fn wilson(events: u64, frames: u64, independent: u64) -> (f64, f64) {
    let n = independent as f64;
    let x = if independent == frames { events as f64 } else { events as f64 * n / frames as f64 };
    let (centre, spread) = (x + Z * Z / 2.0, Z * (x * (n - x) / n.max(1.0) + Z * Z / 4.0).sqrt());
    let bound = |edge: f64| (edge / (n + Z * Z)).clamp(0.0, 1.0);
    (if events == 0 { 0.0 } else { bound(centre - spread) }, bound(centre + spread))
}

/// The 97.5% point of Student's t.
fn student(freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).expect("there are several batches").inverse_cdf(0.975)
}

/// Events in runs of consecutive frames. A run starts at a multiple of its length, so shards add up to the whole.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Batches {
    log2_length: u32,
    /// By each run's number: its frames, and its events.
    counts: BTreeMap<u64, [u64; 2]>,
}

impl Batches {
    fn add(&mut self, number: u64, [frames, events]: [u64; 2]) {
        let counts = self.counts.entry(number).or_default();
        *counts = [counts[0].saturating_add(frames), counts[1].saturating_add(events)];
    }

    fn lengthen_to(&mut self, log2_length: u32) {
        while self.log2_length < log2_length.min(63) || self.counts.len() > MOST_BATCHES {
            self.log2_length += 1;
            std::mem::take(&mut self.counts).into_iter().for_each(|(number, counts)| self.add(number / 2, counts));
        }
    }

    pub fn count(&mut self, frame: u64, event: bool) {
        self.add(frame >> self.log2_length, [1, event.into()]);
        self.lengthen_to(0);
    }

    pub fn merge(&mut self, other: &Self) {
        self.lengthen_to(other.log2_length);
        let shift = self.log2_length.saturating_sub(other.log2_length).min(63);
        other.counts.iter().for_each(|(number, &counts)| self.add(number >> shift, counts));
        self.lengthen_to(0);
    }

    fn total(&self, kind: usize) -> f64 {
        self.counts.values().map(|counts| counts[kind] as f64).sum()
    }

    pub fn events(&self) -> f64 {
        self.total(1)
    }

    pub fn rate(&self) -> f64 {
        self.total(1) / self.total(0)
    }

    /// How many independent frames would give the rate this precisely. It is never more than there were.
    pub fn independent_frames(&self) -> u64 {
        self.independent_frames_by(student)
    }

    /// The independent frames, where `student` gives the 97.5% point of Student's t for some degrees of freedom.
    pub fn independent_frames_by(&self, student: fn(f64) -> f64) -> u64 {
        let (frames, events, batches) = (self.total(0), self.total(1), self.counts.len() as f64);
        let rate = events / frames;
        if batches < 4.0 || events == 0.0 || events >= frames {
            return frames as u64;
        }
        let squares: f64 =
            self.counts.values().map(|&[frames, events]| (events as f64 - rate * frames as f64).powi(2)).sum();
        // The variance is itself an estimate, so Student's t takes the place of Z.
        let variance = squares * batches / (batches - 1.0) * (student(batches - 1.0) / Z).powi(2);
        (frames / (variance / (events * (1.0 - rate))).max(1.0)).ceil() as u64
    }

    /// The 95% interval of the rate.
    pub fn interval(&self) -> (f64, f64) {
        wilson(self.total(1) as u64, self.total(0) as u64, self.independent_frames())
    }
}

#[cfg(test)]
mod tests {
    use super::student;

    #[test]
    fn the_quantile_matches_a_table_of_students_t() {
        for (freedom, table) in [(3.0, 3.182), (7.0, 2.365), (15.0, 2.131)] {
            assert!((student(freedom) / table - 1.0).abs() < 0.001, "{freedom}");
        }
    }
}
