//! Lists the designs that meet a requirement, the smallest first.

mod own_cores;

use super::RunOptions;
use crate::base::fields::{Fields, object};
use crate::code::{CodeSet, SetSpec};
use crate::cores::CoreName;
use crate::design::Options;
use crate::files::{NamedFile, check_apart};
use crate::params::LinkOptions;
use crate::study::plot::{Axis, Plot, Series};
use crate::study::results::schedule_fields;
use crate::study::search::requirement::Requirement;
use crate::study::search::{Design, Extras, Search, Unmet};
use crate::study::sweep::count;
use anyhow::Result;
use own_cores::OwnCores;
use serde_json::{Value, json};
use std::path::PathBuf;

/// Designs are listed up to about this multiple of the smallest.
const REACH: f64 = 3.0;

#[derive(clap::Args)]
pub struct SizeOptions {
    #[command(flatten, next_help_heading = "Code")]
    code: SetSpec,
    #[command(flatten, next_help_heading = "Requirement")]
    requirement: Requirement,
    /// The largest share of searches that may be terminated, in place of the default loss
    #[arg(long, value_name = "RATE")]
    termination_rate: Option<f64>,
    /// Where terminations count [default: where the bound on maximum likelihood has the error rate of --at-bler]
    #[arg(long, value_name = "X", requires = "termination_rate", allow_negative_numbers = true)]
    ebn0: Option<f64>,
    /// Also plot each design's area against its loss, as SVG; a .csv file gets the numbers
    #[arg(long, value_name = "FILE", help_heading = "Search")]
    plot: Option<PathBuf>,
    /// The most cores to try [default: 8, or 4 of your own]
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u32).range(1..=32), help_heading = "Search")]
    max_decoders: Option<u32>,
    /// Frames on which each design is tried [default: as many as it takes to tell]
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Search")]
    frames: Option<u64>,
    #[command(flatten, next_help_heading = "Decoder")]
    options: Options,
    #[command(flatten, next_help_heading = "Ports")]
    link: LinkOptions,
    #[command(flatten, next_help_heading = "Your own cores")]
    own_cores: OwnCores,
}

/// What `size` has found.
pub struct Sized {
    /// One for each design. If a limit binds, there is at most the closest.
    pub rows: Vec<Fields>,
    pub binding_limit: Option<&'static str>,
    pub note: String,
}

impl Sized {
    /// The command that builds the best design.
    pub fn command(&self) -> Option<&str> {
        let best = self.rows.first().filter(|_| self.binding_limit.is_none())?;
        best.iter().find(|(name, _)| *name == "generate")?.1.as_str()
    }

    pub fn to_json(&self, command: &str) -> Value {
        json!({
            "met": self.binding_limit.is_none(),
            "binding_limit": self.binding_limit,
            "note": self.note,
            "generate": self.command(),
            "configurations": self.rows.iter().cloned().map(object).collect::<Value>(),
            "command": command,
        })
    }
}

fn row(search: &Search, design: &Design, loss_db: Option<f64>) -> Fields {
    let Design { hardware, estimate, rates, .. } = design;
    let mut row = vec![
        ("core", json!(hardware.decoding().core.name())),
        ("luts", json!(estimate.luts)),
        ("flip_flops", json!(estimate.flip_flops)),
        ("block_rams", json!(estimate.block_rams)),
        ("logic_cells", json!(estimate.logic_cells)),
        ("area_ge", json!((1000.0 * estimate.kge) as u64)),
        ("loss_db", json!(loss_db.map(|loss_db| (100.0 * loss_db).round() / 100.0 + 0.0))),
        ("throughput_mbps", json!(search.throughput_mbps(design))),
        ("latency_us", json!(search.latency_us(design))),
        ("lanes", json!(hardware.options().core.lanes)),
        ("pair_passes", json!(hardware.options().core.pair_passes)),
    ];
    row.extend(schedule_fields(Some(hardware.schedule())));
    row.extend(rates.bler.map(|rate| ("bler", json!(rate))));
    row.extend(rates.termination_rate.map(|rate| ("termination_rate", json!(rate))));
    row.extend([("ebn0_db", json!(rates.ebn0_db)), ("generate", json!(search.command(design)))]);
    row
}

