//! Reads messages, or other rows of bits, from a user's file.

use super::file::bits;
use super::text_matrix::row_bits;
use crate::base::word::Word;
use crate::files::{OneTable, Source, Wanted};
use anyhow::{Context, Result, ensure};
use std::path::Path;

/// Calls `each` with every message, of `k` bits if all have that many. Text streams, and other files load whole. Returns
/// the warnings.
pub fn read_messages(
    path: &Path,
    k: Option<usize>,
    variable: Option<&str>,
    each: impl FnMut(Word) -> Result<()>,
) -> Result<Vec<String>> {
    read_rows(path, ("message", "k", k), variable, each)
}

/// The same for any rows, which errors call by this noun, and whose length by this letter.
pub fn read_rows(
    path: &Path,
    (noun, letter, k): (&str, &str, Option<usize>),
    variable: Option<&str>,
    mut each: impl FnMut(Word) -> Result<()>,
) -> Result<Vec<String>> {
    let source = Source::open(path)?;
    let wanted = Wanted {
        frame: None,
        name: variable,
        option: "--messages-variable",
        usual: &["messages", "message"],
        most: 1 << 28,
    };
    if source.is_array() {
        let array = source.array(wanted)?;
        let (rows, columns, k) = (array.rows, array.columns, k.unwrap_or(array.columns));
        ensure!(
            rows == k || columns == k,
            "the array is {rows} by {columns}, which does not hold {noun}s of {letter} = {k} bits"
        );
        return bits(&if columns == k { array } else { array.transposed() })?
            .into_iter()
            .try_for_each(each)
            .map(|()| vec![]);
    }
    wanted.check_unnamed()?;
    let (mut rows, mut table, mut count) = (source.text()?.column(&["message", "messages"]), OneTable::default(), 0);
    while let Some(mut row) = rows.next_row()? {
        table.check(&row)?;
        let Some(k) = k else {
            each(row_bits(&mut row)?).with_context(|| format!("line {}", row.line))?;
            count += 1;
            continue;
        };
        let message = row_bits(&mut row)?;
        ensure!(
            message.len() == k,
            "line {}: the {noun} has {} bits, but the code has {letter} = {k}",
            row.line,
            message.len()
        );
        each(message)?;
        count += 1;
    }
    ensure!(count > 0, "the file holds no {noun}s");
    Ok(rows.warnings)
}
