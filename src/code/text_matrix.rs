//! A matrix in plain text: rows of bits or of hexadecimal digits, an alist, a quasi-cyclic table or a list of entries.

use super::echelon::Echelon;
use super::file::MOST_ENTRIES;
use super::{CodeSpec, MAX_N, alist, hexadecimal, quasi_cyclic};
use crate::base::word::Word;
use crate::files::{Array, Break, Row, Start, TextRows, Wanted, tables};
use anyhow::{Result, bail, ensure};
use std::path::Path;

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

/// GAP prints a dot for a zero.
fn dots_as_zeros(field: &str) -> Option<String> {
    let is_bits = field.chars().all(|c| c == '.' || c == '1') && field.contains('.');
    // "1." is a number, as NumPy prints it.
    (is_bits && field != "1.").then(|| field.replace('.', "0"))
}

/// Whether the rows before `split` and those after it are a generator and a parity-check matrix of one code.
fn are_duals(rows: &[Word], split: usize) -> bool {
    let (upper, lower) = rows.split_at(split);
    let is_orthogonal = |a: &Word| lower.iter().all(|b| a.ones().filter(|&j| b.get(j)).count() % 2 == 0);
    let rank = |rows| Echelon::independent(rows).len();
    rows.iter().all(|row| row.len() == rows[0].len())
        && upper.iter().all(is_orthogonal)
        && rank(upper) + rank(lower) == rows[0].len()
}

/// The entries of a whole row, if the rows are wrapped into long lines and a short one.
fn wrapped_length(lines: &[Word]) -> Option<usize> {
    let period = lines.iter().position(|line| line.len() < lines[0].len())? + 1;
    let repeats = lines.iter().enumerate().all(|(i, line)| line.len() == lines[i % period].len());
    (repeats && lines.len() > period && lines.len().is_multiple_of(period))
        .then(|| lines[..period].iter().map(Word::len).sum())
}

/// The entries of a whole row, if each has its own brackets and is wrapped over lines within them.
fn bracketed_length(rows: &[Row], lines: &[Word]) -> Option<usize> {
    let starts: Vec<usize> = (0..rows.len()).filter(|&i| rows[i].start != Start::Continuation).collect();
    let ends = starts.iter().skip(1).copied().chain([rows.len()]);
    let lengths: Vec<usize> =
        starts.iter().zip(ends).map(|(&from, to)| lines[from..to].iter().map(Word::len).sum()).collect();
    let is_each_row = starts.first() == Some(&0)
        && starts.iter().all(|&i| rows[i].start == Start::Bracket)
        && lengths.iter().all(|&length| length == lengths[0]);
    // Two brackets may also hold a generator and a parity-check matrix.
    (is_each_row && (2..rows.len()).contains(&starts.len()) && !(starts.len() == 2 && are_duals(lines, starts[1])))
        .then(|| lengths[0])
}

/// Fails if lines of one length may well be something else than the rows of one matrix.
fn check_grouping(rows: &[Row], lines: &[Word]) -> Result<()> {
    let gaps: Vec<usize> = (1..rows.len()).filter(|&i| rows[i].break_before == Break::Gap).collect();
    // With no gap, G and H together have exactly n rows.
    let splits =
        if gaps.is_empty() && lines.len() == lines[0].len() { (1..lines.len()).collect() } else { gaps.clone() };
    if let Some(&split) = splits.iter().find(|&&split| gaps.len() <= 1 && lines.len() > 3 && are_duals(lines, split)) {
        let finding = format!("line {}: a second matrix, the dual of the first, seems to start here", rows[split].line);
        let settled = if gaps.is_empty() {
            format!("; --code-length {} reads all rows as one", lines.len())
        } else {
            String::new()
        };
        bail!("{finding}: keep one, or put `G =` and `H =` above them{settled}");
    }
    let indented: Vec<usize> = (1..rows.len()).filter(|&i| rows[i].indent <= rows[0].indent).collect();
    for (starts, sign) in [(gaps, "blank lines or comments"), (indented, "indentation")] {
        if let Some(&first) = starts.first().filter(|_| starts.len() + 1 < rows.len()) {
            let (width, line) = (lines[0].len(), rows[first].line);
            bail!(
                "line {line}: going by the {sign} the lines form groups; --code-length {} reads the first group as one row, \
                 and --code-length {width} reads each line as one",
                first * width
            );
        }
    }
    Ok(())
}

