//! Text in which each row is a frame of its own length.

use super::LlrEncoding;
use super::frames::{check_word, is_bit_string, numbers};
use crate::code::MAX_PACKET;
use crate::code::packet_hex::row_digit_bits;
use crate::files::{OneTable, Row, TextRows};
use anyhow::{Result, ensure};

pub struct Ragged {
    pub rows: TextRows,
    /// That of the last frame.
    pub line: usize,
    /// A row has been bits with nothing between them.
    pub has_words: bool,
    /// The first row, until it has been read.
    first: Option<Row>,
    table: OneTable,
    encoding: Option<LlrEncoding>,
}

impl Ragged {
    pub fn new(rows: TextRows, first: Row, encoding: Option<LlrEncoding>) -> Self {
        Self { rows, line: first.line, has_words: false, first: Some(first), table: OneTable::default(), encoding }
    }

    /// The numbers of the next frame, or none at the end. Of a packet in hexadecimal they are the bits of its digits.
    pub fn next(&mut self) -> Result<Vec<f64>> {
        let Some(row) = self.first.take().map_or_else(|| self.rows.next_row(), |row| Ok(Some(row)))? else {
            return Ok(vec![]);
        };
        let mut row = self.rows.unwrap_up_to(row, 3 * MAX_PACKET)?;
        self.table.check(&row)?;
        self.line = row.line;
        if self.encoding == Some(LlrEncoding::PacketHex) {
            return Ok(row_digit_bits(&row)?.iter().map(f64::from).collect());
        }
        if (row.fields[0].len() > 3 || self.rows.has_column()) && is_bit_string(&row, row.fields[0].len()) {
            check_word(self.encoding, row.line)?;
            self.has_words = true;
            row.fields = row.fields[0].chars().map(String::from).collect();
        }
        ensure!(
            self.encoding != Some(LlrEncoding::Complex) || row.fields.len().is_multiple_of(2),
            "line {}: the last value has no imaginary part",
            row.line
        );
        numbers(&row, row.fields.len())?.collect()
    }
}
