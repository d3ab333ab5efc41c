//! Writes frames of LLRs, in the format that a file's extension names.

use crate::files::{Array, OutputFile, npy};
use anyhow::{Result, bail, ensure};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub fn csv_row(llrs: &[f32]) -> String {
    llrs.iter().map(f32::to_string).collect::<Vec<_>>().join(",") + "\n"
}

/// A file appears once it is whole.
pub enum LlrWriter {
    /// CSV on standard output.
    Stdout(BufWriter<io::Stdout>),
    Text(OutputFile),
    Floats(OutputFile),
    Bytes(OutputFile),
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
            "f32" => Self::Floats(OutputFile::create(path)?),
            "i8" => Self::Bytes(OutputFile::create(path)?),
            "mat" => Self::Mat(OutputFile::create(path)?, vec![], 1),
            "npz" | "u8" | "c64" => bail!("{}: LLRs are written as .npy, .mat, .f32, .i8 or CSV", path.display()),
            _ => Self::Text(OutputFile::create(path)?),
        })
    }

    /// Whether the format holds only integers.
    pub fn holds_integers(&self) -> bool {
        matches!(self, Self::Bytes(_))
    }

    /// Bytes are rounded, and saturate at ±127.
    pub fn push(&mut self, llrs: &[f32]) -> Result<()> {
        let floats = llrs.iter().flat_map(|llr| llr.to_le_bytes());
        let bytes = llrs.iter().map(|llr| llr.round_ties_even().clamp(-127.0, 127.0) as i8 as u8);
        match self {
            Self::Stdout(out) => out.write_all(csv_row(llrs).as_bytes())?,
            Self::Text(file) => file.write_all(csv_row(llrs).as_bytes())?,
            Self::Floats(file) => file.write_all(&floats.collect::<Vec<_>>())?,
            Self::Bytes(file) => file.write_all(&bytes.collect::<Vec<_>>())?,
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
            Self::Text(mut file) | Self::Floats(mut file) | Self::Bytes(mut file) => file.keep(),
            Self::Npy(matrix) => matrix.finish(),
            Self::Mat(mut file, values, columns) => {
                file.write_all(&Array::from_rows(columns, values).to_mat('L'))?;
                file.keep()
            }
        }
    }
}
