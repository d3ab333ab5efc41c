//! Writes frames of LLRs, in the format that a file's extension names.

use super::LlrOptions;
use crate::files::{Array, Element, Kind, OutputFile, npy};
use anyhow::{Result, bail, ensure};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub fn csv_row(llrs: &[f32]) -> String {
    llrs.iter().map(f32::to_string).collect::<Vec<_>>().join(",") + "\n"
}

fn raw_bits(element: Element, llr: f32) -> u64 {
    match (element.kind, element.size) {
        (Kind::Float, 4) => llr.to_bits().into(),
        (Kind::Float, _) => f64::from(llr).to_bits(),
        (_, size) => {
            let most = (1 << (8 * size - 1)) - 1;
            (llr.round_ties_even() as i64).clamp(-most, most) as u64
        }
    }
}

/// A file appears once it is whole.
pub enum LlrWriter {
    /// CSV on standard output.
    Stdout(BufWriter<io::Stdout>),
    Text(OutputFile),
    Raw(OutputFile, Element),
    Npy(npy::Writer),
    /// A MAT file is written column by column, so its frames wait in memory.
    Mat(OutputFile, Vec<f64>, usize),
}

impl LlrWriter {
    pub fn stdout() -> Self {
        Self::Stdout(BufWriter::new(io::stdout()))
    }

    pub fn create(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match &*extension {
            "npy" => Self::Npy(npy::Writer::create(path, npy::FLOATS)?),
            "mat" => Self::Mat(OutputFile::create(path)?, vec![], 1),
            "npz" | "u8" | "c64" => {
                bail!("{}: LLRs are written as .npy, .mat, .f32, .f64, .i8, .i16 or CSV", path.display())
            }
            _ => match LlrOptions::default().raw_element(&extension).filter(|_| extension != "c128") {
                Some(element) => Self::Raw(OutputFile::create(path)?, element),
                None => Self::Text(OutputFile::create(path)?),
            },
        })
    }

    /// Whether the format holds only integers.
    pub fn holds_integers(&self) -> bool {
        matches!(self, Self::Raw(_, element) if element.kind != Kind::Float)
    }

    /// Integers are rounded, and saturate at the same size for both signs.
    pub fn push(&mut self, llrs: &[f32]) -> Result<()> {
        let floats = llrs.iter().flat_map(|llr| llr.to_le_bytes());
        match self {
            Self::Stdout(out) => out.write_all(csv_row(llrs).as_bytes())?,
            Self::Text(file) => file.write_all(csv_row(llrs).as_bytes())?,
            Self::Raw(file, element) => {
                let bytes = |&llr: &f32| raw_bits(*element, llr).to_le_bytes().into_iter().take(element.size);
                file.write_all(&llrs.iter().flat_map(bytes).collect::<Vec<_>>())?
            }
            Self::Npy(matrix) => matrix.push(llrs.len(), floats)?,
            Self::Mat(_, values, columns) => {
                values.extend(llrs.iter().copied().map(f64::from));
                *columns = llrs.len();
                ensure!(values.len() < 1 << 28, "a MAT 5 variable holds under 2 GB: write a .npy file");
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Stdout(mut out) => Ok(out.flush()?),
            Self::Text(mut file) | Self::Raw(mut file, _) => file.keep(),
            Self::Npy(matrix) => matrix.finish(),
            Self::Mat(mut file, values, columns) => {
                file.write_all(&Array::from_rows(columns, values).to_mat('L'))?;
                file.keep()
            }
        }
    }
}
