//! Reads and writes matrix files.

use super::echelon::Echelon;
use super::{Code, CodeSpec, Layout, MAX_CHECKS, MAX_N, alist};
use crate::files::{Array, Row, Source, TextRows, npy};
use crate::word::Word;
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

/// Room for any generator matrix within the limits, and for a parity-check matrix with many dependent rows.
pub const MOST_ENTRIES: usize = 4 * MAX_N * MAX_N;

/// A format that a matrix can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum MatrixFormat {
    /// MacKay's alist, zero-padded
    Alist,
    /// Rows of 0 and 1 separated by spaces
    Txt,
    /// Rows of 0 and 1 separated by commas
    Csv,
    /// NumPy, as uint8
    Npy,
    /// MAT 5, as double
    Mat,
}

impl MatrixFormat {
    /// The file for a matrix with at least one row. A MAT file calls it `name`.
    pub fn write(self, name: char, rows: &[Word]) -> Result<Vec<u8>> {
        let dense = |separator: &str| -> String {
            let line =
                |row: &Word| row.iter().map(|bit| if bit { "1" } else { "0" }).collect::<Vec<_>>().join(separator);
            rows.iter().map(|row| line(row) + "\n").collect()
        };
        let (n, bits) = (rows[0].len(), rows.iter().flat_map(Word::iter));
        Ok(match self {
            Self::Alist => alist::write(rows).into(),
            Self::Txt => dense(" ").into(),
            Self::Csv => dense(",").into(),
            Self::Npy => npy::write(n, &bits.map(u8::from).collect::<Vec<_>>())?,
            Self::Mat => Array::from_rows(n, bits.map(f64::from).collect()).to_mat(name),
        })
    }
}

/// The bits of a row of text. A row with a single field has no separators.
pub fn row_bits(row: &mut Row) -> Result<Word> {
    if let [digits] = &row.fields[..]
        && !digits.contains('.')
    {
        row.fields = digits.chars().map(String::from).collect();
    }
    let bit = |field: usize| match row.number(field)? {
        value if value == 0.0 || value == 1.0 => Ok(value == 1.0),
        value => bail!("{}: {value} is not 0 or 1", row.place(field)),
    };
    (0..row.fields.len()).map(bit).collect()
}

fn dense(mut rows: Vec<Row>) -> Result<Array> {
    // A first row may name the columns by number, or give the matrix's size.
    let is_size = |second: &Row| {
        let width = if let [digits] = &second.fields[..] { digits.len() } else { second.fields.len() };
        let (height, width) = ((rows.len() - 1).to_string(), width.to_string());
        rows[0].fields.iter().eq([&height, &width]) || rows[0].fields.iter().eq([&width, &height])
    };
    let skipped = usize::from(rows.get(1).is_some_and(|second| rows[0].counts_up() || is_size(second)));
    let (mut first, mut values) = (None, vec![]);
    for row in &mut rows[skipped..] {
        let bits = row_bits(row)?;
        let (line, width) = *first.get_or_insert((row.line, bits.len()));
        ensure!(
            bits.len() == width,
            "line {}: the row has {} entries, but the one on line {line} has {width}",
            row.line,
            bits.len()
        );
        values.extend(bits.iter().map(f64::from));
    }
    Ok(Array::from_rows(first.map_or(1, |(_, width)| width), values))
}

fn text(mut text: TextRows, is_alist: bool) -> Result<Array> {
    let (mut rows, mut size) = (vec![], 0);
    while let Some(row) = text.next_row()? {
        size += row.fields.iter().map(|field| if row.fields.len() == 1 { field.len() } else { 1 }).sum::<usize>();
        ensure!(size <= MOST_ENTRIES, "line {}: the matrix is past the limit of n = {MAX_N}", row.line);
        rows.push(row);
    }
    ensure!(!rows.is_empty(), "the file holds no matrix");
    let sizes = |row: &Row| row.fields.len() == 2 && row.number(0).is_ok_and(|n| n > 1.0);
    if is_alist || (sizes(&rows[0]) && rows.get(1).is_some_and(|row| row.fields.len() == 2)) {
        alist::read(&rows)
    } else {
        dense(rows)
    }
}

pub fn bits(array: &Array) -> Result<Vec<Word>> {
    let bit = |row: usize, column: usize| match array.at(row, column) {
        value if value == 0.0 || value == 1.0 => Ok(value == 1.0),
        value => bail!("row {}, column {}: {value} is not 0 or 1", row + 1, column + 1),
    };
    (0..array.rows).map(|row| (0..array.columns).map(|column| bit(row, column)).collect()).collect()
}

pub fn read(path: &Path, spec: &CodeSpec) -> Result<Code> {
    let source = Source::open(path)?;
    let array = if source.is_array() {
        let usual: &[&str] = if spec.generator { &["G", "g"] } else { &["H", "h"] };
        source.array(spec.code_variable.as_deref(), usual, "--code-variable", MOST_ENTRIES)?
    } else {
        ensure!(spec.code_variable.is_none(), "--code-variable applies to MAT files, and this is not one");
        text(source.text(), path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("alist")))?
    };
    let (height, width, mut rows) = (array.rows, array.columns, bits(&array)?);
    let transposed = match spec.code_layout {
        Layout::Auto if height > width => {
            // Upright, a tall matrix of full rank would leave no code. With less rank it might be one.
            let rank = Echelon::independent(&rows).len();
            ensure!(
                rank == width || spec.generator || height > MAX_N && width > MAX_N,
                "{height} rows of {width} with rank {rank} can be read both ways: \
                 give --code-layout columns for n = {height}, or --code-layout rows for n = {width}"
            );
            true
        }
        layout => layout == Layout::Columns,
    };
    if transposed {
        rows = bits(&array.transposed())?;
    }
    if spec.generator {
        return Code::from_generator(&rows);
    }
    let high_rate = rows.len() > MAX_CHECKS && (1..=MAX_CHECKS).contains(&rows[0].len().saturating_sub(rows.len()));
    let code = Code::from_parity_check(&rows);
    if high_rate {
        code.context("if this is a generator matrix, give --generator; as a parity-check matrix")
    } else {
        code
    }
}