fn dense(mut rows: Vec<Row>, mut length: Option<usize>) -> Result<Array> {
    // A first row may name the columns by number, or give the matrix's size.
    let size = match &rows[0].fields[..] {
        [height, width] => height.parse::<usize>().ok().zip(width.parse::<usize>().ok()).filter(|&(a, b)| a.max(b) > 1),
        _ => None,
    };
    let skipped = usize::from(rows.len() > 1 && (size.is_some() || rows[0].counts_up()));
    // As pandas prints a table, the rows then start with their own numbers.
    let is_numbered =
        |(i, row): (usize, &Row)| row.fields.len() == rows[0].fields.len() + 1 && row.fields[0] == i.to_string();
    if rows[0].counts_up() && rows[1..].iter().enumerate().all(is_numbered) {
        rows[1..].iter_mut().for_each(|row| _ = row.fields.remove(0));
    }
    let lines = rows[skipped..].iter_mut().map(row_bits).collect::<Result<Vec<Word>>>()?;
    let values: Vec<f64> = lines.iter().flat_map(Word::iter).map(f64::from).collect();
    if let Some((a, b)) = size.filter(|_| skipped == 1) {
        let line = rows[0].line;
        ensure!(
            a.checked_mul(b) == Some(values.len()),
            "line {line}: this gives the size as {a} by {b}, but there are {} entries",
            values.len()
        );
        let is_whole = [a, b].contains(&lines[0].len()) && lines.iter().all(|line| line.len() == lines[0].len());
        length = length.or(Some(if is_whole { lines[0].len() } else { a.max(b) }));
    }
    let rows = &rows[skipped..];
    if let Some(length) = length.or_else(|| bracketed_length(rows, &lines)).or(wrapped_length(&lines)) {
        ensure!(
            length > 0 && values.len().is_multiple_of(length),
            "the {} entries do not make rows of {length}",
            values.len()
        );
        return Ok(Array::from_rows(length, values));
    }
    if let Some((row, line)) = rows.iter().zip(&lines).find(|(_, line)| line.len() != lines[0].len()) {
        bail!(
            "line {}: the row has {} entries, but the one on line {} has {}; for rows that are wrapped over lines, give --code-length",
            row.line,
            line.len(),
            rows[0].line,
            lines[0].len()
        );
    }
    check_grouping(rows, &lines)?;
    Ok(Array::from_rows(lines[0].len(), values))
}

/// The matrix of a list of row, column and 1, as MATLAB's `find` and `spconvert` have it. `None` if this is no such list.
fn triplets(rows: &[Row], warnings: &mut Vec<String>) -> Option<Result<Array>> {
    let entry = |row: &Row| {
        let [i, j, value] = [0, 1, 2].map(|field| (row.fields.len() == 3).then(|| row.number(field).ok()).flatten());
        Some([i?, j?, value.filter(|&value| value == 0.0 || value == 1.0)?])
    };
    let entries: Vec<[f64; 3]> = rows.iter().map(entry).collect::<Option<_>>()?;
    let first = usize::from(entries.iter().all(|entry| entry[0] > 0.0 && entry[1] > 0.0));
    let last = [0, 1].map(|axis| entries.iter().map(|entry| entry[axis]).fold(0.0, f64::max) as u64);
    let shape = last.map(|last| last.saturating_add(1 - first as u64));
    (last[0].max(last[1]) > 2 && entries.len() > 2).then(|| {
        warnings.push(format!(
            "this is read as triplets of row, column and value, counted from {first}, whose largest make it {} by {}",
            shape[0], shape[1]
        ));
        Array::from_entries(&shape, MOST_ENTRIES, first, entries.into_iter().map(Ok))
    })
}

fn table(rows: Vec<Row>, path: &Path, spec: &CodeSpec, warnings: &mut Vec<String>) -> Result<Array> {
    let is = |wanted: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
    let sizes = |row: &Row| row.fields.len() == 2 && row.number(0).is_ok_and(|n| n > 1.0);
    if hexadecimal::digits(&rows[0].fields[0]).is_some() {
        hexadecimal::matrix(&rows, spec.code_length)
    } else if is("alist") || (sizes(&rows[0]) && rows.get(1).is_some_and(|row| row.fields.len() == 2)) {
        alist::read(&rows)
    } else if is("qc") || spec.code_lifting.is_some() || quasi_cyclic::resembles(&rows) {
        quasi_cyclic::read(&rows, spec.code_lifting, warnings)
    } else {
        triplets(&rows, warnings).unwrap_or_else(|| dense(rows, spec.code_length))
    }
}

pub fn read(text: TextRows, path: &Path, spec: &CodeSpec, wanted: Wanted, warnings: &mut Vec<String>) -> Result<Array> {
    let is_data = |field: &str| hexadecimal::digits(field).is_some() || quasi_cyclic::is_sum(field);
    let (mut text, mut rows, mut size) = (text.named(&["h", "g"]).spelt(dots_as_zeros).also(is_data), vec![], 0);
    while let Some(row) = text.next_row()? {
        size += row.fields.iter().map(|field| if row.fields.len() == 1 { field.len() } else { 1 }).sum::<usize>();
        ensure!(size <= MOST_ENTRIES, "line {}: the matrix is past the limit of n = {MAX_N}", row.line);
        rows.push(row);
    }
    ensure!(!rows.is_empty(), "the file holds no matrix");
    warnings.append(&mut text.warnings);
    let mut tables = tables(rows)?;
    if let [only] = &mut tables[..]
        && wanted.name.is_none()
    {
        let mut array = table(std::mem::take(&mut only.rows), path, spec, warnings)?;
        array.name = only.name.take();
        return Ok(array);
    }
    tables.iter().all(|table| table.name.is_none()).then(|| wanted.check_unnamed()).transpose()?;
    let listed = |table: crate::files::Table| {
        let is_matrix = table.rows.len() > 1 || table.rows[0].fields.len() > 1;
        (table.name.unwrap_or_else(|| format!("line{}", table.rows[0].line)), is_matrix, table.rows)
    };
    wanted.choose(tables.into_iter().map(listed).collect(), |rows| table(rows, path, spec, warnings))
}
