use super::Common;
use super::output::claim;
use super::screen::on_screen;
use crate::base::arguments::named;
use crate::channel::ChannelKind;
use crate::code::CodeSpec;
use crate::design::Rules;
use crate::files::NamedFile;
use crate::model::Pace;
use crate::params::{EvidenceOptions, ProductOptions, SearchPath, Timing};
use crate::study::chip::Chip;
use crate::study::product::ProductExperiment;
use crate::study::report::Files;
use crate::study::results::{Measured, Settings};
use crate::study::sweep::{self, Sweep};
use anyhow::{Result, ensure};
use std::path::PathBuf;

/// Measure the error rates of a product code, decoded with the unrolled core's soft output
#[derive(clap::Args)]
#[command(after_help = "Examples:
  fifogrand product --code ebch:64,57 --iterations 8 --ebn0 2.5:0.25:3 --llr-bits 6 --frame-errors 100 --plot fer.svg
  fifogrand product --code ebch:32,26 --column-code ebch:16,11 --ebn0 2.5 --frames 10000")]
#[command(mut_arg("code", |code| code.default_value("ebch:64,57")))]
pub struct Args {
    #[command(flatten)]
    sweep: Sweep,
    /// Also write the results as JSON, which `merge` reads
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also plot the frame error rate against Eb/N0, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// How to compute; the numbers are the same
    #[arg(long, default_value = "tuned")]
    path: SearchPath,
    #[command(flatten, next_help_heading = "Code")]
    code: CodeSpec,
    /// The code of the columns: a construction or a parity-check file [default: --code, which is that of the rows]
    #[arg(long, value_name = "SPEC")]
    column_code: Option<String>,
    #[command(flatten, next_help_heading = "Decoder")]
    options: ProductOptions,
}

pub fn run(args: Args, common: Common) -> Result<u8> {
    let files = Files { out: args.out, plot: args.plot, evidence_plot: None };
    let column_file = args.column_code.as_ref().and_then(|path| NamedFile::input("--column-code", path));
    claim(args.code.files().chain(column_file), files.outputs())?;
    let rows = super::load(&args.code)?;
    let columns = args.column_code.as_deref().map_or(Ok(rows.clone()), |spec| super::load(&CodeSpec::new(spec)))?;
    let experiment = ProductExperiment::new(&rows, &columns, args.options, args.path)?;
    let (stop, shard, ebn0_db) = (args.sweep.stop(), args.sweep.shard(), args.sweep.points()?);
    ensure!(ebn0_db.iter().all(|&point| point >= -50.0), "--ebn0 has a point below -50 dB");
    let mut core = ProductOptions::core().own();
    core.extend(named(&args.options.resolved()));
    let settings = Settings {
        n: rows.n() * columns.n(),
        k: rows.k() * columns.k(),
        mixture: None,
        code_fingerprint: format!("{} {}", rows.fingerprint(), columns.fingerprint()),
        parity_check: vec![],
        core,
        reference_decoder: false,
        llr_bits: Some(args.options.llr_bits),
        timing: Timing::Ideal,
        schedules: vec![None],
        ebn0_db,
        stop,
        seed: common.seed,
        chip: Chip::default(),
        alpha: Pace::PAPER.alpha,
        evidence: EvidenceOptions::default(),
        rules: Rules::Unscreened,
        pure_noise: false,
        ml_bound: false,
        product: Some([&rows, &columns].map(|code| [code.n(), code.k()])),
        llr_amplitude: 1.0,
        level_bits: None,
        max_flips: None,
        single_errors: false,
        channel: ChannelKind::Awgn,
        gain: 1.0,
    };
    let measure = |ebn0_db| {
        let tally = experiment.run_point((ebn0_db, common.seed), stop, shard)?;
        Ok(tally.map(|tally| Measured {
            ebn0_db,
            seconds: 0.0,
            tallies: vec![tally],
            spectra: vec![],
            batches: vec![None],
        }))
    };
    on_screen(common, |command, audience| {
        sweep::run(args.sweep.begin(command, settings, &files)?, (audience, files), measure)
    })
}
