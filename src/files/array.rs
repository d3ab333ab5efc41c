//! Opens a user's file, tells its format from its first bytes, and holds a binary file's numbers.

use super::text::TextRows;
use super::{mat, npy};
use anyhow::{Result, bail, ensure};
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

/// A matrix of numbers. A vector is one row.
pub struct Array {
    pub rows: usize,
    pub columns: usize,
    pub(super) column_major: bool,
    pub(super) values: Vec<f64>,
}

impl Array {
    /// The rows and columns of a shape, ignoring further axes of length 1, if it has at most `most` entries.
    pub(super) fn dimensions(shape: &[u64], most: usize) -> Result<(usize, usize)> {
        let size = shape.iter().try_fold(1u64, |size, &length| size.checked_mul(length));
        ensure!(size != Some(0), "the array is empty");
        ensure!(
            size.is_some_and(|size| size <= most as u64),
            "the header claims the shape {shape:?}, which is over {most} entries"
        );
        let axes: Vec<usize> =
            shape.iter().filter(|&&length| shape.len() <= 2 || length > 1).map(|&length| length as usize).collect();
        match axes[..] {
            [] => Ok((1, 1)),
            [length] => Ok((1, length)),
            [rows, columns] => Ok((rows, columns)),
            _ => bail!("the array has the shape {shape:?}: reshape it to one or two axes"),
        }
    }

    pub fn from_rows(columns: usize, values: Vec<f64>) -> Self {
        Self { rows: values.len() / columns, columns, column_major: false, values }
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[if self.column_major { column * self.rows + row } else { row * self.columns + column }]
    }

    pub fn transposed(self) -> Self {
        Self { rows: self.columns, columns: self.rows, column_major: !self.column_major, ..self }
    }
}

/// An open file or pipe.
pub struct Source {
    head: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Source {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        let mut rest: Box<dyn Read> = if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut head = vec![];
        rest.by_ref().take(8).read_to_end(&mut head)?;
        Ok(Self { head, rest })
    }

    pub fn bytes(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }

    /// Whether this is a `.npy` or MAT file, or one of their relatives.
    pub fn is_array(&self) -> bool {
        [npy::MAGIC, b"MATLAB 5", b"MATLAB 7", b"\x89HDF", b"PK\x03\x04"]
            .iter()
            .any(|magic| self.head.starts_with(magic))
    }

    /// Reads an array of at most `most` entries. In a MAT file, `variable` names it; without a name, it
    /// is the one called `usual`, or the only matrix. `option` is how a user gives the name.
    pub fn array(self, variable: Option<&str>, usual: &[&str], option: &str, most: usize) -> Result<Array> {
        ensure!(
            !self.head.starts_with(b"PK"),
            "this is a zip archive, such as .npz or .xlsx: save one array as .npy or CSV"
        );
        ensure!(!self.head.starts_with(b"\x89HDF") && !self.head.starts_with(b"MATLAB 7"), mat::VERSION_7_3);
        if self.head.starts_with(npy::MAGIC) {
            ensure!(variable.is_none(), "{option} applies to MAT files, and this is a .npy file");
            return npy::read(self.bytes(), most);
        }
        let mut bytes = vec![];
        self.bytes().read_to_end(&mut bytes)?;
        mat::read(&bytes, variable, usual, option, most)
    }

    pub fn text(self) -> TextRows {
        let head = self.head.clone();
        TextRows::new(&head, self.bytes())
    }
}
