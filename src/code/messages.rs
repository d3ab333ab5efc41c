//! Reads messages, or other rows of bits, from a user's file.

use super::file::bits;
use super::packet_hex::{is_hex, row_digit_bits};
use super::text_matrix::row_bits;
use super::{CodeSet, Indices, Measure, Member, Notation};
use crate::base::word::Word;
use crate::files::{Array, OneTable, Row, Source, Wanted};
use anyhow::{Context, Result, anyhow, ensure};
use std::path::{Path, PathBuf};

/// The file of messages that `encode` reads.
#[derive(clap::Args)]
pub struct MessageFile {
    /// One message in each row, as k bits or in hexadecimal: text, CSV, .npy or MAT; - is standard input
    #[arg(long, value_name = "FILE", default_value = "-")]
    pub messages: PathBuf,
    /// The variable that holds the messages, in a file with several [default: the only matrix]
    #[arg(long, value_name = "NAME")]
    messages_variable: Option<String>,
    /// How the messages are written [default: as the first one shows]
    #[arg(long, value_name = "FORMAT")]
    message_format: Option<Notation>,
}

/// How a first row is written. `is_length` tells whether a message has so many bits.
///
/// A damaged row of bits, or a list of decimal bytes, must not pass for hexadecimal.
fn notation_of(row: &Row, is_length: impl Fn(usize) -> bool, if_either: Notation) -> Notation {
    let text = row.fields.concat();
    let others = text.chars().filter(|digit| !"01".contains(*digit)).count();
    let is_decimal_list = row.has_commas && text.chars().all(|digit| digit.is_ascii_digit());
    match () {
        () if !row.fields.iter().all(|field| is_hex(field)) || is_decimal_list => Notation::Bits,
        () if is_length(text.len()) && 4 * others <= text.len() && !text.contains(['x', 'X']) => Notation::Bits,
        () if others == 0 => if_either,
        () => Notation::Hex,
    }
}

impl MessageFile {
    /// Calls `each` with the member and the bits of every message. Text streams, and other files load whole.
    ///
    /// A row of 0 and 1 that is no message as bits is read in the notation of the `words`. Returns the warnings.
    pub fn read(
        &self,
        (codes, indices): (&CodeSet, &Indices),
        words: Notation,
        mut each: impl FnMut(usize, Word) -> Result<()>,
    ) -> Result<Vec<String>> {
        let (source, mut count) = (Source::open(&self.messages)?, 0);
        let mut take = |bits: Word, notation: Notation| {
            let (index, measure) = (indices.of(count)?, Measure::Message);
            let (member, bits) = match notation {
                Notation::Bits => (codes.select(index, measure, bits.len())?, bits),
                Notation::Hex => codes.of_hex(index, measure, &bits)?,
            };
            count += 1;
            each(member, bits)
        };
        let wanted = wanted(self.messages_variable.as_deref());
        if source.is_array() {
            ensure!(self.message_format != Some(Notation::Hex), "messages in hexadecimal must be text");
            let k = (!codes.varies(Member::message_bits)).then(|| codes.most(Member::message_bits));
            let messages = array_rows(source.array(wanted)?, ("message", "k", k))?;
            return messages.into_iter().try_for_each(|bits| take(bits, Notation::Bits)).map(|()| vec![]);
        }
        wanted.check_unnamed()?;
        let rows = source.text()?.column(&["message", "messages", "hex"]);
        let mut rows = if self.message_format == Some(Notation::Bits) { rows } else { rows.also(is_hex) };
        let (mut table, mut notation, mut header) = (OneTable::default(), self.message_format, None);
        let is_length = |bits| codes.members().iter().any(|member| member.message_bits() == bits);
        while let Some(mut row) = rows.next_row()? {
            let (line, own) = (row.line, notation.unwrap_or_else(|| notation_of(&row, is_length, words)));
            header.take_if(|_| own == Notation::Hex).map_or(Ok(()), Err)?;
            let is_name = notation.is_none() && header.is_none() && row.fields[0].starts_with(char::is_alphabetic);
            if !is_name {
                table.check(&row)?;
            }
            let outcome = match own {
                Notation::Bits if row.fields.iter().all(|field| is_hex(field)) && self.message_format.is_none() => {
                    row_bits(&mut row).map_err(|error| anyhow!("{error}; for hexadecimal, give --message-format hex"))
                }
                Notation::Bits => row_bits(&mut row),
                Notation::Hex => row_digit_bits(&row),
            };
            match outcome.and_then(|bits| take(bits, own).with_context(|| format!("line {line}"))) {
                // Names such as b0 and b1 are hexadecimal too. They were a header if bits follow.
                Err(error) if is_name => header = Some(error),
                outcome => notation = outcome.map(|()| Some(own))?,
            }
        }
        notation.map(|_| rows.warnings).ok_or_else(|| header.unwrap_or_else(|| anyhow!("the file holds no messages")))
    }
}

fn wanted(variable: Option<&str>) -> Wanted<'_> {
    Wanted {
        frame: None,
        name: variable,
        option: "--messages-variable",
        usual: &["messages", "message"],
        most: 1 << 28,
    }
}

/// The rows or else the columns of `array`. Errors call them by this noun, and their length by this letter.
fn array_rows(array: Array, (noun, letter, k): (&str, &str, Option<usize>)) -> Result<Vec<Word>> {
    let (rows, columns, k) = (array.rows, array.columns, k.unwrap_or(array.columns));
    ensure!(
        rows == k || columns == k,
        "the array is {rows} by {columns}, which does not hold {noun}s of {letter} = {k} bits"
    );
    bits(&if columns == k { array } else { array.transposed() })
}

/// Calls `each` with every row of an offset's file, which must have `n` bits. Returns the warnings.
pub fn read_offset_rows(path: &Path, n: usize, mut each: impl FnMut(Word) -> Result<()>) -> Result<Vec<String>> {
    let source = Source::open(path)?;
    if source.is_array() {
        let rows = array_rows(source.array(wanted(None))?, ("offset", "n", Some(n)))?;
        return rows.into_iter().try_for_each(each).map(|()| vec![]);
    }
    let (mut rows, mut table, mut count) = (source.text()?.column(&["message", "messages"]), OneTable::default(), 0);
    while let Some(mut row) = rows.next_row()? {
        table.check(&row)?;
        let bits = row_bits(&mut row)?;
        ensure!(bits.len() == n, "line {}: the offset has {} bits, but the code has n = {n}", row.line, bits.len());
        each(bits)?;
        count += 1;
    }
    ensure!(count > 0, "the file holds no offsets");
    Ok(rows.warnings)
}
