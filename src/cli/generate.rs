use super::Common;
use super::output::{note, record, warn};
use crate::code::{CodeSpec, SetSpec};
use crate::commands::RunOptions;
use crate::commands::generate::{GenerateOptions, Generated};
use anyhow::Result;
use serde_json::json;

/// Choose the smallest decoder that meets a requirement, and write its Verilog, with its manifest, constraints, testbench and FuseSoC core
#[derive(clap::Args)]
#[command(
    after_help = "Any option of the decoder that you give stays as it is. With no requirement nothing is searched, and the other
options take their defaults. Exit status 1 means that nothing meets the requirement.

Examples:
  fifogrand generate --code bch:127,113 --throughput-mbps 80 --clock-mhz 100 --device ecp5-25f --out ip
  fifogrand generate --code H.alist --throughput-mbps 400 --clock-mhz 100 --latency-us 2 --at-bler 1e-3 --out ip
  fifogrand generate --preset paper --out rtl_out
  fifogrand generate --code H.alist --interval 64 --name my_decoder --out ip
  fifogrand generate --preset fast --message-only --output-bits 16 --tag-bits 4 --out ip
  fifogrand generate --code bch:127,113 --encoder --encoder-input-bits 8 --out ip
  fifogrand generate --preset fast --programmable --out ip
  fifogrand generate --core external --data-bits 96 --result-bits 24 --decoders 2 --interval 8 --out ip"
)]
pub struct Args {
    #[command(flatten)]
    options: GenerateOptions,
}

pub fn run(args: Args, common: Common, run: &RunOptions) -> Result<()> {
    let mut is_default_code = false;
    let load = |spec: &SetSpec| {
        is_default_code = !common.is_given("code");
        super::load_for_exchange(spec)
    };
    let Generated { bundle, folder, summary, warnings, notes } = args.options.generate(None, load, run, &note)?;
    if is_default_code {
        note(&format!(
            "note: no --code was given, so this design is for the default, the random code {}",
            CodeSpec::DEFAULT
        ));
    }
    warnings.iter().for_each(|warning| warn(warning));
    notes.iter().for_each(|text| note(&format!("note: {text}")));
    bundle.write(&folder)?;
    let files = bundle.files().map(|(name, _)| name).collect::<Vec<_>>().join(" ");
    let fields = [("folder", json!(folder.display().to_string())), ("files", json!(files))];
    record(common.format, fields.into_iter().chain(summary).collect())
}
