//! Quasi-cyclic tables: each entry is the shift of a Z by Z identity to the right, or −1 for a zero block.
//! An entry such as `0+1` is the sum of two such blocks.
//!
//! AFF3CT's format starts with the table's columns, its rows and Z, and may end in a line that marks punctured blocks with 0.

use super::file::MOST_ENTRIES;
use crate::files::{Array, Row};
use anyhow::{Context, Result, ensure};

/// The columns, rows and Z of a first line that fits the rows after it.
fn heading(rows: &[Row]) -> Option<[usize; 3]> {
    let sizes: Vec<usize> = rows[0].fields.iter().map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let [columns, height, lifting] = sizes.try_into().ok()?;
    let fits = (rows.len().saturating_sub(2)..rows.len()).contains(&height)
        && rows[1..].iter().all(|row| row.fields.len() == columns);
    (fits && columns > 1 && lifting > 1).then_some([columns, height, lifting])
}

/// Whether a field is a sum of shifts.
pub fn is_sum(field: &str) -> bool {
    field.contains('+') && field.split('+').all(|shift| shift.parse::<usize>().is_ok())
}

/// The shifts of one entry. A zero block has none.
fn shifts(row: &Row, field: usize) -> Result<Vec<usize>> {
    if is_sum(&row.fields[field]) {
        return Ok(row.fields[field].split('+').flat_map(str::parse).collect());
    }
    let shift = row.number(field)?;
    ensure!(shift >= -1.0 && shift.fract() == 0.0, "{}: {shift} is neither a shift nor -1", row.place(field));
    Ok(Vec::from_iter((shift >= 0.0).then_some(shift as usize)))
}

pub fn resembles(rows: &[Row]) -> bool {
    let has = |wanted: fn(f64) -> bool| {
        rows.iter().any(|row| (0..row.fields.len()).any(|field| row.number(field).is_ok_and(wanted)))
    };
    let has_sum = rows.iter().any(|row| row.fields.iter().any(|field| is_sum(field)));
    heading(rows).is_some() || has_sum || has(|value| value == -1.0) && has(|value| value > 1.0)
}

pub fn read(rows: &[Row], lifting: Option<usize>, warnings: &mut Vec<String>) -> Result<Array> {
    let (table, lifting) = match heading(rows) {
        Some([_, height, given]) => {
            ensure!(
                lifting.is_none_or(|lifting| lifting == given),
                "line {}: the file gives Z = {given}",
                rows[0].line
            );
            if let Some(row) = rows.get(height + 1).filter(|row| row.fields.iter().any(|field| field != "1")) {
                warnings
                    .push(format!("line {}: the code keeps its punctured positions, so give them LLRs of 0", row.line));
            }
            (&rows[1..=height], given)
        }
        None => (
            rows,
            lifting.context(
                "this looks like a quasi-cyclic table of shifts with no sizes above it: give --code-lifting Z",
            )?,
        ),
    };
    let width = table.first().map_or(0, |row| row.fields.len());
    let shape = [table.len(), width].map(|blocks| (blocks as u64).saturating_mul(lifting as u64));
    Array::dimensions(&shape, MOST_ENTRIES)?;
    let mut entries = vec![];
    for (i, row) in table.iter().enumerate() {
        ensure!(row.fields.len() == width, "line {}: the row has {} shifts, not {width}", row.line, row.fields.len());
        for j in 0..width {
            let mut shifts: Vec<usize> = shifts(row, j)?.iter().map(|shift| shift % lifting).collect();
            shifts.sort_unstable();
            ensure!(shifts.is_sorted_by(|a, b| a < b), "{}: the sum has the same shift twice", row.place(j));
            for shift in shifts {
                let entry =
                    |k: usize| Ok([(i * lifting + k) as f64, (j * lifting + (k + shift) % lifting) as f64, 1.0]);
                entries.extend((0..lifting).map(entry));
            }
        }
    }
    Array::from_entries(&shape, MOST_ENTRIES, 0, entries)
}
