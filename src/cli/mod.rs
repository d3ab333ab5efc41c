//! The command line. Each command parses, calls the library, and prints.

mod bler;
mod channel;
mod code;
mod decode;
mod encode;
mod frames;
mod generate;
mod help;
mod merge;
mod meter;
mod output;
mod paper;
mod product;
mod schedule;
mod screen;
mod signals;
mod sim;
mod size;
mod statuses;
mod words;

use crate::base::arguments::{complaint, quoted};
use crate::code::{Code, CodeSet, CodeSpec, IndexOption, Indices, SetSpec};
use crate::commands::RunOptions;
use crate::commands::built::{Built, DesignOption};
use crate::design::{Decoding, Options};
use crate::files::{STANDARD, display, write_file};
use crate::study::runtimes;
use crate::study::search::Unmet;
use anyhow::Result;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use output::{note, warn};
use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::process::ExitCode;

const EXAMPLES: &str = "Examples:
  fifogrand generate --code bch:127,113 --throughput-mbps 80 --clock-mhz 100 --device ecp5-25f --out ip
  fifogrand sim --design ip/fifogrand.json --ebn0 4.8 --frames 100 --vcd ip.vcd
  fifogrand bler --code bch:127,106 --ebn0 3:0.5:5 --frames 100000
  fifogrand decode --code H.alist --llr frames.npy

Exit status: 0 on success, 1 for a mismatch or an unmet requirement, 2 for bad input.";

/// Fixed-throughput decoders for short codes, by guessing random additive noise decoding (GRAND): generate Verilog,
/// simulate it, and measure error rates
#[derive(Parser)]
#[command(name = "fifogrand", version, after_help = EXAMPLES, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: RunOptions,
    /// How to print results [default: csv for decode and encode, otherwise table]
    #[arg(long, global = true, help_heading = "Global options")]
    format: Option<output::Format>,
}

#[derive(Subcommand)]
enum Command {
    Generate(generate::Args),
    Sim(sim::Args),
    Decode(decode::Args),
    Encode(encode::Args),
    Channel(channel::Args),
    Bler(bler::Args),
    Product(product::Args),
    Merge(merge::Args),
    Paper(paper::Args),
    Code(code::Args),
    Schedule(schedule::Args),
    Size(size::Args),
    /// Print a shell completion script
    #[command(
        after_help = "Example:\n  fifogrand completions bash > ~/.local/share/bash-completion/completions/fifogrand"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// The options that every command takes.
#[derive(Clone, Copy)]
struct Common<'a> {
    seed: u64,
    format: Option<output::Format>,
    /// Everything after the program's name.
    arguments: &'a [OsString],
    matches: &'a ArgMatches,
}

impl Common<'_> {
    /// Whether the user gave this option of the command, even if with its default value.
    fn is_given(self, id: &str) -> bool {
        self.matches.subcommand().is_some_and(|(_, matches)| {
            matches.ids().any(|known| known == id) && matches.value_source(id) == Some(ValueSource::CommandLine)
        })
    }

    /// The command as it was typed, without the options in `dropped`, each of which takes a value.
    fn typed(self, dropped: &[&str]) -> String {
        format!("fifogrand {}", quoted(self.arguments, dropped))
    }
}

/// Loads a code, and says what is doubtful about it.
fn load(spec: &CodeSpec) -> Result<Code> {
    spec.load().inspect(|code| code.warnings().iter().for_each(|warning| warn(warning)))
}

/// The same for a set.
fn load_set(spec: &SetSpec) -> Result<CodeSet> {
    spec.load().inspect(|codes| codes.warnings().iter().for_each(|warning| warn(warning)))
}

/// Loads what `--design` names, if it was given, and says what is doubtful about it.
fn load_design(option: &DesignOption, spec: &SetSpec, options: &Options) -> Result<Option<Built>> {
    option
        .load(spec, options)
        .inspect(|built| built.iter().flat_map(|built| &built.warning).for_each(|text| warn(text)))
}

