//! Turns the options of `generate` into a bundle.

use super::RunOptions;
use super::built::DesignOption;
use crate::base::cancel;
use crate::base::fields::Fields;
use crate::base::progress::Task;
use crate::channel::ChannelKind;
use crate::code::{CodeSet, SetSpec};
use crate::cores::CoreName;
use crate::design::{Hardware, Options};
use crate::estimate::{Estimate, Family, Target};
use crate::export::{Bundle, DEFAULT_NAME};
use crate::files::{NamedFile, check_apart};
use crate::params::{EncoderOptions, LinkOptions, Streams};
use crate::study::search::requirement::{DEFAULT_LOSS_DB, Requirement};
use crate::study::search::{Extras, Search};
use crate::study::trial::{Trial, has_guarded_packets};
use anyhow::{Context, Result, ensure};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct GenerateOptions {
    #[command(flatten, next_help_heading = "Requirement")]
    requirement: Requirement,
    #[command(flatten, next_help_heading = "Code")]
    code: SetSpec,
    /// The folder to write to
    #[arg(long, value_name = "DIR", help_heading = "Bundle")]
    out: PathBuf,
    /// The top module, the prefix of the others, and the stem of the files [default: fifogrand]
    #[arg(long, help_heading = "Bundle")]
    name: Option<String>,
    /// Also write the matching encoder, as NAME_encoder
    #[arg(long, help_heading = "Bundle")]
    encoder: bool,
    /// Skip the short simulation that measures the design's loss against maximum likelihood
    #[arg(long, help_heading = "Bundle")]
    no_loss_check: bool,
    #[command(flatten, next_help_heading = "Decoder")]
    design: DesignOption,
    #[command(flatten)]
    options: Options,
    /// --core external: the bits that a core takes
    #[arg(long, value_name = "BITS")]
    data_bits: Option<usize>,
    /// --core external: the bits that a core gives
    #[arg(long, value_name = "BITS")]
    result_bits: Option<usize>,
    #[command(flatten, next_help_heading = "Ports")]
    link: LinkOptions,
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

/// What is said of a design's error rate.
#[derive(Default)]
struct Quality {
    summary: Fields,
    warning: Option<String>,
    note: Option<String>,
}

fn timing(streams: Streams) -> Fields {
    vec![("scheduler", json!(streams.schedule.to_string())), ("latency_cycles", json!(streams.latency_cycles()))]
}

fn size(estimate: &Estimate) -> Fields {
    let mut fields = vec![("estimate_for", json!(estimate.device)), ("luts", json!(estimate.luts))];
    fields.extend((estimate.device.family == Family::Ice40).then(|| ("logic_cells", json!(estimate.logic_cells))));
    fields.extend([
        ("flip_flops", json!(estimate.flip_flops)),
        ("block_rams", json!(estimate.block_rams)),
        ("kge", json!(estimate.kge)),
        ("fmax_mhz", json!(estimate.clock_mhz)),
    ]);
    fields
}

/// The Eb/N0 at which a design has this `bler` in this `trial`, and its loss there.
fn loss_fields([operating_point_db, loss_db]: [Option<f64>; 2], bler: f64, trial: &Trial) -> Fields {
    let (percent, channel) = ((100.0 * bler) as f32, format!("{:?}", trial.channel).to_uppercase());
    let (reference, rate) = trial.reference();
    let method = format!("model, at {percent}% {rate} on {channel}, against {reference}");
    vec![("operating_point_db", json!(operating_point_db)), ("loss_db", json!(loss_db)), ("loss_method", json!(method))]
}

const UNMEASURED: &str = "this code takes too long to simulate for a quick look at the loss: measure it with `bler`";

/// The quick look at a design that was given option by option.
fn check_loss(hardware: &Hardware, options: &Options, seed: u64) -> Result<Quality> {
    let (codes, channel) = (hardware.codes(), ChannelKind::Awgn);
    let trial = Trial { codes, channel, seed, counts_lost: has_guarded_packets(codes, options) };
    let finding = trial.loss(hardware.decoding())?;
    let summary = loss_fields([finding.operating_point_db, finding.loss_db], Requirement::default().bler(), &trial);
    let note = (finding.loss_db.is_none() && finding.warning.is_none()).then(|| UNMEASURED.into());
    Ok(Quality { summary, warning: finding.warning, note })
}

impl GenerateOptions {
    /// Makes the bundle for a `code` that is at hand, or else for the one that `load` makes of these options. `say` hears
    /// how far a search has come.
    pub fn generate(
        mut self,
        code: Option<CodeSet>,
        load: impl FnOnce(&SetSpec) -> Result<CodeSet>,
        run: &RunOptions,
        say: &(dyn Fn(&str) + Sync),
    ) -> Result<Generated> {
        ensure!(
            self.encoder || self.encoder_ports == EncoderOptions::default(),
            "--encoder-input-bits and --encoder-output-bits apply only with --encoder"
        );
        self.options.link = self.link;
        let built = self.design.load(&self.code, &self.options)?;
        if self.options.core.name() == CoreName::External {
            return self.external(code.is_some());
        }
        ensure!(
            self.data_bits.or(self.result_bits).is_none(),
            "--data-bits and --result-bits apply only to --core external"
        );
        let (pool, mut target) = (cancel::pool(run.threads()?.unwrap_or(0))?.0, self.requirement.target().checked()?);
        let (hardware, quality) = if let Some(built) = built {
            let Requirement { clock_mhz, device, .. } = self.requirement;
            ensure!(
                !self.requirement.goes_beyond_target() && code.is_none(),
                "--design is already chosen, so it takes no code, and no requirement but a clock and a device"
            );
            let built = built.rebuildable()?;
            target = Target {
                clock_mhz: clock_mhz.unwrap_or(built.target.clock_mhz),
                device: device.or(built.target.device),
            };
            self.name.get_or_insert(built.name);
            (built.hardware, Some(Quality::default()))
        } else if self.requirement.is_given() {
            let codes = code.map_or_else(|| load(&self.code), Ok)?;
            let (hardware, quality) = pool.install(|| self.choose(&codes, run.seed, say))?;
            (hardware, Some(quality))
        } else {
            (self.options.hardware(code.map_or_else(|| load(&self.code), Ok)?)?, None)
        };
        let mut generated = self.bundle(hardware.clone(), target)?;
        let check = || {
            if self.no_loss_check {
                Ok(Quality::default())
            } else {
                pool.install(|| check_loss(&hardware, &self.options, run.seed))
            }
        };
        let Quality { summary, warning, note } = quality.map_or_else(check, Ok)?;
        generated.summary.extend(summary);
        generated.warnings.extend(warning);
        generated.notes.extend(note);
        Ok(generated)
    }

    /// The smallest design that meets the requirement.
    fn choose(&self, codes: &CodeSet, seed: u64, say: &(dyn Fn(&str) + Sync)) -> Result<(Hardware, Quality)> {
        let requirement = self.requirement;
        let mut search = Search::new((codes, self.options.clone()), (requirement, Extras::default()), seed, say)?;
        let mut ranking = search.run()?;
        let (design, mut quality) = (ranking.designs.remove(0), Quality::default());
        quality.summary = vec![
            ("clock_mhz", json!(requirement.target().clock_mhz)),
            ("throughput_mbps", json!(search.throughput_mbps(&design))),
            ("latency_us", json!(search.latency_us(&design))),
        ];
        if !self.no_loss_check || ranking.misses_default_loss {
            let measured = search
                .loss(&design)?
                .map(|(reached, loss)| [reached, loss].map(|db| (100.0 * db).round() / 100.0 + 0.0));
            let figures = measured.map_or([None; 2], |figures| figures.map(Some));
            quality.summary.extend(loss_fields(figures, requirement.bler(), search.trial()));
            quality.note = measured.is_none().then(|| UNMEASURED.into());
            quality.warning = ranking.misses_default_loss.then(|| {
                let loss = measured.map_or("more".into(), |[_, loss]| format!("{loss} dB"));
                format!("no design that meets the requirement loses only {DEFAULT_LOSS_DB} dB, and this is about the best: it loses {loss}")
            });
        }
        Ok((design.hardware, quality))
    }

    /// The bundle of `hardware`, if it can be written.
    fn bundle(&self, hardware: Hardware, target: Target) -> Result<Generated> {
        let hardware = if self.encoder { hardware.with_encoder(self.encoder_ports)? } else { hardware };
        let (codes, core) = (hardware.codes(), &hardware.decoding().core);
        let mut summary =
            vec![("core", json!(core.name())), ("llrs_per_beat", json!(hardware.options().llrs_per_beat))];
        summary.extend(timing(hardware.streams()));
        if let Some(encoder) = hardware.encoder() {
            summary.push(("encoder_interval", json!(encoder.interval())));
            summary.push(("encoder_latency_cycles", json!(encoder.latency_cycles())));
        }
        let task = Task::begin("generating");
        let bundle = Bundle::decoder_for(&hardware, self.name(), target)?;
        drop(task);
        summary.extend(size(&bundle.estimate));
        let outputs =
            Vec::from_iter(bundle.files().map(|(name, _)| NamedFile::output("the bundle's", self.out.join(name))));
        check_apart(codes.files().chain(self.design.file()), &outputs)?;
        bundle.check_folder(&self.out)?;
        let mut notes = Vec::from_iter(self.options.note(codes));
        let Estimate { device, clock_mhz, .. } = bundle.estimate;
        if target.device.is_some_and(|named| named.each_grade()[0] != device) {
            notes.push(format!("at {} MHz this design needs the speed grade of {device}", target.clock_mhz));
        } else if self.requirement.is_given() && clock_mhz < target.clock_mhz {
            notes.push(format!(
                "on {device} this design would reach only about {clock_mhz} MHz; with --device, it is held to the clock"
            ));
        }
        // A search has measured the other cores, so it needs no warning of its own choice.
        let is_searched =
            self.requirement.is_given() && self.options.preset.is_none() && self.options.core.core.is_none();
        let warnings = if is_searched { vec![] } else { core.warnings(codes) };
        Ok(Generated { bundle, folder: self.out.clone(), summary, warnings, notes })
    }

    fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(DEFAULT_NAME)
    }

    fn external(self, has_code: bool) -> Result<Generated> {
        ensure!(!self.encoder, "--encoder does not apply to --core external");
        ensure!(!has_code && self.code.is_default(), "--code does not apply to --core external");
        ensure!(
            !self.requirement.goes_beyond_target(),
            "a requirement does not apply to --core external: give `size` your cores' --runtimes"
        );
        self.options.check_external()?;
        let (data_bits, result_bits) =
            self.data_bits.zip(self.result_bits).context("--core external needs --data-bits and --result-bits")?;
        let design = self.options.external(data_bits, result_bits)?;
        let _task = Task::begin("generating");
        let bundle = Bundle::external_for(&design, self.name(), self.requirement.target())?;
        let summary = [timing(design.cores.streams()), size(&bundle.estimate)].concat();
        Ok(Generated { bundle, folder: self.out, summary, warnings: vec![], notes: vec![] })
    }
}
