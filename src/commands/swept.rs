//! The options of a decoder, where those of the scheduler take lists.

use crate::design::Options;
use anyhow::{Result, ensure};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

/// The combinations that one sweep may replay.
const MOST_SCHEDULERS: usize = 10_000;

type Setter = fn(&mut Options, Option<usize>);

/// The lists of sizes, from the one that varies most slowly, each with what a value sets.
const SIZES: [(&str, Setter); 5] = [
    ("decoders", |options, value| options.decoders = value),
    ("buffers", |options, value| (options.fifo, options.rob, options.parallelism) = (value, value, value)),
    ("fifo", |options, value| options.fifo = value),
    ("rob", |options, value| options.rob = value),
    ("parallelism", |options, value| options.parallelism = value),
];

pub struct SweptOptions {
    /// With the first value of each list.
    pub first: Options,
    intervals: Vec<u64>,
    sizes: [Vec<usize>; SIZES.len()],
}

/// Each of `all` with each of `values`, or as it is if there are none.
fn vary<T: Copy>(all: Vec<Options>, values: &[T], set: fn(&mut Options, Option<T>)) -> Vec<Options> {
    let with = |options: &Options, value: T| {
        let mut options = options.clone();
        set(&mut options, Some(value));
        options
    };
    if values.is_empty() {
        all
    } else {
        all.iter().flat_map(|one| values.iter().map(|&value| with(one, value))).collect()
    }
}

impl SweptOptions {
    pub fn combinations(&self) -> Result<Vec<Options>> {
        let lengths = self.sizes.iter().map(Vec::len).chain([self.intervals.len()]);
        let count = lengths.fold(1usize, |count, length| count.saturating_mul(length.max(1)));
        ensure!(
            count <= MOST_SCHEDULERS,
            "the scheduler's lists have {count} combinations, which is past the limit of {MOST_SCHEDULERS}"
        );
        let all = vary(vec![self.first.clone()], &self.intervals, |options, value| options.interval = value);
        Ok(self.sizes.iter().zip(SIZES).fold(all, |all, (values, (_, set))| vary(all, values, set)))
    }
}

impl clap::FromArgMatches for SweptOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self {
            first: Options::from_arg_matches(matches)?,
            intervals: matches.get_many("interval").into_iter().flatten().copied().collect(),
            sizes: SIZES.map(|(name, _)| matches.get_many(name).into_iter().flatten().copied().collect()),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}

impl clap::Args for SweptOptions {
    fn augment_args(command: Command) -> Command {
        let buffers = Arg::new("buffers")
            .long("buffers")
            .value_name("SIZE")
            .help("F = R = P together, as in the paper")
            .value_parser(value_parser!(usize))
            .conflicts_with_all(["fifo", "rob", "parallelism"]);
        Options::augment_args(command).arg(buffers).mut_args(|argument| {
            let is_list = argument.get_id() == "interval" || SIZES.iter().any(|(name, _)| argument.get_id() == name);
            match is_list {
                true => argument.action(ArgAction::Append).value_delimiter(',').help_heading("Scheduler"),
                false => argument,
            }
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
