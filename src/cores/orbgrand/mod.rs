//! The parameters of the `orbgrand` core.

mod model;
mod rtl;

use super::{Algorithm, Circuit, CoreOptions, Limits};
use crate::code::Code;
use crate::model::fast::Searcher;
use anyhow::{Result, bail, ensure};

/// The most patterns that an ORBGRAND search may have, which bounds its tables.
const MOST_QUERIES: u64 = 1 << 42;
/// The most checks for which ORBGRAND's default limit still covers the search of pure noise.
pub const ORBGRAND_CHECKS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrbgrandParams {
    pub lanes: usize,
    pub intercept: usize,
    pub max_weight: usize,
}

/// Entry `w` counts the subsets of `parts` whose sum is at most `w`, for `w` up to `most`.
pub fn subset_counts(parts: impl Iterator<Item = usize>, most: usize) -> Vec<u64> {
    let mut counts = vec![1u64; most + 1];
    for part in parts {
        (part..=most).rev().for_each(|sum| counts[sum] = counts[sum].saturating_add(counts[sum - part]));
    }
    counts
}

/// No search goes past this weight, since the lightest pattern has independent columns, and so at most n - k ranks.
fn heaviest(code: &Code, intercept: usize) -> usize {
    (code.k() + 1..=code.n()).map(|rank| rank + intercept).sum()
}

impl Algorithm for OrbgrandParams {
    fn option_names() -> &'static [&'static str] {
        &["lanes", "intercept", "max_weight", "max_queries"]
    }

    fn new(options: &CoreOptions, code: &Code) -> Result<Self> {
        let (n, checks, intercept) = (code.n(), code.checks(), options.intercept.unwrap_or(0));
        ensure!(intercept <= 64, "--intercept {intercept} is above 64");
        let heaviest = heaviest(code, intercept);
        let counts = subset_counts((1..=n).map(|rank| rank + intercept), heaviest);
        let within = |queries: u64| counts.partition_point(|&count| count <= queries).saturating_sub(1);
        let max_weight = match (options.max_weight, options.max_queries) {
            (Some(_), Some(_)) => bail!("--max-weight and --max-queries both set the search limit: give one"),
            (Some(weight), None) => weight.min(heaviest),
            (None, Some(queries)) => within(queries.min(MOST_QUERIES)),
            // A random pattern passes with probability 2^-(n-k), so pure noise rarely gets this far.
            (None, None) => (within(8 << checks.clamp(22, ORBGRAND_CHECKS)) + 1).min(heaviest),
        };
        ensure!(
            max_weight > intercept,
            "--max-weight or --max-queries leaves no pattern to try: the lightest weighs {}",
            intercept + 1
        );
        let most = within(MOST_QUERIES);
        ensure!(
            max_weight <= most,
            "--max-weight {} means over 2^42 queries: the most for this code is {most}",
            options.max_weight.unwrap_or(max_weight)
        );
        Ok(Self { lanes: options.lanes.unwrap_or(8).min(1 << (n - 1).min(6)), intercept, max_weight })
    }

    /// With an intercept it comes much nearer to maximum likelihood.
    fn variants(_: &Code) -> Vec<Vec<CoreOptions>> {
        vec![CoreOptions { intercept: Some(2), ..CoreOptions::default() }.with_each_lane_count(32)]
    }

    fn trims(&self) -> Vec<CoreOptions> {
        vec![CoreOptions { max_weight: Some(self.max_weight * 2 / 3), ..CoreOptions::default() }]
    }

    fn options(&self) -> CoreOptions {
        CoreOptions {
            lanes: Some(self.lanes),
            intercept: Some(self.intercept),
            max_weight: Some(self.max_weight),
            ..CoreOptions::default()
        }
    }

    fn model(&self, code: &Code, limits: Limits) -> Option<Searcher> {
        let most = self.max_weight.min(heaviest(code, self.intercept));
        let counts = subset_counts((1..=code.n()).map(|rank| rank + self.intercept), most);
        let reached = counts.partition_point(|&count| count <= limits.cycles.saturating_mul(self.lanes as u64));
        Some(Searcher::new(code, Self { max_weight: reached.clamp(self.intercept + 1, most), ..*self }))
    }

    fn circuit(&self) -> Result<Circuit<'_>> {
        Ok(Circuit::Scheduled(self))
    }

    fn for_set(each: &[(Self, &Code)]) -> Option<Self> {
        let deepest = each.iter().map(|&(params, _)| params).max_by_key(|params| params.max_weight)?;
        Some(Self { lanes: each.iter().map(|(params, _)| params.lanes).min()?, ..deepest })
    }

    fn shortfall(&self, code: &Code) -> Option<String> {
        let checks = code.checks();
        (checks > ORBGRAND_CHECKS)
            .then(|| format!("gives up long before the 2^{checks} queries that a hard word can take; use --core osd"))
    }
}