/// Each core's designs, as their losses and their LUTs.
fn plot(designs: impl Iterator<Item = (CoreName, f64, usize)>, bler: f64) -> Plot {
    let mut series = Vec::<Series>::new();
    for (core, loss_db, luts) in designs {
        let label = format!("--core {core}");
        let at = series.iter().position(|series| series.label == label).unwrap_or(series.len());
        series.extend((at == series.len()).then(|| Series::new(label, core as usize, vec![])));
        series[at].points.push((loss_db, luts as f64));
        series[at].points.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let (x, y) = (
        Axis { label: "Loss against maximum likelihood (dB)", log: false },
        Axis { label: "LUTs (estimate)", log: true },
    );
    Plot { title: format!("Area against the model's loss at a block error rate of {bler}"), x, y, series }
}

impl SizeOptions {
    pub fn outputs(&self) -> impl Iterator<Item = NamedFile> {
        self.plot.iter().map(|path| NamedFile::output("--plot", path))
    }

    /// Sizes for a `code` that is at hand, or else for the one that `load` makes of these options. `say` hears of the progress.
    pub fn size(
        self,
        code: Option<CodeSet>,
        load: impl FnOnce(&SetSpec) -> Result<CodeSet>,
        (run, command): (&RunOptions, &str),
        say: &(dyn Fn(&str) + Sync),
    ) -> Result<Sized> {
        if self.own_cores.is_given() {
            return self.own_cores.size(&self, code.is_some(), say);
        }
        self.plot.iter().try_for_each(|path| Plot::check_name(path))?;
        let codes = code.map_or_else(|| load(&self.code), Ok)?;
        check_apart(codes.files(), &Vec::from_iter(self.outputs()))?;
        let usual = Extras::default();
        let extras = Extras {
            terminations: self.termination_rate.map(|rate| (rate, self.ebn0)),
            frames: self.frames,
            most_decoders: self.max_decoders.map_or(usual.most_decoders, |most| most as usize),
            reach: REACH,
        };
        let fixed = Options { link: self.link, ..self.options };
        if fixed.core.core.is_some() {
            fixed.core.resolve(&codes)?.warnings(&codes).iter().for_each(|warning| say(&format!("warning: {warning}")));
        }
        let mut search = Search::new((&codes, fixed), (self.requirement, extras), run.seed, say)?;
        let ranking = match search.run().map_err(anyhow::Error::downcast::<Unmet>) {
            Ok(ranking) => ranking,
            Err(unmet) => {
                let unmet = unmet?;
                return Ok(Sized {
                    rows: vec![],
                    binding_limit: Some(unmet.limit),
                    note: format!("Nothing meets the requirement. {}", unmet.reason()),
                });
            }
        };
        let (mut rows, mut points) = (vec![], vec![]);
        for design in &ranking.designs {
            let loss_db = search.loss(design)?.map(|(_, loss_db)| loss_db);
            points
                .extend(loss_db.map(|loss_db| (design.hardware.decoding().core.name(), loss_db, design.estimate.luts)));
            rows.push(row(&search, design, loss_db));
        }
        if let Some(path) = &self.plot {
            plot(points.into_iter(), self.requirement.bler()).write(path, command)?;
        }
        let missed = if ranking.misses_default_loss {
            "Nothing that fits keeps the default loss, so these lose the least. "
        } else {
            ""
        };
        let device = ranking.designs[0].estimate.device;
        let note = format!(
            "{missed}Rates and losses are the model's. Sizes are estimates for {device}, and gate equivalents for osu018."
        );
        Ok(Sized { rows, binding_limit: None, note })
    }
}
