//! Options as the arguments of a command: the keywords of a Python call become those, and so do recorded options.

use crate::files::quote;
use std::ffi::OsString;

/// What is wrong with the arguments, on one line.
pub fn complaint(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines();
    let lines = lines.take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// Reads a struct of options from `arguments`. A bad one gets the command line's words for it.
#[cfg(feature = "python")]
pub fn parse<T: clap::Args>(arguments: &[OsString]) -> anyhow::Result<T> {
    let command = T::augment_args(clap::Command::new("fifogrand").no_binary_name(true).disable_help_flag(true));
    let matches = command.try_get_matches_from(arguments);
    matches.and_then(|matches| T::from_arg_matches(&matches)).map_err(|error| anyhow::anyhow!(complaint(&error)))
}

/// `arguments` for a shell, without the options in `dropped`, each of which takes a value.
pub fn quoted(arguments: &[OsString], dropped: &[&str]) -> String {
    let (mut words, mut arguments) = (vec![], arguments.iter());
    while let Some(argument) = arguments.next() {
        let argument = argument.to_string_lossy();
        match argument.split_once('=') {
            Some((option, _)) if dropped.contains(&option) => {}
            None if dropped.contains(&&*argument) => _ = arguments.next(),
            _ => words.push(quote(&argument)),
        }
    }
    words.join(" ")
}
