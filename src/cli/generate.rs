use super::Common;
use super::output::{record, warn};
use crate::code::{Code, CodeSpec};
use crate::config::{
    CoreName, DEFAULT_INTERVAL, DecoderDesign, Design, EncoderOptions, External, LinkOptions, Options,
};
use crate::export::Bundle;
use crate::study::results::Fields;
use anyhow::{Context, Result, ensure};
use serde_json::json;
use std::path::PathBuf;

/// Write the Verilog, with its manifest, constraints, testbench and FuseSoC core
#[derive(clap::Args)]
#[command(after_help = "Examples:
  fifogrand generate --preset paper --out rtl_out
  fifogrand generate --code H.alist --core gcd --interval 64 --name my_decoder --out ip
  fifogrand generate --preset fast --message-only --output-bits 16 --tag-bits 4 --out ip
  fifogrand generate --code bch:127,113 --encoder --encoder-input-bits 8 --out ip
  fifogrand generate --preset fast --programmable --out ip
  fifogrand generate --core external --data-bits 96 --result-bits 24 --decoders 2 --interval 8 --out ip")]
pub struct Args {
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The top module, the prefix of the others, and the stem of the files
    #[arg(long, default_value = "fifogrand")]
    name: String,
    /// The clock in the constraints
    #[arg(long, value_name = "MHZ", default_value_t = 100.0)]
    clock_mhz: f64,
    /// Add an AXI4-Lite port to load codes, set I and P, and read counters
    #[arg(long)]
    programmable: bool,
    /// --core external: the bits that a core takes
    #[arg(long, value_name = "BITS")]
    data_bits: Option<usize>,
    /// --core external: the bits that a core gives
    #[arg(long, value_name = "BITS")]
    result_bits: Option<usize>,
    #[command(flatten, next_help_heading = "Code")]
    code: CodeSpec,
    #[command(flatten, next_help_heading = "Decoder")]
    options: Options,
    #[command(flatten, next_help_heading = "Ports")]
    link: LinkOptions,
    /// Also write the matching encoder, as NAME_encoder
    #[arg(long)]
    encoder: bool,
    #[command(flatten)]
    encoder_ports: EncoderOptions,
}

fn external(args: &Args) -> Result<External> {
    let Options { core, llr_bits, llrs_per_beat, evidence, .. } = &args.options;
    let foreign = [
        ("--programmable", args.programmable),
        ("--encoder", args.encoder),
        ("--code", args.code != CodeSpec::new(CodeSpec::DEFAULT)),
        ("--preset", args.options.selected().is_some()),
        ("--llr-bits", llr_bits.is_some()),
        ("--llrs-per-beat", llrs_per_beat.is_some()),
        ("--evidence", evidence.evidence),
        ("--min-evidence", evidence.min_evidence.is_some()),
        ("--llr-step", evidence.llr_step.is_some()),
        ("--lanes", core.lanes.is_some()),
    ];
    let given = foreign.into_iter().find(|(_, given)| *given).map(|(option, _)| option).or(core.foreign_option());
    ensure!(given.is_none(), "{} does not apply to --core external", given.unwrap_or_default());
    let (data_bits, result_bits) =
        args.data_bits.zip(args.result_bits).context("--core external needs --data-bits and --result-bits")?;
    External::new(args.options.scheduler_or(DEFAULT_INTERVAL)?.into(), data_bits, result_bits)?.with_link(args.link)
}

/// A bundle that is not yet written, and what there is to say about it.
pub struct Generated {
    pub bundle: Bundle,
    pub folder: PathBuf,
    pub timing: Fields,
    pub warning: Option<String>,
}

fn timing(design: &Design) -> Fields {
    vec![("scheduler", json!(design.schedule().to_string())), ("latency_cycles", json!(design.latency_cycles()))]
}

/// `load` gives the code, if the design has one.
pub fn generate(args: Args, load: impl FnOnce(&CodeSpec) -> Result<Code>) -> Result<Generated> {
    ensure!(
        args.encoder || args.encoder_ports == EncoderOptions::default(),
        "--encoder-input-bits and --encoder-output-bits apply only with --encoder"
    );
    if args.options.core.name() == CoreName::External {
        let design = external(&args)?;
        let bundle = Bundle::external(&design, &args.name, args.clock_mhz)?;
        return Ok(Generated { bundle, folder: args.out, timing: timing(&design.design()), warning: None });
    }
    ensure!(
        args.data_bits.or(args.result_bits).is_none(),
        "--data-bits and --result-bits apply only to --core external"
    );
    let hardware = Options { link: args.link, ..args.options }.hardware(load(&args.code)?)?;
    let hardware = if args.programmable { hardware.programmable() } else { hardware };
    let hardware = if args.encoder { hardware.with_encoder(args.encoder_ports)? } else { hardware };
    let DecoderDesign { design, interface, core } = hardware.decoder()?;
    let mut timing = timing(design);
    if let Some(encoder) = hardware.encoder() {
        timing.push(("encoder_interval", json!(encoder.interval())));
        timing.push(("encoder_latency_cycles", json!(encoder.latency_cycles())));
    }
    let bundle = Bundle::decoder(&hardware, &args.name, args.clock_mhz)?;
    Ok(Generated { bundle, folder: args.out, timing, warning: core.warning(&interface.code) })
}

pub(super) fn run(args: Args, common: Common) -> Result<()> {
    let Generated { bundle, folder, timing, warning } = generate(args, super::load_for_exchange)?;
    warning.inspect(|warning| warn(warning));
    bundle.write(&folder)?;
    let files = bundle.files().map(|(name, _)| name).collect::<Vec<_>>().join(" ");
    let fields = [("folder", json!(folder.display().to_string())), ("files", json!(files))];
    record(common.format, fields.into_iter().chain(timing).collect())
}
