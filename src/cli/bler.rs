use super::Common;
use super::output::claim;
use super::screen::on_screen;
use crate::code::SetSpec;
use crate::commands::bler::{self, BlerOptions};
use crate::commands::built::DesignOption;
use anyhow::Result;

/// Measure error rates by Monte Carlo, in the model
#[derive(clap::Args)]
#[command(
    after_help = "The scheduler's options take lists. Every combination is replayed from the same decoded frames.

Examples:
  fifogrand bler --ebn0 4.4:0.2:5.2 --frames 100000
  fifogrand bler --design ip/fifogrand.json --ebn0 4:0.5:6 --ml-bound
  fifogrand bler --ebn0 4.6:0.2:7 --buffers 1,4 --interval 10,1000 --plot bler.svg
  fifogrand bler --preset fast --ebn0 5.5 --frame-errors 100 --save-failures hard.csv
  fifogrand bler --preset fast --ebn0 4.78,5.5 --evidence-plot thresholds.svg
  fifogrand bler --code polar:128,86,crc11 --core gcd --ebn0 2:0.5:4 --ml-bound --plot bler.svg
  fifogrand bler --ebn0 6 --frames 100000000 --shard 3/8 --out shard3.json"
)]
pub struct Args {
    #[command(flatten, next_help_heading = "Code")]
    code: SetSpec,
    #[command(flatten, next_help_heading = None::<&str>)]
    design: DesignOption,
    #[command(flatten)]
    options: BlerOptions,
}

pub fn run(args: Args, common: Common) -> Result<u8> {
    let built = super::load_design(&args.design, &args.code, &args.options.decoder().without_columns())?;
    let codes =
        built.as_ref().map_or_else(|| super::load_set(&args.code), |built| Ok(built.hardware.codes().clone()))?;
    claim(codes.files().chain(args.design.file()), args.options.outputs())?;
    on_screen(common, |command, audience| {
        bler::measure(args.options, (&codes, built.as_ref()), (command, common.seed), audience)
    })
}
