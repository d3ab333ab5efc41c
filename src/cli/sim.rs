use super::Common;
use super::frames::{Input, load_codes};
use super::output::{claim, note, record};
use super::statuses::{DecodedWords, table_beside};
use crate::base::fields::Fields;
use crate::base::progress;
use crate::channel::{ChannelOptions, Reception};
use crate::code::{IndexOption, Member, SetSpec};
use crate::commands::built::{Built, DesignOption};
use crate::cosim::{Cosim, Disturbance, Engine, Output, Report, view_of};
use crate::design::{Hardware, Options};
use crate::files::{NamedFile, check_name};
use crate::llrs::LlrOptions;
use crate::params::LinkOptions;
use crate::study::sweep::count;
use crate::study::ties::Ties;
use anyhow::Result;
use serde_json::json;
use std::path::PathBuf;

/// Run the hardware against the golden model, and compare them in every cycle
#[derive(clap::Args)]
#[command(after_help = "Examples:
  fifogrand sim --design ip/fifogrand.json --ebn0 4.8 --frames 40 --vcd ip.vcd
  fifogrand sim --preset paper --ebn0 4.8 --frames 40 --vcd paper.vcd
  fifogrand sim --preset fast --engine verilator --ebn0 4.78 --frames 200000
  fifogrand sim --code H.alist --interval 64 --llr frames.npy --engine icarus
  fifogrand sim --code bch:31,21 --interval 8 --ebn0 3 --frames 500 --disturb gaps,stalls,framing,resets")]
pub struct Args {
    /// The simulator
    #[arg(long, default_value = "rust")]
    engine: Engine,
    /// Send random codewords at this Eb/N0 in dB [default: 4.8]
    #[arg(long, value_name = "X", conflicts_with = "llr", allow_negative_numbers = true)]
    ebn0: Option<f64>,
    #[command(flatten)]
    reception: Reception,
    /// Send only the noise of that Eb/N0, in which every accepted word is wrong
    #[arg(long, conflicts_with = "llr")]
    pure_noise: bool,
    /// How many frames to send [default: 20, or all of the file]
    #[arg(long, value_name = "N", value_parser = count)]
    frames: Option<u64>,
    /// Send the frames of this file; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["channel", "gain"])]
    llr: Option<PathBuf>,
    /// Write each word that the hardware gave here, with its status and evidence, as CSV, JSON, .npy or .mat
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the waveforms here, and a GTKWave view beside them
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// How the source and the sink depart from a steady stream
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    disturb: Vec<Disturbance>,
    /// Test this file, generated with the same options, in place of a fresh export
    #[arg(long, value_name = "FILE")]
    verilog: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Code")]
    code: SetSpec,
    #[command(flatten)]
    indices: IndexOption,
    #[command(flatten, next_help_heading = "Decoder")]
    design: DesignOption,
    #[command(flatten)]
    options: Options,
    #[command(flatten, next_help_heading = "Ports")]
    link: LinkOptions,
    #[command(flatten, next_help_heading = "LLR file")]
    reading: LlrOptions,
}

fn row(output: &Output, message_only: bool) -> Fields {
    let mut row = vec![
        ("frame", json!(output.frame)),
        (if message_only { "message" } else { "word" }, json!(output.word.to_string())),
        ("status", json!(output.status.to_string())),
        ("framing_error", json!(u8::from(output.misframed))),
    ];
    row.extend(output.evidence.map(|bits| ("evidence", json!(bits))));
    row.extend(
        output.soft.as_ref().map(|llrs| ("soft", json!(llrs.iter().map(i8::to_string).collect::<Vec<_>>().join(" ")))),
    );
    row.extend(output.flips.map(|count| ("flips", json!(count))));
    row.extend(output.code_index.map(|index| ("code", json!(index))));
    row
}

