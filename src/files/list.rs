//! A list in a file, such as positions or runtimes: one row, one column, or a named column of a table.

use super::lines::Lines;
use super::row::{Break, Row, Start};
use super::{OneTable, Source, TextRows, Wanted};
use anyhow::{Context, Result, ensure};
use std::collections::HashSet;
use std::io::Cursor;

/// The rows from which a list's shape is told. They hold any list of positions whole.
const TELLING_ROWS: usize = 2048;

/// What one kind of list is like.
#[derive(Clone, Copy)]
pub struct List {
    /// The names of its column or its variable, in lower case. A message gives the first.
    pub names: &'static [&'static str],
    /// The most entries that it may have.
    pub most: usize,
    /// For a list whose entries are not all numbers: whether a field is one. Such a list may also be wrapped over lines.
    pub is_entry: Option<fn(&str) -> bool>,
}

/// One entry, as text. It is never empty.
pub struct Entry<'a> {
    pub text: &'a str,
    /// Its value, if it is a number.
    pub number: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Column,
    /// Each row is one number with a decimal comma.
    Decimals,
    /// Each row has its number before its entry, as pandas prints a column. The first may be the header `0`.
    Numbered,
    /// The entries go on from row to row.
    Wrapped,
}

/// A console prints a long row in blocks of columns.
fn is_continued(row: &Row) -> bool {
    matches!(row.break_before, Break::Columns(_))
}

fn counts_from<'a>(first: usize, fields: impl Iterator<Item = &'a String>) -> bool {
    fields.enumerate().all(|(i, field)| *field == (first + i).to_string())
}

/// Whether the first row is `0` or `0,1,2`, as pandas heads a table, and has entries that the other rows have once more.
fn starts_with_column_numbers(rows: &[Row]) -> bool {
    let below: Vec<&String> = rows[1..].iter().flat_map(|row| &row.fields).collect();
    let has_no_repeats = below.iter().collect::<HashSet<_>>().len() == below.len();
    let is_rectangular = rows.iter().all(|row| row.fields.len() == rows[0].fields.len());
    let comes_again = rows[0].fields.iter().any(|field| below.contains(&field));
    counts_from(0, rows[0].fields.iter()) && is_rectangular && has_no_repeats && comes_again
}

impl List {
    fn advice(self) -> String {
        format!("give one row, one column, or a table whose header has `{}`", self.names[0])
    }

    /// Fails if the first `rows` can be read in two ways.
    fn shape(self, rows: &[Row], header: &[String], has_header: bool) -> Result<Shape> {
        let below = &rows[usize::from(rows[0].fields == ["0"])..];
        let is_headed = below.len() < rows.len() || has_header && header.len() < 2;
        let is_pair = |row: &Row| row.fields.len() == 2 && !row.has_commas;
        if is_headed
            && below.len() > 1
            && below.iter().all(is_pair)
            && counts_from(0, below.iter().map(|row| &row.fields[0]))
        {
            return Ok(Shape::Numbered);
        }
        let (width, line) = (rows[0].fields.len(), rows[0].line);
        let is_table = rows.len() > 1
            && !rows.iter().any(is_continued)
            && width > 1
            && rows.iter().all(|row| row.fields.len() == width);
        let is_numbered = [0, 1].iter().any(|&first| counts_from(first, rows.iter().map(|row| &row.fields[0])));
        let is_whole = |row: &Row| row.as_decimal().is_some() && row.fields[1].bytes().all(|digit| digit == b'0');
        if is_table && !is_numbered && rows.iter().all(is_whole) {
            return Ok(Shape::Decimals);
        }
        let has_numbers_only = rows.iter().all(|row| row.numbers() == width);
        ensure!(
            !(is_table && has_numbers_only && (width == 2 || width == 3 && is_numbered || header.len() == width)),
            "line {line}: this is a table with {width} columns, or has commas within its numbers: {}",
            self.advice()
        );
        ensure!(
            self.is_entry.is_none() || has_header || !starts_with_column_numbers(rows),
            "line {line}: this may be the header that pandas writes, since it comes again below: delete it, or put a line \
             `{}` above it",
            self.names[0]
        );
        let is_printed = rows[0].start == Start::Bracket || rows.iter().any(is_continued);
        Ok(if rows.len() == 1 && width > 1 || is_printed || self.is_entry.is_some() {
            Shape::Wrapped
        } else {
            Shape::Column
        })
    }

