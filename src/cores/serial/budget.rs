//! How many queries the `serial` core gets. Q queries accept at most a share Q / 2^(n − k) of noise, whatever its scale.

use super::{INTERCEPT, Shape};
use crate::code::Code;
use crate::cores::{CoreOptions, Wanted};
use anyhow::{Result, ensure};

/// More patterns over a dozen positions gain next to nothing.
const AMPLE_QUERIES: u64 = 1024;
/// A threshold of T bits promises a share of 2^−T. Evidence in fact stays this far below that, and so must this core,
/// unless the share is already under the second figure.
const MARGIN: f64 = 3.0 / 8.0;
const SMALL_SHARE: f64 = 0.0015;
/// Where each single error takes a pass over the frame, they are tried by default in frames of up to this many bits.
const MOST_REPLAYED_SINGLES: usize = 1024;

/// The highest weight at which at most `most` patterns over the `weakest` ranks are no heavier, and how many those are.
pub fn patterns_within(weakest: usize, most: u64) -> (usize, u64) {
    let mut counts = vec![0; (1..=weakest).map(|rank| rank + INTERCEPT).sum::<usize>() + 1];
    counts[0] = 1;
    for part in (1..=weakest).map(|rank| rank + INTERCEPT) {
        (part..counts.len()).rev().for_each(|weight| counts[weight] += counts[weight - part]);
    }
    let totals = counts.iter().scan(0, |total, count| {
        *total += count;
        Some(*total)
    });
    totals.enumerate().take_while(|&(_, total)| total <= most).last().unwrap_or((0, 1))
}

/// The most queries with which `code` keeps a threshold of so many `bits`.
fn allowed(code: &Code, bits: f64) -> u64 {
    let promised = (-bits).exp2();
    ((promised.min(SMALL_SHARE.max(MARGIN * promised)) * (code.checks() as f64).exp2()) as u64).max(1)
}

/// The most patterns, and the longest frame whose single errors are tried: those of the `options`, or else the best for what is `wanted`.
pub fn fit(shape: &Shape, options: &CoreOptions, code: &Code, wanted: Wanted) -> Result<(u64, usize)> {
    let allowed = wanted.least_evidence.map_or(u64::MAX, |bits| allowed(code, bits));
    let is_in_time =
        |queries, singles| wanted.interval.is_none_or(|most| shape.least_interval(queries, singles) <= most);
    let given_singles = options.single_error_bits.map(|bits| bits.min(shape.longest_frame));

    let patterns = |share: u64| {
        let most = share.min(allowed.saturating_sub(given_singles.unwrap_or(0) as u64)).clamp(1, AMPLE_QUERIES);
        let in_time = (1..=most).rev().find(|&queries| is_in_time(queries, given_singles.unwrap_or(0)));
        patterns_within(shape.weakest, options.max_queries.or(in_time).unwrap_or(1)).1
    };

    // A third of what is allowed is left for single errors.
    let queries = patterns(allowed / 3 * 2);
    let reach = allowed.saturating_sub(queries).min(shape.longest_frame as u64) as usize;
    let is_slow = shape.is_replayed() && reach > MOST_REPLAYED_SINGLES || !is_in_time(queries, reach);
    let has_singles = wanted.finds_single_errors && !is_slow && reach >= shape.least_frame;
    let singles = given_singles.unwrap_or(if has_singles { reach } else { 0 });
    // If none is tried, the patterns get half of that. The rest keeps a measured share of noise under the bound too.
    let queries = if singles == 0 { patterns(allowed / 6 * 5) } else { queries };
    ensure!(
        queries + singles as u64 <= allowed,
        "{queries} patterns and {singles} single errors are more than the {allowed} queries with which this code keeps its \
         power to detect errors: give fewer, or --min-evidence off"
    );
    Ok((options.max_queries.unwrap_or(queries), singles))
}
