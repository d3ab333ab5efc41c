use super::Common;
use super::output::{note, record, warn};
use crate::code::{CodeSpec, SetSpec};
use crate::commands::RunOptions;
use crate::commands::generate::{GenerateOptions, Generated};
use anyhow::Result;
use serde_json::json;

/// Write the Verilog, with its manifest, constraints, testbench and FuseSoC core
#[derive(clap::Args)]
#[command(after_help = "Examples:
  fifogrand generate --preset paper --out rtl_out
  fifogrand generate --code H.alist --interval 64 --name my_decoder --out ip
  fifogrand generate --preset fast --message-only --output-bits 16 --tag-bits 4 --out ip
  fifogrand generate --code bch:127,113 --encoder --encoder-input-bits 8 --out ip
  fifogrand generate --preset fast --programmable --out ip
  fifogrand generate --core external --data-bits 96 --result-bits 24 --decoders 2 --interval 8 --out ip")]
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
    let Generated { bundle, folder, summary, warnings, notes } = args.options.generate(None, load, run)?;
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