fn summary(decoder: &Hardware, engine: Engine, report: &Report, knows_sent: bool, common: Common) -> Fields {
    let (codes, (low, high)) = (&decoder.interface.codes, report.bler_interval());
    let (n, k) = (codes.most(Member::length), codes.most(Member::message_bits));
    let most = if codes.members().len() > 1 { "up to " } else { "" };
    let mut fields = vec![
        ("result", json!("match")),
        ("design", json!(format!("{most}({n},{k}) {} {}", decoder.decoding().core.name(), decoder.schedule()))),
        ("engine", json!(format!("{engine:?}").to_lowercase())),
        ("frames", json!(report.frames)),
        ("results", json!(report.results)),
        ("cycles", json!(report.cycles)),
        ("codewords", json!(report.codewords)),
        ("terminated_due", json!(report.terminated_due)),
        ("terminated_overflow", json!(report.terminated_overflow)),
        ("framing_errors", json!(report.framing_errors)),
        ("held_back_cycles", json!(report.held_back_cycles)),
        ("min_latency_cycles", json!(report.latency_cycles.map(|range| range.0))),
        ("max_latency_cycles", json!(report.latency_cycles.map(|range| range.1))),
        ("longest_search_queries", json!(report.longest_search)),
        ("queries_per_busy_cycle", json!(report.queries as f64 / report.busy_cycles as f64)),
    ];
    let errors = [
        ("frame_errors", json!(report.frame_errors)),
        ("undetected_errors", json!(report.undetected_errors)),
        ("bler", json!(report.frame_errors as f64 / report.results as f64)),
        ("bler_low", json!(low)),
        ("bler_high", json!(high)),
    ];
    fields.extend(errors.map(|(name, value)| (name, json!(knows_sent.then_some(value)))));
    fields.push(("command", json!(common.typed(&["--threads", "--format"]))));
    fields.extend([
        ("accepted", json!(report.codewords - report.rejected)),
        ("rejected", json!(report.rejected)),
        ("wrong_accepted", json!(knows_sent.then_some(report.wrong_accepted))),
    ]);
    fields
}

pub fn run(args: Args, common: Common) -> Result<u8> {
    let options = Options { link: args.link, ..args.options };
    let built = super::load_design(&args.design, &args.code, &options)?.map(Built::rebuildable).transpose()?;
    let codes = match &built {
        Some(built) => built.hardware.codes().clone(),
        None if args.llr.is_some() => load_codes(&args.code)?,
        None => super::load_set(&args.code)?,
    };
    let read = [("--llr", &args.llr), ("--verilog", &args.verilog)];
    let read = read.into_iter().filter_map(|(option, path)| NamedFile::input(option, path.as_ref()?));
    let view = args.vcd.as_deref().and_then(view_of);
    let table = args.out.as_deref().and_then(table_beside);
    let written = [("--out", &args.out), ("the table of statuses", &table), ("--vcd", &args.vcd), ("the view", &view)];
    let written = written.into_iter().filter_map(|(option, path)| Some(NamedFile::output(option, path.as_ref()?)));
    claim(codes.files().chain(args.indices.file()).chain(args.design.file()).chain(read), written)?;
    args.vcd.iter().try_for_each(|path| check_name(path, "vcd", "write .vcd, which GTKWave's vcd2fst compresses"))?;
    let indices = super::load_indices(&args.indices, &codes)?;
    let hardware = built.map_or_else(|| options.hardware(codes.clone()), |built| Ok(built.hardware))?;
    let mut cosim = Cosim::new(&hardware);
    (cosim.engine, cosim.verilog, cosim.disturbances, cosim.seed, cosim.vcd) =
        (args.engine, args.verilog, args.disturb, common.seed, args.vcd);

    let (interface, decoding) = (&hardware.interface, hardware.decoding());
    if args.design.file().is_none() {
        super::warn_of_core(decoding);
    }
    super::note_defaults(&options, &codes);

    let ragged = codes.varies(|member| interface.hard_bits(member));
    let mut words = args.out.as_deref().map(|path| DecodedWords::new(None, Some(path), ragged)).transpose()?;
    let keep = |output: Output| {
        words
            .iter_mut()
            .try_for_each(|words| words.push(&output.word, output.status, row(&output, interface.outlet.message_only)))
    };

    let report = if let Some(path) = &args.llr {
        let mut input = Input::open(path, indices, &args.reading, decoding)?.unsaturated();
        let report = cosim.run_each(input.frames(args.frames).map(|scaled| Ok(scaled?.frame)), keep)?;
        input.finish()?;
        report
    } else {
        let channel = ChannelOptions {
            reception: args.reception,
            ..ChannelOptions::to_port(interface, args.ebn0.unwrap_or(4.8))
        };
        let channel = channel.channel(&codes, common.seed)?.silent_if(args.pure_noise);
        let frames = args.frames.unwrap_or(20);
        progress::expect(Some(frames));
        let mut ties = Ties::new(decoding);
        let watched = |number: u64| {
            let (member, frame) = channel.frame(number, indices.of(number)?);
            ties.add(&codes.members()[member], &frame.llrs);
            Ok(frame)
        };
        let report = cosim.run_each((0..frames).map(watched), keep);
        ties.warning().inspect(|warning| super::warn(warning));
        if args.pure_noise { report?.with_every_word_wrong() } else { report? }
    };
    if let Some(mismatch) = &report.mismatch {
        note(&mismatch.to_string());
        note(&format!("replay: {} --vcd mismatch.vcd", common.typed(&["--vcd"])));
        return Ok(1);
    }
    words.map(DecodedWords::finish).transpose()?;
    record(common.format, summary(&hardware, args.engine, &report, args.llr.is_none(), common))?;
    Ok(0)
}
