//! Reads and writes matrix files.

use super::arrangement::{self, Draft};
use super::echelon::Echelon;
use super::{Code, CodeSpec, Layout, MAX_CHECKS, MAX_N, NARROW_CHECKS, alist, text_matrix};
use crate::base::word::Word;
use crate::files::{Array, Source, Wanted, npy};
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

/// Room for any generator matrix within the limits, and for a parity-check matrix with many dependent rows.
pub const MOST_ENTRIES: usize = 4 * MAX_N * MAX_N;

/// The generator of a code with this many checks or fewer is far more common than the parity checks of its dual.
const HIGH_RATE_CHECKS: usize = 32;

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
            Self::Npy => npy::header(npy::BYTES, rows.len() as u64, n).into_iter().chain(bits.map(u8::from)).collect(),
            Self::Mat => Array::from_rows(n, bits.map(f64::from).collect()).to_mat(name),
        })
    }
}

/// For a matrix that may be sparse, before it is held in full.
pub fn check_shape(rows: u64, columns: u64) -> Result<()> {
    ensure!(rows > 0 && columns > 0, "the matrix is empty");
    ensure!(
        rows.saturating_mul(columns) <= MOST_ENTRIES as u64,
        "the matrix is {rows} by {columns}, which is over {MOST_ENTRIES} entries; n is at most {MAX_N}"
    );
    Ok(())
}

pub fn bits(array: &Array) -> Result<Vec<Word>> {
    let bit = |row: usize, column: usize| match array.at(row, column) {
        value if value == 0.0 || value == 1.0 => Ok(value == 1.0),
        value => bail!("row {}, column {}: {value} is not 0 or 1", row + 1, column + 1),
    };
    (0..array.rows).map(|row| (0..array.columns).map(|column| bit(row, column)).collect()).collect()
}

/// Why a matrix that is read as H looks more like G.
fn resembles_generator(name: Option<&str>, path: &Path, rows: &[Word]) -> Option<&'static str> {
    let has_part =
        |name: &str, parts: &[&str]| name.to_lowercase().split(['_', '-', '.', ' ']).any(|part| parts.contains(&part));
    let (is_g, stem) = (|name: &str| has_part(name, &["g", "gen", "generator"]), path.file_stem().unwrap_or_default());
    let leads_with_identity =
        rows.iter().enumerate().all(|(i, row)| (0..rows.len().min(row.len())).all(|j| row.get(j) == (i == j)));
    match name {
        Some(name) if is_g(name) => Some("its name"),
        Some("H" | "h") => None,
        _ if is_g(&stem.to_string_lossy()) => Some("the file's name"),
        _ if has_part(&stem.to_string_lossy(), &["h"]) => None,
        // Such a matrix is far more often the generator of a code with few checks than the checks of its dual.
        _ if rows.len() > NARROW_CHECKS && has_few_checks_as_generator(rows) => Some("its shape"),
        _ => ((rows.len() + 1..2 * rows.len()).contains(&rows[0].len()) && leads_with_identity)
            .then_some("its shape and its leading identity"),
    }
}

fn has_few_checks_as_generator(rows: &[Word]) -> bool {
    let (k, checks) = (rows.len(), rows[0].len().saturating_sub(rows.len()));
    k <= MAX_CHECKS && (1..=NARROW_CHECKS).contains(&checks) && Echelon::independent(rows).len() > NARROW_CHECKS
}

pub fn read(path: &Path, spec: &CodeSpec) -> Result<arrangement::Source> {
    let usual: &[&str] = match (spec.parity_part, spec.generator) {
        (true, _) => &["P", "p"],
        (false, true) => &["G", "g"],
        (false, false) => &["H", "h"],
    };
    let wanted = Wanted {
        name: spec.code_variable.as_deref(),
        option: "--code-variable",
        usual,
        most: MOST_ENTRIES,
        frame: None,
    };
    let (source, mut warnings) = (Source::open(path)?, vec![]);
    let array = if source.is_array() {
        ensure!(
            spec.code_length.or(spec.code_lifting).is_none(),
            "--code-length and --code-lifting apply only to plain text"
        );
        source.array(wanted)?
    } else {
        text_matrix::read(source.text()?, path, spec, wanted, &mut warnings)?
    };
    interpret(array, spec, warnings)
}

/// The code whose generator is the identity beside `array`. Its shape cannot show the layout, so that is rows by default.
fn from_parity_part(array: Array, layout: Layout) -> Result<Code> {
    let part = bits(&if layout == Layout::Columns { array.transposed() } else { array })?;
    let (k, n) = (part.len(), part.len() + part[0].len());
    ensure!(n <= MAX_N, "n = {n} is past the limit of {MAX_N}");
    let row = |(i, parity): (usize, &Word)| (0..k).map(|j| j == i).chain(parity.iter()).collect();
    Code::from_generator(&part.iter().enumerate().map(row).collect::<Vec<_>>())
}

/// The code of a matrix, with these `warnings` and any of its own.
pub fn interpret(array: Array, spec: &CodeSpec, mut warnings: Vec<String>) -> Result<arrangement::Source> {
    let named =
        |warnings: Vec<String>| warnings.into_iter().map(|warning| format!("{}: {warning}", spec.code)).collect();
    if spec.parity_part {
        let code = from_parity_part(array, spec.code_layout)?;
        return Ok(arrangement::Source::Code(Code { warnings: named(warnings), ..code }));
    }
    let is_open = !spec.generator && !spec.parity_check;
    ensure!(
        !is_open || !matches!(array.name.as_deref(), Some("P" | "p")),
        "if P is the parity part of G = [I P], give --parity-part; if not, --parity-check or --generator says what it is"
    );
    let (height, width, mut rows, name) = (array.rows, array.columns, bits(&array)?, array.name.clone());
    let transposed = match spec.code_layout {
        Layout::Auto if height > width && spec.code_length.is_none() => {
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
    let high_rate = rows.len() > MAX_CHECKS && (1..=MAX_CHECKS).contains(&rows[0].len().saturating_sub(rows.len()));
    if spec.generator && spec.code_variable.is_none() && matches!(name.as_deref(), Some("H" | "h")) {
        warnings.push("the variable is called H, but --generator reads it as a generator matrix".into());
    }
    if spec.generator && (rows.len() + NARROW_CHECKS + 1..=MAX_N).contains(&rows[0].len()) {
        return Ok(arrangement::Source::Draft(Draft { warnings: named(warnings), ..Draft::new(rows) }));
    }
    if let Some(sign) = resembles_generator(name.as_deref(), spec.code.as_ref(), &rows).filter(|_| is_open) {
        bail!("by {sign} this is a generator matrix: if so, give --generator, and if not, --parity-check");
    }
    let mut code = match spec.generator {
        true => Code::from_generator(&rows)?,
        false if high_rate => Code::from_parity_check(&rows)
            .context("if this is a generator matrix, give --generator; as a parity-check matrix")?,
        false => Code::from_parity_check(&rows)?,
    };
    if is_open
        && !matches!(name.as_deref(), Some("H" | "h"))
        && code.checks() > HIGH_RATE_CHECKS
        && code.k() <= HIGH_RATE_CHECKS
    {
        warnings.push(
            "as a parity-check matrix this gives a low rate, so it may be a generator matrix: if so, give --generator, and if not, --parity-check".into(),
        );
    }
    code.warnings = named(warnings);
    Ok(arrangement::Source::Code(code))
}
