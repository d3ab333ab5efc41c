//! What `--code-index` accepts: the number of each frame's code.

use super::CodeSet;
use crate::files::{OneTable, Source, Wanted};
use anyhow::{Context, Result, ensure};
use std::path::Path;

/// Says which code of a set each frame has.
#[derive(Clone, Default, clap::Args)]
pub struct IndexOption {
    /// With several codes: that of each frame, counted from 0. A list such as 0,1,2,3 repeats; a file has one for each frame [default: by the frame's length, or at random]
    #[arg(long, value_name = "LIST")]
    code_index: Option<String>,
}

#[derive(Clone, Default)]
pub struct Indices {
    /// Empty if none were given.
    list: Vec<usize>,
    /// The file that has them, and then must have one for each frame.
    file: Option<String>,
}

/// How the file of `bler --save-failures` starts.
const SAVED_FRAMES: &[u8] = b"# fifogrand-frames";

/// In that file, the comment before each frame ends in its code.
fn read_saved(source: Source) -> Result<Vec<f64>> {
    let (mut lines, mut values) = (source.lines(), vec![]);
    while let Some(line) = lines.read()? {
        if line.starts_with("# ebn0_db ") {
            let index = line.rsplit_once(" code ").and_then(|(_, index)| index.trim().parse().ok());
            values.push(index.with_context(|| format!("line {}: the frame has no code", lines.number))?);
        }
    }
    Ok(values)
}

/// One row or one column of numbers, or the column `code` of a table.
fn read_file(path: &Path) -> Result<Vec<f64>> {
    let mut source = Source::open(path)?;
    if source.peek(SAVED_FRAMES.len())?.starts_with(SAVED_FRAMES) {
        return read_saved(source);
    }
    if source.is_array() {
        let usual = &["code", "code_index"];
        let array =
            source.array(Wanted { name: None, option: "the name `code`", usual, most: 1 << 28, frame: None })?;
        let (rows, columns) = (array.rows, array.columns);
        ensure!(rows == 1 || columns == 1, "the array is {rows} by {columns}, and not one row or one column");
        return Ok((0..rows * columns).map(|i| array.at(i / columns, i % columns)).collect());
    }
    let (mut rows, mut table, mut values) =
        (source.text().column(&["code", "code_index"]), OneTable::default(), vec![]);
    let mut is_one_row = false;
    while let Some(row) = rows.next_row()? {
        table.check(&row)?;
        ensure!(
            values.is_empty() || !is_one_row && row.fields.len() == 1,
            "line {}: the indices must be one row, one column, or the column `code` of a table",
            row.line
        );
        is_one_row = row.fields.len() > 1;
        (0..row.fields.len()).try_for_each(|field| row.number(field).map(|value| values.push(value)))?;
    }
    Ok(values)
}

impl IndexOption {
    pub fn file(&self) -> Option<crate::files::Named> {
        crate::files::Named::input("--code-index", self.code_index.as_ref()?)
    }

    pub fn load(&self, codes: &CodeSet) -> Result<Indices> {
        let Some(text) = &self.code_index else { return Ok(Indices::default()) };
        let file = Path::new(text).exists().then(|| text.clone());
        let load = || {
            let typed =
                |item: &str| item.trim().parse().ok().context("no such file, and it is no list such as 0,1,2,3");
            let values = if file.is_some() {
                read_file(text.as_ref())?
            } else {
                text.split(',').map(typed).collect::<Result<_>>()?
            };
            ensure!(!values.is_empty(), "the file holds no index");
            let index = |(i, value): (usize, f64)| {
                let last = codes.count() - 1;
                ensure!(
                    (0..=last).any(|index| index as f64 == value),
                    "entry {i} is {value}, and the indices go from 0 to {last}"
                );
                Ok(value as usize)
            };
            values.into_iter().enumerate().map(index).collect()
        };
        let list: Result<_> = load();
        Ok(Indices { list: list.with_context(|| format!("--code-index {text}"))?, file })
    }
}

impl Indices {
    /// That of frame `number`, if any were given.
    pub fn of(&self, number: u64) -> Result<Option<usize>> {
        let count = self.list.len() as u64;
        if let Some(file) = &self.file {
            ensure!(number < count, "--code-index {file} has {count} indices, and there are more frames");
        }
        Ok(number.checked_rem(count).map(|at| self.list[at as usize]))
    }

    /// Says so if a file has more of them than there were `frames`.
    pub fn warning(&self, frames: u64) -> Option<String> {
        let (file, count) = (self.file.as_ref()?, self.list.len() as u64);
        (frames < count).then(|| format!("--code-index {file} has {count} indices, for only {frames} frames"))
    }
}
