//! Matrices of numbers, kept in the element type of their file.

use anyhow::{Context, Result, bail, ensure};
use npyz::half::f16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Signed,
    Unsigned,
    Float,
}

/// How a file stores one number. Integers have 1 to 8 bytes, and floats 2, 4 or 8.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    pub kind: Kind,
    pub size: usize,
    pub big_endian: bool,
}

impl Element {
    pub const fn little_endian(kind: Kind, size: usize) -> Self {
        Self { kind, size, big_endian: false }
    }

    /// The number that `bytes` start with.
    #[inline]
    pub fn value(self, bytes: &[u8]) -> f64 {
        let bits = match (&bytes[..self.size], self.big_endian) {
            (&[a, b, c, d], false) => u32::from_le_bytes([a, b, c, d]).into(),
            (bytes, false) => bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
            (bytes, true) => bytes.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
        };
        let spare = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (Kind::Signed, _) => ((bits << spare) as i64 >> spare) as f64,
            (Kind::Unsigned, _) => bits as f64,
            (Kind::Float, 2) => f16::from_bits(bits as u16).into(),
            (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
        }
    }

    pub fn values(self, bytes: &[u8]) -> impl Iterator<Item = f64> {
        bytes.chunks_exact(self.size).map(move |bytes| self.value(bytes))
    }
}

/// A matrix of numbers. A vector is one row.
#[doc(hidden)]
pub struct Array {
    pub rows: usize,
    pub columns: usize,
    /// The name of its variable, if it had one.
    pub name: Option<String>,
    column_major: bool,
    element: Element,
    bytes: Vec<u8>,
}

const DOUBLE: Element = Element::little_endian(Kind::Float, 8);
/// A sparse matrix is held in full.
const MOST_SPARSE_ENTRIES: usize = 1 << 24;

impl Array {
    /// The rows and columns of a shape, ignoring further axes of length 1, if it has at most `most` entries.
    pub fn dimensions(shape: &[u64], most: usize) -> Result<(usize, usize)> {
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

    pub fn from_bytes(
        (rows, columns): (usize, usize),
        column_major: bool,
        element: Element,
        bytes: Vec<u8>,
    ) -> Result<Self> {
        let (found, wanted) = (bytes.len() / element.size, rows * columns);
        ensure!(found >= wanted, "the data are cut short or damaged after {found} of {wanted} values");
        ensure!(found == wanted, "there are {found} values, but the size says {rows} by {columns}");
        Ok(Self { rows, columns, name: None, column_major, element, bytes })
    }

    pub fn from_rows(columns: usize, values: Vec<f64>) -> Self {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        Self { rows: values.len() / columns, columns, name: None, column_major: false, element: DOUBLE, bytes }
    }

    /// A sparse matrix, from each entry's row, column and value. Rows and columns count from `first`.
    pub fn from_entries(
        shape: &[u64],
        most: usize,
        first: usize,
        entries: impl IntoIterator<Item = Result<[f64; 3]>>,
    ) -> Result<Self> {
        let (rows, columns) = Self::dimensions(shape, most.min(MOST_SPARSE_ENTRIES))?;
        let mut values = vec![0.0; rows * columns];
        for entry in entries {
            let [row, column, value] = entry?;
            let index = |at: f64, count: usize| {
                (at as usize).checked_sub(first).filter(|&i| i < count && at == (i + first) as f64)
            };
            let place = index(row, rows).zip(index(column, columns));
            let (i, j) = place
                .with_context(|| format!("the entry at ({row}, {column}) is outside the {rows} by {columns} matrix"))?;
            values[i * columns + j] += value;
        }
        Ok(Self::from_rows(columns, values))
    }

    /// The same, from where each column starts in the lists of the entries' rows and values.
    pub fn from_compressed(shape: &[u64], most: usize, starts: &[f64], rows: &[f64], values: &[f64]) -> Result<Self> {
        let fits = starts.first() == Some(&0.0)
            && starts.is_sorted()
            && starts[starts.len() - 1] <= rows.len().min(values.len()) as f64;
        ensure!(fits && shape.len() == 2 && shape[1] == starts.len() as u64 - 1, "the sparse matrix is damaged");
        let column = |(j, span): (usize, &[f64])| {
            (span[0] as usize..span[1] as usize).map(move |i| Ok([rows[i], j as f64, values[i]]))
        };
        Self::from_entries(shape, most, 0, starts.windows(2).enumerate().flat_map(column))
    }

    #[inline]
    pub fn at(&self, row: usize, column: usize) -> f64 {
        let index = if self.column_major { column * self.rows + row } else { row * self.columns + column };
        self.element.value(&self.bytes[index * self.element.size..])
    }

    /// Every entry, row by row.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        (0..self.rows).flat_map(move |row| (0..self.columns).map(move |column| self.at(row, column)))
    }

    pub fn transposed(self) -> Self {
        Self { rows: self.columns, columns: self.rows, column_major: !self.column_major, ..self }
    }
}

/// Which array of a file to read.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    /// The name that the user gave, with `option`.
    pub name: Option<&'a str>,
    pub option: &'a str,
    /// Without one, these names will do, and so will the only matrix.
    pub usual: &'a [&'a str],
    /// The most entries that it may have.
    pub most: usize,
    /// For an array of frames: how they lie in it.
    pub frame: Option<FrameShape>,
}

/// What an array of frames may be like, beyond a matrix of real numbers.
#[derive(Clone, Copy)]
pub struct FrameShape {
    /// With a last axis of this length, any axes before it only count the frames.
    pub length: usize,
    /// It may have complex numbers, which are read as a real and an imaginary part each.
    pub is_complex: bool,
}

impl Wanted<'_> {
    /// Fails if the user named a variable, in a file that has none.
    pub fn check_unnamed(self) -> Result<()> {
        ensure!(
            self.name.is_none(),
            "{} applies to files with named variables, such as MAT files, and this is not one",
            self.option
        );
        Ok(())
    }

    /// Chooses among variables, each with its name and whether it is more than one number, and reads that one.
    pub fn choose<T>(
        self,
        mut variables: Vec<(String, bool, T)>,
        read: impl FnOnce(T) -> Result<Array>,
    ) -> Result<Array> {
        ensure!(!variables.is_empty(), "the file holds no numeric variable: structs, cells and text are not read");
        let named = |name: &str| variables.iter().position(|(known, ..)| known == name);
        let names = variables.iter().map(|(name, ..)| &**name).collect::<Vec<_>>().join(", ");
        let matrices: Vec<usize> = (0..variables.len()).filter(|&i| variables[i].1).collect();
        let option = self.option;
        let index = match self.name {
            Some(name) => {
                named(name).with_context(|| format!("{option} {name} is not one of the numeric variables: {names}"))?
            }
            None => (self.usual.iter().find_map(|name| named(name)).or((matrices.len() == 1).then(|| matrices[0])))
                .with_context(|| format!("choose one of the variables with {option}: {names}"))?,
        };
        let (name, _, variable) = variables.swap_remove(index);
        ensure!(variables.iter().all(|(other, ..)| *other != name), "the file has two variables called {name}");
        let array = read(variable).with_context(|| format!("variable {name}"))?;
        Ok(Array { name: Some(name), ..array })
    }
}
