//! `--code` where it may be given several times, with its own offset, positions and other changes for each.

use super::{CodeSet, CodeSpec};
use crate::base::arguments::flag;
use anyhow::{Result, ensure};
use clap::{ArgAction, ArgMatches, Command};

/// The options that pair up in order.
const LISTS: [&str; 6] = ["code", "crc_bytes", "crc_init", "offset", "positions", "shorten"];
/// Those that hold for every file, and that a recorded command has once for each.
const SHARED: [&str; 7] =
    ["generator", "parity_check", "parity_part", "code_variable", "code_layout", "code_length", "code_lifting"];

#[derive(Clone, Debug, PartialEq)]
pub struct SetSpec {
    /// Has the options that the codes share.
    first: CodeSpec,
    /// The values of each of [`LISTS`].
    lists: [Vec<String>; LISTS.len()],
}

impl From<CodeSpec> for SetSpec {
    fn from(first: CodeSpec) -> Self {
        let CodeSpec { code, crc_bytes, crc_init, offset, positions, shorten, .. } = first.clone();
        Self { first, lists: [Some(code), crc_bytes, crc_init, offset, positions, shorten].map(Vec::from_iter) }
    }
}

impl SetSpec {
    /// Whether it is what no option of a code gives.
    pub(crate) fn is_default(&self) -> bool {
        *self == CodeSpec::new(CodeSpec::DEFAULT).into()
    }

    /// One for each code. An option that is given once holds for all.
    fn specs(&self) -> Result<Vec<CodeSpec>> {
        let counts = || LISTS.map(flag).into_iter().zip(self.lists.iter().map(Vec::len));
        let (longest, count) = counts().rev().max_by_key(|&(_, count)| count).expect("there are lists");
        for (option, given) in counts() {
            ensure!(
                given <= 1 || given == count,
                "{longest} is given {count} times, and {option} {given} times: give each once, or once for every code, \
                 with `none` for a code that has no such thing"
            );
        }
        CodeSet::check_count(count)?;
        let has_file = self.lists[0].iter().any(|code| !CodeSpec::new(code).is_construction());
        let spec = |i: usize| {
            let [code, changes @ ..] = self.lists.each_ref().map(|list| list.get(i).or(list.first()));
            let plain = CodeSpec::new(code.expect("--code has a default"));
            let plain = CodeSpec { hdlc: self.first.hdlc, line_code: self.first.line_code.clone(), ..plain };
            let shared = if has_file && plain.is_construction() { &plain } else { &self.first };
            let [crc_bytes, crc_init, offset, positions, shorten] = changes
                .map(|value| value.filter(|value| *value != "none" || std::path::Path::new(value).exists()).cloned());
            CodeSpec { code: plain.code.clone(), crc_bytes, crc_init, offset, positions, shorten, ..shared.clone() }
        };
        Ok((0..count).map(spec).collect())
    }

    pub fn load(&self) -> Result<CodeSet> {
        CodeSet::join(&self.specs()?.iter().map(CodeSpec::load_set).collect::<Result<Vec<_>>>()?)
    }
}

impl clap::FromArgMatches for SetSpec {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let list = |name| matches.get_many::<String>(name).into_iter().flatten().cloned().collect();
        Ok(Self { first: CodeSpec::from_arg_matches(matches)?, lists: LISTS.map(list) })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|spec| *self = spec)
    }
}

impl clap::Args for SetSpec {
    fn augment_args(command: Command) -> Command {
        CodeSpec::augment_args(command).mut_args(|argument| match argument.get_id().clone() {
            id if id == "code" => {
                let help = argument.get_help().map(ToString::to_string).unwrap_or_default();
                let more = "crc:MIN..MAX,... has every length from MIN in steps of a byte. Give up to 16 codes, or one with several offsets";
                argument.help(format!("{help}. {more}")).action(ArgAction::Append)
            }
            id if LISTS.contains(&id.as_str()) => argument.action(ArgAction::Append),
            id if SHARED.contains(&id.as_str()) => argument.overrides_with(id),
            _ => argument,
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
