//! Saves the results of a sweep, and tells whoever asked for it.

use super::plot::Plot;
use super::results::{Measured, Results, Summary};
use crate::base::fields::{csv_header, csv_values};
use crate::files::{Destination, NamedFile, check_name, extension, write_file};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Files {
    /// Also write the results as JSON, which `merge` reads
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Also plot BLER against Eb/N0, as SVG; a .csv file gets the numbers
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Also plot wrong accepted words against lost ones over the threshold, as SVG; a .csv file gets the numbers
    #[arg(long, value_name = "FILE")]
    pub evidence_plot: Option<PathBuf>,
}

impl Files {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.out, &self.plot, &self.evidence_plot].into_iter().flatten()
    }

    pub fn outputs(&self) -> impl Iterator<Item = NamedFile> {
        let options = [("--out", &self.out), ("--plot", &self.plot), ("--evidence-plot", &self.evidence_plot)];
        options.into_iter().filter_map(|(option, path)| Some(NamedFile::output(option, path.as_ref()?)))
    }

    /// Fails if a name promises another format than the file would have.
    pub fn check_names(&self) -> Result<()> {
        let offer = "end the name in .json, or for a table redirect --format csv to a file";
        self.out.iter().try_for_each(|path| check_name(path, "json", offer))?;
        [&self.plot, &self.evidence_plot].into_iter().flatten().try_for_each(|path| Plot::check_name(path))
    }
}

fn write_curves(path: &Path, results: &Results) -> Result<()> {
    results.plot().write(path, &results.command)
}

fn write_thresholds(path: &Path, results: &Results) -> Result<()> {
    if extension(path) != "csv" {
        return write_file(path, results.threshold_plot().svg(&results.command)?);
    }
    let rows = results.threshold_rows();
    let lines = rows.first().map(csv_header).into_iter().chain(rows.iter().map(csv_values));
    write_file(path, lines.collect::<Result<Vec<_>>>()?.concat())
}

/// Who hears how a sweep goes.
#[doc(hidden)]
pub trait Audience {
    fn warn(&mut self, warning: &str);

    /// Something that is worth knowing, and no sign of a mistake.
    fn note(&mut self, _text: &str) {}

    fn begin(&mut self, _results: &Results) -> Result<()> {
        Ok(())
    }

    fn point(&mut self, _results: &Results, _point: &Measured) -> Result<()> {
        Ok(())
    }

    fn finish(&mut self, results: &Results, summaries: &[Summary]) -> Result<()>;
}

pub struct Reporter<'a> {
    audience: &'a mut dyn Audience,
    files: Files,
}

impl<'a> Reporter<'a> {
    pub fn new(results: &Results, audience: &'a mut dyn Audience, files: Files) -> Result<Self> {
        ensure!(
            files.evidence_plot.is_none() || results.settings.evidence.evidence,
            "--evidence-plot needs results from `bler --evidence`"
        );
        files.check_names()?;
        audience.begin(results)?;
        Ok(Self { audience, files })
    }

    /// Also saves all points so far, so that even a killed run keeps them. A stream gets the results once, at the end.
    pub fn point(&mut self, results: &Results, point: &Measured) -> Result<()> {
        let mut file = self.files.out.iter().filter(|path| Destination::is_file(path));
        file.try_for_each(|path| write_file(path, results.to_json(&[])))?;
        self.audience.point(results, point)
    }

    pub fn finish(self, results: &Results) -> Result<()> {
        let summaries = results.summarise()?;
        if !results.measured.is_empty() {
            self.files.out.iter().try_for_each(|path| write_file(path, results.to_json(&summaries)))?;
            self.files.plot.iter().try_for_each(|path| write_curves(path, results))?;
            self.files.evidence_plot.iter().try_for_each(|path| write_thresholds(path, results))?;
        }
        self.audience.finish(results, &summaries)
    }
}
