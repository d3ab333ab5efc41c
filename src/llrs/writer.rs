//! Writes frames of LLRs, in the format that a file's extension names.

use super::LlrOptions;
use crate::files::{Element, Kind, MatWriter, OutputFile, check_name, extension, npy};
use anyhow::{Result, bail};
use std::io::Write;
use std::path::Path;

const OFFER: &str = "LLRs are written as .npy, .mat, .f32, .f64, .i8, .i16 or CSV";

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
    Text(OutputFile),
    Raw(OutputFile, Element),
    Npy(npy::Writer),
    Mat(MatWriter),
}

impl LlrWriter {
    pub fn create(path: &Path) -> Result<Self> {
        let extension = extension(path);
        Ok(match &*extension {
            "npy" => Self::Npy(npy::Writer::create(path, npy::FLOATS)?),
            "mat" => Self::Mat(MatWriter::create(path, 'L')?),
            "u8" | "c64" | "c128" => bail!("{}: {OFFER}", path.display()),
            _ => match LlrOptions::default().raw_element(&extension) {
                Some(element) => Self::Raw(OutputFile::create(path)?, element),
                None => Self::Text(check_name(path, "csv", OFFER).and_then(|()| OutputFile::create(path))?),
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
            Self::Text(file) => file.write_all(csv_row(llrs).as_bytes())?,
            Self::Raw(file, element) => {
                let bytes = |&llr: &f32| raw_bits(*element, llr).to_le_bytes().into_iter().take(element.size);
                file.write_all(&llrs.iter().flat_map(bytes).collect::<Vec<_>>())?
            }
            Self::Npy(matrix) => matrix.push(llrs.len(), floats)?,
            Self::Mat(matrix) => matrix.push(llrs.iter().copied().map(f64::from))?,
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Text(mut file) | Self::Raw(mut file, _) => file.keep(),
            Self::Npy(matrix) => matrix.finish(),
            Self::Mat(matrix) => matrix.finish(),
        }
    }
}
