//! The parameters of the two decoder cores.

use crate::code::Code;
use anyhow::{Result, bail, ensure};
use serde_json::{Value, json};

/// The stopping margin is a whole number of these parts of the summed pivot magnitudes.
pub const MARGIN_STEPS: usize = 64;
/// The most patterns that an ORBGRAND search may have, which bounds its tables.
const MOST_QUERIES: u64 = 1 << 42;

/// The decoding algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum CoreKind {
    /// Guess the noise, in order of logistic weight
    #[default]
    Orbgrand,
    /// Solve for the least reliable positions, and guess the others
    Gcd,
    /// The user's own cores behind the scheduler; for `generate` only
    External,
}

/// The settings of a core. Each one that is `None` takes its default.
#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
pub struct CoreOptions {
    /// The decoder [default: orbgrand]
    #[arg(long)]
    pub core: Option<CoreKind>,
    /// Patterns or guesses that the hardware tests at once, a power of two up to 64 [default: 8]
    #[arg(long, value_name = "L")]
    pub lanes: Option<usize>,
    /// orbgrand: weight added for each flipped position [default: 0]
    #[arg(long, value_name = "C")]
    pub intercept: Option<usize>,
    /// orbgrand: give up after the patterns of this weight [default: enough for pure noise]
    #[arg(long, value_name = "WEIGHT")]
    pub max_weight: Option<usize>,
    /// orbgrand: take the largest --max-weight that needs at most this many queries
    #[arg(long, value_name = "N")]
    pub max_queries: Option<u64>,
    /// gcd: the most guesses for one word; 0, in software only, is no limit [default: 4096]
    #[arg(long, value_name = "N")]
    pub max_guesses: Option<u64>,
    /// gcd: stop early by this fraction of the summed pivot magnitudes, in steps of 1/64 [default: 0.094]
    #[arg(long, value_name = "FRACTION")]
    pub margin: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrbgrandParams {
    pub lanes: usize,
    pub intercept: usize,
    pub max_weight: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GcdParams {
    pub lanes: usize,
    /// How many non-pivot positions are guessed, singly and in pairs. `None` guesses every set.
    pub depth: Option<usize>,
    /// In parts of [`MARGIN_STEPS`].
    pub margin: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Params {
    Orbgrand(OrbgrandParams),
    Gcd(GcdParams),
}

/// A core with every setting resolved for one code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Core(pub(crate) Params);

/// Entry `w` counts the subsets of `parts` whose sum is at most `w`, for `w` up to `most`.
pub fn subset_counts(parts: impl Iterator<Item = usize>, most: usize) -> Vec<u64> {
    let mut counts = vec![1u64; most + 1];
    for part in parts {
        (part..=most).rev().for_each(|sum| counts[sum] = counts[sum].saturating_add(counts[sum - part]));
    }
    counts
}

fn guesses(depth: usize) -> u64 {
    1 + (depth * (depth + 1) / 2) as u64
}

impl CoreOptions {
    /// Checks the settings and fills in the defaults.
    pub fn resolve(&self, code: &Code) -> Result<Core> {
        let lanes = self.lanes.unwrap_or(8);
        ensure!(lanes.is_power_of_two() && lanes <= 64, "--lanes {lanes} is not one of 1, 2, 4, 8, 16, 32 and 64");
        let kind = self.core.unwrap_or_default();
        if let Some(option) = self.foreign_option() {
            bail!("{option} does not apply to --core {}", format!("{kind:?}").to_lowercase());
        }
        Ok(Core(match kind {
            CoreKind::Orbgrand => Params::Orbgrand(self.orbgrand(code, lanes)?),
            CoreKind::Gcd => Params::Gcd(self.gcd(code, lanes)?),
            CoreKind::External => bail!("--core external is for `generate`: `schedule` and `size` take its runtimes"),
        }))
    }

    /// An option that is set, but belongs to another core.
    pub(crate) fn foreign_option(&self) -> Option<&'static str> {
        let owned = [
            ("--intercept", self.intercept.is_some_and(|c| c > 0), CoreKind::Orbgrand),
            ("--max-weight", self.max_weight.is_some(), CoreKind::Orbgrand),
            ("--max-queries", self.max_queries.is_some(), CoreKind::Orbgrand),
            ("--max-guesses", self.max_guesses.is_some(), CoreKind::Gcd),
            ("--margin", self.margin.is_some(), CoreKind::Gcd),
        ];
        owned
            .into_iter()
            .find(|&(_, given, owner)| given && owner != self.core.unwrap_or_default())
            .map(|(option, ..)| option)
    }

    fn orbgrand(&self, code: &Code, lanes: usize) -> Result<OrbgrandParams> {
        let (n, checks, intercept) = (code.n(), code.checks(), self.intercept.unwrap_or(0));
        ensure!(intercept <= 64, "--intercept {intercept} is above 64");
        // The lightest pattern has independent columns, so it has at most n - k ranks.
        let heaviest: usize = (n - checks + 1..=n).map(|rank| rank + intercept).sum();
        let counts = subset_counts((1..=n).map(|rank| rank + intercept), heaviest);
        let within = |queries: u64| counts.partition_point(|&count| count <= queries).saturating_sub(1);
        let max_weight = match (self.max_weight, self.max_queries) {
            (Some(_), Some(_)) => bail!("--max-weight and --max-queries both set the search limit: give one"),
            (Some(weight), None) => weight.min(heaviest),
            (None, Some(queries)) => within(queries.min(MOST_QUERIES)),
            // A random pattern passes with probability 2^-(n-k), so pure noise rarely gets this far.
            (None, None) => (within(8 << checks.max(22)) + 1).min(heaviest),
        };
        ensure!(
            max_weight > intercept,
            "--max-weight or --max-queries leaves no pattern to try: the lightest weighs {}",
            intercept + 1
        );
        let most = within(MOST_QUERIES);
        ensure!(
            max_weight <= most,
            "--max-weight {max_weight} means over 2^42 queries: the most for this code is {most}"
        );
        Ok(OrbgrandParams { lanes: lanes.min(1 << (n - 1).min(6)), intercept, max_weight })
    }

    fn gcd(&self, code: &Code, lanes: usize) -> Result<GcdParams> {
        let margin = self.margin.unwrap_or(6.0 / MARGIN_STEPS as f64);
        ensure!((0.0..1.0).contains(&margin), "--margin {margin} is not at least 0 and below 1");
        let depth = match self.max_guesses.unwrap_or(4096) {
            0 => None,
            1 => bail!("--max-guesses 1 leaves nothing to guess: give 2 or more, or 0 for no limit"),
            most => (1..=code.k()).take_while(|&depth| guesses(depth) <= most).last(),
        };
        let margin = ((margin * MARGIN_STEPS as f64).round() as usize).min(MARGIN_STEPS - 1);
        Ok(GcdParams { lanes, depth, margin })
    }
}

impl Core {
    /// The algorithm.
    pub fn kind(&self) -> CoreKind {
        match self.0 {
            Params::Orbgrand(_) => CoreKind::Orbgrand,
            Params::Gcd(_) => CoreKind::Gcd,
        }
    }

    /// Every setting, by the name of its option.
    pub(crate) fn settings(&self) -> Vec<(&'static str, Value)> {
        match self.0 {
            Params::Orbgrand(p) => vec![
                ("core", json!("orbgrand")),
                ("lanes", json!(p.lanes)),
                ("intercept", json!(p.intercept)),
                ("max_weight", json!(p.max_weight)),
            ],
            Params::Gcd(p) => vec![
                ("core", json!("gcd")),
                ("lanes", json!(p.lanes)),
                ("max_guesses", json!(p.depth.map_or(0, guesses))),
                ("margin", json!(p.margin as f64 / MARGIN_STEPS as f64)),
            ],
        }
    }

    /// The command-line options that select this core.
    pub fn options(&self) -> String {
        let option = |(name, value): (&str, Value)| format!("--{} {value}", name.replace('_', "-")).replace('"', "");
        self.settings().into_iter().map(option).collect::<Vec<_>>().join(" ")
    }
}
