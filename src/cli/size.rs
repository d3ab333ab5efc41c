use super::Common;
use super::output::{Format, Rows, claim, note, print};
use crate::commands::RunOptions;
use crate::commands::size::SizeOptions;
use anyhow::Result;

/// A table leaves these columns to CSV and JSON.
const DETAILS: [&str; 6] = ["generate", "logic_cells", "pair_passes", "rob", "ebn0_db", "bler"];

/// List the designs that meet a requirement, the smallest first
#[derive(clap::Args)]
#[command(after_help = "`generate` builds the first of them. A rate meets its limit only if its upper 95% bound does.
Exit status 1 means that nothing meets the requirement.

Examples:
  fifogrand size --code bch:127,113 --throughput-mbps 400 --clock-mhz 100 --device ecp5-45f --plot area.svg
  fifogrand size --core gcd --clock-mhz 100 --throughput-mbps 400 --latency-us 5 --loss-db 0.2
  fifogrand size --code bch:127,106 --clock-mhz 200 --throughput-mbps 50 --termination-rate 0.01 --ebn0 5.5
  fifogrand size --runtimes cycles.txt --data-bits 96 --result-bits 24 --clock-mhz 100 --throughput-mbps 200 --termination-rate 0.01")]
pub struct Args {
    #[command(flatten)]
    options: SizeOptions,
}

pub fn run(args: Args, common: Common, run: &RunOptions) -> Result<u8> {
    claim([], args.options.outputs())?;
    let command = common.typed(&["--threads", "--format"]);
    let sized = args.options.size(None, super::load_set, (run, &command), &note)?;
    match common.format.unwrap_or(Format::Table) {
        Format::Json => print(&format!("{:#}", sized.to_json(&command)))?,
        format => {
            let mut table = Rows::new(format, None)?;
            for mut row in sized.rows.iter().cloned() {
                let is_decoder = row[0].0 == "core";
                row.retain(|(name, _)| {
                    format != Format::Table || !DETAILS[..if is_decoder { DETAILS.len() } else { 1 }].contains(name)
                });
                table.push(row)?;
            }
            table.finish()?;
            match format {
                Format::Table => {
                    print(format!("\n{}\n{}", sized.note, sized.command().unwrap_or_default()).trim_end())?
                }
                _ => note(&sized.note),
            }
        }
    }
    Ok(sized.binding_limit.is_some().into())
}
