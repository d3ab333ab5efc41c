//! Turns the options of `generate` into a bundle.

use super::RunOptions;
use crate::base::cancel;
use crate::base::fields::Fields;
use crate::base::progress::Task;
use crate::channel::ChannelKind;
use crate::code::{CodeSet, CodeSpec, SetSpec};
use crate::cores::CoreName;
use crate::design::Options;
use crate::estimate::{Device, Estimate, Target};
use crate::export::{Bundle, DEFAULT_CLOCK_MHZ, DEFAULT_NAME};
use crate::files::{NamedFile, check_apart};
use crate::params::{EncoderOptions, LinkOptions, Streams};
use crate::study::trial::Trial;
use anyhow::{Context, Result, ensure};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct GenerateOptions {
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The top module, the prefix of the others, and the stem of the files
    #[arg(long, default_value = DEFAULT_NAME)]
    name: String,
    /// The clock in the constraints
    #[arg(long, value_name = "MHZ", default_value_t = DEFAULT_CLOCK_MHZ)]
    clock_mhz: f64,
    /// The FPGA, such as ice40-up5k, ecp5-25f, ecp5-85f-8 or xc7a35t
    #[arg(long, value_name = "PART")]
    device: Option<Device>,
    /// Skip the short simulation that measures the design's loss against maximum likelihood
    #[arg(long)]
    no_loss_check: bool,
    /// --core external: the bits that a core takes
    #[arg(long, value_name = "BITS")]
    data_bits: Option<usize>,
    /// --core external: the bits that a core gives
    #[arg(long, value_name = "BITS")]
    result_bits: Option<usize>,
    #[command(flatten, next_help_heading = "Code")]
    code: SetSpec,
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

/// A bundle that is not yet written, and what there is to say about it.
pub struct Generated {
    pub bundle: Bundle,
    pub folder: PathBuf,
    pub summary: Fields,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

fn timing(streams: Streams) -> Fields {
    vec![("scheduler", json!(streams.schedule.to_string())), ("latency_cycles", json!(streams.latency_cycles()))]
}

fn size(estimate: &Estimate) -> Fields {
    vec![
        ("estimate_for", json!(estimate.device)),
        ("luts", json!(estimate.luts)),
        ("flip_flops", json!(estimate.flip_flops)),
        ("block_rams", json!(estimate.block_rams)),
        ("kge", json!(estimate.kge)),
    ]
}

impl GenerateOptions {
    /// Makes the bundle for a `code` that is at hand, or else for the one that `load` makes of these options.
    pub fn generate(
        self,
        code: Option<CodeSet>,
        load: impl FnOnce(&SetSpec) -> Result<CodeSet>,
        run: &RunOptions,
    ) -> Result<Generated> {
        ensure!(
            self.encoder || self.encoder_ports == EncoderOptions::default(),
            "--encoder-input-bits and --encoder-output-bits apply only with --encoder"
        );
        if self.options.core.name() == CoreName::External {
            return self.external(code.is_some());
        }
        ensure!(
            self.data_bits.or(self.result_bits).is_none(),
            "--data-bits and --result-bits apply only to --core external"
        );
        let code = code.map_or_else(|| load(&self.code), Ok)?;
        self.decoder(code, run)
    }

    fn decoder(self, codes: CodeSet, run: &RunOptions) -> Result<Generated> {
        let options = Options { link: self.link, ..self.options };
        let hardware = options.hardware(codes)?;
        let hardware = if self.encoder { hardware.with_encoder(self.encoder_ports)? } else { hardware };
        let mut summary = timing(hardware.streams());
        if let Some(encoder) = hardware.encoder() {
            summary.push(("encoder_interval", json!(encoder.interval())));
            summary.push(("encoder_latency_cycles", json!(encoder.latency_cycles())));
        }
        let task = Task::begin("generating");
        let bundle =
            Bundle::decoder_for(&hardware, &self.name, Target { clock_mhz: self.clock_mhz, device: self.device })?;
        summary.extend(size(&bundle.estimate));
        drop(task);
        let (codes, mut warnings) = (hardware.codes(), hardware.decoding().core.warnings(hardware.codes()));
        let outputs =
            Vec::from_iter(bundle.files().map(|(name, _)| NamedFile::output("the bundle's", self.out.join(name))));
        check_apart(codes.files(), &outputs)?;
        bundle.check_folder(&self.out)?;
        let mut notes = Vec::from_iter(options.note(codes));
        if !self.no_loss_check {
            let trial = Trial { codes, channel: ChannelKind::Awgn, seed: run.seed };
            let finding = cancel::pool(run.threads()?.unwrap_or(0))?.0.install(|| trial.loss(hardware.decoding()))?;
            summary.extend([
                ("operating_point_db", json!(finding.operating_point_db)),
                ("loss_db", json!(finding.loss_db)),
                ("loss_method", json!("model, at 1% BLER on AWGN, against the lower bound on maximum likelihood")),
            ]);
            if finding.loss_db.is_none() && finding.warning.is_none() {
                notes.push(
                    "this code takes too long to simulate for a quick look at the loss: measure it with `bler`".into(),
                );
            }
            warnings.extend(finding.warning);
        }
        Ok(Generated { bundle, folder: self.out, summary, warnings, notes })
    }

    fn external(self, has_code: bool) -> Result<Generated> {
        ensure!(!self.encoder, "--encoder does not apply to --core external");
        let has_code = has_code || self.code != CodeSpec::new(CodeSpec::DEFAULT).into();
        ensure!(!has_code, "--code does not apply to --core external");
        let options = Options { link: self.link, ..self.options };
        options.check_external()?;
        let (data_bits, result_bits) =
            self.data_bits.zip(self.result_bits).context("--core external needs --data-bits and --result-bits")?;
        let design = options.external(data_bits, result_bits)?;
        let _task = Task::begin("generating");
        let bundle =
            Bundle::external_for(&design, &self.name, Target { clock_mhz: self.clock_mhz, device: self.device })?;
        let summary = [timing(design.cores.streams()), size(&bundle.estimate)].concat();
        Ok(Generated { bundle, folder: self.out, summary, warnings: vec![], notes: vec![] })
    }
}