/// Loads a set for a command whose words meet those of other tools, where it matters which code a name stands for.
fn load_for_exchange(spec: &SetSpec) -> Result<CodeSet> {
    load_set(spec).inspect(note_conventions)
}

fn note_conventions(codes: &CodeSet) {
    codes
        .each_once(|code| code.convention_note().map(|text| format!("note: {text}")))
        .iter()
        .for_each(|text| note(text));
}

/// Says so if a core does not suit its codes.
fn warn_of_core(decoding: &Decoding) {
    decoding.core.warnings(&decoding.codes).iter().for_each(|warning| warn(warning));
}

/// Says what a user should know of the defaults that `options` get.
fn note_defaults(options: &Options, codes: &CodeSet) {
    options.note(codes).iter().for_each(|text| note(&format!("note: {text}")));
}

fn load_indices(option: &IndexOption, codes: &CodeSet) -> Result<Indices> {
    let (indices, warnings) = option.load(codes)?;
    warnings.iter().for_each(|warning| warn(warning));
    Ok(indices)
}

fn read_runtimes(path: &Path) -> Result<Vec<u64>> {
    let (runtimes, warnings) = runtimes::read(path)?;
    warnings.iter().for_each(|warning| warn(&format!("{}: {warning}", display(path))));
    Ok(runtimes)
}

/// Returns the exit status.
fn run((cli, matches): (Cli, ArgMatches), arguments: &[OsString]) -> Result<u8> {
    meter::start()?;
    signals::start()?;
    if let Some(threads) = cli.global.threads()? {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    }
    let common = Common { seed: cli.global.seed, format: cli.format, arguments, matches: &matches };
    match cli.command {
        Command::Sim(args) => return sim::run(args, common),
        Command::Bler(args) => return bler::run(args, common),
        Command::Product(args) => return product::run(args, common),
        Command::Size(args) => return size::run(args, common, &cli.global),
        Command::Generate(args) => generate::run(args, common, &cli.global),
        Command::Decode(args) => decode::run(args, common),
        Command::Encode(args) => encode::run(args, common),
        Command::Channel(args) => channel::run(args, common),
        Command::Merge(args) => merge::run(args, common),
        Command::Paper(args) => paper::run(args, common),
        Command::Code(args) => code::run(args, common),
        Command::Schedule(args) => schedule::run(args, common),
        Command::Completions { shell } => {
            let mut script = vec![];
            clap_complete::generate(shell, &mut Cli::command(), "fifogrand", &mut script);
            write_file(STANDARD.as_ref(), script)
        }
    }?;
    Ok(0)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn parse(arguments: &[OsString]) -> Result<(Cli, ArgMatches), clap::Error> {
    let matches =
        help::abridge(Cli::command()).try_get_matches_from([&"fifogrand".into()].into_iter().chain(arguments))?;
    Ok((Cli::from_arg_matches(&matches)?, matches))
}

/// Runs the `fifogrand` command as the whole of this process, and returns the exit status.
pub fn execute(arguments: &[OsString]) -> u8 {
    let message = match parse(arguments) {
        Err(error) if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            error.exit()
        }
        Err(error) => complaint(&error),
        // A signal also ends a simulator or the other side of a pipe, and that error would only mislead.
        Ok(parsed) => match run(parsed, arguments).inspect_err(|_| signals::obey()) {
            Ok(status) => return status,
            Err(error) if is_closed_pipe(&error) => return 0,
            Err(error) if error.is::<Unmet>() => {
                note(&format!("error: {error}"));
                return 1;
            }
            Err(error) => format!("{error:#}"),
        },
    };
    note(&format!("error: {message}"));
    2
}

/// Runs the `fifogrand` command on this process's arguments.
pub fn main() -> ExitCode {
    execute(&std::env::args_os().skip(1).collect::<Vec<_>>()).into()
}
