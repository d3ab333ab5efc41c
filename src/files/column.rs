//! The one column of a table that a reader wants, by its name in the header.

use super::row::{Row, without_comment};
use anyhow::{Result, ensure};

#[derive(Clone, Copy)]
pub struct Column {
    place: usize,
    /// The fields of the header.
    width: usize,
    /// That of the header. With none, white space separates its fields, or it has only one.
    pub separator: Option<u8>,
}

impl Column {
    /// The column and the header's fields, if `text` is a header with one of these lower-case `names`.
    pub fn find(names: &[&str], text: &str) -> Option<(Self, Vec<String>)> {
        // Separators after the last name show nothing if it is the only one.
        let named = text.trim_end_matches([' ', ';', '\t', ',']);
        let text = if named.contains([';', '\t', ',']) { text } else { named };
        let separator = [b';', b'\t', b','].into_iter().find(|&separator| text.contains(char::from(separator)));
        let header = separator.map_or_else(|| Row::new(0, text), |separator| Row::separated(0, text, separator));
        let place = header.fields.iter().position(|field| names.contains(&&*field.to_lowercase()))?;
        let width = header.fields.len();
        // A title may have the name among its words too, and a label may stand before numbers.
        let starts_as_ours = ["frame", "index", "word"].contains(&&*header.fields[0].to_lowercase());
        let is_label =
            place == 0 && width > 1 && header.fields[1..].iter().any(|field| field.starts_with(char::is_numeric));
        let is_header = !is_label && (separator.is_some() || width == 1 || starts_as_ours);
        is_header.then_some((Self { place, width, separator }, header.fields))
    }

    /// This column's field of `row`. Under a name that stands alone, that is the whole row.
    pub fn pick(self, row: Row) -> Result<Row> {
        if self.width == 1 {
            return Ok(row);
        }
        let count =
            row.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1).max(self.place + 1);
        ensure!(
            count <= self.width.min(row.fields.len()),
            "line {}: the row has {} fields, and the header {}",
            row.line,
            row.fields.len(),
            self.width
        );
        Ok(Row { fields: vec![without_comment(&row.fields[self.place]).trim().into()], dropped: self.place, ..row })
    }
}