    fn read_text(self, rows: TextRows, each: &mut impl FnMut(Entry) -> Result<()>) -> Result<Vec<String>> {
        let mut rows = rows.column(self.names).list().also(self.is_entry.unwrap_or(|_| false));
        let first: Vec<Row> =
            std::iter::from_fn(|| rows.next_row().transpose()).take(TELLING_ROWS).collect::<Result<_>>()?;
        ensure!(!first.is_empty(), "the list is empty");
        let header = if rows.has_column() { &[] } else { &rows.header[..] };
        let (shape, mut table) = (self.shape(&first, header, !rows.header.is_empty())?, OneTable::default());
        let first_line = first[0].line;
        for row in first.into_iter().map(Ok).chain(std::iter::from_fn(|| rows.next_row().transpose())) {
            let mut row = row?;
            if !is_continued(&row) {
                table.check(&row)?;
            }
            match shape {
                Shape::Decimals => row.as_decimal().into_iter().for_each(|number| row.fields = vec![number]),
                Shape::Numbered if row.line == first_line && row.fields.len() == 1 => continue,
                Shape::Numbered => {
                    ensure!(row.fields.len() > 1, "line {}: the row has an index and no value", row.line);
                    (row.fields, row.dropped) = (row.fields.split_off(1), 1);
                }
                Shape::Column | Shape::Wrapped => {}
            }
            let count = row.fields.len();
            ensure!(
                count == 1 || shape == Shape::Wrapped,
                "line {}: the row has {count} fields: {}",
                row.line,
                self.advice()
            );
            for (field, text) in row.fields.iter().enumerate() {
                let is_other = !text.is_empty() && self.is_entry.is_some();
                let number = if is_other { row.number(field).ok() } else { Some(row.number(field)?) };
                each(Entry { text, number }).with_context(|| row.place(field))?;
            }
        }
        Ok(rows.warnings)
    }

    /// Calls `each` with every entry of a file. Text streams. Returns the warnings.
    pub fn read(self, source: Source, mut each: impl FnMut(Entry) -> Result<()>) -> Result<Vec<String>> {
        let mut count = 0;
        let mut each = |entry: Entry| {
            count += 1;
            ensure!(count <= self.most, "the list is past the limit of {} entries", self.most);
            each(entry)
        };
        if !source.is_array() {
            return self.read_text(source.text()?, &mut each);
        }
        let option = format!("the name `{}`", self.names[0]);
        let array =
            source.array(Wanted { name: None, option: &option, usual: self.names, most: self.most, frame: None })?;
        let (rows, columns) = (array.rows, array.columns);
        ensure!(rows == 1 || columns == 1, "the array is {rows} by {columns}, and not one row or one column");
        for (i, value) in array.values().enumerate() {
            each(Entry { text: &value.to_string(), number: Some(value) })
                .with_context(|| format!("entry {}", i + 1))?;
        }
        Ok(vec![])
    }

    /// The same for a list that was typed as the value of an option. It has no title and no header.
    pub fn read_typed(text: &str, mut each: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        // Such a list has no decimal commas, so it can mix commas and spaces.
        let spaced = text.split_whitespace().collect::<Vec<_>>().join(" ").replace(", ", ",").replace(" ,", ",");
        let lines = Lines::new(&[], Cursor::new(spaced.replace("; ", ";").replace([' ', ';'], ",")));
        let (mut rows, mut count) = (TextRows::new(lines).also(|_| true), 0);
        while let Some(row) = rows.next_row()? {
            for (field, text) in row.fields.iter().enumerate() {
                count += 1;
                ensure!(!text.is_empty(), "entry {count} is empty");
                each(Entry { text, number: row.number(field).ok() })?;
            }
        }
        ensure!(count > 0, "the list is empty");
        Ok(())
    }
}
