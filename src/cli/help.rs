//! Cuts `-h` down to one screen. `--help` has every option and every example.

use clap::{Arg, Command};

/// The options that `-h` shows, for each command that has too many to show them all.
const ESSENTIAL: [(&str, &[&str]); 11] = [
    (
        "generate",
        &[
            "throughput-mbps",
            "clock-mhz",
            "device",
            "luts",
            "latency-us",
            "loss-db",
            "at-bler",
            "code",
            "out",
            "encoder",
        ],
    ),
    ("sim", &["design", "engine", "ebn0", "frames", "llr", "vcd", "code", "preset"]),
    ("decode", &["llr", "message", "out", "llr-sign", "llr-scale", "code", "generator", "design"]),
    ("encode", &["messages", "random", "out", "code", "generator"]),
    ("channel", &["ebn0", "frames", "channel", "gain", "llr-bits", "out", "sent", "code", "generator"]),
    ("bler", &["code", "ebn0", "frames", "frame-errors", "ml-bound", "design", "preset", "plot"]),
    ("product", &["code", "column-code", "ebn0", "frames", "frame-errors", "iterations", "llr-bits", "plot"]),
    ("paper", &["out", "frames", "code", "generator"]),
    ("code", &["code", "generator", "parity-part", "out", "to", "matrix"]),
    ("schedule", &["runtimes", "interval", "fifo", "rob", "decoders", "parallelism", "timing", "timeline"]),
    ("size", &["code", "throughput-mbps", "clock-mhz", "device", "luts", "latency-us", "loss-db", "at-bler", "plot"]),
];
/// The examples that `-h` keeps.
const SHORT_EXAMPLES: usize = 2;
const SHORT_CODE_HELP: &str = "A matrix file, or a construction such as bch:127,113; --help lists them";

fn abridge_option(option: Arg, essential: &[&str]) -> Arg {
    match option.get_long() {
        Some("code") => {
            let whole = option.get_long_help().or(option.get_help()).cloned().unwrap_or_default();
            option.long_help(whole).help(SHORT_CODE_HELP)
        }
        Some(name) if !essential.contains(&name) => option.hide_short_help(true),
        _ => option,
    }
}

fn abridge_command(command: Command) -> Command {
    let Some((name, essential)) = ESSENTIAL.into_iter().find(|(name, _)| *name == command.get_name()) else {
        return command;
    };
    let ending = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let examples = ending.lines().filter(|line| line.starts_with("  ") && !line.ends_with('\\'));
    let examples: Vec<&str> = examples.take(SHORT_EXAMPLES).collect();
    let title = if examples.len() == 1 { "Example" } else { "Examples" };
    let short_ending = format!(
        "{title}:\n{}\n\nThese are the main options. `fifogrand {name} --help` has them all.",
        examples.join("\n")
    );
    command.mut_args(|option| abridge_option(option, essential)).after_help(short_ending).after_long_help(ending)
}

/// `program` with a short `-h` for each of its commands.
pub fn abridge(program: Command) -> Command {
    program.mut_subcommands(abridge_command)
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::CommandFactory;

    #[test]
    fn every_essential_option_exists() {
        let program = crate::cli::Cli::command();
        for (name, essential) in ESSENTIAL {
            let options: Vec<_> = program.find_subcommand(name).unwrap().get_arguments().map(Arg::get_long).collect();
            for option in essential {
                assert!(options.contains(&Some(option)), "{name} has no --{option}");
            }
        }
    }
}
