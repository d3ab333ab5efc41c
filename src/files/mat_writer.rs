//! Writes a matrix to a MAT file, row by row.

use super::{Array, OutputFile};
use anyhow::{Result, ensure};
use std::io::Write;
use std::path::Path;

/// The file has its values column by column, so the rows wait in memory.
pub struct MatWriter {
    file: OutputFile,
    name: char,
    values: Vec<f64>,
    columns: usize,
}

impl MatWriter {
    /// The variable will have this `name`.
    pub fn create(path: &Path, name: char) -> Result<Self> {
        Ok(Self { file: OutputFile::create(path)?, name, values: vec![], columns: 1 })
    }

    pub fn push(&mut self, row: impl Iterator<Item = f64>) -> Result<()> {
        let before = self.values.len();
        self.values.extend(row);
        self.columns = self.values.len() - before;
        ensure!(self.values.len() < 1 << 28, "a MAT 5 variable holds under 2 GB: write a .npy file");
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.file.write_all(&Array::from_rows(self.columns, self.values).to_mat(self.name))?;
        self.file.keep()
    }
}
