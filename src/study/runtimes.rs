//! A user's own runtimes: reading them, and replaying them through the scheduler.

use super::Tally;
use crate::files::{Entry, List, Source, display};
use crate::model::{Cause, Slot};
use anyhow::{Context, Result, ensure};
use std::path::Path;

const LIST: List = List { names: &["cycles", "runtime", "runtimes"], most: 100_000_000, is_entry: None };

fn cycles(Entry { text, number }: Entry) -> Result<u64> {
    let is_grouped = text.split_once('.').is_some_and(|(_, digits)| digits.len() == 3 && digits.parse::<u16>().is_ok());
    ensure!(!is_grouped, "{text} may have a thousands separator: write the runtime without one");
    let value = number.filter(|value| *value >= 1.0 && value.fract() == 0.0);
    Ok(value.with_context(|| format!("{text} is not a whole number of cycles, 1 or more"))? as u64)
}

/// A list of runtimes in cycles, or a table with a `cycles` column. Also gives the warnings.
pub fn read(path: &Path) -> Result<(Vec<u64>, Vec<String>)> {
    let mut runtimes = vec![];
    let warnings =
        Source::open(path).and_then(|source| LIST.read(source, |entry| cycles(entry).map(|one| runtimes.push(one))));
    Ok((runtimes, warnings.with_context(|| display(path))?))
}

pub fn tally(slots: &[Slot]) -> Tally {
    let stopped = |cause| slots.iter().filter(|slot| slot.terminated == Some(cause)).count() as u64;
    Tally {
        frames: slots.len() as u64,
        terminated_due: stopped(Cause::Due),
        terminated_overflow: stopped(Cause::Overflow),
        busy_cycles: slots.iter().map(|slot| slot.end - slot.start).sum(),
        ..Tally::default()
    }
}

/// The most and the mean number of words in a buffer, given the cycles for which each word stays in it.
pub fn occupancy(slots: &[Slot], stay: impl Fn(&Slot) -> (u64, u64)) -> (usize, f64) {
    // Words enter and leave both buffers in order, so the oldest one present only moves forward.
    let (mut oldest, mut most, mut total) = (0, 0, 0.0);
    for (i, (from, until)) in slots.iter().map(&stay).enumerate() {
        while oldest <= i && stay(&slots[oldest]).1 <= from {
            oldest += 1;
        }
        (most, total) = (most.max(i + 1 - oldest), total + (until - from) as f64);
    }
    (most, total / slots.last().map_or(1, |last| last.due) as f64)
}
